"""Coefficients that sum a score of x times a score of y: Pearson, Spearman, top-down and Blest.

`u` holds the scores of x's levels and `v` those of y's, each as [level, lane]. Tied values share
the mean of the scores of the ranks they occupy. For top-down and Blest, that gives exactly the mean
of the coefficient over all the ways to break the ties.
"""

from typing import Any

import numpy as np

from corrlib._stats.coefficients.table import Table
from corrlib._stats.jit import anywhere, each_lane, inlined, log, where

HARMONIC_NUMBERS = np.concatenate(([0.0], np.cumsum(1 / np.arange(1, 4096))))


@inlined
def pearson(table: Table, out: np.ndarray) -> None:
    u, v = centred_values(table)
    _product_moment(table, u, v, out)


@inlined
def spearman(table: Table, out: np.ndarray) -> None:
    u, v = centred_ranks(table)
    _product_moment(table, u, v, out)


@inlined
def _product_moment(table: Table, u: np.ndarray, v: np.ndarray, out: np.ndarray) -> None:
    sxy, sxx, syy = sums_of_products(table, u, v)
    for lane in each_lane(table.lanes):
        out[lane] = sxy[lane] / np.sqrt(sxx[lane] * syy[lane])


@inlined
def sums_of_products(
    table: Table, u: np.ndarray, v: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sums over the cases of u v, of u² and of v²."""
    return (
        _cross_product(table, u, v),
        _sum_of_squares(table, table.row_totals, u),
        _sum_of_squares(table, table.column_totals, v),
    )


@inlined
def _cross_product(table: Table, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    total = np.zeros(table.lanes)
    for cell in range(len(table.x)):
        row, column = table.x[cell], table.y[cell]
        for lane in each_lane(table.lanes, column):
            total[lane] += table.counts[cell, lane] * u[row, lane] * v[column, lane]
    return total


@inlined
def _sum_of_squares(table: Table, totals: np.ndarray, scores: np.ndarray) -> np.ndarray:
    total = np.zeros(table.lanes)
    for level in range(len(totals)):
        for lane in each_lane(table.lanes):
            total[lane] += totals[level, lane] * scores[level, lane] * scores[level, lane]
    return total


@inlined
def centred_values(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """The values of x and of y, less their means."""
    return (
        _deviations(table, table.row_totals, table.x_values),
        _deviations(table, table.column_totals, table.y_values),
    )


@inlined
def _deviations(table: Table, totals: np.ndarray, values: np.ndarray) -> np.ndarray:
    mean = np.zeros(table.lanes)
    for level in range(len(totals)):
        per_case = values[level] / table.n
        for lane in each_lane(table.lanes):
            mean[lane] += totals[level, lane] * per_case
    deviations = np.empty((len(totals), table.lanes))
    for level in range(len(totals)):
        value = values[level]
        for lane in each_lane(table.lanes):
            deviations[level, lane] = value - mean[lane]
    return deviations


@inlined
def centred_ranks(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """The mid-ranks of x and of y, less their mean, (n + 1) / 2."""
    return _mid_ranks(table, table.row_totals), _mid_ranks(table, table.column_totals)


@inlined
def _mid_ranks(table: Table, totals: np.ndarray) -> np.ndarray:
    below = np.zeros(table.lanes)
    ranks = np.empty((len(totals), table.lanes))
    for level in range(len(totals)):
        for lane in each_lane(table.lanes):
            ranks[level, lane] = below[lane] + 0.5 * (totals[level, lane] - table.n)
            below[lane] += totals[level, lane]
    return ranks


@inlined
def studentized_pearson(table: Table, out: np.ndarray) -> None:
    """DiCiccio & Romano's (2017) statistic. Under heavy tails it holds the level far better than
    the jackknife, whose standard error shrinks just when an outlier inflates r."""
    u, v = centred_values(table)
    sxy, variance = _cross_product(table, u, v), _cross_product(table, u * u, v * v)
    for lane in each_lane(table.lanes):
        out[lane] = where(variance[lane] > 0, sxy[lane] / np.sqrt(variance[lane]), 0.0)


@inlined
def top_down(table: Table, out: np.ndarray) -> None:
    u, v = _savage_scores(table, table.row_totals), _savage_scores(table, table.column_totals)
    total = _cross_product(table, u, v)
    for lane in each_lane(table.lanes):
        out[lane] = (total[lane] - table.n) / (table.n - _harmonic(int(table.n)))


@inlined
def _savage_scores(table: Table, totals: np.ndarray) -> np.ndarray:
    """The first r Savage scores add up to r (1 + H(n) - H(r)), with H the harmonic numbers."""
    constant = 1 + _harmonic(int(table.n))
    rank, sum_before = np.zeros(table.lanes, np.int64), np.zeros(table.lanes)
    scores = np.empty((len(totals), table.lanes))
    for level in range(len(totals)):
        for lane in each_lane(table.lanes):
            rank[lane] = rank[lane] + totals[level, lane]
            sum_after = rank[lane] * (constant - _harmonic(rank[lane]))
            n_tied = np.maximum(totals[level, lane], 1)
            scores[level, lane] = (sum_after - sum_before[lane]) / n_tied
            sum_before[lane] = sum_after
    return scores


@inlined
def _harmonic(r: Any) -> Any:
    """1 + 1/2 + ... + 1/r, from the list or else from its asymptotic series."""
    listed = HARMONIC_NUMBERS[np.minimum(r, len(HARMONIC_NUMBERS) - 1)]
    unlisted = r >= len(HARMONIC_NUMBERS)
    if not anywhere(unlisted):
        return listed
    r = np.maximum(r, 1)
    return where(unlisted, log(r) + np.euler_gamma + (0.5 - 1 / (12.0 * r)) / r, listed)


@inlined
def blest(table: Table, out: np.ndarray) -> None:
    u, v = centred_ranks(table)
    total = _cross_product(table, _blest_weights(table, table.row_totals, u), v)
    for lane in each_lane(table.lanes):
        out[lane] = total[lane]


@inlined
def symmetric_blest(table: Table, out: np.ndarray) -> None:
    u, v = centred_ranks(table)
    weighted_by_x = _cross_product(table, _blest_weights(table, table.row_totals, u), v)
    weighted_by_y = _cross_product(table, u, _blest_weights(table, table.column_totals, v))
    for lane in each_lane(table.lanes):
        out[lane] = (weighted_by_x[lane] + weighted_by_y[lane]) / 2


@inlined
def _blest_weights(table: Table, totals: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """The mean of (n + 1 - rank)² over each group of ties, scaled as Blest's coefficient needs."""
    n = table.n
    scale = -12 / (n * (n + 1) * (n + 1) * (n - 1))
    weights = np.empty((len(totals), table.lanes))
    for level in range(len(totals)):
        for lane in each_lane(table.lanes):
            from_end = (n + 1) / 2 - ranks[level, lane]
            n_tied = np.float64(totals[level, lane])
            variance_of_ties = (n_tied * n_tied - 1) * (1 / 12)
            weights[level, lane] = scale * (from_end * from_end + variance_of_ties)
    return weights
