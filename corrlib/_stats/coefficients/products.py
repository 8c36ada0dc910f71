"""Coefficients that sum a score of x times a score of y: Pearson, Spearman, top-down and Blest.

Tied values share the mean of the scores of the ranks they occupy. For top-down and Blest, that
gives exactly the mean of the coefficient over all the ways to break the ties.
"""

from typing import Any

import numpy as np

from corrlib._stats.coefficients.table import Table
from corrlib._stats.jit import anywhere, each_lane, inlined, log, where

HARMONIC = np.concatenate(([0.0], np.cumsum(1 / np.arange(1, 4096))))


@inlined
def cross(t: Table, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The sum over cases of the row's score times the column's."""
    total = np.zeros(t.lanes)
    for k in range(len(t.x)):
        i, j = t.x[k], t.y[k]
        for b in each_lane(t.lanes, j):
            total[b] += t.counts[k, b] * u[i, b] * v[j, b]
    return total


@inlined
def squares(t: Table, totals: np.ndarray, u: np.ndarray) -> np.ndarray:
    total = np.zeros(t.lanes)
    for g in range(len(totals)):
        for b in each_lane(t.lanes):
            total[b] += totals[g, b] * u[g, b] * u[g, b]
    return total


@inlined
def product_moment(t: Table, u: np.ndarray, v: np.ndarray, out: np.ndarray) -> None:
    uv, uu, vv = cross(t, u, v), squares(t, t.rows, u), squares(t, t.columns, v)
    for b in each_lane(t.lanes):
        out[b] = uv[b] / np.sqrt(uu[b] * vv[b])


@inlined
def deviations(t: Table, totals: np.ndarray, values: np.ndarray) -> np.ndarray:
    mean = np.zeros(t.lanes)
    for g in range(len(totals)):
        share = values[g] / t.n
        for b in each_lane(t.lanes):
            mean[b] += totals[g, b] * share
    u = np.empty((len(totals), t.lanes))
    for g in range(len(totals)):
        value = values[g]
        for b in each_lane(t.lanes):
            u[g, b] = value - mean[b]
    return u


@inlined
def mid_ranks(t: Table, totals: np.ndarray) -> np.ndarray:
    """Mid-ranks minus their mean, (n + 1) / 2."""
    before = np.zeros(t.lanes)
    u = np.empty((len(totals), t.lanes))
    for g in range(len(totals)):
        for b in each_lane(t.lanes):
            u[g, b] = before[b] + 0.5 * (totals[g, b] - t.n)
            before[b] += totals[g, b]
    return u


@inlined
def pearson(t: Table, out: np.ndarray) -> None:
    product_moment(t, deviations(t, t.rows, t.x_values), deviations(t, t.columns, t.y_values), out)


@inlined
def studentized_pearson(t: Table, out: np.ndarray) -> None:
    """DiCiccio & Romano's (2017) statistic. Under heavy tails it holds the level far better than
    the jackknife, whose standard error shrinks just when an outlier inflates r."""
    u, v = deviations(t, t.rows, t.x_values), deviations(t, t.columns, t.y_values)
    total, spread = cross(t, u, v), cross(t, u * u, v * v)
    for b in each_lane(t.lanes):
        out[b] = where(spread[b] > 0, total[b] / np.sqrt(spread[b]), 0.0)


@inlined
def spearman(t: Table, out: np.ndarray) -> None:
    product_moment(t, mid_ranks(t, t.rows), mid_ranks(t, t.columns), out)


@inlined
def harmonic(r: Any) -> Any:
    listed, beyond = HARMONIC[np.minimum(r, len(HARMONIC) - 1)], r >= len(HARMONIC)
    if not anywhere(beyond):
        return listed
    r = np.maximum(r, 1)
    return where(beyond, log(r) + np.euler_gamma + (0.5 - 1 / (12.0 * r)) / r, listed)


@inlined
def savage_scores(t: Table, totals: np.ndarray) -> np.ndarray:
    """The first r Savage scores add up to r (1 + H(n) - H(r)), with H the harmonic numbers."""
    top = 1 + harmonic(int(t.n))
    rank, so_far = np.zeros(t.lanes, np.int64), np.zeros(t.lanes)
    u = np.empty((len(totals), t.lanes))
    for g in range(len(totals)):
        for b in each_lane(t.lanes):
            rank[b] = rank[b] + totals[g, b]
            running = rank[b] * (top - harmonic(rank[b]))
            u[g, b] = (running - so_far[b]) / np.maximum(totals[g, b], 1)
            so_far[b] = running
    return u


@inlined
def top_down(t: Table, out: np.ndarray) -> None:
    total = cross(t, savage_scores(t, t.rows), savage_scores(t, t.columns))
    for b in each_lane(t.lanes):
        out[b] = (total[b] - t.n) / (t.n - harmonic(int(t.n)))


@inlined
def blest_weights(t: Table, totals: np.ndarray, u: np.ndarray) -> np.ndarray:
    """The mean of (n + 1 - rank)² over each group of ties, scaled as Blest's coefficient needs."""
    scale = -12 / (t.n * (t.n + 1) * (t.n + 1) * (t.n - 1))
    weights = np.empty((len(totals), t.lanes))
    for g in range(len(totals)):
        for b in each_lane(t.lanes):
            from_end, size = (t.n + 1) / 2 - u[g, b], np.float64(totals[g, b])
            weights[g, b] = scale * (from_end * from_end + (size * size - 1) * (1 / 12))
    return weights


@inlined
def blest(t: Table, out: np.ndarray) -> None:
    total = cross(t, blest_weights(t, t.rows, mid_ranks(t, t.rows)), mid_ranks(t, t.columns))
    for b in each_lane(t.lanes):
        out[b] = total[b]


@inlined
def symmetric_blest(t: Table, out: np.ndarray) -> None:
    u, v = mid_ranks(t, t.rows), mid_ranks(t, t.columns)
    by_x = cross(t, blest_weights(t, t.rows, u), v)
    by_y = cross(t, u, blest_weights(t, t.columns, v))
    for b in each_lane(t.lanes):
        out[b] = (by_x[b] + by_y[b]) / 2
