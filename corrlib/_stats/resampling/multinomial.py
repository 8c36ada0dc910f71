"""Exact multinomial draws, fast.

A few cases are drawn one by one, several from each random word. Many cases over few cells are
drawn as one Poisson count a cell, from alias tables. Given their total those counts are exactly
multinomial, so it is enough to aim a little short of n, start again on an overshoot, and draw the
shortfall one by one.
"""

from typing import Any

import numpy as np

from corrlib._stats.jit import compiled, effort, inlined
from corrlib._stats.resampling.streams import (
    STEP,
    Stream,
    digit,
    fair_word,
    fair_words,
    first_state,
    scramble,
)

MOST_POISSON_CELLS = 4096  # more would outgrow the processor's cache


class Multinomial:
    """Draws n cases from cells with whole-number weights."""

    def __init__(self, weights: np.ndarray, n: int) -> None:
        self.cells = len(weights)
        self.plan = (n, *_plan(weights.astype(np.int64), n))

    def draw(self, stream: Stream, first: int, layers: int, lanes: int) -> np.ndarray:
        """The stream's resamples from number `first` on, as counts [layer, cell, lane]."""
        out = np.empty((layers, self.cells, lanes), np.int32)
        _draw(*self.plan, stream.key, first, out)
        return out


@inlined
def _poisson_table(mean: float, least: int, cut: np.ndarray, alias: np.ndarray) -> None:
    """Walker's alias table for a Poisson count minus `least`."""
    size, mode = len(cut), int(mean) - least
    p = np.empty(size)
    p[mode] = 1
    for i in range(mode + 1, size):
        p[i] = p[i - 1] * (mean / (least + i))
    for i in range(mode - 1, -1, -1):
        p[i] = p[i + 1] * ((least + i + 1) / mean)
    total = 0.0
    for i in range(size):
        total += p[i]
    scale = size / total
    order, small, large = np.empty(size, np.int64), 0, size  # two stacks, from the two ends
    for i in range(size):
        p[i] *= scale
        alias[i], cut[i] = i, 0
        if p[i] < 1:
            order[small], small = i, small + 1
        else:
            order[large - 1], large = i, large - 1
    while small > 0 and large < size:
        short, tall = order[small - 1], order[large]
        cut[short], alias[short] = np.uint64(p[short] * 2.0**64), tall
        p[tall] = max(p[tall] + p[short] - 1, 0.0)
        if p[tall] < 1:
            order[small - 1], large = tall, large + 1
        else:
            small -= 1


@compiled(lambda weights, n: effort(len(weights) + 5 * int(np.sqrt(n * len(weights)))) / 2)
def _plan(weights: np.ndarray, n: int) -> tuple:
    cells = len(weights)
    ends, total, filled = np.empty(cells, np.uint64), 0, 0
    for k in range(cells):
        total += weights[k]
        ends[k], filled = total, filled + (weights[k] > 0)

    # Case number i lies in cell guide[i >> shift] or, if shift is not zero, perhaps a later one.
    shift = 0
    while total >> shift > max(1024, 8 * cells):
        shift += 1
    guide, k = np.empty(((total - 1) >> shift) + 1, np.uint32), 0
    for i in range(len(guide)):
        while np.int64(ends[k]) <= i << shift:
            k += 1
        guide[i] = k

    # One row a Poisson cell: its number, least count, and the start and size of its table. Each
    # table leaves out less than 1e-18 of its distribution, which is below rounding error.
    aim = n - 1.5 * np.sqrt(n)
    worthwhile = aim > 2.5 * filled and cells <= MOST_POISSON_CELLS
    poisson, row, start = np.empty((filled if worthwhile else 0, 4), np.uint64), 0, 0
    for k in range(cells if worthwhile else 0):
        if weights[k] > 0:
            mean = aim * weights[k] / total
            least = max(0, int(mean - 9 * np.sqrt(mean)))
            size = int(mean + 9 * np.sqrt(mean)) + 15 - least
            poisson[row, 0], poisson[row, 1], poisson[row, 2], poisson[row, 3] = (
                k,
                least,
                start,
                size,
            )
            row, start = row + 1, start + size
    cut, alias = np.empty(start, np.uint64), np.empty(start, np.uint32)
    for row in range(len(poisson)):
        span = slice(np.int64(poisson[row, 2]), np.int64(poisson[row, 2] + poisson[row, 3]))
        mean = aim * weights[poisson[row, 0]] / total
        _poisson_table(mean, np.int64(poisson[row, 1]), cut[span], alias[span])
    return ends, shift, guide, poisson, cut, alias


