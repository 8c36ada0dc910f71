"""One style for every figure, and a way to show one that nbval can check."""

import hashlib
from base64 import b64encode
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.category import StrCategoryLocator
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, LogFormatterSciNotation

from corrlib._report.prose import escape_html

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
STYLE = {
    "figure.figsize": (7, 4),
    "figure.constrained_layout.use": True,
    "axes.prop_cycle": plt.cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "font.size": 11,
    "grid.color": "#e3e3e3",
    "image.cmap": "cividis",
    "legend.frameon": False,
    "text.parse_math": False,
}


def use_style() -> None:
    """Set the workbook's style, over matplotlib's defaults and not the user's."""
    plt.style.use(["default", STYLE])


def figure(fig: Figure, caption: str, alt: str) -> None:
    """Show `fig` and close it. `alt` says what the picture shows to a reader who cannot see it."""
    digest = _digest(fig)
    for axis in (axis for ax in fig.axes for axis in (ax.xaxis, ax.yaxis)):
        if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
            axis.set_major_formatter(_PlainLogFormatter())
        if isinstance(axis.get_minor_formatter(), LogFormatterSciNotation):
            axis.set_minor_formatter(_PlainLogFormatter())
    png = BytesIO()
    fig.savefig(png, format="png", dpi=160, bbox_inches="tight", metadata={"Software": None})
    plt.close(fig)
    display(
        {"image/png": b64encode(png.getvalue()).decode(), "text/plain": f"{alt}\n{digest}"},
        metadata={"image/png": {"alt": alt, "width": round(96 * fig.get_figwidth())}},
        raw=True,
    )
    # A separate output: nbval would compare an image inside HTML byte for byte.
    display({"text/html": f'<p class="caption"><b>{escape_html(caption)}</b></p>'}, raw=True)


class _PlainLogFormatter(LogFormatterSciNotation):
    """Label a log axis 1,000, since the style would print matplotlib's own label as raw TeX."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos) and f"{x:,.10g}"


def _digest(fig: Figure) -> str:
    """Fingerprint each panel's data and words, but nothing that depends on fonts or layout."""
    lines = [text.get_text() for text in fig.texts]
    lines += [text.get_text() for legend in fig.legends for text in legend.get_texts()]
    for number, ax in enumerate(fig.axes, start=1):
        parts = [part.encode() if isinstance(part, str) else _round(part) for part in _plotted(ax)]
        lines.append(f"panel {number}: {hashlib.sha256(b'|'.join(parts)).hexdigest()[:12]}")
    return "\n".join(lines)


def _plotted(ax: Any) -> Iterator[Any]:
    yield from (ax.get_title(side) for side in ("left", "center", "right"))
    for axis in (ax.xaxis, ax.yaxis):
        yield from (axis.get_label_text(), axis.get_scale())
        if isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator):
            yield from (label.get_text() for label in axis.get_ticklabels())
    if legend := ax.get_legend():
        yield from (text.get_text() for text in legend.get_texts())
    for text in ax.texts:
        x, y = getattr(text, "xy", (0, 0))  # The point that an annotation is about.
        yield from (text.get_text(), text.get_unitless_position())
        yield from (ax.convert_xunits(x), ax.convert_yunits(y))
    yield from (line.get_xydata() for line in ax.lines)
    yield from (p.get_patch_transform().transform(p.get_path().vertices) for p in ax.patches)
    yield from (part for image in ax.images for part in (image.get_array(), image.get_extent()))
    for group in ax.collections:
        yield from (group.get_offsets(), getattr(group, "get_sizes", tuple)())
        yield group.get_facecolor() if group.get_array() is None else group.get_array()
        yield from (path.vertices for path in group.get_paths())
    for inset in ax.child_axes:
        yield from _plotted(inset)


def _round(values: Any) -> bytes:
    """Keep about six significant digits.

    Scaling by pi moves round numbers, which plots are full of, off the rounding boundaries.
    """
    x: np.ndarray = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    x = np.nan_to_num(x, nan=1e300, posinf=2e300, neginf=-2e300)
    mantissa, exponent = np.frexp(np.where(np.abs(x) < 1e-12, 0.0, x) * np.pi)
    return np.ldexp(np.round(mantissa * 2**20), exponent - 20).astype("<f8").tobytes()
