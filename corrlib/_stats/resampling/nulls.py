"""Tables with the sample's margins and no association: by permutation, or by bootstrap."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, lgamma

import numpy as np
from scipy.special import gammaln

from corrlib._stats.coefficients.table import Stack
from corrlib._stats.data.sample import Sample
from corrlib._stats.resampling.shuffles import cases, check_cases, one_case_a_cell, shuffled
from corrlib._stats.resampling.streams import Stream

MOST_ARRANGEMENTS = 362_880  # 9!, so a permutation test of nine pairs is always exact
CASES_A_CELL = 16  # above this, drawing a table cell by cell beats drawing its cases


@dataclass(frozen=True)
class NullTables:
    draw: Callable[[int, int], Stack]  # given a first number and a count
    cells: int
    complete: int | None = None  # how many there are, if they are listed and not sampled


def permutations(sample: Sample, stream: Stream, at_least: int) -> NullTables:
    """All the arrangements if there are few, or no more than `at_least`; otherwise random ones."""
    rows, columns = sample.margins
    n = sample.n
    by_x, by_y = (lgamma(n + 1) - gammaln(margin + 1).sum() for margin in (rows, columns))
    total = round(exp(min(by_x, by_y, 40)))
    if total <= max(MOST_ARRANGEMENTS, at_least) and total * n <= 20_000_000:
        x, y = cases(rows), cases(columns)
        # Arrange whichever variable has fewer arrangements. All are equally likely, ties or not.
        if by_y <= by_x:
            listed = _arrangements(y, total)
        else:
            listed = y[np.argsort(_arrangements(x, total), axis=1, kind="stable")]
        return NullTables(
            lambda first, count: one_case_a_cell(
                x[None], listed[first : first + count], *sample.scores
            ),
            n,
            total,
        )
    if len(rows) * len(columns) * CASES_A_CELL < n < 10**9:  # NumPy's limit for a hypergeometric
        return _whole_tables(
            lambda generator, count: _fixed_margins(rows, columns, generator, count),
            stream,
            *sample.scores,
        )
    check_cases(n, "A permutation test")
    x, y = cases(rows), cases(columns)
    return NullTables(
        lambda first, count: one_case_a_cell(
            x[None], shuffled(y, stream.key, first, count), *sample.scores
        ),
        n,
    )


def independent_bootstrap(sample: Sample, stream: Stream) -> NullTables:
    """x and y each resampled from its own values."""
    return _independent(*sample.margins, sample.n, stream, *sample.scores)


def pooled_bootstrap(sample: Sample, stream: Stream) -> NullTables:
    """x and y both resampled from all 2n values together, as in Ikpotokin & Edokpa (2013)."""
    values, level = np.unique(
        np.concatenate([sample.x_values, sample.y_values]), return_inverse=True
    )
    pool = np.bincount(level, np.concatenate(sample.margins)).astype(np.int64)
    scores = sample.scores_of(values)
    return _independent(pool, pool, sample.n, stream, scores, scores)


def _independent(
    rows: np.ndarray, columns: np.ndarray, n: int, stream: Stream, *scores: np.ndarray
) -> NullTables:
    if len(rows) * len(columns) * CASES_A_CELL < n:
        shares = np.outer(rows / rows.sum(), columns / columns.sum()).ravel()

        def tables(generator: np.random.Generator, count: int) -> np.ndarray:
            # A Generator's multinomial draws changed in NumPy 2.5. A RandomState's never will.
            return np.random.RandomState(generator.bit_generator).multinomial(n, shares, count).T

        return _whole_tables(tables, stream, *scores)
    check_cases(n, "A bootstrap test")
    x, y = cases(rows), cases(columns)

    def draw(first: int, count: int) -> Stack:
        generator = stream.generator(first)
        drawn_x, drawn_y = (v[generator.integers(len(v), size=(count, n))] for v in (x, y))
        return one_case_a_cell(np.sort(drawn_x, axis=1), drawn_y, *scores)

    return NullTables(draw, n)


def _whole_tables(
    counts: Callable[[np.random.Generator, int], np.ndarray], stream: Stream, *scores: np.ndarray
) -> NullTables:
    x_values, y_values = scores
    x, y = np.indices((len(x_values), len(y_values)), np.uint32).reshape(2, 1, -1)

    def draw(first: int, count: int) -> Stack:
        drawn = np.ascontiguousarray(counts(stream.generator(first), count), np.int32)
        return Stack(x, y, drawn[None], x_values, y_values)

    return NullTables(draw, x.size)


def _fixed_margins(
    rows: np.ndarray, columns: np.ndarray, generator: np.random.Generator, count: int
) -> np.ndarray:
    """The tables of random permutations, as [cell, lane]: each row draws from what is left."""
    left = np.repeat(columns[:, None], count, axis=1)
    tables = np.empty((len(rows), *left.shape), np.int32)
    for table, total in zip(tables, rows, strict=True):
        wanted, later = np.full(count, total), left.sum(axis=0)
        for j, column in enumerate(left):
            later -= column
            table[j] = generator.hypergeometric(column, later, wanted)
            wanted -= table[j]
        left -= table
    return tables.reshape(-1, count)


def _arrangements(items: np.ndarray, total: int) -> np.ndarray:
    """The `total` distinct orders of `items`, in dictionary order, one a row."""
    out = np.empty((len(items), total), np.uint32)
    # For each distinct beginning: the items that it has left, and how many orders begin so.
    left, orders = np.bincount(items)[None].astype(np.int32), np.array([total])
    for placed, position in enumerate(out):
        beginning, item = np.nonzero(left)
        orders = orders[beginning] * left[beginning, item] // (len(items) - placed)
        position[:] = np.repeat(item, orders)
        left = left.take(beginning, axis=0)
        left[np.arange(len(item)), item] -= 1
    return np.ascontiguousarray(out.T)
