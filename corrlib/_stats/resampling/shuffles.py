"""Tables with one case a cell: permutations, independent draws, and ties broken at random."""

from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.table import Stack
from corrlib._stats.jit import compiled, effort, inlined
from corrlib._stats.resampling.streams import Stream, digit, fair_word, fair_words, first_state

MOST_CASES = 10_000_000  # each is held in memory, however few the distinct pairs


def check_cases(n: int, what: str) -> None:
    if n > MOST_CASES:
        raise InputError(f"{what} handles at most {MOST_CASES:,} cases, and there are {n:,}.")


def cases(totals: np.ndarray) -> np.ndarray:
    """The level of each case of a margin, ascending."""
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
    n = int(stack.counts[0, :, 0].sum())
    check_cases(n, "Breaking ties at random (use ties='average')")
    layers, _, lanes = stack.counts.shape
    q = np.empty((layers * lanes, n), np.uint32)
    _untie(stack.x[0], stack.y[0], stack.counts, len(stack.y_values), stream.key, first, q)
    ranks = np.arange(n, dtype=float)
    return one_case_a_cell(np.arange(n, dtype=np.uint32)[None], q, ranks, ranks)


@inlined
def _shuffle(items: np.ndarray, start: int, stop: int, state: np.uint64) -> np.uint64:
    for i in range(stop - 1, start, -1):
        size = np.uint64(i - start + 1)
        state, word = fair_word(state, size)
        j = np.uint64(start) + digit(word, size)[0]
        items[i], items[j] = items[j], items[i]
    return state


def _shuffle_runs(items: np.ndarray, labels: np.ndarray, states: np.ndarray) -> np.ndarray:
    """`_shuffle` for each run of equal `labels`, in all the tables at once. Both arrays are
    [case, table]. It returns the next states."""
    position, tables = np.arange(len(items))[:, None], np.arange(items.shape[1])
    opens = np.diff(labels, axis=0, prepend=-1) != 0
    starts = np.maximum.accumulate(np.where(opens, position, 0))
    ends = np.where(np.roll(opens, -1, axis=0), position, len(items))
    ends = np.minimum.accumulate(ends[::-1])[::-1]
    sizes = (ends - position + 1).astype(np.uint64)  # Each run is walked from its end.
    states, words = fair_words(states, sizes)
    swaps = zip(starts + ends - position, starts + digit(words, sizes)[0].astype(int), strict=True)
    for i, j in swaps:
        items[i, tables], items[j, tables] = items[j, tables], items[i, tables]
    return states


def _shuffled_in_numpy(items: np.ndarray, key: int, first: int, count: int) -> np.ndarray:
    out, one_run = np.tile(items[:, None], count), np.zeros((len(items), 1), int)
    _shuffle_runs(out, one_run, first_state(key, first + np.arange(count)))
    return np.ascontiguousarray(out.T)


@compiled(lambda items, key, first, count: effort(len(items), 2 * count), _shuffled_in_numpy)
def shuffled(items: np.ndarray, key: int, first: int, count: int) -> np.ndarray:
    """`count` random permutations of `items`, one a row."""
    out = np.empty((count, len(items)), np.uint32)
    for row in range(count):
        for i in range(len(items)):
            out[row, i] = items[i]
        _shuffle(out[row], 0, len(items), first_state(key, first + row))
    return out


def _untie_in_numpy(x: np.ndarray, y: np.ndarray, counts: np.ndarray, *others: Any) -> None:
    _, key, first, out = others
    tables, n = out.shape
    cell = np.repeat(np.tile(np.arange(len(x)), tables), counts.swapaxes(1, 2).ravel())
    rows, columns = (level[cell].astype(int).reshape(tables, n).T for level in (x, y))
    ranks = np.tile(np.arange(n, dtype=np.uint32)[:, None], tables)
    states = first_state(key, first + np.arange(tables))
    states = _shuffle_runs(ranks, np.sort(columns, axis=0), states)
    np.put_along_axis(out.T, np.argsort(columns, axis=0, kind="stable"), ranks, axis=0)
    _shuffle_runs(out.T, rows, states)


@compiled(
    lambda *arguments: effort(arguments[-1].shape[1], 10 * len(arguments[-1])), _untie_in_numpy
)
def _untie(
    x: np.ndarray, y: np.ndarray, counts: np.ndarray, width: int, key: int, first: int,
    out: np.ndarray,
) -> None:  # fmt: skip
    lanes, n = counts.shape[2], out.shape[1]
    ranks, next_rank = np.empty(n, np.uint32), np.empty(width, np.int64)
    for row in range(len(out)):
        state, count, q = (
            first_state(key, first + row),
            counts[row // lanes, :, row % lanes],
            out[row],
        )
        next_rank[:] = 0
        for k in range(len(x)):
            next_rank[y[k]] += count[k]
        for i in range(n):
            ranks[i] = i
        start = 0
        for column in range(width):  # each column's ranks, in random order
            stop = start + next_rank[column]
            state = _shuffle(ranks, start, stop, state)
            next_rank[column], start = start, stop
        start = stop = 0
        for k in range(len(x)):  # dealt to its cases, which are then shuffled within their row
            for _ in range(count[k]):
                q[stop] = ranks[next_rank[y[k]]]
                next_rank[y[k]] += 1
                stop += 1
            if k == len(x) - 1 or x[k + 1] != x[k]:
                state, start = _shuffle(q, start, stop, state), stop
