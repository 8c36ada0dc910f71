"""A whole audit in one picture."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from corrlib._base.errors import InputError, check_choice
from corrlib._report.figures import figure
from corrlib._report.verdicts import CONVENTION, DECISIVE, NOT_REPRODUCED, REPRODUCED

EDGE = 3  # A gap of more tolerances than this is drawn at the edge.
FAINT: dict[str, Any] = {"markersize": 3.5, "markerfacecolor": "none", "alpha": 0.55}
STYLES = {REPRODUCED: ("o", "C0"), CONVENTION: ("D", "#b37a00"), NOT_REPRODUCED: ("X", "#c23b00")}


def picture(claims: pd.DataFrame, by: Any, caption: str) -> None:
    """Show every claim as a point, placed by its gap from our value. It passes inside the band.

    `by` gives each claim its row: the name of a column, or a label for each claim.
    """
    labels = claims[check_choice("column", by, claims.columns)] if isinstance(by, str) else by
    if len(labels) != len(claims):
        raise InputError(f"There are {len(claims)} claims, but `by` has {len(labels)} labels.")
    row, names = pd.factorize(np.array(["other" if pd.isna(v) else str(v) for v in labels]))
    gap = ((claims.published - claims.computed) / claims.tolerance).clip(-EDGE, EDGE).to_numpy()
    # Steps of the golden ratio spread a row's points evenly, with no random numbers.
    height = row + 0.64 * ((pd.Series(row).groupby(row).cumcount() * 0.618 + 0.5) % 1 - 0.5)
    decisive = (claims.strength == DECISIVE).to_numpy()

    fig, ax = plt.subplots(figsize=(7, 1.7 + 0.42 * len(names)))
    ax.axvspan(-1, 1, color="0.93")
    for verdict, (marker, colour) in STYLES.items():
        has = (claims.verdict == verdict).to_numpy()
        bold = has & (decisive | (verdict == NOT_REPRODUCED))
        ax.plot(gap[has & ~bold], height[has & ~bold], marker, color=colour, **FAINT)
        label = verdict.replace("reproduced under an unstated", "by a") * bool(has.any())
        ax.plot(gap[bold], height[bold], marker, color=colour, markersize=5.5, label=label)
    ax.plot([], [], "o", color="0.3", label="passed, but not decisively", **FAINT)
    for i in range(len(names)):
        ax.axhline(i + 0.5, color="0.85", linewidth=0.6)
    unchecked = np.bincount(row[np.isnan(gap)], minlength=len(names))
    ticks = [n + f"\n({k} not checkable)" * bool(k) for n, k in zip(names, unchecked, strict=True)]
    ax.set_yticks(range(len(names)), ticks, fontsize=10)
    ax.set_xticks(range(-EDGE, EDGE + 1), ["−3 or less", "−2", "−1", "0", "1", "2", "3 or more"])
    ax.set(xlim=(-EDGE - 0.2, EDGE + 0.2), ylim=(len(names) - 0.5, -0.5))
    ax.set_xlabel("The printed value minus ours, in tolerances")
    ax.tick_params(axis="y", length=0)
    fig.legend(loc="outside upper center", ncols=2, fontsize=10)

    missed = claims.verdict.eq(NOT_REPRODUCED).groupby(names[row], sort=False).sum()
    outside = "; ".join(f"{count} for {name}" for name, count in missed[missed > 0].items())
    figure(fig, caption, f"A point for each check. Outside the band: {outside or 'none'}.")
