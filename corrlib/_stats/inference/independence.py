"""The permutation test of a correlation, far into its tail and with no random draws.

Pitman (1937) gives the first four moments of r over all the ways to pair the values. Zhou and
Wright (2015) read the p-value from the beta distribution that has those moments.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc, stdtr

from corrlib._stats.coefficients.lanes import weighted_sums

# The usual rules of thumb for a variable that is not far from normal
MAX_SKEWNESS = 1
MAX_KURTOSIS = 3 + 2

MIN_CASES = 4  # The fourth moment needs them.
# No beta distribution has a kurtosis beyond a gamma's, so one that is very near a gamma stands in.
MIN_KURTOSIS_BELOW_GAMMA = 1e-6


class Shape(NamedTuple):
    """One variable, with an entry for each lane."""

    standardized: np.ndarray  # [level, lane]
    skewness: np.ndarray
    kurtosis: np.ndarray  # 3 for a normal variable
    step: np.ndarray  # the least gap between two values, in standard deviations

    @property
    def is_mild(self) -> np.ndarray:
        return (np.abs(self.skewness) <= MAX_SKEWNESS) & (self.kurtosis <= MAX_KURTOSIS)


def shape_of(scores: np.ndarray, totals: np.ndarray) -> Shape:
    """From the ascending scores and their totals, each as [level, lane]."""
    shares = totals / totals.sum(axis=0)
    deviations = scores - weighted_sums(shares, scores)
    z = deviations / np.sqrt(weighted_sums(shares, deviations * deviations))
    squares = z * z
    return Shape(
        standardized=z,
        skewness=weighted_sums(shares, squares * z),
        kurtosis=weighted_sums(shares, squares * squares),
        step=np.diff(z, axis=0).min(axis=0, where=totals[1:] > 0, initial=np.inf),
    )


def mid_ranks(totals: np.ndarray) -> np.ndarray:
    return np.cumsum(totals, axis=0) - totals / 2


def independence_tail(
    r: np.ndarray, direction: np.ndarray, n: np.ndarray | float, x: Shape, y: Shape
) -> np.ndarray:
    """The chance that independent variables of these shapes go as far as r, up (1) or down (-1).

    A fitted beta distribution ends too soon on its short side. The t test is safe on that side, and
    unsafe on the other, so the larger of their two tails is taken.
    """
    n = np.maximum(n, MIN_CASES)
    continuity_correction = x.step * y.step / (2 * n)
    reached = np.clip(direction * r - continuity_correction, -1, 1)
    with np.errstate(divide="ignore"):
        t = reached * np.sqrt((n - 2) / (1 - reached * reached))
    skewness, kurtosis = permutation_moments(n, x, y)
    by_moments = _beta_tail(reached * np.sqrt(n - 1), direction * skewness, kurtosis)
    return np.fmax(by_moments, stdtr(n - 2, -t))


def permutation_moments(n: np.ndarray | float, x: Shape, y: Shape) -> tuple[np.ndarray, np.ndarray]:
    """The skewness and kurtosis of r. Its mean is 0, and its variance is 1 / (n - 1)."""
    skewness = x.skewness * y.skewness * np.sqrt(n - 1) / (n - 2)
    if_normal = 3 * (n - 1) / (n + 1)
    excesses = (x.kurtosis - if_normal) * (y.kurtosis - if_normal)
    return skewness, if_normal + excesses * (n - 1) * (n + 1) / (n * (n - 2) * (n - 3))


def _beta_tail(z: np.ndarray, skewness: np.ndarray, kurtosis: np.ndarray) -> np.ndarray:
    """Beyond z standard deviations, in the beta distribution of this skewness and kurtosis."""
    below_gamma = np.maximum(3 + 1.5 * skewness**2 - kurtosis, MIN_KURTOSIS_BELOW_GAMMA)
    above_two_points = np.maximum(kurtosis - 1 - skewness**2, MIN_KURTOSIS_BELOW_GAMMA)
    total = 3 * above_two_points / below_gamma  # of its two parameters
    width = np.sqrt((total + 2) ** 2 * skewness**2 + 16 * (total + 1)) / 2  # in standard deviations
    mean = (1 - (total + 2) * skewness / (2 * width)) / 2
    return betainc(total * (1 - mean), total * mean, np.clip(1 - mean - z / width, 0, 1))
