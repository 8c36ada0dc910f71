"""Sums down arrays [cell, lane] that do not depend on how many lanes there are.

NumPy adds up several lanes row by row, but a single one in another order, which changes the last
bit. A pair must give the same result alone as in a batch. So for tables small enough to be batched,
a single lane takes the end of a running sum, which goes row by row too.
"""

import numpy as np

MAX_BATCHED_CELLS = 4096  # A larger sample is enough work by itself.
MAX_ROWS_IN_ORDER = MAX_BATCHED_CELLS + 256  # with room for the cells that a method may add


def lane_sums(values: np.ndarray) -> np.ndarray:
    """The sum over the cells, which are the last axis but one."""
    if values.shape[1:] == (1,) and len(values) <= MAX_ROWS_IN_ORDER:
        return np.add.accumulate(values)[-1]
    return np.add.reduce(np.ascontiguousarray(values), axis=-2)


def weighted_sums(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The sum over the cells of weight times value."""
    if len(values) <= MAX_ROWS_IN_ORDER:
        return lane_sums(weights * values)
    return np.einsum("cl,cl->l", weights, values)  # which needs no array of the products
