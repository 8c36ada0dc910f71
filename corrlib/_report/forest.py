"""Groups side by side: each estimate with its interval."""

import matplotlib.pyplot as plt
import pandas as pd

from corrlib._base.text import format_apa, format_percent
from corrlib._report.figures import COLOURS, figure
from corrlib._report.heat_map import literally, shorten
from corrlib._stats.coefficients.catalogue import definition_of

MOST_LINES = 36


def show_forest(groups: pd.DataFrame, differences: pd.DataFrame) -> None:
    """Every pair if there is room, and otherwise those whose groups differ most clearly."""
    pairs = groups.groupby(["x", "y"], sort=False)
    room = max(1, MOST_LINES // (groups.group.nunique() + 1))
    shown, caption = list(pairs.groups), "Each group's estimate and interval."
    if len(shown) > room:
        clearest = (
            differences.groupby(["x", "y"], sort=False).pvalue.min().sort_values(kind="stable")
        )
        shown = list(clearest.index[:room])
        caption = (
            f"The {room} of {pairs.ngroups:,} pairs whose groups differ most clearly. Having been "
            "picked for that, their differences are likely to be too large."
        )
    lines = len(shown) * (groups.group.nunique() + 1)
    fig, ax = plt.subplots(figsize=(7.5, 0.9 + 0.24 * lines))
    beside, line, ticks = ax.get_yaxis_transform(), 0, {}
    for x, y in shown:
        title = f"{shorten(x, 38)} and {shorten(y, 38)}"
        ax.annotate(
            title,
            (0.01, line),
            xycoords=("figure fraction", "data"),
            va="center",
            weight="bold",
            size=9,
            backgroundcolor="white",
            **literally(),
        )
        for number, row in enumerate(pairs.get_group((x, y)).itertuples()):
            line, colour = line + 1, COLOURS[number % len(COLOURS)]
            ticks[line] = f"{shorten(row.group, 24)} (n = {row.n:,})"
            text = "undefined"
            if pd.notna(row.estimate):
                ax.plot([row.low, row.high], [line, line], color=colour)
                ax.plot(row.estimate, line, "o", color=colour, markersize=5)
                text = "{} [{}, {}]".format(
                    *(format_apa(v, 2) for v in (row.estimate, row.low, row.high))
                )
            ax.text(1.02, line, text, transform=beside, va="center", size=9)
        line += 1
    first = groups.dropna(subset="estimate").iloc[0]
    level = format_percent(first.confidence_level)
    label = f"{definition_of(first.method).label}, with its {level} interval"
    ax.axvline(0, color="#999999", linewidth=0.8, zorder=0)
    ax.set_yticks(list(ticks), list(ticks.values()), size=9, **literally())
    ax.set(ylim=(lines - 0.3, -0.7), xlim=(-1, 1), xlabel=label)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    figure(
        fig, caption, f"Forest plot of {label}, in each group. The tables below have the numbers."
    )
