"""Is there less evidence than n suggests? The rows may be a series, or their weights no counts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from corrlib._base.notes import Note
from corrlib._stats.cautions.recomputing import (
    both_intervals,
    both_values,
    changes_enough,
    interval_under,
    is_much_wider,
    recompute,
    rows_in_use,
)
from corrlib._stats.data.labels import as_labels
from corrlib._stats.data.pairs import as_pair
from corrlib._stats.designs.design import Design
from corrlib._stats.findings import Finding, Source
from corrlib._stats.inference.batch import MAX_RATING_VALUES

MIN_ROWS_OF_SERIES = 15
MIN_AUTOCORRELATION = 0.4  # of each variable with its value in the row before
STRONG_AUTOCORRELATION = 0.7
LARGE_INFLATION = 2  # of the variance of r
N_BLOCKS = 10
DECIMALS = 12
MAX_SHARE_REPEATED = 0.5  # Runs of one value come from sorting.
MAX_SHARE_OUT_OF_ORDER = 0.05  # as where a column is sorted within groups

# A series wanders: it moves further in several rows than in one. Noise about a trend does not.
LONG_STEP = 4  # rows
MIN_WANDERING = 1.2
CHANCE_FOR_ONE, CHANCE_FOR_BOTH = 2.5, 1.5  # over the root of n; noise seldom passes 1 by more
JUMP = 3.5  # times the upper quartile of the steps, which is four standard deviations

MIN_SURVEY_WEIGHT = 5
MIN_SURVEY_ROWS = 20


def rows_are_series(finding: Finding) -> Iterator[Note]:
    """The only check that looks at the order of the rows."""
    estimate, interval, source = finding.estimate, finding.interval, finding.estimate.source
    if not (source and interval) or estimate.sample.n < MIN_ROWS_OF_SERIES:
        return
    if source.pair.frequencies or source.options.design.cluster:
        return
    if min(estimate.sample.shape) <= MAX_RATING_VALUES:  # Sorted ratings look just like a series.
        return
    used, series = rows_in_use(source), []
    for variable in (source.pair.x, source.pair.y):
        series.append(_less_covariates(variable.values[used], source, used))
        if not _autocorrelation(series[-1]) >= MIN_AUTOCORRELATION:
            return
    if any(np.mean(np.diff(values) == 0) > MAX_SHARE_REPEATED for values in series):
        return
    x, y = sorted(series, key=_is_sorted, reverse=True)
    if _is_sorted(y):  # Both only grow or shrink, so the changes alone can tell.
        is_series, inflation = True, 1.0
    else:
        is_series = _are_series(x, y)
        product = _autocorrelation(x) * _autocorrelation(y)
        inflation = (1 + product) / (1 - product)  # by Bartlett's formula
    if not is_series:
        return
    changes = np.diff(series).round(DECIMALS)  # so that equal steps stay tied
    of_changes = recompute(source, as_pair(*changes), design=Design())
    blocks = {"block": max(2, len(used) // N_BLOCKS), "n_rows": len(used)}
    if of_changes:
        if inflation >= LARGE_INFLATION or changes_enough(estimate.value, of_changes.value):
            yield Note("series", both_values(estimate.value, of_changes.value) | blocks)
    elif inflation >= LARGE_INFLATION:  # x is the clock, whose changes are all alike.
        cluster = as_labels(np.arange(len(used)) // blocks["block"], "cluster")
        other = interval_under(source, source.pair, replace(source.options.design, cluster=cluster))
        if other and is_much_wider(other, interval):
            yield Note("trend", both_intervals(interval, other) | blocks)


def _are_series(x: np.ndarray, y: np.ndarray) -> bool:
    """x may be the clock, or what the rows were sorted by. What it leaves of y then has to tell."""
    residuals = y - x * (x @ y) / (x @ x)
    residuals_persist = _autocorrelation(residuals) >= MIN_AUTOCORRELATION
    if residuals_persist and _wanders(residuals, CHANCE_FOR_ONE):
        return True
    both_persist = min(map(_autocorrelation, (x, y))) >= STRONG_AUTOCORRELATION
    if _is_sorted(x) or not (residuals_persist or both_persist):
        return False
    return _wanders(x, CHANCE_FOR_BOTH) and _wanders(y, CHANCE_FOR_BOTH)


def _autocorrelation(centred: np.ndarray) -> float:
    return centred[1:] @ centred[:-1] / max(centred @ centred, np.finfo(float).tiny)


def _less_covariates(values: np.ndarray, source: Source, used: np.ndarray) -> np.ndarray:
    """Centred values, less a straight-line fit to any covariates that are numbers."""
    with np.errstate(invalid="ignore"):  # An infinite value makes them NaN, which is no series.
        scaled = values / float(np.abs(values).max())
        centred = scaled - scaled.mean()
    numbers = [z.values[used] for z in source.options.design.covariates if not z.categories]
    if not numbers or np.isnan(centred[0]):
        return centred
    terms = np.column_stack(numbers).astype(float)
    terms -= terms.mean(axis=0)
    return centred - terms @ np.linalg.lstsq(terms, centred)[0]


def _is_sorted(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool(min(np.mean(steps > 0), np.mean(steps < 0)) <= MAX_SHARE_OUT_OF_ORDER)


def _wanders(values: np.ndarray, chance: float) -> bool:
    """A jump, as from one sorted group to the next, is first taken out."""
    steps = np.diff(values)
    steps -= np.median(steps)
    steps[np.abs(steps) > JUMP * np.quantile(np.abs(steps), 0.75)] = 0
    path = np.cumsum(steps - steps.mean())
    short, long = (np.abs(path[lag:] - path[:-lag]).mean() for lag in (1, LONG_STEP))
    return long > short * max(MIN_WANDERING, 1 + chance / np.sqrt(len(values)))


def weights_are_not_counts(finding: Finding) -> Iterator[Note]:
    """Counts belong to the cells of a table, and some are small. A survey's weights are neither."""
    estimate, interval, source = finding.estimate, finding.interval, finding.estimate.source
    if not (source and interval and source.pair.frequencies) or source.pair.is_table:
        return
    sample, design = estimate.sample, source.options.design
    counts = source.pair.counts()[rows_in_use(source)]
    is_crosstab = len(counts) == sample.n_cells and max(sample.shape) <= MAX_RATING_VALUES
    if is_crosstab or len(counts) < MIN_SURVEY_ROWS or counts.min() < MIN_SURVEY_WEIGHT:
        return
    as_survey = replace(design, sampling_weights=source.pair.frequencies)
    other = interval_under(source, source.pair._replace(frequencies=None), as_survey)
    if other and not design.sampling_weights:
        facts = both_intervals(interval, other) | {"n": sample.n, "n_rows": len(counts)}
        yield Note("survey_weights", facts, source.pair.frequencies.name)
