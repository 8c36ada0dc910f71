"""A coverage study as small, self-contained units of work that can run anywhere, in any order."""

from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

import numpy as np

from corrlib._base.errors import InputError, check_int
from corrlib._stats.coefficients.statistic import (
    TOLERANCE,
    Method,
    Statistic,
    as_statistic,
    stacked,
    undefined,
)
from corrlib._stats.data.sample import FEWEST_PAIRS, Sample, as_sample, table_entries
from corrlib._stats.inference.advice import choose
from corrlib._stats.inference.evidence import Evidence
from corrlib._stats.inference.limits import METHODS, limits
from corrlib._stats.resampling.bootstrap import PIECE, defined
from corrlib._stats.resampling.multinomial import Multinomial
from corrlib._stats.resampling.parallel import one_core
from corrlib._stats.resampling.streams import Stream

POPULATION = 2**30  # a population is held as about this many cases
FUNCTIONS_POPULATION = 10_000  # or 50 times n, if that is more
MOST_N = 10_000_000
SUMS = ("too_high", "too_low", "width", "error")


@dataclass(frozen=True)
class Settings:
    method: Method
    intervals: tuple[str, ...]
    confidence_level: float
    n_samples: int
    n_resamples: int
    m: int | None
    top: str
    stream: Stream


@dataclass(frozen=True)
class Unit:
    """Samples number `first` to `first + count` of size n from one population."""

    population: Sample
    n: int
    truth: float
    first: int
    count: int
    intervals: tuple[str, ...]  # with `auto` settled
    settings: Settings
    cell: str  # names the population and n by their content

    @property
    def name(self) -> str:
        return f"{self.cell}-{self.first}"


def plan(table: Any, n: int, settings: Settings) -> list[Unit]:
    """The units for one population and sample size. Their sizes depend on the design alone."""
    n = check_int("n", n, FEWEST_PAIRS, MOST_N)
    statistic = as_statistic(settings.method, n, settings.m, settings.top)
    population = statistic.orient(as_population(table))
    cells = len(population.counts)
    if statistic.definition.latent and set(settings.intervals) - {"percentile", "bca"}:
        raise InputError("For polychoric, coverage supports interval='percentile' and 'bca' alone.")
    intervals = tuple(choose(name, statistic, n, min(n, cells)) for name in settings.intervals)
    resampled = any(METHODS[name].resamples for name in intervals)
    step = max(1, PIECE // max(settings.n_resamples * resampled, cells, 50))
    content = repr((n, [part.tolist() for part in (population.x, population.y, population.counts)]))
    scores = replace(population, tamed=True).scores  # so a function sees the same samples
    cell = sha256((content + repr([v.tolist() for v in scores])).encode()).hexdigest()[:24]
    truth = _truth(population, statistic, n)
    return [
        Unit(
            population,
            n,
            truth,
            first,
            min(step, settings.n_samples - first),
            intervals,
            settings,
            cell,
        )
        for first in range(0, settings.n_samples, step)
    ]


def as_population(table: Any) -> Sample:
    entries = table_entries(table)
    if not np.all(np.isfinite(entries) & (entries >= 0)) or entries.sum() == 0:
        raise InputError("table must hold probabilities or counts: none negative, not all zero.")
    weights = np.rint(entries / entries.sum() * POPULATION)
    if hasattr(table, "iloc"):  # keep the labels of a pandas table
        weights = type(table)(weights, index=table.index, columns=table.columns)
    return as_sample(None, None, table=weights)


def _truth(population: Sample, statistic: Statistic, n: int) -> float:
    """The population's coefficient. Weighted Kendall's m stands for the same share of it."""
    if statistic.function:  # it needs the cases one by one, so it gets a population of fewer
        size = min(max(FUNCTIONS_POPULATION, 50 * n), MOST_N)
        running = np.rint(np.cumsum(population.counts) / population.n * size)
        smaller = replace(population, counts=np.diff(running, prepend=0).astype(np.int32))
        return statistic.of(statistic.ready(smaller))
    m = statistic.m and round(statistic.m / n * population.n)
    return as_statistic(statistic.method, population.n, m).of(population)


def draw_samples(population: Sample, n: int, first: int, count: int, stream: Stream) -> np.ndarray:
    """Counts [cell, sample]. A sample with a constant variable is replaced from its own reserve."""
    multinomial = Multinomial(population.counts, n)
    counts = multinomial.draw(stream, first, 1, count)
    for i in np.flatnonzero(undefined(stacked(population, counts))):
        reserve = stream.child("reserve", first + int(i))

        def attempts(start: int, count: int, reserve: Stream = reserve) -> np.ndarray:
            drawn = stacked(population, multinomial.draw(reserve, start, 1, count))
            return np.where(undefined(drawn)[0], np.nan, 0)

        counts[0, :, i] = multinomial.draw(reserve, defined(attempts, 1)[1], 1, 1).ravel()
    return counts[0]


def method_identity(unit: Unit) -> Any:
    """A coefficient's name. A function may be edited, so it is known by some of its values too."""
    s = unit.settings
    if isinstance(s.method, str):
        return s.method
    statistic = as_statistic(s.method, unit.n)
    counts = draw_samples(unit.population, unit.n, 0, 20, s.stream.child("identity"))
    return [statistic.method, statistic(stacked(unit.population, counts[None])).round(9).tolist()]


def simulate(unit: Unit) -> list[list[float]]:
    """For each interval, the `SUMS` over the unit's samples."""
    s = unit.settings
    stream = s.stream.child(unit.cell)
    counts = draw_samples(unit.population, unit.n, unit.first, unit.count, stream)
    statistic = as_statistic(s.method, unit.n, s.m, s.top)
    e = Evidence(
        unit.population, statistic, s.n_resamples, stream.child("bootstrap"), counts, unit.first
    )
    sums = []
    for interval in unit.intervals:
        low, high, _ = limits(e, interval, s.confidence_level)
        too_high, too_low = low > unit.truth + TOLERANCE, high < unit.truth - TOLERANCE
        sums.append(
            [float(v.sum()) for v in (too_high, too_low, high - low, e.estimates - unit.truth)]
        )
    return sums


def simulate_on_worker(unit: Unit) -> list[list[float]]:
    """A cluster gives each task one core."""
    with one_core():
        return simulate(unit)
