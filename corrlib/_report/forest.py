"""Groups side by side: each estimate with its interval."""

from collections.abc import Hashable
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes

from corrlib._base.text import format_apa, format_percent
from corrlib._report.outputs.figures import figure
from corrlib._report.outputs.style import COLOURS, literal_text
from corrlib._report.wording import shorten
from corrlib._stats.coefficients.catalogue import definition_of

MAX_FOREST_LINES = 36  # A pair takes one for its title, and one for each group.
FOREST_FONT_SIZE = 9
# The characters that there is room for
MAX_NAME_IN_TITLE = 38
MAX_GROUP_LABEL = 24


def show_forest(
    groups: pd.DataFrame, differences: pd.DataFrame, pooled: pd.DataFrame | None = None
) -> None:
    """Show a forest plot of each pair's estimate and interval in each group.

    Every pair is drawn if there is room, and otherwise those whose groups differ most clearly. The
    caption then says so.

    Parameters
    ----------
    groups : pandas.DataFrame
        What `corrlib.correlation_matrix` returns with `by`.
    differences : pandas.DataFrame
        What the same call returns with `differences=True`.
    pooled : pandas.DataFrame, optional
        What it returns without `by`. Each pair then gets a last line, for all the rows together.

    Examples
    --------
    A notebook shows the picture. Anywhere else, the outputs are printed as dictionaries.

    >>> from corrlib import analysis, correlation_matrix
    >>> from corrlib import notebook as nb
    >>> penguins = nb.dataset("penguins")
    >>> groups = correlation_matrix(penguins, by="species")
    >>> differences = correlation_matrix(penguins, by="species", differences=True)
    >>> analysis.show_forest(groups, differences)  # doctest: +ELLIPSIS
    {'image/png': ...Forest plot of ...}
    {'text/html': ...estimate and interval...}
    """
    colours = dict(zip(groups["group"].unique(), cycle(COLOURS), strict=False))
    if pooled is not None:
        groups = pd.concat([groups, pooled.assign(group=None)])
    by_pair = groups.groupby(["x", "y"], sort=False)
    lines_per_pair = groups["group"].nunique(dropna=False) + 1
    max_pairs = max(1, MAX_FOREST_LINES // lines_per_pair)
    pairs, caption = list(by_pair.groups), "Each group's estimate and interval."
    if len(pairs) > max_pairs:
        pairs = _clearest_pairs(differences, max_pairs)
        caption = (
            f"The {max_pairs} of {by_pair.ngroups:,} pairs whose groups differ most clearly. "
            "Having been picked for that, their differences are likely to be too large."
        )

    n_lines = len(pairs) * lines_per_pair
    fig, ax = plt.subplots(figsize=(7.5, 0.9 + 0.24 * n_lines))
    line, group_labels = 0, {}
    for x, y in pairs:
        title = f"{shorten(x, MAX_NAME_IN_TITLE)} and {shorten(y, MAX_NAME_IN_TITLE)}"
        _draw_title(ax, line, title)
        line += 1
        for row in by_pair.get_group((x, y)).itertuples():
            _draw_group(ax, line, row, colours.get(row.group, "black"))
            name = shorten(row.group, MAX_GROUP_LABEL) if row.group in colours else "All together"
            group_labels[line] = f"{name} (n = {row.n:,})"
            line += 1

    first = groups.dropna(subset="estimate").iloc[0]
    level = format_percent(first["confidence_level"])
    label = f"{definition_of(first['method']).label}, with its {level} interval"
    ax.axvline(0, color="#999999", linewidth=0.8, zorder=0)
    ax.set_yticks(
        list(group_labels), list(group_labels.values()), size=FOREST_FONT_SIZE, **literal_text()
    )
    ax.set(ylim=(n_lines - 0.3, -0.7), xlim=(-1, 1), xlabel=label)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    alt = f"Forest plot of {label}, in each group. The tables below have the numbers."
    figure(fig, caption, alt)


def _clearest_pairs(differences: pd.DataFrame, count: int) -> list[tuple[Hashable, Hashable]]:
    """The pairs with the smallest p-values for a difference between any two groups."""
    smallest = differences.groupby(["x", "y"], sort=False)["pvalue"].min()
    return list(smallest.sort_values(kind="stable").index[:count])


def _draw_title(ax: Axes, line: int, title: str) -> None:
    ax.annotate(
        title,
        (0.01, line),
        xycoords=("figure fraction", "data"),
        va="center",
        weight="bold",
        size=FOREST_FONT_SIZE,
        backgroundcolor="white",
        **literal_text(),
    )


def _draw_group(ax: Axes, line: int, row: Any, colour: str) -> None:
    """One group's interval and estimate, with their numbers in the right margin."""
    if pd.isna(row.estimate):
        text = "undefined"
    else:
        ax.plot([row.low, row.high], [line, line], color=colour)
        ax.plot(row.estimate, line, "o", color=colour, markersize=5)
        estimate, low, high = (format_apa(value, 2) for value in (row.estimate, row.low, row.high))
        text = f"{estimate} [{low}, {high}]"
    ax.text(
        1.02, line, text, transform=ax.get_yaxis_transform(), va="center", size=FOREST_FONT_SIZE
    )
