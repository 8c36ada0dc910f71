"""The bootstrap with B = infinity: every distinct resample once, with its probability."""

from dataclasses import dataclass
from math import comb

import numpy as np
from scipy.special import gammaln

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.statistic import Statistic, stacked
from corrlib._stats.data.sample import Sample
from corrlib._stats.resampling.bootstrap import evaluate, in_pieces
from corrlib._stats.resampling.streams import Stream

MOST_ENUMERATED = 2_000_000  # 12 distinct pairs have 1,352,078 resamples
MOST_CASES_UNTIED = 100
TIE_BREAKS = 400_000  # shared among the resamples in proportion to their probability


@dataclass(frozen=True)
class Distribution:
    values: np.ndarray
    probabilities: np.ndarray
    resample: np.ndarray  # the resample that each value came from; random ties give it several


def enumerate_bootstrap(sample: Sample, statistic: Statistic, stream: Stream) -> Distribution:
    """The statistic's distribution over resamples, given that it is defined."""
    n, cells = sample.n, len(sample.counts)
    if cells > 30 or comb(n + cells - 1, cells - 1) > MOST_ENUMERATED:
        raise InputError(
            f"{n:,} cases in {cells:,} distinct pairs have too many resamples: the limit is "
            f"{MOST_ENUMERATED:,}, which allows 12 distinct cases. Use standard_error instead."
        )
    if statistic.random_ties and n > MOST_CASES_UNTIED:
        raise InputError(
            f"Listing resamples with random ties handles at most {MOST_CASES_UNTIED} cases, and "
            f"there are {n:,}. Use ties='average', or standard_error."
        )
    counts = _compositions(n, cells)

    def values_of(resamples: np.ndarray) -> np.ndarray:
        def piece(first: int, count: int) -> np.ndarray:
            chosen = np.ascontiguousarray(counts[resamples[first : first + count]].T)
            return evaluate(statistic, stacked(sample, chosen[None]), stream, first)

        return in_pieces(piece, 0, len(resamples), n if statistic.random_ties else cells)

    values = values_of(np.arange(len(counts)))
    resample = np.flatnonzero(~np.isnan(values))
    logs = sum(
        column * np.log(weight) - gammaln(column + 1.0)
        for column, weight in zip(counts[resample].T, sample.counts, strict=True)
    )
    probabilities = np.exp(logs - np.max(logs))
    probabilities /= probabilities.sum()
    if not statistic.random_ties:
        return Distribution(values[resample], probabilities, resample)
    repeats = 2 + (probabilities * TIE_BREAKS).astype(int)
    resample = np.repeat(resample, repeats)
    shares = np.repeat(probabilities / repeats, repeats)
    return Distribution(values_of(resample), shares, resample)


def _compositions(n: int, cells: int) -> np.ndarray:
    """Every way to put n cases into the cells, one a row."""
    counts, left = np.empty((1, 0), np.int32), np.array([n])
    for _ in range(cells - 1):
        parent = np.repeat(np.arange(len(left)), left + 1)
        taken = np.arange(len(parent)) - np.searchsorted(parent, parent)
        counts, left = (
            np.column_stack([counts[parent], taken.astype(np.int32)]),
            left[parent] - taken,
        )
    return np.column_stack([counts, left.astype(np.int32)])
