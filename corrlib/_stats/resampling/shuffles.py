"""Tables with one case a cell: permutations, independent draws, and ties broken at random."""

from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.table import Stack
from corrlib._stats.jit import compiled, inlined, interpreter_seconds
from corrlib._stats.resampling.streams import (
    Stream,
    first_state,
    split_digit,
    unbiased_word,
    unbiased_words,
)

MAX_CASES_IN_MEMORY = 10_000_000  # each is held by itself, however few the distinct pairs


def check_cases_fit(n: int, purpose: str) -> None:
    if n > MAX_CASES_IN_MEMORY:
        raise InputError(
            f"{purpose} handles at most {MAX_CASES_IN_MEMORY:,} cases, and there are {n:,}."
        )


def level_of_each_case(totals: np.ndarray) -> np.ndarray:
    """A margin written out, in ascending order."""
    return np.repeat(np.arange(len(totals), dtype=np.uint32), totals)


def one_case_a_cell(
    x: np.ndarray, y: np.ndarray, x_values: np.ndarray, y_values: np.ndarray
) -> Stack:
    return Stack(x, y, np.ones((1, x.shape[1], 1), np.int32), x_values, y_values)


def break_ties(stack: Stack, stream: Stream, first: int) -> Stack:
    """One layer of untied ranks for each table of a stack that has a single layer of cells.

    Ties in x and in y are broken independently, so two copies of a pair are as often discordant
    as concordant.
    """
    n = stack.n
    check_cases_fit(n, "Breaking ties at random (use ties='average')")
    y_ranks = np.empty((stack.layers * stack.lanes, n), np.uint32)
    _untie(stack.x[0], stack.y[0], stack.counts, len(stack.y_values), stream.key, first, y_ranks)
    x_ranks, values = np.arange(n, dtype=np.uint32)[None], np.arange(n, dtype=float)
    return one_case_a_cell(x_ranks, y_ranks, values, values)


@inlined
def _shuffle(items: np.ndarray, start: int, stop: int, state: np.uint64) -> np.uint64:
    """Fisher and Yates's shuffle of items[start:stop], in place. It returns the next state."""
    for last in range(stop - 1, start, -1):
        size = np.uint64(last - start + 1)
        state, word = unbiased_word(state, size)
        chosen = np.uint64(start) + split_digit(word, size)[0]
        items[last], items[chosen] = items[chosen], items[last]
    return state


def _shuffle_runs(items: np.ndarray, labels: np.ndarray, states: np.ndarray) -> np.ndarray:
    """`_shuffle` for each run of equal `labels`, in all the tables at once. Both arrays are
    [case, table]. It returns the next states."""
    position, tables = np.arange(len(items))[:, None], np.arange(items.shape[1])
    opens_run = np.diff(labels, axis=0, prepend=-1) != 0
    closes_run = np.roll(opens_run, -1, axis=0)
    starts = np.maximum.accumulate(np.where(opens_run, position, 0))
    ends = np.minimum.accumulate(np.where(closes_run, position, len(items))[::-1])[::-1]
    sizes = (ends - position + 1).astype(np.uint64)  # Each run is walked from its end.
    states, words = unbiased_words(states, sizes)
    lasts = starts + ends - position
    choices = starts + split_digit(words, sizes)[0].astype(int)
    for last, chosen in zip(lasts, choices, strict=True):
        items[last, tables], items[chosen, tables] = items[chosen, tables], items[last, tables]
    return states


def _shuffled_in_numpy(items: np.ndarray, key: int, first: int, count: int) -> np.ndarray:
    out, one_run = np.tile(items[:, None], count), np.zeros((len(items), 1), int)
    _shuffle_runs(out, one_run, first_state(key, first + np.arange(count)))
    return np.ascontiguousarray(out.T)


def _seconds_to_shuffle(items: np.ndarray, key: int, first: int, count: int) -> float:
    return interpreter_seconds(len(items), 2 * count)


@compiled(_seconds_to_shuffle, _shuffled_in_numpy)
def shuffled(items: np.ndarray, key: int, first: int, count: int) -> np.ndarray:
    """`count` random permutations of `items`, one a row."""
    out = np.empty((count, len(items)), np.uint32)
    for row in range(count):
        for place in range(len(items)):
            out[row, place] = items[place]
        _shuffle(out[row], 0, len(items), first_state(key, first + row))
    return out


def _untie_in_numpy(*arguments: Any) -> None:
    x, y, counts, _, key, first, out = arguments
    n_tables, n = out.shape
    cell = np.repeat(np.tile(np.arange(len(x)), n_tables), counts.swapaxes(1, 2).ravel())
    rows, columns = (level[cell].astype(int).reshape(n_tables, n).T for level in (x, y))
    ranks = np.tile(np.arange(n, dtype=np.uint32)[:, None], n_tables)
    states = first_state(key, first + np.arange(n_tables))
    states = _shuffle_runs(ranks, np.sort(columns, axis=0), states)
    np.put_along_axis(out.T, np.argsort(columns, axis=0, kind="stable"), ranks, axis=0)
    _shuffle_runs(out.T, rows, states)


def _seconds_to_untie(*arguments: Any) -> float:
    n_tables, n = arguments[-1].shape
    return interpreter_seconds(n, 10 * n_tables)


@compiled(_seconds_to_untie, _untie_in_numpy)
def _untie(
    x: np.ndarray,
    y: np.ndarray,
    all_counts: np.ndarray,
    n_columns: int,
    key: int,
    first: int,
    out: np.ndarray,
) -> None:
    """Fill each row of `out` with one table's ranks of y, in the order of its ranks of x."""
    lanes, n = all_counts.shape[2], out.shape[1]
    ranks, next_rank = np.empty(n, np.uint32), np.empty(n_columns, np.int64)
    for number in range(len(out)):
        state = first_state(key, first + number)
        counts, y_ranks = all_counts[number // lanes, :, number % lanes], out[number]
        next_rank[:] = 0  # It holds the columns' totals first.
        for cell in range(len(x)):
            next_rank[y[cell]] += counts[cell]
        for rank in range(n):
            ranks[rank] = rank

        # Put each column's ranks in random order.
        start = 0
        for column in range(n_columns):
            stop = start + next_rank[column]
            state = _shuffle(ranks, start, stop, state)
            next_rank[column], start = start, stop

        # Deal them to its cases, and then shuffle the cases within each row.
        start = stop = 0
        for cell in range(len(x)):
            for _ in range(counts[cell]):
                y_ranks[stop] = ranks[next_rank[y[cell]]]
                next_rank[y[cell]] += 1
                stop += 1
            if cell == len(x) - 1 or x[cell + 1] != x[cell]:
                state = _shuffle(y_ranks, start, stop, state)
                start = stop
