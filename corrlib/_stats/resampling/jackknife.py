"""The jackknife: one value for each cell, since its cases are all alike."""

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.lanes import lane_sums
from corrlib._stats.coefficients.statistic import LAST_BITS, Statistic
from corrlib._stats.coefficients.table import JACKKNIFE, Stack, run_kernel
from corrlib._stats.resampling.bootstrap import CELLS_PER_PIECE, in_pieces, lanes_for

MAX_CELLS_WITHOUT_KERNEL = 20_000  # the time is quadratic, unless there is a jackknife kernel


def can_jackknife(statistic: Statistic, n_cells: int) -> bool:
    return statistic.definition.jackknife is not None or n_cells <= MAX_CELLS_WITHOUT_KERNEL


def jackknife(statistic: Statistic, stack: Stack) -> np.ndarray:
    """Each table's statistic without one case from each cell, as [layer, cell, lane].

    The value is NaN for an empty cell, and where the rest has a constant variable.
    """
    definition, n_cells = statistic.definition, stack.n_cells
    if definition.jackknife:
        return run_kernel(definition.jackknife, stack, definition.member, JACKKNIFE)
    if not can_jackknife(statistic, n_cells):
        raise InputError(
            f"The jackknife of {statistic.method} handles at most {MAX_CELLS_WITHOUT_KERNEL:,} "
            f"distinct pairs, and there are {n_cells:,}. Use interval='percentile'."
        )
    cost = n_cells * stack.lanes
    if stack.lanes == 1:
        at_once = lanes_for(n_cells)
    else:
        at_once = max(1, min(n_cells, CELLS_PER_PIECE // cost))

    def piece(first: int, count: int) -> np.ndarray:
        values = [
            _without_a_case(statistic, stack, np.arange(start, min(start + at_once, n_cells)))
            for start in range(first, first + count, at_once)
        ]
        return np.concatenate(values, axis=1).swapaxes(0, 1)  # Pieces are joined on the first axis.

    return in_pieces(piece, 0, n_cells, cost, at_once).swapaxes(0, 1)


def _without_a_case(statistic: Statistic, stack: Stack, cells: np.ndarray) -> np.ndarray:
    """The jackknife values of these cells. Each gets its own copy of the lanes."""
    counts = np.repeat(stack.counts[:, :, None, :], len(cells), axis=2)
    has_cases = stack.counts[:, cells] > 0
    # An empty cell has no case to give up, so the fullest does: the total must not vary.
    giver = np.where(has_cases, cells[:, None], stack.counts.argmax(axis=1)[:, None])
    layer, copy, lane = np.ogrid[: len(counts), : len(cells), : stack.lanes]
    counts[layer, giver, copy, lane] -= 1
    values = statistic(stack.with_counts(counts.reshape(len(counts), stack.n_cells, -1)))
    return np.where(has_cases, values.reshape(len(values), -1, stack.lanes), np.nan)


def sums_of_deviations(values: np.ndarray, counts: np.ndarray, *powers: int) -> list[np.ndarray]:
    """Sums over cases of powers of the jackknife values' deviations, skipping undefined ones."""
    defined = np.isfinite(values)
    weights, values = np.where(defined, counts, 0), np.where(defined, values, 0)
    mean = lane_sums(weights * values) / np.maximum(weights.sum(axis=-2), 1)
    deviations = values - mean[..., None, :]
    deviations[np.abs(deviations) < LAST_BITS] = 0
    terms = [weights]
    for _ in range(max(powers)):
        terms.append(terms[-1] * deviations)
    return [lane_sums(terms[power]) for power in powers]
