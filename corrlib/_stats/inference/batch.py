"""Samples side by side, and what intervals and tests are built from."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.side_by_side import SideBySide, side_by_side
from corrlib._stats.coefficients.statistic import Statistic, snap_to_bounds
from corrlib._stats.coefficients.table import Stack, stacked
from corrlib._stats.data.sample import Sample
from corrlib._stats.inference.independence import Shape, mid_ranks, shape_of
from corrlib._stats.inference.score import CASES_PER_KURTOSIS, ScoreWalk
from corrlib._stats.resampling.bootstrap import bootstrap
from corrlib._stats.resampling.jackknife import jackknife, sums_of_deviations
from corrlib._stats.resampling.parallel import computed_once
from corrlib._stats.resampling.streams import Stream

# A sample is near enough to normal for Pearson's jackknife interval if it has this many pairs, and
# each variable has a mild shape and more values than a rating does.
MIN_PAIRS_NEAR_NORMAL = 20
MAX_RATING_VALUES = 12

# With more cells than this the score interval is slow, and the jackknife may stand in for it. The
# standard error must then be so many times 1 / n, which is about what one more case could change.
MAX_CELLS_FOR_SCORE = 100_000
MIN_CASES_PER_ERROR = 100


class JackknifeSums(NamedTuple):
    squares: np.ndarray  # of the deviations of the jackknife values, summed over the cases
    cubes: np.ndarray
    fourth_powers: np.ndarray
    n_undefined: np.ndarray  # the cases without which there is no coefficient


class BootstrapReplicates(NamedTuple):
    values: np.ndarray  # [sample, replicate], ascending
    n_redrawn: np.ndarray


class Batch:
    """One pair, some of a matrix's pairs, or a simulation's draws.

    Its arrays have one entry for each sample, and are computed only if they are needed.
    """

    def __init__(
        self,
        samples: Sequence[Sample] | Stack,  # A simulation's draws come as the lanes of a stack.
        statistic: Statistic,
        n_resamples: int,
        stream: Stream,
        first_number: int = 0,  # of the draws, each of which has a child of `stream` to itself
    ) -> None:
        self.samples, self.statistic, self.n_resamples = samples, statistic, n_resamples
        self.stream, self.first_number = stream, first_number
        if isinstance(samples, Stack):
            self.tables = SideBySide.of_lanes(samples)
        else:
            self.tables = side_by_side(samples, needs_scores=statistic.depends_on_values)
        self.size, self.counts = self.tables.size, self.tables.counts
        self.n = self.counts.sum(axis=0, dtype=float)
        self.estimates = snap_to_bounds(self.of_each(statistic))
        if np.isnan(self.estimates).any():
            raise InputError(f"{statistic.method} returned NaN for a simulated sample.")

    def sample(self, number: int) -> Sample:
        assert not isinstance(self.samples, Stack)
        return self.samples[number]

    def alone(self, number: int) -> "Batch":
        """One of its samples, as a batch of one."""
        if self.size == 1:
            return self
        return Batch([self.sample(number)], self.statistic, self.n_resamples, self.stream)

    @computed_once
    def margins(self) -> list[np.ndarray]:
        """The row totals and the column totals, each as [level, sample]."""
        return [self.tables.sums_by_level(self.counts, side) for side in (0, 1)]

    @computed_once
    def shapes(self) -> list[Shape]:
        """Of x and of y: of their values if the coefficient uses those, or else of their ranks."""
        if not self.statistic.definition.uses_values:
            return [shape_of(mid_ranks(totals), totals) for totals in self.margins]
        scores = self.tables.x_scores, self.tables.y_scores
        return [shape_of(*both) for both in zip(scores, self.margins, strict=True)]

    @computed_once
    def suits_jackknife(self) -> np.ndarray:
        """Which samples the adaptive interval gives to the jackknife."""
        suits = np.zeros(self.size, bool)
        if self.statistic.definition.uses_values:
            suits |= self._is_near_normal()
        if len(self.counts) > MAX_CELLS_FOR_SCORE:
            suits |= self._has_normal_estimate()
        return suits

    def _has_normal_estimate(self) -> np.ndarray:
        """Whether no few cases matter, seen or unseen. The two intervals are then the same."""
        squares, fourth_powers = self.jackknife.squares, self.jackknife.fourth_powers
        is_spread_out = fourth_powers * CASES_PER_KURTOSIS < squares**2
        return is_spread_out & (np.sqrt(self.jackknife_variance) * self.n > MIN_CASES_PER_ERROR)

    def _is_near_normal(self) -> np.ndarray:
        near_normal = self.n >= MIN_PAIRS_NEAR_NORMAL
        near_normal &= np.abs(self.estimates) < 1  # or the jackknife has nothing to measure
        for shape, totals in zip(self.shapes, self.margins, strict=True):
            near_normal &= np.count_nonzero(totals, axis=0) > MAX_RATING_VALUES
            near_normal &= shape.is_mild
        return near_normal

    @computed_once
    def walk(self) -> ScoreWalk:
        return ScoreWalk(self.statistic, self.tables, self.margins, self.estimates)

    @computed_once
    def jackknife(self) -> JackknifeSums:
        values = self.of_each(partial(jackknife, self.statistic))
        squares, cubes, fourth_powers = sums_of_deviations(values, self.counts, 2, 3, 4)
        n_undefined = self.counts.sum(axis=0, where=np.isnan(values))
        return JackknifeSums(squares, cubes, fourth_powers, n_undefined)

    @property
    def jackknife_variance(self) -> np.ndarray:
        return self.jackknife.squares * (self.n - 1) / self.n

    @computed_once
    def bootstrap(self) -> BootstrapReplicates:
        resample = partial(bootstrap, statistic=self.statistic, count=self.n_resamples)
        if isinstance(self.samples, Stack):
            numbers = range(self.first_number, self.first_number + self.size)
            values, n_redrawn = resample(
                self.samples, streams=list(map(self.stream.child, numbers))
            )
        else:  # Each is resampled over its own cells, as it would be alone.
            streams = [self.stream.child(0)]
            found = [resample(stacked(sample), streams=streams) for sample in self.samples]
            values, n_redrawn = map(np.concatenate, zip(*found, strict=True))
        values.sort(axis=1)
        return BootstrapReplicates(values, n_redrawn)

    def of_each(self, function: Callable[[Stack], np.ndarray]) -> np.ndarray:
        """A function of a stack, as [..., sample]. The samples on a grid go one size at a time."""
        if not self.tables.share_cells or (self.n == self.n[0]).all():
            return self.tables.apply(function)
        by_size = [np.flatnonzero(self.n == n) for n in np.unique(self.n)]
        found = [self.tables.only(samples).apply(function) for samples in by_size]
        return np.concatenate(found, axis=-1).take(np.argsort(np.concatenate(by_size)), axis=-1)
