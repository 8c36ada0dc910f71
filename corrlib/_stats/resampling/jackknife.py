"""The jackknife: one value for each cell, since its cases are all alike."""

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.statistic import Statistic
from corrlib._stats.coefficients.table import JACKKNIFE, Stack, run
from corrlib._stats.resampling.bootstrap import PIECE, in_pieces, lanes_for

MOST_CELLS = 20_000  # for a coefficient with no jackknife kernel, where the time is quadratic


def can_jackknife(statistic: Statistic, cells: int) -> bool:
    return statistic.definition.jackknife is not None or cells <= MOST_CELLS


def jackknife(statistic: Statistic, stack: Stack) -> np.ndarray:
    """Each table's statistic without one case from each cell, as [layer, cell, lane].

    The value is NaN for an empty cell, and where the rest has a constant variable.
    """
    definition = statistic.definition
    if definition.jackknife:
        return run(definition.jackknife, stack, definition.member, JACKKNIFE)
    _, cells, lanes = stack.counts.shape
    if not can_jackknife(statistic, cells):
        raise InputError(
            f"The jackknife of {statistic.method} handles at most {MOST_CELLS:,} distinct pairs, "
            f"and there are {cells:,}. Use interval='percentile'."
        )
    # Each cell to leave a case out of gets its own copy of the lanes.
    together = lanes_for(cells) if lanes == 1 else max(1, min(cells, PIECE // (cells * lanes)))

    def without(first: int, count: int) -> np.ndarray:
        values = []
        for start in range(first, first + count, together):
            left_out = np.arange(start, min(start + together, cells))
            counts = np.repeat(stack.counts[:, :, None, :], len(left_out), axis=2)
            # An empty cell has no case to give up, so the fullest does: the total must not vary.
            own = stack.counts[:, left_out]
            giver = np.where(own > 0, left_out[:, None], stack.counts.argmax(axis=1)[:, None])
            layer, copy, lane = np.ix_(*map(np.arange, own.shape))
            counts[layer, giver, copy, lane] -= 1
            found = statistic(stack._replace(counts=counts.reshape(len(counts), cells, -1)))
            values.append(np.where(own > 0, found.reshape(len(found), -1, lanes), np.nan))
        return np.concatenate(values, axis=1).swapaxes(0, 1)

    return in_pieces(without, 0, cells, cells * lanes, together).swapaxes(0, 1)


def central_moments(values: np.ndarray, counts: np.ndarray, *powers: int) -> list[np.ndarray]:
    """Sums over cases of powers of the jackknife values' deviations, skipping undefined ones."""
    known = np.isfinite(values)
    weights, values = np.where(known, counts, 0), np.where(known, values, 0)
    total = np.maximum(weights.sum(axis=-2, keepdims=True), 1)
    deviations = values - (weights * values).sum(axis=-2, keepdims=True) / total
    deviations[np.abs(deviations) < 1e-14] = 0  # equal but for rounding
    terms = [weights]
    for _ in range(max(powers)):
        terms.append(terms[-1] * deviations)
    return [terms[power].sum(axis=-2) for power in powers]
