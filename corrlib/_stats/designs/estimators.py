"""A coefficient as a function of the cases' weights, which is all that the jackknife needs."""

from typing import Protocol

import numpy as np
from scipy import sparse

from corrlib._stats.coefficients.statistic import Statistic, stacked
from corrlib._stats.coefficients.table import Stack
from corrlib._stats.designs.cases import Cases


class Estimator(Protocol):
    width: int  # the numbers that it holds for each row

    def __call__(self, weights: np.ndarray) -> np.ndarray:
        """The coefficient for each lane of weights [row, lane]; NaN where it is undefined."""

    def slopes(self, weights: np.ndarray) -> np.ndarray:
        """The coefficient's derivative in each weight of a single lane."""


class OfTheTable:
    """Any coefficient of the weighted table: a replicate is one more vector of counts."""

    width = 1

    def __init__(self, cases: Cases, statistic: Statistic) -> None:
        self.cases, self.statistic, self.by_cell = cases, statistic, adder(cases.cell)

    def stack(self, weights: np.ndarray, total: float) -> Stack:
        counts = (self.by_cell @ weights) * (total / weights.sum(axis=0))
        return stacked(self.cases.sample, np.ascontiguousarray(counts)[None])

    def __call__(self, weights: np.ndarray) -> np.ndarray:
        values, some = np.full(weights.shape[1], np.nan), weights.any(axis=0)
        if some.any():
            values[some] = self.statistic(self.stack(weights[:, some], self.cases.effective_n))[0]
        return values

    def slopes(self, weights: np.ndarray) -> np.ndarray:
        _, influence = self.statistic.influence(self.stack(weights, 1))
        return influence[self.cases.cell, 0] / weights.sum()


def adder(kind: np.ndarray) -> sparse.csr_array:
    """The matrix that adds up the rows of each kind."""
    return sparse.csr_array((np.ones(len(kind)), (kind, np.arange(len(kind)))))
