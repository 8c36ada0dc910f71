"""The bootstrap with B = infinity: every distinct resample once, with its probability."""

from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np
from scipy.special import gammaln

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.statistic import TOLERANCE, Statistic
from corrlib._stats.coefficients.table import stacked
from corrlib._stats.data.sample import Sample
from corrlib._stats.resampling.bootstrap import evaluate, in_pieces
from corrlib._stats.resampling.streams import Stream

MAX_ENUMERATED = 2_000_000  # 12 distinct pairs have 1,352,078 resamples
MAX_ENUMERATED_CELLS = 30  # with more, even counting the resamples would be slow
MAX_CASES_WITH_RANDOM_TIES = 100
TIE_BREAKS = 400_000  # shared among the resamples in proportion to their probability
MIN_TIE_BREAKS = 2  # for each resample, so that its own variance can be estimated


@dataclass(frozen=True)
class IdealDistribution:
    values: np.ndarray
    probabilities: np.ndarray
    resample: np.ndarray  # the resample that each value came from; random ties give it several

    @cached_property
    def mean(self) -> float:
        return float(np.sum(self.probabilities * self.values))

    @cached_property
    def squared_deviations(self) -> np.ndarray:
        return (self.values - self.mean) ** 2

    @cached_property
    def standard_deviation(self) -> float:
        return float(np.sqrt(np.sum(self.probabilities * self.squared_deviations)))

    @property
    def excess_kurtosis(self) -> float:
        if self.standard_deviation <= TOLERANCE:
            return float("nan")
        fourth_moment = float(np.sum(self.probabilities * self.squared_deviations**2))
        return fourth_moment / self.standard_deviation**4 - 3

    @property
    def monte_carlo_error(self) -> float:
        """Of the standard deviation. Each resample is a stratum, so only its own spread counts."""
        if self.standard_deviation <= TOLERANCE:
            return 0.0
        squares = self.squared_deviations
        _, stratum, size = np.unique(self.resample, return_inverse=True, return_counts=True)
        within = squares - (np.bincount(stratum, squares) / size)[stratum]
        correction = (size / np.maximum(size - 1, 1))[stratum]
        error_of_variance = np.sqrt(np.sum((self.probabilities * within) ** 2 * correction))
        return float(error_of_variance) / (2 * self.standard_deviation)


def enumerate_bootstrap(sample: Sample, statistic: Statistic, stream: Stream) -> IdealDistribution:
    """The statistic's distribution over resamples, given that it is defined."""
    _check_size(sample, statistic)
    counts = _compositions(sample.n, sample.n_cells)

    def values_of(resamples: np.ndarray) -> np.ndarray:
        def piece(first: int, count: int) -> np.ndarray:
            chosen = np.ascontiguousarray(counts[resamples[first : first + count]].T)
            return evaluate(statistic, stacked(sample, chosen[None]), stream, first)

        cost = sample.n if statistic.random_ties else sample.n_cells
        return in_pieces(piece, 0, len(resamples), cost)

    values = values_of(np.arange(len(counts)))
    defined = np.flatnonzero(~np.isnan(values))
    probabilities = _multinomial_probabilities(counts[defined], sample.counts)
    if not statistic.random_ties:
        return IdealDistribution(values[defined], probabilities, defined)
    repeats = MIN_TIE_BREAKS + (probabilities * TIE_BREAKS).astype(int)
    repeated, shares = np.repeat(defined, repeats), np.repeat(probabilities / repeats, repeats)
    return IdealDistribution(values_of(repeated), shares, repeated)


def _check_size(sample: Sample, statistic: Statistic) -> None:
    n, n_cells = sample.n, sample.n_cells
    if n_cells > MAX_ENUMERATED_CELLS or comb(n + n_cells - 1, n_cells - 1) > MAX_ENUMERATED:
        raise InputError(
            f"{n:,} cases in {n_cells:,} distinct pairs have too many resamples: the limit is "
            f"{MAX_ENUMERATED:,}, which allows 12 distinct cases. Use standard_error instead."
        )
    if statistic.random_ties and n > MAX_CASES_WITH_RANDOM_TIES:
        raise InputError(
            f"Listing resamples with random ties handles at most {MAX_CASES_WITH_RANDOM_TIES} "
            f"cases, and there are {n:,}. Use ties='average', or standard_error."
        )


def _multinomial_probabilities(resamples: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Those of the rows of counts, given that one of them is drawn."""
    logs = sum(
        counts * np.log(weight) - gammaln(counts + 1.0)
        for counts, weight in zip(resamples.T, weights, strict=True)
    )
    probabilities = np.exp(logs - np.max(logs))
    return probabilities / probabilities.sum()


def _compositions(n: int, n_cells: int) -> np.ndarray:
    """Every way to put n cases into the cells, one a row."""
    counts, left = np.empty((1, 0), np.int32), np.array([n])
    for _ in range(n_cells - 1):  # Each row branches into one for every count of the next cell.
        parent = np.repeat(np.arange(len(left)), left + 1)
        taken = np.arange(len(parent)) - np.searchsorted(parent, parent)
        counts = np.column_stack([counts[parent], taken.astype(np.int32)])
        left = left[parent] - taken
    return np.column_stack([counts, left.astype(np.int32)])
