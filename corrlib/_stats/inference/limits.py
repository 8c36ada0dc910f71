"""The interval methods. Each turns evidence and a level into lower and upper limits."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from corrlib._stats.coefficients.statistic import TOLERANCE, within_range
from corrlib._stats.inference.evidence import Evidence

Limits = tuple[np.ndarray, np.ndarray]

NEAR_MISSES = 0.25  # the one tuned constant of the jackknife interval; see docs/intervals.md


def around_z(z: np.ndarray, variance: np.ndarray | float, quantile: float) -> Limits:
    reach = quantile * np.sqrt(variance)
    return np.tanh(z - reach), np.tanh(z + reach)


def fisher(r: np.ndarray, n: int, level: float) -> Limits:
    return around_z(np.arctanh(r), 1 / (n - 3), ndtri((1 + level) / 2))


# The variance of atanh(r) for Spearman's r: equations 5 to 7 of Ruscio (2008).
SPEARMAN_VARIANCES: dict[str, Callable[[np.ndarray, int], np.ndarray | float]] = {
    "fieller": lambda r, n: 1.06 / (n - 3),
    "caruso_cliff": lambda r, n: 1 / (n - 2) + np.abs(np.arctanh(r)) / (6 * n + 4 * np.sqrt(n)),
    "bonett_wright": lambda r, n: (1 + r * r / 2) / (n - 3),
}


def analytic(name: str, r: np.ndarray, n: int, level: float) -> Limits:
    return around_z(np.arctanh(r), SPEARMAN_VARIANCES[name](r, n), stdtrit(n - 2, (1 + level) / 2))


def fieller(e: Evidence, level: float) -> Limits:
    if e.statistic.definition.counts_pairs:
        return around_z(np.arctanh(e.estimates), 0.437 / (e.n - 4), ndtri((1 + level) / 2))
    return analytic("fieller", e.estimates, e.n, level)


def score(e: Evidence, level: float) -> Limits:
    return e.walk.limits(ndtri((1 + level) / 2))


def jackknife(e: Evidence, level: float) -> Limits:
    """The jackknife's variance, carried to Fisher's scale, less that scale's bias.

    A small sample with strong agreement may by luck hold no case that just missed its category,
    and then looks more certain than it is. So the variance has a floor, set by such a case. Next
    to r = 1 Fisher's scale would magnify the floor without bound, so it may stretch the interval
    towards zero only as far as `unseen_share` does.
    """
    r, variance = e.estimates, e.jackknife_variance
    floor = NEAR_MISSES * r * r * sum(_near_miss(totals, e.n) for totals in e.margins) / 2
    centre, quantile = np.arctanh(r) - r / (2 * (e.n - 1)), ndtri((1 + level) / 2)
    low, high = around_z(centre, variance / (1 - r * r) ** 2, quantile)
    if np.any(floor > variance):
        wider = around_z(centre, floor / (1 - r * r) ** 2, quantile)
        least, most = unseen_share(e, level)
        wide_low, wide_high = np.clip(wider, np.where(r > 0, least, -1), np.where(r < 0, most, 1))
        low, high = np.minimum(low, wide_low), np.maximum(high, wide_high)
    return np.minimum(low, r), np.maximum(high, r)


def _near_miss(totals: np.ndarray, n: int) -> np.ndarray:
    """The mean squared loss to a perfect correlation when one case slips to the next category.

    A slip across a gap of g standard deviations of the ranks costs g² / 2n. The case and the
    direction are taken at random. Without ties the gaps are tiny, and so is the result.
    """
    variance = (n**3 - (totals**3).sum(axis=0)) / (12 * n)
    position = np.where(totals > 0, np.arange(len(totals))[:, None], 0)
    below = np.take_along_axis(totals, np.maximum.accumulate(position)[:-1], axis=0)
    neighbours = np.where((below > 0) & (totals[1:] > 0), below + totals[1:], 0)
    loss = (neighbours / 2) ** 2 / variance / (2 * n)
    return (neighbours * loss**2).sum(axis=0) / (2 * n)


def percentile(e: Evidence, level: float) -> Limits:
    return _order_statistics(e, (1 - level) / 2, (1 + level) / 2)


def bca_constants(e: Evidence) -> tuple[np.ndarray, np.ndarray]:
    """The median bias z0 and the acceleration a: Ruscio's equations 12 and 13."""
    squares, cubes = e.jackknife_sums
    acceleration = -cubes / (6 * np.where(squares > 0, squares, 1) ** 1.5)
    below = np.array([*map(np.ndarray.searchsorted, e.replicates, e.estimates - TOLERANCE)])
    return ndtri(
        np.minimum(np.maximum(below, 0.5), e.n_resamples - 0.5) / e.n_resamples
    ), acceleration


def bca(e: Evidence, level: float) -> Limits:
    z0, a = bca_constants(e)
    z = z0 + ndtri((1 + level) / 2) * np.array([[-1], [1]])
    return _order_statistics(e, *ndtr(z0 + z / np.maximum(1 - a * z, 1e-12)))


def _order_statistics(e: Evidence, lower: np.ndarray | float, upper: np.ndarray | float) -> Limits:
    """The replicates at positions B * share, counted from 1 and rounded outward."""
    size, sample = e.n_resamples, np.arange(len(e.estimates))
    first = np.maximum(np.floor(size * lower + 1e-9), 1).astype(int)
    last = np.maximum(np.ceil(size * upper - 1e-9), 1).astype(int)
    return within_range(e.replicates[sample, first - 1]), within_range(
        e.replicates[sample, last - 1]
    )


def unseen_share(e: Evidence, level: float) -> Limits:
    """For a sample that shows no variation to measure, such as one in perfect agreement.

    If k cases all follow a pattern, as little as a share (alpha / 2) ** (1 / k) of the population
    may follow it (Clopper & Pearson, 1934), and the rest may do anything. The cases of the largest
    group of ties count as one, since they agree at no cost.
    """
    largest = np.maximum(*(totals.max(axis=0) for totals in e.margins))
    seen = ((1 - level) / 2) ** (1 / np.minimum(e.n - largest + 1, e.statistic.m or e.n))
    return seen * (1 + e.estimates) - 1, 1 - seen * (1 - e.estimates)


@dataclass(frozen=True)
class Interval:
    limits: Callable[[Evidence, float], Limits]
    fewest: int = 3
    resamples: bool = False
    general: bool = False  # it uses the sample's own cases alone, and suits any coefficient


def _for_spearman(name: str) -> Interval:
    return Interval(lambda e, level: analytic(name, e.estimates, e.n, level), 4)


METHODS = {
    "score": Interval(score),
    "jackknife": Interval(jackknife, general=True),
    "percentile": Interval(percentile, resamples=True, general=True),
    "bca": Interval(bca, resamples=True, general=True),
    "fisher": Interval(lambda e, level: fisher(e.estimates, e.n, level), 4),
    "fieller": Interval(fieller, 5),
    "caruso_cliff": _for_spearman("caruso_cliff"),
    "bonett_wright": _for_spearman("bonett_wright"),
}


def limits(e: Evidence, interval: str, level: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The limits by a named method, and where `unseen_share` had to stand in for it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high = METHODS[interval].limits(e, level)
        collapsed = ~(high - low > TOLERANCE * 1e-3)
    if interval != "score":
        collapsed |= np.abs(e.estimates) == 1
    if collapsed.any():
        floor, ceiling = unseen_share(e, level)
        low, high = np.where(collapsed, floor, low), np.where(collapsed, ceiling, high)
    return low, high, collapsed
