"""The terms that let a covariate's effect bend: a cubic spline, with knots at its quantiles."""

import numpy as np

from corrlib._stats.inference.independence import mid_ranks

MIN_CASES_FOR_KNOTS = 100  # With fewer, the spline is one cubic.
MAX_KNOTS = 5
MIN_SINGULAR_VALUE = 1e-8  # a term that adds less follows from the others


def bends(scores: np.ndarray, totals: np.ndarray, n: int, ranked: bool) -> np.ndarray:
    """The terms beyond a straight line, as [level, term], from ascending scores and their totals.

    A covariate with few values has fewer terms, and one with two values has none.
    """
    places = mid_ranks(totals) / totals.sum()
    z = places if ranked else scores
    z = (z - z.mean()) / (np.ptp(z) or 1)
    n_knots = 0 if n < MIN_CASES_FOR_KNOTS else min(round(n**0.25) - 1, MAX_KNOTS)
    knots = np.interp(np.arange(1, n_knots + 1) / (n_knots + 1), places, z)
    curves = np.column_stack([z**2, z**3, np.maximum(z[:, None] - knots, 0) ** 3])

    # These are nearly collinear, so they are replaced by orthogonal terms that span the same.
    line = np.column_stack([np.ones(len(z)), z])
    curves -= line @ np.linalg.lstsq(line, curves)[0]
    terms, singular_values, _ = np.linalg.svd(curves, full_matrices=False)
    return terms[:, singular_values > MIN_SINGULAR_VALUE]
