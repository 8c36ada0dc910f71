"""Exact multinomial draws, fast.

A few cases are drawn one by one, several from each random word. Many cases over few cells are
drawn as one Poisson count a cell, from alias tables. Given their total those counts are exactly
multinomial, so it is enough to aim a little short of n, start again on an overshoot, and draw the
shortfall one by one.
"""

from typing import Any

import numpy as np

from corrlib._stats.jit import compiled, inlined, interpreter_seconds
from corrlib._stats.resampling.streams import (
    GOLDEN_GAMMA,
    Stream,
    first_state,
    scramble,
    split_digit,
    unbiased_word,
    unbiased_words,
)

MAX_POISSON_CELLS = 4096  # more would outgrow the processor's cache
MIN_CASES_PER_POISSON_CELL = 2.5  # with fewer, drawing the cases is quicker
AIM_SHORT = 1.5  # standard deviations of the Poisson total
# An alias table reaches this many standard deviations from the mean, and so many counts further up.
# It leaves out less than 1e-18 of its distribution, which is below rounding error.
TABLE_REACH, TABLE_TAIL = 9, 15
MIN_GUIDE_SIZE, GUIDE_SIZE_PER_CELL = 1024, 8
MAX_OUTCOMES_PER_WORD = 2**56  # so that under one word in 256 is rejected

# The columns of the array `poisson`: a cell, its least count, and the place of its alias table.
CELL, LEAST, START, SIZE = range(4)


class Multinomial:
    """Draws n cases from cells with whole-number weights."""

    def __init__(self, weights: np.ndarray, n: int) -> None:
        self.n_cells, self.n = len(weights), n
        self.tables = _look_up_tables(weights.astype(np.int64), n)

    def draw(self, stream: Stream, first: int, layers: int, lanes: int) -> np.ndarray:
        """The stream's resamples from number `first` on, as counts [layer, cell, lane]."""
        out = np.empty((layers, self.n_cells, lanes), np.int32)
        _draw(self.n, *self.tables, stream.key, first, out)
        return out


def _seconds_for_tables(weights: np.ndarray, n: int) -> float:
    has_alias_tables = n > MIN_CASES_PER_POISSON_CELL * np.count_nonzero(weights)
    alias_steps = 5 * int(np.sqrt(n * len(weights))) if has_alias_tables else 0
    return interpreter_seconds(len(weights) + alias_steps) / 2


@compiled(_seconds_for_tables)
def _look_up_tables(weights: np.ndarray, n: int) -> tuple:
    """The population's cases are numbered, and those of a cell end before its entry in `ends`."""
    ends, total, n_filled = np.empty(len(weights), np.uint64), 0, 0
    for cell in range(len(weights)):
        total += weights[cell]
        ends[cell] = total
        if weights[cell] > 0:
            n_filled += 1
    shift, guide = _guide_table(ends, total)

    aim = n - AIM_SHORT * np.sqrt(n)
    worthwhile = aim > MIN_CASES_PER_POISSON_CELL * n_filled and len(weights) <= MAX_POISSON_CELLS
    poisson, row, start = np.empty((n_filled if worthwhile else 0, 4), np.uint64), 0, 0
    for cell in range(len(weights)):
        if worthwhile and weights[cell] > 0:
            mean = aim * weights[cell] / total
            least = max(0, int(mean - TABLE_REACH * np.sqrt(mean)))
            size = int(mean + TABLE_REACH * np.sqrt(mean)) + TABLE_TAIL - least
            poisson[row, CELL], poisson[row, LEAST] = cell, least
            poisson[row, START], poisson[row, SIZE] = start, size
            row, start = row + 1, start + size
    cut, alias = np.empty(start, np.uint64), np.empty(start, np.uint32)
    for row in range(len(poisson)):
        begin = np.int64(poisson[row, START])
        end = begin + np.int64(poisson[row, SIZE])
        mean = aim * weights[poisson[row, CELL]] / total
        _fill_alias_table(mean, np.int64(poisson[row, LEAST]), cut[begin:end], alias[begin:end])
    return ends, shift, guide, poisson, cut, alias


@inlined
def _guide_table(ends: np.ndarray, total: int) -> tuple[int, np.ndarray]:
    """Case number i lies in cell guide[i >> shift] or, if shift is not 0, perhaps a later one."""
    shift = 0
    while total >> shift > max(MIN_GUIDE_SIZE, GUIDE_SIZE_PER_CELL * len(ends)):
        shift += 1
    guide, cell = np.empty(((total - 1) >> shift) + 1, np.uint32), 0
    for entry in range(len(guide)):
        while np.int64(ends[cell]) <= entry << shift:
            cell += 1
        guide[entry] = cell
    return shift, guide


