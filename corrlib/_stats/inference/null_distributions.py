"""A statistic's distribution when there is no association, found by resampling.

For ranks it depends on the margins and not on the pairs. So the pairs of a matrix, which have one
stream, share it wherever their margins agree, as those of untied rankings always do.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.products import pearson, spearman
from corrlib._stats.coefficients.statistic import TOLERANCE, Statistic
from corrlib._stats.coefficients.table import Stack, run_kernel
from corrlib._stats.data.sample import Sample
from corrlib._stats.inference.independence import mid_ranks
from corrlib._stats.resampling import nulls, pairings
from corrlib._stats.resampling.bootstrap import first_defined, in_pieces
from corrlib._stats.resampling.jackknife import jackknife, sums_of_deviations
from corrlib._stats.resampling.streams import Stream

BOOTSTRAP_NULLS = {
    "pooled_bootstrap": nulls.pooled_bootstrap,
    "independent_bootstrap": nulls.independent_bootstrap,
}
MAX_VALUES_KEPT = 10_000_000  # in all the distributions that one stream keeps
MAX_STUDENTIZING_WORK = 10**10  # cells squared times resamples, if there is no jackknife kernel

TestStatistic = Callable[[Stack], np.ndarray]


class NullDistribution(NamedTuple):
    values: np.ndarray  # ascending
    exact: bool
    n_redrawn: int
    test_statistic: TestStatistic  # what they are values of


def null_distribution(
    sample: Sample, statistic: Statistic, null: str, count: int, stream: Stream
) -> NullDistribution:
    if null in BOOTSTRAP_NULLS or statistic.depends_on_values:
        return _resample(sample, statistic, null, count, stream)
    rows, columns = sample.margins
    key = statistic, null, count, rows.tobytes(), columns.tobytes()
    if key in stream.kept:
        return stream.kept[key]
    distribution = _resample(sample, statistic, null, count, stream)
    kept_so_far = list(stream.kept.values())  # a copy, since other threads may be adding to it
    if sum(len(kept.values) for kept in kept_so_far) < MAX_VALUES_KEPT:
        stream.kept[key] = distribution
    return distribution


def _resample(
    sample: Sample, statistic: Statistic, null: str, count: int, stream: Stream
) -> NullDistribution:
    is_product_moment = statistic.definition.kernel in (pearson, spearman)
    is_plain = null in ("permutation", "guarded_permutation")
    if is_product_moment and is_plain and sample.n <= pairings.MAX_CASES:
        return NullDistribution(_of_every_pairing(sample, statistic), True, 0, statistic)
    if null in BOOTSTRAP_NULLS:
        tables = BOOTSTRAP_NULLS[null](sample, stream)
    else:
        tables = nulls.permutations(sample, stream, count)
    exact = tables.n_listed is not None
    if tables.n_listed is not None:
        count = tables.n_listed
    test_statistic: TestStatistic = statistic
    cost = tables.n_cells
    if null == "studentized_permutation":
        test_statistic, cost = _studentized(statistic, sample.n, tables.n_cells, count)

    def piece(first: int, count: int) -> np.ndarray:
        return test_statistic(tables.draw(first, count)).ravel()

    draw = partial(in_pieces, piece, cost=cost)
    if exact:  # there are no others to draw in place of an undefined one
        values = draw(0, count)
        values = values[~np.isnan(values)]
        n_redrawn = count - len(values)
    else:
        values, n_redrawn = first_defined(draw, count)
    return NullDistribution(np.sort(values), exact, n_redrawn, test_statistic)


def _of_every_pairing(sample: Sample, statistic: Statistic) -> np.ndarray:
    """Ties make each arrangement come up equally often, and one of its copies is kept."""
    scores = sample.scores if statistic.depends_on_values else map(mid_ranks, sample.margins)
    values = pairings.correlations_of_pairings(*map(np.repeat, scores, sample.margins))
    copies = len(values) // nulls.count_arrangements(sample)
    return np.ascontiguousarray(values[::copies])


def _studentized(
    statistic: Statistic, n: int, n_cells: int, count: int
) -> tuple[TestStatistic, int]:
    """The coefficient over its own standard error, and what that costs for one table, in cells."""
    definition = statistic.definition
    if definition.studentized:
        return partial(run_kernel, definition.studentized), n_cells
    cost = n_cells
    if not definition.jackknife:
        cost = n_cells * n_cells
        if cost * count > MAX_STUDENTIZING_WORK:
            raise InputError(
                f"The studentized test of {statistic.method} takes time in the square of the "
                f"number of pairs, and {n_cells:,} are too many for {count:,} resamples. Lower "
                "n_resamples, or use pearson, spearman or kendall."
            )

    def over_jackknife_error(stack: Stack) -> np.ndarray:
        (squares,) = sums_of_deviations(jackknife(statistic, stack), stack.counts, 2)
        gap = statistic(stack) - definition.null_value(n)
        gap = np.where(np.abs(gap) < TOLERANCE, 0, gap)
        return gap / np.sqrt(np.maximum(squares, TOLERANCE**2))

    return over_jackknife_error, cost
