"""A correlation matrix as a picture."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

from corrlib._base.text import format_apa
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.square import check_one_matrix, squared

MOST_NUMBERED = 25  # rows whose cells have room for a number
MOST_NAMED = 100
# For the scripts that matplotlib's own font lacks, where Linux, macOS or Windows has them.
FALLBACK_FONTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic")


def heat_map(table: pd.DataFrame, *, grouped: bool = False) -> Figure:
    """Draw what `correlation_matrix` returns, or some of its rows: x across and y down.

    Blue is positive and red negative; an undefined pair is left blank. `grouped=True` reorders the
    variables so that related ones are neighbours, whichever way they are scored.
    """
    check_one_matrix(table, "heat_map")
    table = table.sort_index()  # the columns' own order, however the rows were sorted since
    square, (xs, ys) = squared(table), (list(table[side].unique()) for side in "xy")
    triangle = len(table) == len(square) * (len(square) - 1) // 2
    if grouped and triangle:
        order = square.index[_neighbourly(1 - square.abs().fillna(0).to_numpy(), True)]
        xs, ys = list(order[:-1]), list(order[1:])
        values = np.where(np.tri(len(xs)), square.loc[ys, xs], np.nan)
    else:
        grid = table.pivot(index="y", columns="x", values="estimate").loc[ys, xs]
        if grouped:
            sizes = grid.abs().fillna(0).to_numpy()
            grid = grid.iloc[_neighbourly(sizes, False), _neighbourly(sizes.T, False)]
        xs, ys, values = list(grid.columns), list(grid.index), grid.to_numpy(float)

    size = max(values.shape)
    side = np.clip(0.5 * size + 1, 2.5, 7.5 if size <= 40 else 10)  # inches
    cell = 72 * side / size  # points
    step = -(-size // MOST_NAMED)
    style = {**literally(), "fontsize": min(10, 0.8 * cell * step)}
    labels = {name: shorten(name) for name in square.index}
    if any(label != str(name) for name, label in labels.items()):  # Numbers keep them apart.
        labels = {name: f"{i}. {labels[name]}" for i, name in enumerate(labels, 1)}
    names = [[labels[name] for name in axis[::step]] for axis in (xs, ys)]
    left, below = (max(map(len, axis)) * style["fontsize"] / 120 for axis in names[::-1])
    height = max(side * len(ys) / size, 1.5)
    upright = 72 * below > cell

    fig, ax = plt.subplots(
        figsize=(
            side * len(xs) / size + left + 1.2,
            height + below * upright + 0.5,
        ),
        layout="compressed" if len(xs) == len(ys) else "constrained",
    )
    image = ax.imshow(values, cmap="RdBu", vmin=-1, vmax=1, interpolation="nearest")
    ax.set_xticks(range(0, len(xs), step), names[0], rotation=90 * upright, **style)
    ax.set_yticks(range(0, len(ys), step), names[1], **style)
    ax.tick_params(length=0)
    ax.grid(False)
    ax.spines[:].set_visible(False)
    if size <= MOST_NUMBERED:
        for i, j in np.argwhere(~np.isnan(values)):
            ax.text(
                j, i, format_apa(values[i, j], 2), ha="center", va="center",
                color="white" if abs(values[i, j]) > 0.6 else "black", size=min(11, 0.42 * cell),
            )  # fmt: skip
    label = definition_of(table["method"].iloc[0]).label
    fig.colorbar(image, label=label, ticks=[-1, -0.5, 0, 0.5, 1], shrink=min(1, 3 / height))
    return fig


def _neighbourly(rows: np.ndarray, are_distances: bool) -> np.ndarray:
    """An order of the rows that puts like ones together, by average-linkage clustering."""
    from scipy.cluster.hierarchy import leaves_list, linkage

    if len(rows) < 3:
        return np.arange(len(rows))
    given = rows[np.triu_indices(len(rows), 1)].round(12) if are_distances else rows
    return leaves_list(linkage(given, "average", optimal_ordering=True))


def literally() -> dict[str, Any]:
    """The properties of a label that shows a user's text as it is, whatever the style."""
    fonts = [font for font in FALLBACK_FONTS if font in get_font_names()]
    return {"parse_math": False, "usetex": False, "family": plt.rcParams["font.family"] + fonts}


def shorten(name: object, most: int = 30) -> str:
    """A label that fits. Long names often differ only at the end, so the middle goes."""
    text = " ".join(str(name).split())
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-(most // 2) :]}"
