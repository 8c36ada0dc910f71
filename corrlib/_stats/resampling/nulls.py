"""Tables with the sample's margins and no association: by permutation, or by bootstrap."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import exp, lgamma

import numpy as np
from scipy.special import gammaln

from corrlib._stats.coefficients.table import Stack
from corrlib._stats.data.sample import Sample
from corrlib._stats.resampling.shuffles import (
    check_cases_fit,
    level_of_each_case,
    one_case_a_cell,
    shuffled,
)
from corrlib._stats.resampling.streams import Stream

MAX_ARRANGEMENTS = 362_880  # 9!, so a permutation test of nine pairs is always exact
MAX_LISTED_VALUES = 20_000_000  # arrangements times cases, which are all held in memory
MAX_LOG_ARRANGEMENTS = 40  # far beyond any that are listed, and safe to exponentiate
MAX_CASES_PER_CELL = 16  # above this, drawing a table cell by cell beats drawing its cases
MAX_HYPERGEOMETRIC = 10**9  # NumPy's limit

Scores = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class NullTables:
    draw: Callable[[int, int], Stack]  # given a first number and a count
    n_cells: int
    n_listed: int | None = None  # how many there are, if they are all listed and not sampled


def permutations(sample: Sample, stream: Stream, n_resamples: int) -> NullTables:
    """All the arrangements if there are few, or no more than were asked for; else random ones."""
    rows, columns = sample.margins
    n = sample.n
    n_arrangements = count_arrangements(sample)
    few = n_arrangements <= max(MAX_ARRANGEMENTS, n_resamples)
    if few and n_arrangements * n <= MAX_LISTED_VALUES:
        return _all_permutations(sample, n_arrangements)
    if len(rows) * len(columns) * MAX_CASES_PER_CELL < n < MAX_HYPERGEOMETRIC:
        return _whole_tables(partial(_with_fixed_margins, rows, columns), stream, sample.scores)
    check_cases_fit(n, "A permutation test")
    x, y = level_of_each_case(rows), level_of_each_case(columns)

    def draw(first: int, count: int) -> Stack:
        return one_case_a_cell(x[None], shuffled(y, stream.key, first, count), *sample.scores)

    return NullTables(draw, n)


def count_arrangements(sample: Sample) -> int:
    """The distinct orders of whichever variable has fewer, or some huge number."""
    return round(exp(min(*map(_log_arrangements, sample.margins), MAX_LOG_ARRANGEMENTS)))


def independent_bootstrap(sample: Sample, stream: Stream) -> NullTables:
    """x and y each resampled from its own values."""
    return _independent_draws(*sample.margins, sample.n, stream, sample.scores)


def pooled_bootstrap(sample: Sample, stream: Stream) -> NullTables:
    """x and y both resampled from all 2n values together, as in Ikpotokin & Edokpa (2013)."""
    both = np.concatenate([sample.x_values, sample.y_values])
    values, level = np.unique(both, return_inverse=True)
    pool = np.bincount(level, np.concatenate(sample.margins)).astype(np.int64)
    scores = sample.scores_of(values)
    return _independent_draws(pool, pool, sample.n, stream, (scores, scores))


def _log_arrangements(totals: np.ndarray) -> float:
    """Of the number of distinct orders that a variable's cases can be put in."""
    return lgamma(totals.sum() + 1) - gammaln(totals + 1).sum()


def _all_permutations(sample: Sample, n_arrangements: int) -> NullTables:
    """Arrange whichever variable has fewer arrangements. All are equally likely, ties or not."""
    rows, columns = sample.margins
    x, y = level_of_each_case(rows), level_of_each_case(columns)
    if _log_arrangements(columns) <= _log_arrangements(rows):
        listed = _arrangements(y, n_arrangements)
    else:
        listed = y[np.argsort(_arrangements(x, n_arrangements), axis=1, kind="stable")]

    def draw(first: int, count: int) -> Stack:
        return one_case_a_cell(x[None], listed[first : first + count], *sample.scores)

    return NullTables(draw, sample.n, n_arrangements)


def _arrangements(items: np.ndarray, n_arrangements: int) -> np.ndarray:
    """The distinct orders of `items`, in dictionary order, one a row."""
    out = np.empty((len(items), n_arrangements), np.uint32)
    # For each distinct beginning: the items that it has left, and how many orders begin so.
    left, n_orders = np.bincount(items)[None].astype(np.int32), np.array([n_arrangements])
    for place in range(len(items)):
        beginning, item = np.nonzero(left)
        n_orders = n_orders[beginning] * left[beginning, item] // (len(items) - place)
        out[place] = np.repeat(item, n_orders)
        left = left.take(beginning, axis=0)
        left[np.arange(len(item)), item] -= 1
    return np.ascontiguousarray(out.T)


def _independent_draws(
    rows: np.ndarray, columns: np.ndarray, n: int, stream: Stream, scores: Scores
) -> NullTables:
    if len(rows) * len(columns) * MAX_CASES_PER_CELL < n:
        shares = np.outer(rows / rows.sum(), columns / columns.sum()).ravel()

        def tables(generator: np.random.Generator, count: int) -> np.ndarray:
            # A Generator's multinomial draws changed in NumPy 2.5. A RandomState's never will.
            return np.random.RandomState(generator.bit_generator).multinomial(n, shares, count).T

        return _whole_tables(tables, stream, scores)
    check_cases_fit(n, "A bootstrap test")
    x, y = level_of_each_case(rows), level_of_each_case(columns)

    def draw(first: int, count: int) -> Stack:
        generator = stream.generator(first)
        drawn_x = x[generator.integers(len(x), size=(count, n))]
        drawn_y = y[generator.integers(len(y), size=(count, n))]
        return one_case_a_cell(np.sort(drawn_x, axis=1), drawn_y, *scores)

    return NullTables(draw, n)


def _whole_tables(
    draw_counts: Callable[[np.random.Generator, int], np.ndarray], stream: Stream, scores: Scores
) -> NullTables:
    """Tables that list every cell, with counts [cell, lane] from `draw_counts`."""
    x_values, y_values = scores
    x, y = np.indices((len(x_values), len(y_values)), np.uint32).reshape(2, 1, -1)

    def draw(first: int, count: int) -> Stack:
        counts = np.ascontiguousarray(draw_counts(stream.generator(first), count), np.int32)
        return Stack(x, y, counts[None], x_values, y_values)

    return NullTables(draw, x.size)


def _with_fixed_margins(
    rows: np.ndarray, columns: np.ndarray, generator: np.random.Generator, count: int
) -> np.ndarray:
    """The tables of random permutations, as [cell, lane]: each row draws from what is left."""
    left = np.repeat(columns[:, None], count, axis=1)
    tables = np.empty((len(rows), len(columns), count), np.int32)
    for row, total in enumerate(rows):
        wanted, left_in_later_columns = np.full(count, total), left.sum(axis=0)
        for column in range(len(columns)):
            left_in_later_columns -= left[column]
            drawn = generator.hypergeometric(left[column], left_in_later_columns, wanted)
            tables[row, column] = drawn
            wanted -= drawn
        left -= tables[row]
    return tables.reshape(-1, count)
