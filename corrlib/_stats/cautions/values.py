"""Checks of the values and the coefficient, whatever interval or test is used."""

from collections.abc import Iterator

import numpy as np

from corrlib._base.notes import Note
from corrlib._stats.findings import Finding

MISFIT_LEVEL = 0.01
MAX_RMSEA = 0.1  # the usual limit of a tolerable fit

# Two floats differ by rounding alone if half their gap is within a few last bits of their size,
MIN_RELATIVE_ROUNDING = 1e-13
LAST_BITS_OF_ROUNDING = 4
# or if they lie on both sides of zero and the larger is what subtracting equals leaves over.
LEFTOVER_SIZES = 1e-19, 1e-14
# Among very many values a few are that close by chance, and in some data all the gaps are tiny.
VALUES_PER_CHANCE_GAP = 1000
MAX_SHARE_OF_WIDE_GAP = 1e-4  # a wide gap is the one at the 90th percentile


def dropped_cases(finding: Finding) -> Iterator[Note]:
    n_dropped = finding.estimate.sample.n_dropped
    if n_dropped:
        yield Note("dropped_cases", {"count": n_dropped})


def ties_broken_by_rounding(finding: Finding) -> Iterator[Note]:
    """Such values as .1 + .2 and .3 get different ranks."""
    sample = finding.estimate.sample
    if finding.estimate.statistic.definition.uses_values:
        return
    for name, values in zip(sample.names, (sample.x_values, sample.y_values), strict=True):
        is_reflected = finding.estimate.statistic.top == "high"
        neighbours = _first_broken_tie(-values[::-1] if is_reflected else values)
        if neighbours:
            low, high = neighbours
            yield Note("broken_ties", {"low": low, "high": high}, column=name)


def categories_as_numbers(finding: Finding) -> Iterator[Note]:
    estimate = finding.estimate
    if estimate.statistic.definition.uses_values and estimate.sample.has_categories:
        yield Note("categories_as_numbers")


def ties_in_rankings(finding: Finding) -> Iterator[Note]:
    estimate = finding.estimate
    if estimate.statistic.definition.for_untied_ranks and estimate.sample.has_many_ties:
        yield Note("ties_in_rankings")


def estimate_on_boundary(finding: Finding) -> Iterator[Note]:
    if finding.estimate.is_on_boundary:
        yield Note("estimate_on_boundary")


def model_misfit(finding: Finding) -> Iterator[Note]:
    """A large sample rejects any model, so the misfit must also be large for each case."""
    fit = finding.estimate.goodness_of_fit
    if fit and fit.pvalue is not None and fit.pvalue < MISFIT_LEVEL:
        rmsea = np.sqrt((fit.g2 - fit.df) / (fit.df * finding.estimate.sample.n))
        if rmsea > MAX_RMSEA:
            yield Note("model_misfit")


def relative_rounding(dtype: np.dtype) -> float:
    return max(LAST_BITS_OF_ROUNDING * float(np.finfo(dtype).eps), MIN_RELATIVE_ROUNDING)


def _first_broken_tie(levels: np.ndarray) -> list[float] | None:
    if levels.dtype.kind != "f":
        return None
    values = levels[np.isfinite(levels)]
    if len(values) < 3:
        return None
    lower, upper = values[:-1], values[1:]
    half_gaps, size = np.diff(values / 2), np.maximum(-lower, upper)  # Halves cannot overflow.
    rounding = relative_rounding(values.dtype)
    smallest, largest = LEFTOVER_SIZES
    is_leftover = (np.sign(lower) != np.sign(upper)) & (size > smallest) & (size < largest)
    close = np.flatnonzero((half_gaps <= rounding * size) | is_leftover)
    if len(close) * VALUES_PER_CHANCE_GAP < len(values):
        return None
    close = close[half_gaps[close] < MAX_SHARE_OF_WIDE_GAP * np.quantile(half_gaps, 0.9)]
    if len(close) * VALUES_PER_CHANCE_GAP < len(values):
        return None
    return values[close[0] : close[0] + 2].tolist()