@inlined
def _fill_alias_table(mean: float, least: int, cut: np.ndarray, alias: np.ndarray) -> None:
    """Walker's table for a Poisson count minus `least`. A draw picks a column at random, and keeps
    it if a random word is under its `cut`; otherwise it takes the column's `alias`."""
    size, mode = len(cut), int(mean) - least
    height = np.empty(size)
    height[mode] = 1
    for column in range(mode + 1, size):
        height[column] = height[column - 1] * (mean / (least + column))
    for column in range(mode - 1, -1, -1):
        height[column] = height[column + 1] * ((least + column + 1) / mean)
    total = 0.0
    for column in range(size):
        total += height[column]
    scale = size / total

    # The short columns are stacked from the start of one array, and the tall ones from its end.
    stacks, n_short, first_tall = np.empty(size, np.int64), 0, size
    for column in range(size):
        height[column] *= scale
        alias[column], cut[column] = column, 0
        if height[column] < 1:
            stacks[n_short] = column
            n_short += 1
        else:
            first_tall -= 1
            stacks[first_tall] = column
    while n_short > 0 and first_tall < size:  # Top up a short column from a tall one.
        short, tall = stacks[n_short - 1], stacks[first_tall]
        cut[short], alias[short] = np.uint64(height[short] * 2.0**64), tall
        height[tall] = max(height[tall] + height[short] - 1, 0.0)
        if height[tall] < 1:
            stacks[n_short - 1] = tall
            first_tall += 1
        else:
            n_short -= 1


@inlined
def _cases_per_word(total: np.uint64, n: int) -> tuple[int, np.uint64]:
    """How many cases one random word can draw, and the number of their joint outcomes."""
    per_word, outcomes = 1, total
    while outcomes <= np.uint64(MAX_OUTCOMES_PER_WORD) // total and per_word < n:
        per_word, outcomes = per_word + 1, outcomes * total
    return per_word, outcomes


def _draw_in_numpy(*arguments: Any) -> None:
    """What `_draw` does for one resample after another, done for all of them at once."""
    n, ends, shift, guide, poisson, cut, alias, key, first, out = arguments
    layers, n_cells, lanes = out.shape
    resamples = np.arange(layers * lanes)
    states, counts = first_state(key, first + resamples), np.zeros((n_cells, len(resamples)), int)

    cell, least, start, size = poisson.T[:, :, None]
    steps = GOLDEN_GAMMA * np.arange(1, len(poisson) + 1, dtype=np.uint64)[:, None]
    overshot = resamples
    while len(poisson) and len(overshot):
        column, rest = split_digit(scramble(states[overshot] + steps), size)
        entry = (start + column).astype(int)
        drawn = least + np.where(rest < cut[entry], column, alias[entry])
        counts[cell, overshot] = drawn
        states[overshot] += steps[-1]
        overshot = overshot[drawn.sum(axis=0) > n]

    shortfall, total = n - counts.sum(axis=0), ends[-1]
    per_word, outcomes = _cases_per_word(total, n)
    n_words = shortfall.max() // per_word + 1
    _, words = unbiased_words(states, np.full((n_words, 1), outcomes))
    for place in range(per_word):
        case, words = split_digit(words, total)
        cell = ends.searchsorted(case, "right") if shift else guide[case.view(int)].astype(int)
        wanted = np.arange(n_words)[:, None] * per_word + place < shortfall
        np.add.at(counts.reshape(-1), (cell * len(resamples) + resamples)[wanted], 1)
    out[:] = counts.reshape(n_cells, layers, lanes).swapaxes(0, 1)


def _seconds_to_draw(*arguments: Any) -> float:
    n, _, _, _, poisson, *_, out = arguments
    layers, _, lanes = out.shape
    one_by_one = 3 * int(np.sqrt(n)) if len(poisson) else n
    return interpreter_seconds(1, 2 * (len(poisson) + one_by_one) * layers * lanes)


@compiled(_seconds_to_draw, _draw_in_numpy)
def _draw(
    n: int,
    ends: np.ndarray,
    shift: int,
    guide: np.ndarray,
    poisson: np.ndarray,
    cut: np.ndarray,
    alias: np.ndarray,
    key: int,
    first: int,
    out: np.ndarray,
) -> None:
    layers, _, lanes = out.shape
    total = ends[-1]
    per_word, outcomes = _cases_per_word(total, n)
    for layer in range(layers):
        counts = out[layer].reshape(-1)
        counts[:] = 0
        for lane in range(lanes):
            state = first_state(key, first + layer * lanes + lane)
            offset, stride = np.uint64(lane), np.uint64(lanes)  # unsigned indexes are quicker
            shortfall = -1
            while shortfall < 0:
                shortfall = n
                for row in range(len(poisson)):
                    state += GOLDEN_GAMMA
                    column, rest = split_digit(scramble(state), poisson[row, SIZE])
                    entry = poisson[row, START] + column
                    other = np.uint64(alias[entry])
                    # A mask chooses between the column and its alias, where a branch would be slow.
                    stay = np.uint64(0) - np.uint64(rest < cut[entry])
                    count = np.int64(poisson[row, LEAST] + (other ^ ((other ^ column) & stay)))
                    counts[poisson[row, CELL] * stride + offset] = count
                    shortfall -= int(count)
            while shortfall > 0:
                state, word = unbiased_word(state, outcomes)
                for _ in range(min(per_word, shortfall)):
                    case, word = split_digit(word, total)
                    if shift == 0:
                        cell = np.uint64(guide[case])
                    else:
                        cell = np.uint64(guide[case >> np.uint64(shift)])
                        while ends[cell] <= case:
                            cell += np.uint64(1)
                    counts[cell * stride + offset] += 1
                shortfall -= per_word