@inlined
def _cases_a_word(total: np.uint64, n: int) -> tuple[int, np.uint64]:
    """How many cases one random word can draw, and the number of their joint outcomes."""
    per_word, outcomes = 1, total
    while outcomes <= np.uint64(2**56) // total and per_word < n:
        per_word, outcomes = per_word + 1, outcomes * total
    return per_word, outcomes


def _draw_in_numpy(n: int, *arguments: Any) -> None:
    """What `_draw` does for one resample after another, done for all of them at once."""
    ends, shift, guide, poisson, cut, alias, key, first, out = arguments
    layers, cells, lanes = out.shape
    resamples = np.arange(layers * lanes)
    states, counts = first_state(key, first + resamples), np.zeros((cells, len(resamples)), int)

    cell, least, start, size = poisson.T[:, :, None]
    steps = STEP * np.arange(1, len(poisson) + 1, dtype=np.uint64)[:, None]
    overshot = resamples
    while len(poisson) and len(overshot):
        column, rest = digit(scramble(states[overshot] + steps), size)
        entry = (start + column).astype(int)
        drawn = least + np.where(rest < cut[entry], column, alias[entry])
        counts[cell, overshot] = drawn
        states[overshot] += steps[-1]
        overshot = overshot[drawn.sum(axis=0) > n]

    left = n - counts.sum(axis=0)
    per_word, outcomes = _cases_a_word(ends[-1], n)
    _, words = fair_words(states, np.full((left.max() // per_word + 1, 1), outcomes))
    for place in range(per_word):
        case, words = digit(words, ends[-1])
        cell = ends.searchsorted(case, "right") if shift else guide[case.view(int)].astype(int)
        wanted = np.arange(len(words))[:, None] * per_word + place < left
        np.add.at(counts.reshape(-1), (cell * len(resamples) + resamples)[wanted], 1)
    out[:] = counts.reshape(cells, layers, lanes).swapaxes(0, 1)


def _seconds_to_draw(n: int, *arguments: Any) -> float:
    _, _, _, poisson, *_, out = arguments
    one_by_one = 3 * int(np.sqrt(n)) if len(poisson) else n
    return effort(1, 2 * (len(poisson) + one_by_one) * len(out) * out.shape[2])


@compiled(_seconds_to_draw, _draw_in_numpy)
def _draw(
    n: int, ends: np.ndarray, shift: int, guide: np.ndarray, poisson: np.ndarray, cut: np.ndarray,
    alias: np.ndarray, key: int, first: int, out: np.ndarray,
) -> None:  # fmt: skip
    layers, _, lanes = out.shape
    total = ends[-1]
    per_word, outcomes = _cases_a_word(total, n)
    for layer in range(layers):
        counts = out[layer].reshape(-1)
        counts[:] = 0
        for b in range(lanes):
            state = first_state(key, first + layer * lanes + b)
            lane, stride = np.uint64(b), np.uint64(lanes)
            left = -1
            while left < 0:
                left = n
                for row in range(len(poisson)):
                    state += STEP
                    column, rest = digit(scramble(state), poisson[row, 3])
                    entry = poisson[row, 2] + column
                    other = np.uint64(alias[entry])
                    stay = np.uint64(0) - np.uint64(rest < cut[entry])  # a mask: no branch to miss
                    count = np.int64(poisson[row, 1] + (other ^ ((other ^ column) & stay)))
                    counts[poisson[row, 0] * stride + lane] = count
                    left -= int(count)
            while left > 0:
                state, word = fair_word(state, outcomes)
                for _ in range(min(per_word, left)):
                    case, word = digit(word, total)
                    if shift == 0:
                        cell = np.uint64(guide[case])
                    else:
                        cell = np.uint64(guide[case >> np.uint64(shift)])
                        while ends[cell] <= case:
                            cell += np.uint64(1)
                    counts[cell * stride + lane] += 1
                left -= per_word
