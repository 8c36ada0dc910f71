"""Pearson's r over every way to pair a few cases, with no list of the pairings.

Its numerator is a sum over the cases. So choose which values of y go to the first half of the x's.
Each order of those then adds to each order of the rest, and an outer sum gives them all.
"""

from functools import cache
from itertools import combinations, permutations

import numpy as np

MAX_CASES = 9  # They have 362,880 pairings.


def correlations_of_pairings(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """One value for each order of y, counting tied cases as distinct; in ascending order."""
    u, v = x - x.mean(), y - y.mean()
    first, rest = _halves(len(u))
    half = first.shape[2]
    first_sums, rest_sums = (v[first] * u[:half]).sum(axis=2), (v[rest] * u[half:]).sum(axis=2)
    sums = (first_sums[:, :, None] + rest_sums[:, None, :]).ravel()
    sums.sort()
    return sums / np.sqrt(np.sum(u * u) * np.sum(v * v))


@cache
def _halves(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Each way to split n cases in two, with each half in every order: [split, order, place]."""
    first = list(combinations(range(n), n // 2))
    rest = [[case for case in range(n) if case not in chosen] for chosen in first]
    return _in_every_order(np.array(first)), _in_every_order(np.array(rest))


def _in_every_order(rows: np.ndarray) -> np.ndarray:
    return rows[:, list(permutations(range(rows.shape[1])))]
