"""A statistic's distribution when there is no association, found by resampling.

It depends on the margins and not on the pairs. So the pairs of a matrix, which have one stream,
share it wherever their margins agree, as those of untied rankings always do.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from corrlib._stats.coefficients.statistic import Statistic
from corrlib._stats.coefficients.table import Stack
from corrlib._stats.data.sample import Sample
from corrlib._stats.inference.studentize import studentized
from corrlib._stats.resampling import nulls
from corrlib._stats.resampling.bootstrap import defined, in_pieces
from corrlib._stats.resampling.streams import Stream

BOOTSTRAPS = {
    "pooled_bootstrap": nulls.pooled_bootstrap,
    "independent_bootstrap": nulls.independent_bootstrap,
}
MOST_KEPT = 10_000_000  # values, in all the distributions that one stream keeps


class NullDistribution(NamedTuple):
    values: np.ndarray  # ascending
    exact: bool
    n_redrawn: int
    measure: Callable[[Stack], np.ndarray]  # the statistic that they are values of


def null_distribution(
    sample: Sample, statistic: Statistic, null: str, count: int, stream: Stream
) -> NullDistribution:
    if null in BOOTSTRAPS or statistic.function or statistic.definition.uses_values:
        return _resample(sample, statistic, null, count, stream)
    identity = statistic, null, count, *(totals.tobytes() for totals in sample.margins)
    found = stream.kept.get(identity) or _resample(sample, statistic, null, count, stream)
    if sum(len(kept.values) for kept in list(stream.kept.values())) < MOST_KEPT:
        stream.kept[identity] = found
    return found


def _resample(
    sample: Sample, statistic: Statistic, null: str, count: int, stream: Stream
) -> NullDistribution:
    if null in BOOTSTRAPS:
        tables = BOOTSTRAPS[null](sample, stream)
    else:
        tables = nulls.permutations(sample, stream, count)
    exact, count = tables.complete is not None, tables.complete or count
    measure: Callable[[Stack], np.ndarray] = statistic
    cost = tables.cells
    if null == "studentized_permutation":
        measure, cost = studentized(statistic, sample.n, tables.cells, count)

    def piece(first: int, count: int) -> np.ndarray:
        return measure(tables.draw(first, count)).ravel()

    draw = partial(in_pieces, piece, cost=cost)
    if exact:  # there are no others to draw in place of an undefined one
        values = draw(0, count)
        values = values[~np.isnan(values)]
        redrawn = count - len(values)
    else:
        values, redrawn = defined(draw, count)
    return NullDistribution(np.sort(values), exact, redrawn, measure)
