"""From an interval to a test: the level at which the interval would just reach a value."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from corrlib._stats.coefficients.statistic import TOLERANCE
from corrlib._stats.inference.evidence import Evidence
from corrlib._stats.inference.limits import limits

FARTHEST = 8.0  # standard deviations; a level any nearer to 1 is lost to rounding


def reach(e: Evidence, interval: str, level: float) -> np.ndarray:
    """How far one sample's interval extends below and above its estimate."""
    if interval == "score":
        return np.array([e.walk.reach(side, ndtri((1 + level) / 2)) for side in (-1, 1)])
    return np.maximum(0, np.ravel(limits(e, interval, level)[:2] - e.estimates) * [-1, 1])


def quantile_to_span(gap: float, extent: Callable[[float], np.ndarray]) -> float:
    """The normal quantile, with the gap's sign, of the level whose interval just spans the gap.

    `gap` is the estimate minus the value, and `extent` gives the `reach` for a level.
    """
    from scipy.optimize import brentq

    def overshoot(z: float) -> float:
        # A limit that rests on the value has reached it.
        return extent(2 * ndtr(z) - 1)[int(gap < 0)] - abs(gap) + TOLERANCE

    if abs(gap) < TOLERANCE or overshoot(0) >= 0:
        return 0.0
    z = FARTHEST if overshoot(FARTHEST) <= 0 else brentq(overshoot, 0, FARTHEST, xtol=1e-7)
    return z * np.sign(gap)
