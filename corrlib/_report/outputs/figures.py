"""A figure as an output that nbval can check. It skips images, so a fingerprint goes with each."""

import hashlib
from base64 import b64encode
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.category import StrCategoryLocator
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, LogFormatterSciNotation
from numpy.typing import ArrayLike

from corrlib._report.outputs.display import display
from corrlib._report.outputs.prose import escape_html

PNG_DOTS_PER_INCH = 160
CSS_PIXELS_PER_INCH = 96
FINGERPRINT_BITS = 20  # kept of each plotted number: about six significant digits
FINGERPRINT_LENGTH = 12  # hexadecimal digits, for each panel
ROUNDING_NOISE = 1e-12  # A plotted number that is smaller counts as zero.


def figure(fig: Figure, caption: str, alt: str) -> None:
    """Show a figure with its caption, and close it.

    Parameters
    ----------
    fig : matplotlib.figure.Figure
        The figure. In the workbook's style its labels are plain text, so write ρ and not TeX.
    caption : str
        Plain text to show under the figure.
    alt : str
        What the picture shows, for a reader who cannot see it.

    Notes
    -----
    The output carries a fingerprint of the plotted data and words, to about six significant
    digits. By that `corrlib check` sees a changed plot, but not a change of fonts or layout.

    Examples
    --------
    A notebook shows the picture. Anywhere else, the outputs are printed as dictionaries.

    >>> import matplotlib.pyplot as plt
    >>> from corrlib import notebook as nb
    >>> fig, ax = plt.subplots()
    >>> points = ax.scatter([1, 2, 3], [2, 3, 5])
    >>> nb.figure(fig, "Three cases.", "Three points that rise.")  # doctest: +ELLIPSIS
    {'image/png': ...}
    {'text/html': '<p class="caption"><b>Three cases.</b></p>'}
    """
    fingerprint = _fingerprint(fig)
    _label_log_axes_plainly(fig)
    png = BytesIO()
    fig.savefig(
        png, format="png", dpi=PNG_DOTS_PER_INCH, bbox_inches="tight", metadata={"Software": None}
    )
    plt.close(fig)
    width = round(CSS_PIXELS_PER_INCH * fig.get_figwidth())
    display(
        {"image/png": b64encode(png.getvalue()).decode(), "text/plain": f"{alt}\n{fingerprint}"},
        metadata={"image/png": {"alt": alt, "width": width}},
    )
    # A separate output: nbval would compare an image inside HTML byte for byte.
    display({"text/html": f'<p class="caption"><b>{escape_html(caption)}</b></p>'})


class _PlainLogFormatter(LogFormatterSciNotation):
    """Label a log axis 1,000, since the style would print matplotlib's own label as raw TeX."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        has_label = super().__call__(x, pos) != ""
        return f"{x:,.10g}" if has_label else ""


def _label_log_axes_plainly(fig: Figure) -> None:
    for ax in fig.axes:
        for axis in (ax.xaxis, ax.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
                axis.set_major_formatter(_PlainLogFormatter())
            if isinstance(axis.get_minor_formatter(), LogFormatterSciNotation):
                axis.set_minor_formatter(_PlainLogFormatter())


def _fingerprint(fig: Figure) -> str:
    """The figure's own words, and a hash of each panel. None of it depends on fonts or layout."""
    lines = [text.get_text() for text in fig.texts]
    for legend in fig.legends:
        lines += [text.get_text() for text in legend.get_texts()]
    for number, ax in enumerate(fig.axes, start=1):
        contents = b"|".join(_as_bytes(part) for part in _panel_contents(ax))
        lines.append(f"panel {number}: {hashlib.sha256(contents).hexdigest()[:FINGERPRINT_LENGTH]}")
    return "\n".join(lines)


def _panel_contents(ax: Any) -> Iterator[str | ArrayLike]:
    """All the words and numbers of a panel. Their order is part of every stored fingerprint."""
    yield from _titles_and_labels(ax)
    for text in ax.texts:
        x, y = getattr(text, "xy", (0, 0))  # The point that an annotation is about.
        yield text.get_text()
        yield text.get_unitless_position()
        yield ax.convert_xunits(x)
        yield ax.convert_yunits(y)
    for line in ax.lines:
        yield line.get_xydata()
    for patch in ax.patches:
        yield patch.get_patch_transform().transform(patch.get_path().vertices)
    for image in ax.images:
        yield image.get_array()
        yield image.get_extent()
    for collection in ax.collections:
        yield collection.get_offsets()
        yield collection.get_sizes() if hasattr(collection, "get_sizes") else ()
        shades = collection.get_array()
        yield collection.get_facecolor() if shades is None else shades
        for path in collection.get_paths():
            yield path.vertices
    for inset in ax.child_axes:
        yield from _panel_contents(inset)


def _titles_and_labels(ax: Axes) -> Iterator[str]:
    for side in ("left", "center", "right"):
        yield ax.get_title(side)
    for axis in (ax.xaxis, ax.yaxis):
        yield axis.get_label_text()
        yield axis.get_scale()
        # Ticks that matplotlib chooses depend on the layout.
        if isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator):
            for label in axis.get_ticklabels():
                yield label.get_text()
    if legend := ax.get_legend():
        for text in legend.get_texts():
            yield text.get_text()


def _as_bytes(part: str | ArrayLike) -> bytes:
    """Words as they are, and numbers rounded to `FINGERPRINT_BITS`."""
    if isinstance(part, str):
        return part.encode()
    values: np.ndarray = np.ma.filled(np.ma.asarray(part, dtype=float), np.nan)
    # Three numbers that no plot has stand for those that cannot be rounded.
    values = np.nan_to_num(values, nan=1e300, posinf=2e300, neginf=-2e300)
    values = np.where(np.abs(values) < ROUNDING_NOISE, 0.0, values)
    # Scaling by pi moves round numbers, which plots are full of, off the rounding boundaries.
    mantissa, exponent = np.frexp(values * np.pi)
    rounded = np.ldexp(np.round(mantissa * 2**FINGERPRINT_BITS), exponent - FINGERPRINT_BITS)
    return rounded.astype("<f8").tobytes()
