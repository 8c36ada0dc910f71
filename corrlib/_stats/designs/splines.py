"""The terms that let a covariate's effect bend: a cubic spline, with knots at its quantiles."""

import numpy as np

from corrlib._stats.inference.independence import mid_ranks

MIN_CASES_FOR_KNOTS = 100  # With fewer, the spline is one cubic.
MAX_KNOTS = 5
MIN_LENGTH = 1e-8  # a term that adds less follows from the others


def bends(scores: np.ndarray, totals: np.ndarray, n: int, ranked: bool) -> np.ndarray:
    """The terms beyond a straight line, as [level, term], from ascending scores and their totals.

    A covariate with few values has fewer terms, and one with two values has none.
    """
    places = mid_ranks(totals) / totals.sum()
    z = places if ranked else scores
    z = (z - z.mean()) / (np.ptp(z) or 1)
    n_knots = 0 if n < MIN_CASES_FOR_KNOTS else min(round(n**0.25) - 1, MAX_KNOTS)
    knots = np.interp(np.arange(1, n_knots + 1) / (n_knots + 1), places, z)
    curves = [z**2, z**3, *(np.maximum(z - knot, 0) ** 3 for knot in knots)]
    terms = _orthonormal([np.ones(len(z)), z, *curves])
    return terms[2:].T


def _orthonormal(columns: list[np.ndarray]) -> np.ndarray:
    """The terms are nearly collinear, so Gram and Schmidt's method gives others that span the same.

    LAPACK would start threads of its own, which are slow while a matrix keeps every core busy.
    """
    basis = np.empty((0, len(columns[0])))
    for column in columns:
        for _ in range(2):  # The second time removes the rounding error of the first.
            column = column - np.einsum("t,tl->l", np.einsum("tl,l->t", basis, column), basis)
        length = np.sqrt(np.sum(column * column))
        if length > MIN_LENGTH:
            basis = np.vstack([basis, column / length])
    return basis
