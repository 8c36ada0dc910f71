"""The bootstrap: a resample is another vector of counts over the sample's cells."""

from collections.abc import Callable, Sequence
from math import ceil

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.statistic import Statistic, has_constant_variable
from corrlib._stats.coefficients.table import Stack
from corrlib._stats.resampling.multinomial import Multinomial
from corrlib._stats.resampling.parallel import parallel_map
from corrlib._stats.resampling.shuffles import break_ties
from corrlib._stats.resampling.streams import Stream

MAX_RESAMPLES = 100_000_000
CELLS_PER_PIECE = 2**18  # of work: a millisecond or a few, and a megabyte of counts
MAX_DRAWS_PER_VALUE = 100  # so a coefficient must be defined in 1% of the resamples

# For up to so many cells, so many lanes keep the working set in cache, or else in memory. 224 is a
# multiple of the vector width but no power of two, whose strides collide in the cache.
LANES_BY_SIZE = {2**7: 224, 2**14: 32, 2**17: 16}
MIN_LANES = 2

# Given a first number and a count, the values of at least that many resamples from there on.
Replicates = Callable[[int, int], np.ndarray]


def bootstrap(
    samples: Stack, statistic: Statistic, count: int, streams: Sequence[Stream]
) -> tuple[np.ndarray, np.ndarray]:
    """`count` replicates for each lane of a one-layer stack, as [lane, replicate], each from its
    own stream; and for each lane, the number of undefined resamples that were redrawn."""
    n = samples.n
    cost = max(n, samples.n_cells) if statistic.random_ties else samples.n_cells
    lanes = lanes_for(cost)

    def resampler(counts: np.ndarray, stream: Stream) -> Replicates:
        multinomial = Multinomial(counts, n)

        def replicates(first: int, count: int) -> np.ndarray:
            drawn = multinomial.draw(stream, first, ceil(count / lanes), lanes)
            return evaluate(statistic, samples.with_counts(drawn), stream, first)

        return lambda first, count: in_pieces(replicates, first, count, cost, lanes)

    # Three short loops keep the interpreter in cache, where one long one would not.
    resamplers = list(map(resampler, np.ascontiguousarray(samples.counts[0].T), streams))
    values, n_redrawn = np.empty((samples.lanes, count)), np.zeros(samples.lanes, int)
    for row, draw in zip(values, resamplers, strict=True):
        row[:] = draw(0, count)[:count]
    for lane in np.flatnonzero(np.isnan(values).any(axis=1)):
        values[lane], n_redrawn[lane] = first_defined(resamplers[lane], count, values[lane])
    return values, n_redrawn


def evaluate(statistic: Statistic, stack: Stack, stream: Stream, first: int) -> np.ndarray:
    """The statistic of each table in a stack of resamples, with ties broken if it asks for that."""
    if not statistic.random_ties:
        return statistic(stack).ravel()
    untied = statistic(break_ties(stack, stream.child("ties"), first))
    return np.where(has_constant_variable(stack).ravel(), np.nan, untied.ravel())


def lanes_for(n_cells: int) -> int:
    """How many resamples to put side by side."""
    for max_cells, lanes in LANES_BY_SIZE.items():
        if n_cells <= max_cells:
            return lanes
    return MIN_LANES


def in_pieces(
    replicates: Replicates, first: int, count: int, cost: int, lanes: int = 1
) -> np.ndarray:
    """Replicates of `cost` cells each, on all cores. The pieces depend on the data alone."""
    size = max(1, CELLS_PER_PIECE // (cost * lanes)) * lanes
    if count <= size:
        return replicates(first, count)
    stop = first + count

    def piece(start: int) -> np.ndarray:
        return replicates(start, min(size, stop - start))

    return np.concatenate(parallel_map(piece, range(first, stop, size), "Resampling"))


def first_defined(
    draw: Replicates, count: int, already_drawn: np.ndarray | None = None
) -> tuple[np.ndarray, int]:
    """The first `count` values that are not NaN, and how many were passed over to get them."""
    values = draw(0, count) if already_drawn is None else already_drawn
    if not np.isnan(values[:count]).any():
        return values[:count], 0
    defined = np.flatnonzero(~np.isnan(values))
    while len(defined) < count:
        more = draw(len(values), _next_draw(count, len(values), len(defined)))
        values = np.concatenate([values, more])
        defined = np.flatnonzero(~np.isnan(values))
    kept = defined[:count]
    return values[kept], int(kept[-1]) + 1 - count


def _next_draw(n_wanted: int, n_drawn: int, n_defined: int) -> int:
    """How many more to draw: what the rate so far would need, with a tenth and a few to spare."""
    if n_drawn > MAX_DRAWS_PER_VALUE * (n_defined + 100):  # The 100 is the benefit of the doubt.
        raise InputError(
            "The coefficient is undefined in more than 99% of the samples drawn, as it is "
            "when a variable is constant."
        )
    likely_enough = int(1.1 * (n_wanted - n_defined) * n_drawn / (n_defined + 1)) + 16
    return min(likely_enough, 10 * n_drawn)  # A rate from few draws is not trusted far.
