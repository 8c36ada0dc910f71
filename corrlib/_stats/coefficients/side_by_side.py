"""Samples side by side in one set of arrays, so that each step of a method serves them all.

Ratings share one grid of cells. Any other samples each keep their own cells. Either way a sample is
padded with empty cells and levels, which change no sum.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from corrlib._stats.coefficients.table import Stack
from corrlib._stats.data.sample import Sample

MAX_LEVELS_IN_GRID = 16


class SideBySide(NamedTuple):
    """The last axis of each array is the sample. Its length is 1 if they all share the array."""

    x: np.ndarray  # [cell, sample] each cell's level
    y: np.ndarray
    counts: np.ndarray  # [cell, sample]
    x_scores: np.ndarray  # [level, sample]
    y_scores: np.ndarray

    @classmethod
    def of_lanes(cls, stack: Stack) -> "SideBySide":
        """The lanes of a stack that has one layer."""
        counts = np.ascontiguousarray(stack.counts[0])
        return cls(stack.x.T, stack.y.T, counts, stack.x_values[:, None], stack.y_values[:, None])

    @property
    def size(self) -> int:
        return self.counts.shape[1]

    @property
    def share_cells(self) -> bool:
        return self.x.shape[1] == 1

    def only(self, samples: np.ndarray) -> "SideBySide":
        """Those with these numbers, which may repeat."""
        counts = self.counts.take(samples, axis=1)
        if self.share_cells:
            return self._replace(counts=counts)
        x, y, x_scores, y_scores = (
            array.T[samples].T for array in (self.x, self.y, self.x_scores, self.y_scores)
        )
        return SideBySide(x, y, counts, x_scores, y_scores)

    def in_cells(self, by_row: np.ndarray, by_column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From two arrays [level, sample], each cell's entry for its row and for its column."""
        if self.share_cells:
            return by_row.take(self.x[:, 0], axis=0), by_column.take(self.y[:, 0], axis=0)
        return by_row.take(self._places(self.x)), by_column.take(self._places(self.y))

    def sums_by_level(self, amounts: np.ndarray, side: int) -> np.ndarray:
        """Amounts [cell, sample], added up for each level of x (side 0) or of y (side 1)."""
        level, scores = (self.x, self.y)[side], (self.x_scores, self.y_scores)[side]
        sums = np.bincount(self._places(level).ravel(), amounts.ravel(), len(scores) * self.size)
        return sums.reshape(-1, self.size)

    def apply(self, function: Callable[[Stack], np.ndarray]) -> np.ndarray:
        """A function of a stack, with its result as [..., sample].

        Samples that share their cells become lanes, and must have one total. Others become layers.
        """
        if self.share_cells:
            scores = (np.ascontiguousarray(both[:, 0]) for both in (self.x_scores, self.y_scores))
            return function(Stack(self.x.T, self.y.T, self.counts[None], *scores))[0]
        x, y, counts, x_scores, y_scores = (np.ascontiguousarray(array.T) for array in self)
        by_layer = function(Stack(x, y, counts[:, :, None], x_scores, y_scores))
        return np.ascontiguousarray(by_layer[..., 0].T)

    def _places(self, level: np.ndarray) -> np.ndarray:
        """Where each cell's level lies in a flattened array [level, sample]."""
        places = level.astype(np.intp, order="C")
        return places if self.size == 1 else places * self.size + np.arange(self.size)


def side_by_side(samples: Sequence[Sample], needs_scores: bool) -> SideBySide:
    """A kernel sees one set of scores for a whole grid. So if it `needs_scores`, and they differ,
    even ratings keep their own cells."""
    if len(samples) == 1:
        (sample,) = samples
        arrays = sample.x, sample.y, sample.counts, *sample.scores
        return SideBySide(*(array[:, None] for array in arrays))
    x_scores, y_scores = _scores(samples)
    x = padded([sample.x for sample in samples])
    y = padded([sample.y for sample in samples])
    counts = padded([sample.counts for sample in samples], padding=0)
    own_cells = SideBySide(x, y, np.ascontiguousarray(counts), x_scores, y_scores)

    scores_differ = (x_scores != x_scores[:, :1]).any() or (y_scores != y_scores[:, :1]).any()
    if max(len(x_scores), len(y_scores)) > MAX_LEVELS_IN_GRID or (needs_scores and scores_differ):
        return own_cells
    return _on_one_grid(own_cells)


def _on_one_grid(samples: SideBySide) -> SideBySide:
    shape = len(samples.x_scores), len(samples.y_scores)
    counts = np.zeros((*shape, samples.size), samples.counts.dtype)
    np.add.at(counts, (samples.x, samples.y, np.arange(samples.size)), samples.counts)
    x, y = np.indices(shape, np.uint32).reshape(2, -1, 1)
    return samples._replace(x=x, y=y, counts=counts.reshape(-1, samples.size))


def _scores(samples: Sequence[Sample]) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of a matrix share their columns and scales, and each is rescaled once."""
    xs, ys = [sample.x_values for sample in samples], [sample.y_values for sample in samples]
    known: dict[Hashable, np.ndarray] = {}

    def scores_of(values: np.ndarray) -> np.ndarray:
        key = values.dtype.char, values.tobytes()
        if key not in known:
            known[key] = samples[0].scores_of(values)
        return known[key]

    return padded(list(map(scores_of, xs))), padded(list(map(scores_of, ys)))


def padded(arrays: list[np.ndarray], padding: int | None = None) -> np.ndarray:
    """The arrays as columns. A short one ends in `padding`, or else repeats its last entry."""
    lengths = np.array(list(map(len, arrays)))[:, None]
    starts, steps = np.cumsum(lengths)[:, None] - lengths, np.arange(lengths.max())
    rows = np.concatenate(arrays)[starts + np.minimum(steps, lengths - 1)]
    if padding is not None:
        rows[steps >= lengths] = padding
    return rows.T
