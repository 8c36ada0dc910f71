"""The score interval and its test: which populations could have produced this sample?

A walk starts from the sample and its pseudo-cases, and tilts them a step at a time towards a weaker
or a stronger correlation. At each step it measures how many standard errors the sample lies from
that population. A limit is where the distance reaches the normal quantile, and the test reads the
distance where the correlation is zero. Both follow one path, so they cannot disagree.
"""

import numpy as np

from corrlib._stats.coefficients.statistic import Statistic
from corrlib._stats.coefficients.table import Stack
from corrlib._stats.inference.pseudo_cases import with_pseudo_cases

SAMPLES_SHARE = 1 / 3  # of the variance; to first order, this removes the skew of the distance
STEP = 0.5  # standard errors, or a quarter of the distance so far if that is more
LONGEST_STEP = 0.25  # the typical change in a share, in proportion
MOST_STEPS = 100
MANY_CELLS = 10_000  # beyond this, steps are costly, and may be long where the path is straight
TINY = 1e-200  # stands in for 0 as a divisor
FARTHEST = 38.0  # standard errors; a p-value beyond this is lost to rounding


class Walk:
    """The walks from one or more samples over the same cells. Arrays have one entry a sample."""

    def __init__(
        self, statistic: Statistic, sample: Stack, margins: list[np.ndarray], estimates: np.ndarray
    ) -> None:
        self.statistic, self.estimates, self.n = statistic, estimates, margins[0][:, 0].sum()
        self.stack, pseudo_cases = with_pseudo_cases(sample, margins)
        self.observed = self.stack.counts[0] / self.n
        self.start = _shares(self.stack.counts[0] + pseudo_cases)
        self._at_start = statistic.influence(self.stack._replace(counts=self.start[None]))
        self._paths: dict[float, tuple[float, np.ndarray]] = {}

    def limits(self, quantile: float) -> tuple[np.ndarray, np.ndarray]:
        count = len(self.estimates)
        sample, direction = np.tile(np.arange(count), 2), np.repeat([-1.0, 1.0], count)
        reached, _ = self._until(sample, direction, quantile, 1.0)
        return -reached[:count], reached[count:]

    def distance_from_zero(self) -> np.ndarray:
        """How many standard errors each sample lies above a population with no correlation."""
        direction = np.where(self.estimates > 0, -1.0, 1.0)
        _, distance = self._until(np.arange(len(direction)), direction, FARTHEST, 0.0)
        return -direction * distance

    def reach(self, direction: float, quantile: float) -> float:
        """How far a single sample's interval extends below (-1) or above (1) its estimate.

        The steps are kept, since a search for a p-value asks for many levels.
        """
        if direction not in self._paths or quantile > self._paths[direction][0]:
            self._paths[direction] = quantile, self._path(direction, quantile)
        return float(np.interp(quantile, *self._paths[direction][1]))

    def distance_to(self, shift: float) -> float:
        """The quantile at which a single sample's interval would extend by this much."""
        direction = np.array([1.0 if shift > 0 else -1.0])
        end = min(direction[0] * (self.estimates[0] + shift), 1)
        return self._until(np.arange(1), direction, FARTHEST, end)[1].item()

    def _path(self, direction: float, quantile: float) -> np.ndarray:
        """The distance and the shift after each step."""
        start = direction * self.estimates[0]
        steps = [(0.0, start)]
        (last,), _ = self._until(np.arange(1), np.array([direction]), quantile, 1.0, steps)
        return (np.array([*steps, (steps[-1][0], last)]) - (0, start)).T

    def _until(
        self,
        sample: np.ndarray,
        direction: np.ndarray,
        quantile: float,
        end: float,
        steps: list[tuple[float, float]] | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Walk until the distance is `quantile` or the position is `end`, and return both.

        The position is the correlation times the direction. It starts at the estimate, where the
        distance is 0. Neither ever falls back, and between two steps both change in a line.
        """
        position, distance = direction * self.estimates[sample], np.zeros(len(sample))
        walking = np.flatnonzero((position < end) & (quantile > 0))
        shares = self.start.take(sample[walking], axis=1)
        for taken in range(MOST_STEPS):
            if not len(walking):
                break
            towards, here, so_far = direction[walking], position[walking], distance[walking]
            correlation, influence = self._influence(shares, sample[walking], taken)
            variance = _mean(shares, influence**2)
            score = self._score(sample[walking], influence, variance)
            advance = np.fmax(towards * correlation - here, 0)
            rise = np.where(advance > 0, np.fmax(-towards * score - so_far, 0), 0)
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                part = np.fmin(np.fmin((end - here) / advance, (quantile - so_far) / rise), 1)
            position[walking], distance[walking] = here + part * advance, so_far + part * rise
            if steps is not None:
                steps.append((distance[0], position[0]))

            on = (part == 1) & (variance > TINY) & (towards * correlation < 1 - 1e-12)
            walking = walking[on]
            if not len(walking):
                break
            stride = np.fmax(STEP, distance[walking] / 4)
            shares, influence = shares.compress(on, axis=1), influence.compress(on, axis=1)
            if len(shares) > MANY_CELLS and steps is None:
                to_end = (end - position[walking]) * np.sqrt(self.n / variance[on])
                left = np.fmin(quantile - distance[walking], to_end)
                straight = _mean(shares, np.square(influence**2)) < variance[on] ** 2 * self.n / 1e4
                stride = np.where(straight, np.fmax(stride, 1.05 * left), stride)
            length = np.fmin(stride / np.sqrt(self.n), LONGEST_STEP)
            start = self.start.take(sample[walking], axis=1)
            shares = _tilted(shares, start, influence, towards[on] * length)
        # A walk that found nothing implausible rules nothing out.
        return np.where(distance < quantile * (1 - 1e-12), end, position), distance

    def _influence(
        self, shares: np.ndarray, sample: np.ndarray, steps_taken: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Every walk from a sample has the same start, which is worked out once."""
        if steps_taken:
            return self.statistic.influence(self.stack._replace(counts=shares[None]))
        return self._at_start[0][sample], self._at_start[1].take(sample, axis=1)

    def _score(self, sample: np.ndarray, influence: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """The sample's mean influence value, which is 0 in the population, in standard errors."""
        observed = self.observed.take(sample, axis=1)
        blend = (1 - SAMPLES_SHARE) * variance + SAMPLES_SHARE * _mean(observed, influence**2)
        size = self.n - 4 / self.n  # or four pairs in perfect order would rule out zero
        return _mean(observed, influence) * np.sqrt(size / np.fmax(blend, TINY))


def _tilted(
    shares: np.ndarray, start: np.ndarray, influence: np.ndarray, length: np.ndarray
) -> np.ndarray:
    """One step. Each cell grows with its influence, but one that has shrunk moves more slowly, so
    that the walk adds contrary cases sooner than it discards the cases that were seen."""
    ease = np.fmin(shares / np.fmax(start, TINY), 1)
    rate = ease * (influence - _mean(shares * ease, influence) / _mean(shares, ease))
    tilt = rate * (length / np.sqrt(np.fmax(_mean(shares, rate**2), TINY)))
    # The factor is about 1 + tilt, and never negative.
    factor = np.abs(tilt) + np.sqrt(1 + tilt * tilt)
    return _shares(shares * np.where(tilt > 0, factor, 1 / factor))


def _shares(counts: np.ndarray) -> np.ndarray:
    return counts / counts.sum(axis=0)


def _mean(shares: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.einsum("kb,kb->b", shares, values)
