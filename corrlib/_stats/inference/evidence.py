"""What intervals are built from, each part computed once and only if it is needed."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.statistic import Statistic, stacked, within_range
from corrlib._stats.data.sample import Sample
from corrlib._stats.inference.score import Walk
from corrlib._stats.resampling.bootstrap import bootstrap
from corrlib._stats.resampling.jackknife import central_moments, jackknife
from corrlib._stats.resampling.streams import Stream


def once(method: Callable) -> Any:
    """`cached_property` without the lock that, in Python 3.11, lets one thread run at a time."""

    @wraps(method)
    def remembered(self: Any) -> Any:
        if method.__name__ not in vars(self):
            vars(self)[method.__name__] = method(self)
        return vars(self)[method.__name__]

    return property(remembered)


class Evidence:
    """One sample, or in a simulation many over the same cells. Arrays have one entry a sample."""

    def __init__(
        self,
        sample: Sample,
        statistic: Statistic,
        n_resamples: int,
        stream: Stream,
        counts: np.ndarray | None = None,
        first: int = 0,
    ) -> None:
        self.sample, self.statistic = sample, statistic
        self.n_resamples, self.stream, self.first = n_resamples, stream, first
        self.stack = stacked(sample, None if counts is None else np.ascontiguousarray(counts)[None])
        self.counts = self.stack.counts[0]  # [cell, sample]
        self.n = int(self.counts[:, 0].sum())
        self.estimates = within_range(statistic(self.stack)[0])
        if np.isnan(self.estimates).any():
            raise InputError(f"{statistic.method} returned NaN for a simulated sample.")
        self.n_redrawn = self.n_skipped = 0

    @once
    def margins(self) -> list[np.ndarray]:
        """The row totals and the column totals, each as [level, sample]."""
        samples = self.counts.shape[1]
        return [
            np.bincount(
                (level[:, None].astype(int) * samples + np.arange(samples)).ravel(),
                self.counts.ravel(),
            ).reshape(-1, samples)
            for level in (self.sample.x, self.sample.y)
        ]

    @once
    def walk(self) -> Walk:
        return Walk(self.statistic, self.stack, self.margins, self.estimates)

    @once
    def jackknife_sums(self) -> list[np.ndarray]:
        """The sums of the squared and of the cubed deviations of the jackknife values."""
        (values,) = jackknife(self.statistic, self.stack)
        self.n_skipped = int(self.counts[np.isnan(values)].sum())
        return central_moments(values, self.counts, 2, 3)

    @property
    def jackknife_variance(self) -> np.ndarray:
        return self.jackknife_sums[0] * (self.n - 1) / self.n

    @once
    def replicates(self) -> np.ndarray:
        """The bootstrap replicates, [sample, replicate], ascending."""
        streams = [self.stream.child(self.first + i) for i in range(len(self.estimates))]
        values, self.n_redrawn = bootstrap(self.stack, self.statistic, self.n_resamples, streams)
        values.sort(axis=1)
        return values
