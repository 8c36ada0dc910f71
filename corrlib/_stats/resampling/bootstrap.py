"""The bootstrap: a resample is another vector of counts over the sample's cells."""

from collections.abc import Callable, Sequence

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.statistic import Statistic, undefined
from corrlib._stats.coefficients.table import Stack
from corrlib._stats.resampling.multinomial import Multinomial
from corrlib._stats.resampling.parallel import each
from corrlib._stats.resampling.shuffles import break_ties
from corrlib._stats.resampling.streams import Stream

MOST_RESAMPLES = 100_000_000
PIECE = 2**18  # cells in one piece of work: a millisecond or a few, and a megabyte of counts

# Given a first number and a count, the values of at least that many resamples from there on.
Replicates = Callable[[int, int], np.ndarray]


def lanes_for(cells: int) -> int:
    """As many resamples side by side as keep the working set in cache, or else in memory.

    224 is a multiple of the vector width but no power of two, whose strides collide in the cache.
    """
    return 224 if cells <= 128 else 32 if cells <= 2**14 else 16 if cells <= 2**17 else 2


def in_pieces(
    replicates: Replicates, first: int, count: int, cost: int, lanes: int = 1
) -> np.ndarray:
    """Replicates of `cost` cells each, on all cores. The pieces depend on the data alone."""
    step = max(1, PIECE // (cost * lanes)) * lanes
    if count <= step:
        return replicates(first, count)
    starts = range(first, first + count, step)
    pieces = each(lambda at: replicates(at, min(step, first + count - at)), starts, "Resampling")
    return np.concatenate(pieces)


def defined(
    draw: Replicates, count: int, begun: np.ndarray | None = None
) -> tuple[np.ndarray, int]:
    """The first `count` values that are not NaN, and how many were passed over to get them.

    `begun` holds the first values, if they are already drawn.
    """
    values = draw(0, count) if begun is None else begun
    while True:
        missing = np.isnan(values)
        if not missing[:count].any():
            return values[:count], 0
        good = np.flatnonzero(~missing)
        if len(good) >= count:
            return values[good[:count]], int(good[count - 1]) + 1 - count
        if len(values) > 100 * (len(good) + 100):
            raise InputError(
                "The coefficient is undefined in more than 99% of the samples drawn, as it is "
                "when a variable is constant."
            )
        more = 1.1 * (count - len(good)) * len(values) / (len(good) + 1)
        values = np.concatenate([values, draw(len(values), min(int(more) + 16, 10 * len(values)))])


def evaluate(statistic: Statistic, stack: Stack, stream: Stream, first: int) -> np.ndarray:
    """The statistic of each table in a stack of resamples, with ties broken if it asks for that."""
    if not statistic.random_ties:
        return statistic(stack).ravel()
    untied = statistic(break_ties(stack, stream.child("ties"), first))
    return np.where(undefined(stack).ravel(), np.nan, untied.ravel())


def bootstrap(
    stack: Stack, statistic: Statistic, count: int, streams: Sequence[Stream]
) -> tuple[np.ndarray, int]:
    """`count` replicates for each lane of a one-layer stack, as [lane, replicate], each from its
    own stream; and the number of undefined resamples that were redrawn."""
    x, y, (counts,), x_values, y_values = stack
    n = int(counts[:, 0].sum())
    cost = max(n, len(counts)) if statistic.random_ties else len(counts)
    lanes = lanes_for(cost)

    def source(weights: np.ndarray, stream: Stream) -> Replicates:
        multinomial = Multinomial(weights, n)

        def replicates(first: int, count: int) -> np.ndarray:
            drawn = multinomial.draw(stream, first, -(-count // lanes), lanes)
            return evaluate(statistic, Stack(x, y, drawn, x_values, y_values), stream, first)

        return lambda first, count: in_pieces(replicates, first, count, cost, lanes)

    # Three short loops keep the interpreter in cache, where one long one would not.
    sources = list(map(source, np.ascontiguousarray(counts.T), streams))
    values, redrawn = np.empty((len(sources), count)), 0
    for row, draw in zip(values, sources, strict=True):
        row[:] = draw(0, count)[:count]
    for i in np.flatnonzero(np.isnan(values).any(axis=1)):
        values[i], passed_over = defined(sources[i], count, values[i])
        redrawn += passed_over
    return values, redrawn
