"""The default test: the default interval's own, made sharper and safer where p is small.

It is built from three tails, each in the direction of the estimate. docs/intervals.md has the
reasons and the evidence.

- The *interval's* tail is the level at which the default interval reaches zero.
- The *jackknife's* allows for variables that are dependent yet uncorrelated.
- The tail of *independence* allows for skewed variables and rare answers.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, ndtr

from corrlib._stats.coefficients.lanes import lane_sums, weighted_sums
from corrlib._stats.coefficients.statistic import TOLERANCE, Statistic
from corrlib._stats.findings import Tails
from corrlib._stats.inference.batch import Batch
from corrlib._stats.inference.independence import independence_tail

DECISIVE_TAIL = 0.025  # that of a 95% interval


def combined_tails(batch: Batch) -> Iterable[Tails]:
    r, n = batch.estimates, batch.n
    direction = np.where(r > 0, 1, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        z = np.arctanh(np.abs(r)) - np.abs(r) / (2 * (n - 1))  # as in the jackknife interval
        z_error = np.sqrt(batch.jackknife_variance) / (1 - r * r)
        by_jackknife = ndtr(-z / error_under_null(z_error, r, batch.statistic))
    # With no variation to measure, the jackknife's tail is NaN, and the other one decides.
    tail = np.fmax(by_jackknife, _permutation_tail(batch, direction))
    if not batch.suits_jackknife.all():
        by_score = ndtr(-direction * batch.walk.distance_from_zero())
        tail = np.where(batch.suits_jackknife, tail, sharpened(by_score, tail))
    return map(as_tails, tail.tolist(), direction.tolist())


def error_under_null(z_error: ArrayLike, r: ArrayLike, statistic: Statistic) -> np.ndarray:
    """A standard error on Fisher's scale, as it would be if there were no correlation.

    That scale steadies Pearson's r. Spearman's variance still grows, by Bonett and Wright's factor.
    """
    growth = 1 + np.square(r) / 2 if statistic.method == "spearman" else 1
    return np.divide(z_error, np.sqrt(growth))


def sharpened(by_interval: ArrayLike, other: ArrayLike) -> np.ndarray:
    """The interval decides whether p is under .05. If it is, the smaller tail says how far."""
    return np.where(
        np.less(by_interval, DECISIVE_TAIL), np.minimum(by_interval, other), by_interval
    )


def as_tails(tail: float, direction: float) -> Tails:
    """A guard may raise the estimate's own tail, but that is no evidence for the other side."""
    tail = min(tail, 0.5)
    return Tails(less=1 - tail, greater=tail) if direction > 0 else Tails(tail, 1 - tail)


def _permutation_tail(batch: Batch, direction: np.ndarray) -> np.ndarray:
    """That of the values for Pearson's r, and of the mid-ranks for the other coefficients."""
    x, y = batch.shapes
    cell_x, cell_y = batch.tables.in_cells(x.standardized, y.standardized)
    r = weighted_sums(batch.counts, cell_x * cell_y) / batch.n
    tail = independence_tail(r, direction, batch.n, x, y)
    # Near the very end, a smooth curve can fall below the chance of the sample's own table.
    at_the_end = np.abs(r) > 1 - TOLERANCE
    own_chance = _chance_of_table(batch)
    return np.where(at_the_end, own_chance, np.maximum(tail, own_chance))


def _chance_of_table(batch: Batch) -> np.ndarray:
    rows, columns, cells = (lane_sums(gammaln(n + 1.0)) for n in (*batch.margins, batch.counts))
    return np.exp(rows + columns - cells - gammaln(batch.n + 1.0))
