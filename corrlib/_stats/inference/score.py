"""The score interval and its test: which populations could have produced this sample?

A walk starts from the sample and its pseudo-cases, and tilts them a step at a time towards a weaker
or a stronger correlation. At each step it measures how many standard errors the sample lies from
that population. A limit is where the distance reaches the normal quantile, and the test reads the
distance where the correlation is zero. Both follow one path, so they cannot disagree.

A walk's *position* is its population's correlation times its direction, which is -1 or 1. So the
position always rises.
"""

import numpy as np

from corrlib._stats.coefficients.lanes import lane_sums, weighted_sums
from corrlib._stats.coefficients.side_by_side import SideBySide
from corrlib._stats.coefficients.statistic import TOLERANCE, Statistic
from corrlib._stats.inference.pseudo_cases import with_pseudo_cases

SAMPLES_SHARE = 1 / 3  # of the variance; to first order, this removes the skew of the distance
MIN_STRIDE = 0.5  # standard errors
STRIDE_PER_DISTANCE = 0.25  # further out, a stride is this share of the distance so far
MAX_TILT = 0.25  # the typical change that one step makes to a share, in proportion
MAX_STEPS = 100
MAX_DISTANCE = 38.0  # standard errors; a p-value beyond this is lost to rounding
TINY = 1e-200  # stands in for 0 as a divisor

# With many cells a step is costly. If the influence values also have a kurtosis under n / 10,000,
# the path is almost straight, and one step is aimed a little past the end.
MAX_CELLS_FOR_SHORT_STEPS = 10_000
CASES_PER_KURTOSIS = 1e4
OVERSHOOT = 1.05


