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

    numbers_per_replicate: int  # that it holds in memory

    def value(self) -> float: ...

    def replicates(self, chosen: np.ndarray) -> np.ndarray:
        """The coefficient in each of these replicates; NaN where it is undefined."""

    def slopes(self) -> np.ndarray:
        """The coefficient's derivative in the weight of each merged row."""


class TableEstimator:
    """Any coefficient of the weighted table: a replicate is one more vector of counts."""

    def __init__(self, cases: Cases, statistic: Statistic) -> None:
        self.cases, self.statistic = cases, statistic
        self.numbers_per_replicate = cases.sample.n_cells
        self.counts = np.bincount(cases.cell, cases.weight)[:, None]

    def table(self, total: float) -> Stack:
        """The weighted table, scaled to this total."""
        return self._scaled(self.counts, total)

    def value(self) -> float:
        return self.statistic(self.table(self.cases.effective_n)).item()

    def replicates(self, chosen: np.ndarray) -> np.ndarray:
        counts = self.cases.replicate_weights(chosen, summed_by=self.cases.cell)
        values, has_cases = np.full(len(chosen), np.nan), counts.any(axis=0)
        if has_cases.any():
            tables = self._scaled(counts.compress(has_cases, axis=1), self.cases.effective_n)
            values[has_cases] = self.statistic(tables)[0]
        return values

    def slopes(self) -> np.ndarray:
        _, influence = self.statistic.influence(SideBySide.of_lanes(self.table(1)))
        return influence[self.cases.cell, 0] / self.cases.weight.sum()

    def _scaled(self, counts: np.ndarray, total: float) -> Stack:
        return stacked(self.cases.sample, (counts * (total / counts.sum(axis=0)))[None])


def summing_matrix(group: np.ndarray) -> sparse.csc_array:
    """The matrix that adds up the rows of each group."""
    n_rows = len(group)
    return sparse.csc_array((np.ones(n_rows), group, np.arange(n_rows + 1)))


def replicate_estimates(
    cases: Cases, estimator: Estimator, estimate: float, refits_few: bool
) -> np.ndarray:
    """The estimate in each replicate.

    In a large design, most units move it so little that the derivative gives the change. Those
    that weigh most or move it most are refitted even so.
    """
    n_replicates, n_rows = len(cases.replicates.stratum), len(cases.weight)
    n_refits = MIN_REFITS if refits_few else max(MAX_REFITTED_ROWS // n_rows, MIN_REFITS)
    values, refitted = np.empty(n_replicates), np.arange(n_replicates)
    if n_replicates > max(n_refits, ALWAYS_REFITTED):
        changes = _linear_changes(cases, estimator)
        values = np.clip(estimate + changes, -1, 1)
        refitted = np.argsort(-_importance(cases, changes), kind="stable")[:n_refits]

    per_piece = max(1, NUMBERS_PER_PIECE // estimator.numbers_per_replicate)
    pieces = [refitted[start : start + per_piece] for start in range(0, len(refitted), per_piece)]
    values[refitted] = np.concatenate(
        parallel_map(estimator.replicates, pieces, "Leaving out units")
    )
    return values


def root_sum_of_squares(deviations: np.ndarray) -> float:
    """The squares are sorted, so that the order of the rows cannot change the last bit."""
    return float(np.sqrt(np.sum(np.sort(deviations**2))))


def _linear_changes(cases: Cases, estimator: Estimator) -> np.ndarray:
    """How far each replicate would move the estimate, if that were linear in the weights."""
    replicates, size = cases.replicates, cases.replicates.stratum_size
    by_row = cases.weight * estimator.slopes()
    by_replicate = np.bincount(replicates.of_row, by_row, len(size))
    by_stratum = np.bincount(replicates.stratum, by_replicate)[replicates.stratum]
    return (by_stratum - size * by_replicate / replicates.n_units) / (size - 1)


def _importance(cases: Cases, changes: np.ndarray) -> np.ndarray:
    """For a unit of each replicate, its share of the weight plus its share of the variance."""
    replicates = cases.replicates
    weight = np.bincount(replicates.of_row, cases.weight, len(changes)) / replicates.n_units
    variance = max(changes**2 @ replicates.n_units, MIN_DIVISOR)
    return weight / cases.weight.sum() + changes**2 / variance
