"""A coefficient with its options settled: the thing that resampling and inference work with.

There are three kinds. Most are a `KernelStatistic`, below. The others are in `polychoric.py` and
`function.py`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corrlib._stats.coefficients.catalogue import Definition
from corrlib._stats.coefficients.lanes import weighted_sums
from corrlib._stats.coefficients.products import spearman
from corrlib._stats.coefficients.side_by_side import SideBySide
from corrlib._stats.coefficients.table import INFLUENCE, Stack, run_kernel, stacked
from corrlib._stats.data.sample import Sample
from corrlib._stats.data.variables import check_no_detection_limits

TOLERANCE = 1e-12  # two values of a coefficient this close differ only by rounding
LAST_BITS = 1e-14  # the rounding error of a single value


class GoodnessOfFit(NamedTuple):
    """The likelihood-ratio test of a model that a coefficient assumes."""

    g2: float
    df: int
    pvalue: float | None  # None if there are no degrees of freedom


@dataclass(frozen=True)
class Statistic(ABC):
    method: str
    definition: Definition
    m: int | None = None  # None unless the coefficient takes it
    top: str | None = None  # likewise
    random_ties: bool = False

    @abstractmethod
    def __call__(self, stack: Stack) -> np.ndarray:
        """The coefficient of every table in the stack, as [layer, lane]; NaN where undefined."""

    def of(self, sample: Sample) -> float:
        return snap_to_bounds(self(stacked(sample))).item()

    def of_population(self, population: Sample, n: int) -> float:
        """The value that samples of size n from this population estimate."""
        return self.of(population)

    def influence(self, populations: SideBySide) -> tuple[np.ndarray, np.ndarray]:
        """For tables of shares: the coefficient of each, and the influence as [cell, table]."""
        found = populations.apply(self._slopes_and_values)
        slopes, values = found[:-1], found[-1]
        return values, slopes - weighted_sums(populations.counts, slopes)

    def _slopes_and_values(self, population: Stack) -> np.ndarray:
        """As [layer, cell, lane]: the influence up to a constant, and after the last cell the
        coefficient. The catalogue says which coefficients are asked."""
        raise NotImplementedError

    @property
    def depends_on_values(self) -> bool:
        """Whether it may use the values themselves, and not their order alone."""
        return self.definition.uses_values or self.definition.is_users

    def orient(self, sample: Sample) -> Sample:
        """The sample in the form that the coefficient takes."""
        return sample

    def check(self, sample: Sample) -> None:
        """Refuse an oriented sample that the coefficient cannot use."""
        if self.depends_on_values:
            sample.check_finite()
        if self.definition.uses_values:
            for name, categories in zip(sample.names, sample.categories, strict=True):
                check_no_detection_limits(name, categories, self.definition.label)

    def is_on_boundary(self, table: Stack) -> bool:
        """Whether the estimate stands in for a likeliest value of 1 or -1."""
        return False

    def goodness_of_fit(self, table: Stack, estimate: float) -> GoodnessOfFit | None:
        """The test of the model that the coefficient assumes, if it assumes one."""
        return None


class KernelStatistic(Statistic):
    """A coefficient that one kernel computes from a table."""

    def __call__(self, stack: Stack) -> np.ndarray:
        assert self.definition.kernel
        option = self.m if self.m is not None else self.definition.member
        return run_kernel(self.definition.kernel, stack, option)

    def of_population(self, population: Sample, n: int) -> float:
        """Weighted Kendall's m stands for the same share of the population."""
        if self.m is None:
            return self.of(population)
        return replace(self, m=round(self.m / n * population.n)).of(population)

    def _slopes_and_values(self, population: Stack) -> np.ndarray:
        kernel = self.definition.influence
        assert kernel
        return run_kernel(kernel, population, self.definition.member, INFLUENCE)

    def orient(self, sample: Sample) -> Sample:
        """The kernels take rank 1 as the top."""
        return sample.reflected() if self.top == "high" else sample


def snap_to_bounds(values: np.ndarray) -> np.ndarray:
    """Values that reach -1 or 1 but for rounding, made exactly so."""
    return np.where(np.abs(values) > 1 - LAST_BITS, np.sign(values), values)


def has_constant_variable(stack: Stack) -> np.ndarray:
    """For each table, as [layer, lane]. Any coefficient could tell, by being undefined."""
    return np.isnan(run_kernel(spearman, stack))
