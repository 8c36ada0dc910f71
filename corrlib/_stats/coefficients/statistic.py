"""A coefficient with its options settled: the thing that resampling and inference work with."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from corrlib._base.errors import InputError, check_choice, check_int
from corrlib._stats.coefficients.catalogue import DEFINITIONS, Definition, definition_of
from corrlib._stats.coefficients.function import OwnFunction
from corrlib._stats.coefficients.polychoric import MOST_CATEGORIES, polychoric, polychoric_influence
from corrlib._stats.coefficients.products import spearman
from corrlib._stats.coefficients.table import INFLUENCE, Stack, run
from corrlib._stats.data.sample import Sample, Undefined, as_sample

Method = str | Callable  # the name of a coefficient, or a function of (x, y)

TOLERANCE = 1e-12  # two values of a coefficient this close differ only by rounding


@dataclass(frozen=True)
class Statistic:
    method: str
    definition: Definition
    m: int | None = None
    top: str | None = None
    random_ties: bool = False
    function: OwnFunction | None = None  # in place of a kernel

    def __call__(self, stack: Stack) -> np.ndarray:
        """The coefficient of every table in the stack, as [layer, lane]; NaN where undefined."""
        if self.function:
            return self.function(stack)
        if self.definition.latent:
            return polychoric(stack)
        assert self.definition.kernel
        return run(self.definition.kernel, stack, self.m or self.definition.member)

    def influence(self, population: Stack) -> tuple[np.ndarray, np.ndarray]:
        """For one layer of shares: each lane's coefficient, and the influence as [cell, lane]."""
        if self.definition.latent:
            out = polychoric_influence(population)
        else:
            assert self.definition.influence
            (out,) = run(self.definition.influence, population, self.definition.member, INFLUENCE)
        return out[-1], out[:-1] - np.einsum("kb,kb->b", population.counts[0], out[:-1])

    def about_values(self, sample: Sample) -> tuple[str, ...]:
        """Cautions about the values themselves, whatever is done with them."""
        return () if self.definition.uses_values else tuple(sample.broken_ties())

    def of(self, sample: Sample) -> float:
        return float(within_range(self(stacked(sample)))[0, 0])

    def orient(self, sample: Sample) -> Sample:
        """The kernels take rank 1 as the top, and a function takes the values as they came."""
        if self.function:
            return replace(sample, tamed=False)
        return sample.reflected() if self.top == "high" else sample

    def ready(self, sample: Sample) -> Sample:
        """The sample, oriented, once the coefficient is known to work on it."""
        if self.function or self.definition.uses_values:
            sample.check_finite()
        for name, levels in zip(sample.names, sample.shape, strict=True):
            if self.definition.latent and levels > MOST_CATEGORIES:
                raise Undefined(
                    f"The polychoric correlation is for up to {MOST_CATEGORIES} ordered "
                    f"categories, and {name} has {levels:,} values."
                )
        sample = self.orient(sample)
        if self.function and np.isnan(self.function.checked(stacked(sample))):
            raise Undefined(f"The correlation is undefined, because {self.method} returned NaN.")
        return sample


def within_range(values: np.ndarray) -> np.ndarray:
    """Values that reach -1 or 1 but for rounding, made exactly so."""
    return np.where(np.abs(values) > 1 - 1e-14, np.sign(values), values)


def undefined(stack: Stack) -> np.ndarray:
    """Which tables have a constant variable, as [layer, lane]. Any coefficient could tell."""
    return np.isnan(run(spearman, stack, 0))


def stacked(sample: Sample, counts: np.ndarray | None = None) -> Stack:
    """The sample's cells with other counts, [layer, cell, lane], or else with its own."""
    counts = sample.counts[None, :, None] if counts is None else counts
    return Stack(sample.x[None], sample.y[None], counts, *sample.scores)


def as_statistic(
    method: Method, n: int, m: int | None = None, top: str = "low", ties: str = "average"
) -> Statistic:
    """Check a coefficient's options, for samples of size n."""
    function = OwnFunction(method) if callable(method) else None
    method = function.name if function else check_choice("method", method, DEFINITIONS)
    definition = definition_of(method)
    check_choice("top", top, ("low", "high"))
    check_choice("ties", ties, ("average", "random"))
    if definition.takes_m:
        m = max(2, (n + 1) // 2) if m is None else check_int("m", m, 2, n)
    elif m is not None:
        raise InputError(f"m applies only to weighted_kendall, not to {method}.")
    return Statistic(
        method,
        definition,
        m,
        top if definition.top_weighted else None,
        ties == "random" and definition.for_untied_ranks,
        function,
    )


def prepare(
    x: Any, y: Any, method: Method, weights: Any, table: Any, m: int | None, top: str,
    ties: str = "average",
) -> tuple[Sample, Statistic]:  # fmt: skip
    """The first step of every call that has no study design."""
    sample = as_sample(x, y, weights, table)
    statistic = as_statistic(method, sample.n, m, top, ties)
    return statistic.ready(sample), statistic