class ScoreWalk:
    """The walks from the samples that lie side by side. Arrays have one entry a sample."""

    def __init__(
        self,
        statistic: Statistic,
        samples: SideBySide,
        margins: list[np.ndarray],
        estimates: np.ndarray,
    ) -> None:
        self.statistic, self.estimates, self.n = statistic, estimates, margins[0].sum(axis=0)
        samples, pseudo_cases = with_pseudo_cases(samples, margins)
        self.observed = samples.counts / self.n
        self.start = samples._replace(counts=_as_shares(samples.counts + pseudo_cases))
        self.start_correlation, self.start_influence = statistic.influence(self.start)
        self._paths: dict[tuple[int, float], tuple[float, np.ndarray]] = {}

    def limits(self, quantile: float) -> tuple[np.ndarray, np.ndarray]:
        count = len(self.estimates)
        sample, direction = np.tile(np.arange(count), 2), np.repeat([-1.0, 1.0], count)
        position, _ = self._walk(sample, direction, quantile, end=1.0)
        return -position[:count], position[count:]

    def distance_from_zero(self) -> np.ndarray:
        """How many standard errors each sample lies above a population with no correlation."""
        direction = np.where(self.estimates > 0, -1.0, 1.0)
        _, distance = self._walk(np.arange(len(direction)), direction, MAX_DISTANCE, end=0.0)
        return -direction * distance

    def margin_of_error(self, sample: int, direction: float, quantile: float) -> float:
        """How far one sample's interval extends below (-1) or above (1) its estimate.

        The path is kept, since a search for a p-value asks for many levels.
        """
        walk = sample, direction
        if walk not in self._paths or quantile > self._paths[walk][0]:
            self._paths[walk] = quantile, self._path(sample, direction, quantile)
        distances, margins = self._paths[walk][1]
        return float(np.interp(quantile, distances, margins))

    def quantile_for_shift(self, shift: float) -> float:
        """The quantile at which the first sample's interval would extend by this much."""
        direction = 1.0 if shift > 0 else -1.0
        end = min(direction * (self.estimates[0] + shift), 1)
        _, distance = self._walk(np.array([0]), np.array([direction]), MAX_DISTANCE, end)
        return distance.item()

    def _path(self, sample: int, direction: float, quantile: float) -> np.ndarray:
        """The distance after each step, and how far the position has then risen."""
        start = direction * self.estimates[sample]
        steps = [(0.0, start)]
        (limit,), _ = self._walk(np.array([sample]), np.array([direction]), quantile, 1.0, steps)
        last_distance, _ = steps[-1]
        distances, positions = np.array([*steps, (last_distance, limit)]).T
        return np.array([distances, positions - start])

    def _walk(
        self,
        sample: np.ndarray,
        direction: np.ndarray,
        quantile: float,
        end: float,
        steps: list[tuple[float, float]] | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Walk until the distance is `quantile` or the position is `end`, and return both.

        There is one walk for each entry of `sample` and `direction`. It starts at the estimate,
        where the distance is 0. Neither ever falls back, and between two steps both change in a
        line. `steps`, if given, collects the first walk's distance and position after each.
        """
        position, distance = direction * self.estimates[sample], np.zeros(len(sample))
        active = np.flatnonzero((position < end) & (quantile > 0))
        start, n = self.start.only(sample[active]), self.n[sample[active]]
        shares, observed = start.counts, self.observed.take(sample[active], axis=1)
        correlation = self.start_correlation[sample[active]]
        influence = self.start_influence.take(sample[active], axis=1)
        for _ in range(MAX_STEPS):
            if not len(active):
                break
            # Move to the present population, or as far towards it as the walk may go.
            heading, here, so_far = direction[active], position[active], distance[active]
            variance, score = _variance_and_score(shares, observed, influence, n)
            advance = np.fmax(heading * correlation - here, 0)
            rise = np.where(advance > 0, np.fmax(-heading * score - so_far, 0), 0)
            part = np.fmin(
                _part_allowed(advance, end - here), _part_allowed(rise, quantile - so_far)
            )
            position[active], distance[active] = here + part * advance, so_far + part * rise
            if steps is not None:
                steps.append((distance[0], position[0]))

            goes_on = (part == 1) & (variance > TINY) & (heading * correlation < 1 - TOLERANCE)
            if not goes_on.any():
                break
            if not goes_on.all():
                kept = np.flatnonzero(goes_on)
                start = start.only(kept)
                active, variance, n, shares, observed, influence = (
                    array.take(kept, axis=-1)
                    for array in (active, variance, n, shares, observed, influence)
                )

            # Tilt it into the next population.
            stride = np.fmax(MIN_STRIDE, STRIDE_PER_DISTANCE * distance[active])
            if len(shares) > MAX_CELLS_FOR_SHORT_STEPS and steps is None:
                to_end = (end - position[active]) * np.sqrt(n / variance)
                to_go = np.fmin(quantile - distance[active], to_end)
                straight = _is_straight(shares, influence, variance, n)
                stride = np.where(straight, np.fmax(stride, OVERSHOOT * to_go), stride)
            tilt = direction[active] * np.fmin(stride / np.sqrt(n), MAX_TILT)
            shares = _tilted(shares, start.counts, influence, tilt)
            correlation, influence = self.statistic.influence(start._replace(counts=shares))
        # A walk that found nothing implausible rules nothing out.
        return np.where(distance < quantile * (1 - TOLERANCE), end, position), distance


def _variance_and_score(
    shares: np.ndarray, observed: np.ndarray, influence: np.ndarray, n: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The population's variance of influence, and the sample's mean in standard errors."""
    squares = influence * influence
    variance, sample_variance = weighted_sums(shares, squares), weighted_sums(observed, squares)
    blend = (1 - SAMPLES_SHARE) * variance + SAMPLES_SHARE * sample_variance
    size = n - 4 / n  # or four pairs in perfect order would rule out zero
    return variance, weighted_sums(observed, influence) * np.sqrt(size / np.fmax(blend, TINY))


def _is_straight(
    shares: np.ndarray, influence: np.ndarray, variance: np.ndarray, n: np.ndarray
) -> np.ndarray:
    fourth_moment = weighted_sums(shares, np.square(influence**2))
    return fourth_moment < variance**2 * n / CASES_PER_KURTOSIS


def _part_allowed(step: np.ndarray, room: np.ndarray) -> np.ndarray:
    """The share of each step that fits in the room that is left. A step of 0 or -0 fits whole."""
    return np.divide(room, step, out=np.ones(len(step)), where=step > np.fmax(room, 0))


def _tilted(
    shares: np.ndarray, start: np.ndarray, influence: np.ndarray, tilt: np.ndarray
) -> np.ndarray:
    """One step. Each cell grows with its influence, but one that has shrunk moves more slowly, so
    that the walk adds contrary cases sooner than it discards the cases that were seen."""
    mobility = np.fmin(shares / np.fmax(start, TINY), 1)
    mobile_shares = shares * mobility
    rate = influence - weighted_sums(mobile_shares, influence) / lane_sums(mobile_shares)
    rate *= mobility
    growth = rate * (tilt / np.sqrt(np.fmax(weighted_sums(shares, rate**2), TINY)))
    # The factor is growth + √(1 + growth²), which is about 1 + growth and never negative. It is
    # written so that no digits cancel.
    size = np.abs(growth)
    factor = 1 / (np.sqrt(growth * growth + 1) + size) + (growth + size)
    return _as_shares(shares * factor)


def _as_shares(counts: np.ndarray) -> np.ndarray:
    return counts / lane_sums(counts)
