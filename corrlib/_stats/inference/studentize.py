"""A coefficient over its own standard error, for a permutation test of "no correlation"."""

from collections.abc import Callable

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.statistic import TOLERANCE, Statistic
from corrlib._stats.coefficients.table import Stack, run
from corrlib._stats.resampling.jackknife import central_moments, jackknife

MOST_WORK = 10**10  # cells squared times resamples, for a coefficient with no jackknife kernel


def studentized(
    statistic: Statistic, n: int, cells: int, count: int
) -> tuple[Callable[[Stack], np.ndarray], int]:
    """The studentized statistic for `count` tables, and its cost for one, in cells."""
    if kernel := statistic.definition.studentized:
        return lambda stack: run(kernel, stack, 0), cells
    cost = cells if statistic.definition.jackknife else cells * cells
    if cost > cells and cost * count > MOST_WORK:
        raise InputError(
            f"The studentized test of {statistic.method} takes time in the square of the number of "
            f"pairs, and {cells:,} are too many for {count:,} resamples. Lower n_resamples, or use "
            "pearson, spearman or kendall."
        )
    centre = statistic.definition.unrelated(n)

    def measure(stack: Stack) -> np.ndarray:
        (squares,) = central_moments(jackknife(statistic, stack), stack.counts, 2)
        gap = statistic(stack) - centre
        return np.where(np.abs(gap) < TOLERANCE, 0, gap) / np.sqrt(np.maximum(squares, 1e-24))

    return measure, cost
