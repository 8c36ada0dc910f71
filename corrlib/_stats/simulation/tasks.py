"""A coverage study as small, self-contained tasks that can run anywhere, in any order."""

from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np

from corrlib._base.errors import InputError, check_int
from corrlib._stats.coefficients.statistic import TOLERANCE, has_constant_variable
from corrlib._stats.coefficients.table import stacked
from corrlib._stats.data.pairs import pair_from_table, table_entries
from corrlib._stats.data.sample import MIN_PAIRS, Sample
from corrlib._stats.inference.batch import Batch
from corrlib._stats.inference.intervals import INTERVALS, choose_interval, limits
from corrlib._stats.options import Options
from corrlib._stats.resampling.bootstrap import CELLS_PER_PIECE, first_defined
from corrlib._stats.resampling.multinomial import Multinomial
from corrlib._stats.resampling.streams import Stream

POPULATION_CASES = 2**30  # a population is held as about this many
MAX_SAMPLE_SIZE = 10_000_000
MIN_COST_OF_A_SAMPLE = 50  # in cells


@dataclass(frozen=True)
class Study:
    options: Options
    intervals: tuple[str, ...]  # as they were asked for
    n_samples: int


@dataclass(frozen=True)
class Condition:
    """One population and one sample size."""

    study: Study
    population: Sample
    n: int
    truth: float
    intervals: tuple[str, ...]  # with `auto` settled
    name: str  # a digest of the population and n
    labels: str  # for a function, a digest of the table's own values, which `name` rescales
    samples_per_task: int  # which depends on the study alone, and not on who runs it

    def tasks(self) -> list["Task"]:
        total, step = self.study.n_samples, self.samples_per_task
        return [Task(self, first, min(step, total - first)) for first in range(0, total, step)]


@dataclass(frozen=True)
class Task:
    """Samples number `first` to `first + count` of one condition."""

    condition: Condition
    first: int
    count: int

    @property
    def name(self) -> str:
        return f"{self.samples_name}{self.condition.labels}"

    @property
    def samples_name(self) -> str:
        return f"{self.condition.name}-{self.first}"


class Sums(NamedTuple):
    """For one interval, over some samples."""

    too_high: float  # how many lay wholly above the truth
    too_low: float
    width: float
    error: float  # of the estimate


def as_condition(table: Any, n: object, study: Study) -> Condition:
    n = check_int("n", n, MIN_PAIRS, MAX_SAMPLE_SIZE)
    statistic = study.options.statistic(n)
    population = statistic.orient(as_population(table))
    if statistic.definition.latent and set(study.intervals) - {"percentile", "bca"}:
        raise InputError("For polychoric, coverage supports interval='percentile' and 'bca' alone.")
    intervals = tuple(choose_interval(name, statistic, n, population) for name in study.intervals)
    cost = max(population.n_cells, MIN_COST_OF_A_SAMPLE)
    if any(INTERVALS[name].uses_bootstrap for name in intervals):
        cost = max(cost, study.options.n_resamples)
    return Condition(
        study=study,
        population=population,
        n=n,
        truth=statistic.of_population(population, n),
        intervals=intervals,
        name=_digest(population, n),
        labels=_digest_of_labels(population) if statistic.definition.is_users else "",
        samples_per_task=max(1, CELLS_PER_PIECE // cost),
    )


def as_population(table: Any) -> Sample:
    entries = table_entries(table)
    if not np.all(np.isfinite(entries) & (entries >= 0)) or entries.sum() == 0:
        raise InputError("table must hold probabilities or counts: none negative, not all zero.")
    counts = np.rint(entries / entries.sum() * POPULATION_CASES)
    if hasattr(table, "iloc"):  # Keep the labels of a pandas table.
        counts = type(table)(counts, index=table.index, columns=table.columns)
    return pair_from_table(counts).sample()


def draw_batch(task: Task) -> Batch:
    condition, options = task.condition, task.condition.study.options
    stream = options.stream.child(condition.name)
    counts = draw_samples(condition.population, condition.n, task.first, task.count, stream)
    return Batch(
        samples=stacked(condition.population, counts[None]),
        statistic=options.statistic(condition.n),
        n_resamples=options.n_resamples,
        stream=stream.child("bootstrap"),
        first_number=task.first,
    )


def simulate(task: Task) -> list[Sums]:
    """Draw the task's samples, and try each interval on them."""
    condition, batch = task.condition, draw_batch(task)
    truth, results = condition.truth, []
    for interval in condition.intervals:
        low, high, _ = limits(batch, interval, condition.study.options.confidence_level)
        sums = Sums(
            too_high=float(np.sum(low > truth + TOLERANCE)),
            too_low=float(np.sum(high < truth - TOLERANCE)),
            width=float(np.sum(high - low)),
            error=float(np.sum(batch.estimates - truth)),
        )
        results.append(sums)
    return results


def draw_samples(population: Sample, n: int, first: int, count: int, stream: Stream) -> np.ndarray:
    """Counts [cell, sample]. A sample with a constant variable is replaced from its own reserve."""
    multinomial = Multinomial(population.counts, n)
    counts = multinomial.draw(stream, first, 1, count)
    for lane in np.flatnonzero(has_constant_variable(stacked(population, counts))).tolist():
        reserve = stream.child("reserve", first + lane)
        counts[0, :, lane] = _first_that_varies(population, multinomial, reserve)
    return counts[0]


def _first_that_varies(population: Sample, multinomial: Multinomial, stream: Stream) -> np.ndarray:
    def attempts(first: int, count: int) -> np.ndarray:
        drawn = stacked(population, multinomial.draw(stream, first, 1, count))
        return np.where(has_constant_variable(drawn)[0], np.nan, 0)

    _, n_passed_over = first_defined(attempts, 1)
    return multinomial.draw(stream, n_passed_over, 1, 1).ravel()


def _digest(population: Sample, n: int) -> str:
    """It seeds the samples. It takes the rescaled values, so a function sees the same samples."""
    cells = [part.tolist() for part in (population.x, population.y, population.counts)]
    scores = [values.tolist() for values in replace(population, may_rescale=True).scores]
    return sha256((repr((n, cells)) + repr(scores)).encode()).hexdigest()[:24]


def _digest_of_labels(population: Sample) -> str:
    values = [values.tolist() for values in population.scores]
    return "-" + sha256(repr(values).encode()).hexdigest()[:12]
