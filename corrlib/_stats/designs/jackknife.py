"""The jackknife of a design: leave out each sampling unit in turn, and see the estimate move."""

from typing import Protocol

import numpy as np
from scipy import sparse

from corrlib._stats.coefficients.side_by_side import SideBySide
from corrlib._stats.coefficients.statistic import Statistic
from corrlib._stats.coefficients.table import Stack, stacked
from corrlib._stats.designs.cases import Cases
from corrlib._stats.resampling.parallel import parallel_map

ALWAYS_REFITTED = 200  # replicates; a design with no more than this is never approximated
MIN_REFITS = 50
MAX_REFITTED_ROWS = 2_000_000  # rows times replicates
NUMBERS_PER_PIECE = 500_000  # which bounds the memory
MIN_DIVISOR = 1e-300


class Estimator(Protocol):
    """A coefficient as a function of the cases' weights, which is all that the jackknife needs."""

    numbers_per_row: int  # that it holds for each replicate

    def __call__(self, weights: np.ndarray) -> np.ndarray:
        """The coefficient for each lane of weights [row, lane]; NaN where it is undefined."""

    def slopes(self, weights: np.ndarray) -> np.ndarray:
        """The coefficient's derivative in each weight of a single lane."""


class TableEstimator:
    """Any coefficient of the weighted table: a replicate is one more vector of counts."""

    numbers_per_row = 1

    def __init__(self, cases: Cases, statistic: Statistic) -> None:
        self.cases, self.statistic = cases, statistic
        self.sum_by_cell = summing_matrix(cases.cell)

    def table(self, weights: np.ndarray, total: float) -> Stack:
        """The weighted table of each lane, scaled to this total."""
        counts = (self.sum_by_cell @ weights) * (total / weights.sum(axis=0))
        return stacked(self.cases.sample, np.ascontiguousarray(counts)[None])

    def __call__(self, weights: np.ndarray) -> np.ndarray:
        values, has_cases = np.full(weights.shape[1], np.nan), weights.any(axis=0)
        if has_cases.any():
            tables = self.table(weights[:, has_cases], self.cases.effective_n)
            values[has_cases] = self.statistic(tables)[0]
        return values

    def slopes(self, weights: np.ndarray) -> np.ndarray:
        _, influence = self.statistic.influence(SideBySide.of_lanes(self.table(weights, 1)))
        return influence[self.cases.cell, 0] / weights.sum()


def summing_matrix(group: np.ndarray) -> sparse.csr_array:
    """The matrix that adds up the rows of each group."""
    return sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))))


def replicate_estimates(cases: Cases, estimator: Estimator, estimate: float) -> np.ndarray:
    """The estimate in each replicate.

    In a large design, most units move it so little that the derivative gives the change. Those
    that weigh most or move it most are refitted even so.
    """
    n_replicates, n_rows = len(cases.replicates.stratum), len(cases.weight)
    n_refits = max(MAX_REFITTED_ROWS // n_rows, MIN_REFITS)
    values, refitted = np.empty(n_replicates), np.arange(n_replicates)
    if n_replicates > max(n_refits, ALWAYS_REFITTED):
        changes = _linear_changes(cases, estimator)
        values = np.clip(estimate + changes, -1, 1)
        refitted = np.argsort(-_importance(cases, changes), kind="stable")[:n_refits]

    def refit(chosen: np.ndarray) -> np.ndarray:
        return estimator(cases.replicate_weights(chosen))

    per_piece = max(1, NUMBERS_PER_PIECE // (n_rows * estimator.numbers_per_row))
    pieces = [refitted[start : start + per_piece] for start in range(0, len(refitted), per_piece)]
    values[refitted] = np.concatenate(parallel_map(refit, pieces, "Leaving out units"))
    return values


def root_sum_of_squares(deviations: np.ndarray) -> float:
    """The squares are sorted, so that the order of the rows cannot change the last bit."""
    return float(np.sqrt(np.sum(np.sort(deviations**2))))


def _linear_changes(cases: Cases, estimator: Estimator) -> np.ndarray:
    """How far each replicate would move the estimate, if that were linear in the weights."""
    replicates, size = cases.replicates, cases.replicates.stratum_size
    by_row = cases.weight * estimator.slopes(cases.weight[:, None])
    by_replicate = np.bincount(replicates.of_row, by_row, len(size))
    by_stratum = np.bincount(replicates.stratum, by_replicate)[replicates.stratum]
    return (by_stratum - size * by_replicate / replicates.n_units) / (size - 1)


def _importance(cases: Cases, changes: np.ndarray) -> np.ndarray:
    """For a unit of each replicate, its share of the weight plus its share of the variance."""
    replicates = cases.replicates
    weight = np.bincount(replicates.of_row, cases.weight, len(changes)) / replicates.n_units
    variance = max(changes**2 @ replicates.n_units, MIN_DIVISOR)
    return weight / cases.weight.sum() + changes**2 / variance
