"""One protocol for plain and designed samples, and the choice between the two."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Protocol, TypeVar

import numpy as np

from corrlib._stats.coefficients.lanes import MAX_BATCHED_CELLS
from corrlib._stats.coefficients.statistic import Statistic
from corrlib._stats.data.pairs import Pair
from corrlib._stats.data.sample import Sample, Undefined
from corrlib._stats.designs.fit import DesignFit
from corrlib._stats.findings import Estimate, Interval, Spread, Test
from corrlib._stats.inference.fit import IndependentFit
from corrlib._stats.options import Options

Answer = TypeVar("Answer")


class Fit(Protocol):
    """A coefficient fitted to a batch of samples. One pair is a batch of one.

    Each list has an entry for each sample, and nothing is computed before it is asked for.
    """

    estimates: list[Estimate]

    def intervals(self) -> list[Interval]: ...

    def tests(self) -> list[Test]: ...

    def spreads(self) -> list[Spread]: ...

    def margins_of_error(self, level: float) -> np.ndarray:
        """How far the first sample's interval would extend below and above its estimate."""

    def deviations(self) -> np.ndarray | None:
        """How far each sampling unit moves the first estimate. None if there is no design."""


def fit_pair(pair: Pair, options: Options) -> Fit:
    if options.uses_design_jackknife:
        return DesignFit(pair, options)
    sample, statistic = options.prepare(pair.sample())
    return IndependentFit([sample], statistic, options, [pair])


def can_batch(options: Options) -> bool:
    """A design has cases of its own for each pair, and only a kernel gains from many at once."""
    return not options.uses_design_jackknife and options.definition.kernel is not None


def answer_each(
    pairs: Sequence[Pair], options: Options, answer: Callable[[Fit], list[Answer]]
) -> list[Answer | Undefined]:
    """The answer for each pair, or why it has none. Pairs with the same cells share one fit."""
    answers: dict[int, Answer | Undefined] = {}
    batches: dict[tuple[Statistic, Hashable], dict[int, Sample]] = defaultdict(dict)
    for place, pair in enumerate(pairs):
        try:
            if can_batch(options):
                sample, statistic = options.prepare(pair.sample())
                cells = _cells_of(sample) if np.prod(sample.shape) <= MAX_BATCHED_CELLS else place
                batches[statistic, cells][place] = sample
            else:
                (answers[place],) = answer(fit_pair(pair, options))
        except Undefined as reason:
            answers[place] = reason
    for (statistic, _), samples in batches.items():
        their_pairs = [pairs[place] for place in samples]
        fit = IndependentFit(list(samples.values()), statistic, options, their_pairs)
        try:
            answers.update(zip(samples, answer(fit), strict=True))
        except Undefined as reason:  # They are too few for a method, and all are of one size.
            answers.update(dict.fromkeys(samples, reason))
    return [answers[place] for place in range(len(pairs))]


def _cells_of(sample: Sample) -> Hashable:
    """All that the samples of a batch must have in common."""
    arrays = sample.x, sample.y, sample.x_values, sample.y_values
    return sample.n, *((array.dtype, array.tobytes()) for array in arrays)
