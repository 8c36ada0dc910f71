"""Samples side by side, and what intervals and tests are built from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.statistic import Statistic, snap_to_bounds
from corrlib._stats.coefficients.table import stacked
from corrlib._stats.data.sample import Sample
from corrlib._stats.inference.independence import Shape, mid_ranks, shape_of
from corrlib._stats.inference.score import ScoreWalk
from corrlib._stats.resampling.bootstrap import bootstrap
from corrlib._stats.resampling.jackknife import jackknife, sums_of_deviations
from corrlib._stats.resampling.parallel import computed_once
from corrlib._stats.resampling.streams import Stream

# A sample is near enough to normal for Pearson's jackknife interval if it has this many pairs, and
# each variable has a mild shape and more values than a rating does.
MIN_PAIRS_NEAR_NORMAL = 20
MAX_RATING_VALUES = 12


class JackknifeSums(NamedTuple):
    squares: np.ndarray  # of the deviations of the jackknife values, summed over the cases
    cubes: np.ndarray
    n_undefined: np.ndarray  # the cases without which there is no coefficient


class BootstrapReplicates(NamedTuple):
    values: np.ndarray  # [sample, replicate], ascending
    n_redrawn: np.ndarray


class Batch:
    """Samples of one size over the same cells: one pair, a matrix's pairs, or a simulation's draws.

    `cells` is any sample with those cells, and `counts` is [cell, sample]. Each sample draws its
    bootstrap from the child of `stream` that has its entry of `stream_numbers`. Other arrays have
    one entry for each sample, and are computed only if they are needed.
    """

    def __init__(
        self,
        cells: Sample,
        counts: np.ndarray,
        statistic: Statistic,
        n_resamples: int,
        stream: Stream,
        stream_numbers: Sequence[int],
    ) -> None:
        self.cells, self.counts, self.statistic = cells, np.ascontiguousarray(counts), statistic
        self.n_resamples, self.stream, self.stream_numbers = n_resamples, stream, stream_numbers
        self.stack = stacked(cells, self.counts[None])
        self.n, self.size = self.stack.n, self.stack.lanes
        self.estimates = snap_to_bounds(statistic(self.stack)[0])
        if np.isnan(self.estimates).any():
            raise InputError(f"{statistic.method} returned NaN for a simulated sample.")

    def sample(self, number: int) -> Sample:
        if self.size == 1 and np.array_equal(self.counts[:, 0], self.cells.counts):
            return self.cells
        return replace(self.cells, counts=self.counts[:, number].copy())

    @computed_once
    def margins(self) -> list[np.ndarray]:
        """The row totals and the column totals, each as [level, sample]."""
        margins = []
        for level in (self.cells.x, self.cells.y):
            place = level[:, None].astype(int) * self.size + np.arange(self.size)
            margins.append(np.bincount(place.ravel(), self.counts.ravel()).reshape(-1, self.size))
        return margins

    @computed_once
    def shapes(self) -> list[Shape]:
        """Of x and of y: of their values if the coefficient uses those, or else of their ranks."""
        if not self.statistic.definition.uses_values:
            return [shape_of(mid_ranks(totals), totals) for totals in self.margins]
        return [
            shape_of(values[:, None], totals)
            for values, totals in zip(self.cells.scores, self.margins, strict=True)
        ]

    @computed_once
    def is_near_normal(self) -> np.ndarray:
        """Which samples the adaptive interval gives to the jackknife. It is for Pearson's r."""
        suits = self.statistic.definition.uses_values and self.n >= MIN_PAIRS_NEAR_NORMAL
        near_normal = np.full(self.size, suits)
        if suits:
            for shape, totals in zip(self.shapes, self.margins, strict=True):
                near_normal &= np.count_nonzero(totals, axis=0) > MAX_RATING_VALUES
                near_normal &= shape.is_mild
            near_normal &= np.abs(self.estimates) < 1  # or the jackknife has nothing to measure
        return near_normal

    @computed_once
    def walk(self) -> ScoreWalk:
        return ScoreWalk(self.statistic, self.stack, self.margins, self.estimates)

    @computed_once
    def jackknife(self) -> JackknifeSums:
        (values,) = jackknife(self.statistic, self.stack)
        squares, cubes = sums_of_deviations(values, self.counts, 2, 3)
        return JackknifeSums(squares, cubes, self.counts.sum(axis=0, where=np.isnan(values)))

    @property
    def jackknife_variance(self) -> np.ndarray:
        return self.jackknife.squares * (self.n - 1) / self.n

    @computed_once
    def bootstrap(self) -> BootstrapReplicates:
        streams = [self.stream.child(number) for number in self.stream_numbers]
        values, n_redrawn = bootstrap(self.stack, self.statistic, self.n_resamples, streams)
        values.sort(axis=1)
        return BootstrapReplicates(values, n_redrawn)
