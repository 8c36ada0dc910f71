"""A correlation matrix as a picture."""

from collections.abc import Hashable
from math import ceil, comb

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from corrlib._base.text import format_apa
from corrlib._report.outputs.style import literal_text
from corrlib._report.wording import shorten
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.matrices.square import check_one_matrix, squared

# By the number of cells along the longer side:
MAX_CELLS_WITH_NUMBERS = 25  # Smaller cells have no room for a number.
MAX_CELLS_AT_USUAL_SIZE = 40  # More get a larger figure.
MAX_CELLS_WITH_NAMES = 100  # Beyond this only every second is named, or every third, and so on.

# The inches that the cells take along the longer side
MIN_SIDE = 2.5
MAX_USUAL_SIDE = 7.5
MAX_LARGE_SIDE = 10
MIN_HEIGHT = 1.5  # inches, so that a few rows leave room for the colour bar

DARK_CELL = 0.6  # A stronger correlation has so dark a cell that its number is white.
POINTS_PER_INCH = 72
CHARACTERS_PER_INCH = 120  # roughly, in type of one point
DISTANCE_DECIMALS = 12  # Rounding error must not decide the order of the variables.


def heat_map(table: pd.DataFrame, *, grouped: bool = False) -> Figure:
    """Draw a matrix of correlations as a heat map, with x across and y down.

    Blue is positive and red is negative, and an undefined pair is left blank. The estimates are
    written in the cells if there are no more than 25 rows and columns.

    Parameters
    ----------
    table : pandas.DataFrame
        What `correlation_matrix` returns, or some of its rows. It must have one coefficient and
        one group.
    grouped : bool, default False
        Whether to reorder the variables so that related ones are neighbours, whichever way they
        are scored. Otherwise they keep the order of the data's columns.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, to show or to save.

    Raises
    ------
    InputError
        If `table` is not such a matrix, or has more than one row for a pair.

    Notes
    -----
    The grouped order is that of average-linkage clustering. In a whole matrix, the distance
    between two variables is 1 minus the size of their correlation. In part of one, the rows are
    clustered by the sizes of their correlations, and so are the columns.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import corrlib
    >>> data = {"a": [1, 2, 3, 4, 5], "b": [2, 1, 3, 4, 5], "c": [5, 3, 4, 1, 2]}
    >>> fig = corrlib.heat_map(corrlib.correlation_matrix(data))
    >>> [text.get_text() for text in fig.axes[0].texts]
    ['.90', '-.80', '-.60']
    >>> plt.close(fig)
    """
    check_one_matrix(table, "heat_map")
    table = table.sort_index()  # the columns' own order, however the rows were sorted since
    square = squared(table)
    has_every_pair = len(table) == comb(len(square), 2)
    if not grouped:
        estimates = _pivot(table)
    elif has_every_pair:
        estimates = _grouped_triangle(square)
    else:
        estimates = _grouped_rectangle(_pivot(table))
    coefficient = definition_of(table["method"].iloc[0]).label
    return _draw(estimates, _short_labels(square.index), coefficient)


def _pivot(table: pd.DataFrame) -> pd.DataFrame:
    """The estimates, with a row for each y and a column for each x."""
    estimates = table.pivot(index="y", columns="x", values="estimate")
    return estimates.loc[list(table["y"].unique()), list(table["x"].unique())]


def _grouped_triangle(square: pd.DataFrame) -> pd.DataFrame:
    """What lies below the diagonal, once related variables are neighbours."""
    sizes = square.abs().to_numpy()
    distances = 1 - np.nan_to_num(np.fmax(sizes, sizes.T))
    condensed = distances[np.triu_indices(len(square), 1)].round(DISTANCE_DECIMALS)
    order = square.index[_leaf_order(condensed, len(square))]
    estimates = square.T.loc[list(order[1:]), list(order[:-1])]
    return estimates.where(np.tri(len(estimates), dtype=bool))


def _grouped_rectangle(estimates: pd.DataFrame) -> pd.DataFrame:
    sizes = estimates.abs().fillna(0).to_numpy()
    n_rows, n_columns = sizes.shape
    return estimates.iloc[_leaf_order(sizes, n_rows), _leaf_order(sizes.T, n_columns)]


def _leaf_order(data: np.ndarray, n: int) -> np.ndarray:
    """An order of n items that puts like ones together, from a row for each or their distances."""
    from scipy.cluster.hierarchy import leaves_list, linkage  # slow to import

    if n <= 2:  # Two items are neighbours in any order.
        return np.arange(n)
    return leaves_list(linkage(data, "average", optimal_ordering=True))


def _short_labels(names: pd.Index) -> dict[Hashable, str]:
    """A label for each name. If any had to be cut, numbers keep them all apart."""
    if all(shorten(name) == str(name) for name in names):
        return {name: str(name) for name in names}
    return {name: f"{number}. {shorten(name)}" for number, name in enumerate(names, 1)}


def _draw(estimates: pd.DataFrame, labels: dict[Hashable, str], coefficient: str) -> Figure:
    """Size the figure to its cells and their labels, and draw it. Lengths are in inches."""
    n_rows, n_columns = estimates.shape
    n_cells = max(n_rows, n_columns)
    max_side = MAX_USUAL_SIDE if n_cells <= MAX_CELLS_AT_USUAL_SIZE else MAX_LARGE_SIDE
    side = np.clip(0.5 * n_cells + 1, MIN_SIDE, max_side)
    width = side * n_columns / n_cells
    height = max(side * n_rows / n_cells, MIN_HEIGHT)
    cell_points = POINTS_PER_INCH * side / n_cells

    step = ceil(n_cells / MAX_CELLS_WITH_NAMES)
    x_labels = [labels[name] for name in estimates.columns[::step]]
    y_labels = [labels[name] for name in estimates.index[::step]]
    font_size = min(10, 0.8 * cell_points * step)
    left_margin, x_label_length = _longest(y_labels, font_size), _longest(x_labels, font_size)
    if POINTS_PER_INCH * x_label_length > cell_points:
        rotation, bottom_margin = 90, x_label_length
    else:
        rotation, bottom_margin = 0, 0

    fig, ax = plt.subplots(
        figsize=(width + left_margin + 1.2, height + bottom_margin + 0.5),
        layout="compressed" if n_rows == n_columns else "constrained",
    )
    values = estimates.to_numpy(float)
    image = ax.imshow(values, cmap="RdBu", vmin=-1, vmax=1, interpolation="nearest")
    properties = {**literal_text(), "fontsize": font_size}
    ax.set_xticks(range(0, n_columns, step), x_labels, rotation=rotation, **properties)
    ax.set_yticks(range(0, n_rows, step), y_labels, **properties)
    ax.tick_params(length=0)
    ax.grid(False)
    ax.spines[:].set_visible(False)
    if n_cells <= MAX_CELLS_WITH_NUMBERS:
        _write_numbers(ax, values, font_size=min(11, 0.42 * cell_points))
    fig.colorbar(image, label=coefficient, ticks=[-1, -0.5, 0, 0.5, 1], shrink=min(1, 3 / height))
    return fig


def _longest(labels: list[str], font_size: float) -> float:
    """Roughly how many inches the longest label takes."""
    return max(map(len, labels)) * font_size / CHARACTERS_PER_INCH


def _write_numbers(ax: Axes, values: np.ndarray, font_size: float) -> None:
    for row, column in np.argwhere(~np.isnan(values)):
        r = values[row, column]
        colour = "white" if abs(r) > DARK_CELL else "black"
        ax.text(
            column, row, format_apa(r, 2), ha="center", va="center", color=colour, size=font_size
        )
