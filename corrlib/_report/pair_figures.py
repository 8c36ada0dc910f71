"""The figures for one pair of columns: the data, and the bootstrap distribution."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.ticker import LogFormatter

from corrlib._base.text import format_percent
from corrlib._report.figures import figure
from corrlib._report.heat_map import literally, shorten
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.results import Correlation

MOST_LEVELS = 12  # on each side of a bubble table
MOST_POINTS = 10_000  # in a scatter plot, beyond which they hide each other
SLANT: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}


def show_pair(x: pd.Series, y: pd.Series, weights: pd.Series | None) -> None:
    """A bubble table if both columns have few values, and otherwise a scatter plot."""
    cases = pd.DataFrame({"x": x, "y": y, "n": 1 if weights is None else weights}).dropna()
    cells = cases[cases.n > 0].groupby(["x", "y"], observed=True, as_index=False).sum()
    counts = cells.n.to_numpy(int)
    as_table = max(cells.x.nunique(), cells.y.nunique()) <= MOST_LEVELS and counts.max() > 1
    fig, ax = plt.subplots(figsize=(6, 4.6))
    places = []
    for axis, column, name in ((ax.xaxis, cells.x, x.name), (ax.yaxis, cells.y, y.name)):
        axis.set_label_text(shorten(name, 48), **literally())
        if as_table or column.dtype == "category":
            levels = column.astype("category").cat
            labels = [shorten(v if isinstance(v, str) else f"{v:.12g}") for v in levels.categories]
            slanted = axis is ax.xaxis and len(labels) * max(map(len, labels)) > 40
            axis.set_ticks(range(len(labels)), labels, **(SLANT if slanted else {}), **literally())
            ax.set(**{f"{axis.axis_name}lim": (-0.6, len(labels) - 0.4)})
            column = levels.codes
        places.append(column.to_numpy(float))
    across, up = places

    if as_table:
        kind, key = "Bubble table", "Each number, and each circle's area, is a count of cases."
        widest = min(70, 210 / max(ax.get_xlim()[1], ax.get_ylim()[1]))  # points
        ax.scatter(across, up, s=widest**2 * counts / counts.max(), color="#a9d4ef", linewidths=0)
        size = min(10, 420 / ax.get_xlim()[1] / len(f"{counts.max():,}"))
        for i, j, count in zip(across, up, counts, strict=True):
            ax.text(i, j, f"{count:,}", ha="center", va="center", size=size)
    elif len(cells) <= MOST_POINTS:
        kind, key = (
            "Scatter plot",
            "A larger point stands for more cases." * int(np.ptp(counts) > 0),
        )
        area = np.clip(6000 / len(cells), 5, 36) * counts
        ax.scatter(across, up, s=area * min(1, 400 / area.max()) + 3, alpha=0.65, linewidths=0)
    else:
        kind, key = "Density plot", "There are too many points to draw one by one."
        *_, image = ax.hist2d(across, up, bins=80, weights=counts, norm=LogNorm(), cmap="cividis_r")
        fig.colorbar(image, label="Cases", format=LogFormatter())
    about = f"{kind} of {y.name} against {x.name}, for {counts.sum():,} cases."
    figure(fig, f"{about} {key}".strip(), about)


def show_bootstrap(replicates: np.ndarray, result: Correlation) -> None:
    """A histogram of the replicates, with the reported estimate and interval."""
    label = definition_of(result.method).label
    span = min(replicates[0], result.low), max(replicates[-1], result.high)
    fig, ax = plt.subplots(figsize=(6, 3.2))
    ax.hist(replicates, bins=min(40, len(replicates) // 10), range=span, color="#a9d4ef")
    ax.axvline(result.estimate, color="black", label="Estimate")
    interval = f"{format_percent(result.confidence_level)} interval ({result.interval})"
    ax.axvline(result.low, color="C1", linestyle="--", label=interval)
    ax.axvline(result.high, color="C1", linestyle="--")
    ax.set(xlabel=label, ylabel="Resamples")
    fig.legend(loc="outside upper center", ncols=2)
    about = f"{label} in {len(replicates):,} bootstrap resamples."
    figure(fig, about, f"Histogram of {about} Lines mark the estimate and its interval.")
