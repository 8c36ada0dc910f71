"""Sums down arrays [cell, lane] that do not depend on how many lanes there are.

NumPy adds up several lanes row by row, but a single one in another order, which changes the last
bit. A pair must give the same result alone as in a batch. So for tables small enough to be batched,
a single lane is summed beside a copy of itself.
"""

import numpy as np

MAX_BATCHED_CELLS = 256  # rows times columns; larger tables seldom have the same cells


def lane_sums(values: np.ndarray) -> np.ndarray:
    """The sum over the cells, which are the last axis but one."""
    if _is_lone_lane(values):
        return values.repeat(2, axis=1).sum(axis=0)[:1]
    return values.sum(axis=-2)


def weighted_sums(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The sum over the cells of weight times value."""
    if _is_lone_lane(values):
        return np.einsum("cl,cl->l", weights.repeat(2, axis=1), values.repeat(2, axis=1))[:1]
    return np.einsum("cl,cl->l", weights, values)


def _is_lone_lane(values: np.ndarray) -> bool:
    return values.shape[1:] == (1,) and len(values) <= MAX_BATCHED_CELLS
