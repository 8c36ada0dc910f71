"""Does a curve hide from the coefficient, or from the adjustment for a covariate?"""

from collections.abc import Iterator
from dataclasses import replace
from math import sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from corrlib._base.notes import Note, Remedy
from corrlib._base.text import format_apa
from corrlib._stats.cautions.recomputing import (
    MIN_CHANGE,
    as_given,
    both_values,
    quote,
    recompute,
    rows_in_use,
)
from corrlib._stats.cautions.wild_rows import without_wild_rows
from corrlib._stats.data.sample import Sample
from corrlib._stats.data.variables import Variable
from corrlib._stats.designs.residuals import ResidualEstimator
from corrlib._stats.findings import Finding, Source
from corrlib._stats.inference.independence import mid_ranks

# One variable is cut into slices with equal numbers of cases, and the other's mean rank is found
# in each. Those means must both rise and fall, and by more than chance would make them.
MIN_SLICES, MAX_SLICES = 4, 8
MIN_CASES_PER_SLICE = 5
MIN_SWING = 0.75  # standard deviations of the ranks
MIN_SHARE_EXPLAINED = 0.15  # of the ranks' variance, beyond what a straight line explains
MIN_PART = 0.3  # the size of the coefficient in each stretch
CURVE_LEVEL = 0.002

MIN_CASES_PER_TERM = 8  # With fewer, a fitted curve follows the noise.
MIN_CHANGE_OF_FINDING = 0.03


class Turn(NamedTuple):
    stretches: list[np.ndarray]  # the first and last value of each of the two, in order
    chance: float  # of so large a bend, if the relation were straight


def not_monotone(finding: Finding) -> Iterator[Note]:
    estimate, source = finding.estimate, finding.estimate.source
    if not source or source.options.design.estimand:
        return
    sample = as_given(estimate)
    ranks = _standardized_ranks(sample)
    for side, variable in enumerate((source.pair.x, source.pair.y)):
        turn = _rise_and_fall(sample, ranks, side)
        if not turn:
            continue
        rest = without_wild_rows(source, sample)
        others = rest and as_given(rest)
        if others and not _rise_and_fall(others, _standardized_ranks(others), side):
            return  # The bend is those rows' doing.
        (first, first_text), (second, second_text) = (
            _describe_stretch(source, variable, *ends) for ends in turn.stretches
        )
        if min(first, second) <= -MIN_PART and max(first, second) >= MIN_PART:
            facts = {"first": first_text, "second": second_text, "chance": turn.chance}
            facts["value"] = format_apa(estimate.value, 2)
            yield Note("not_monotone", {**facts, "change": abs(first - second) / 2}, variable.name)
            return


def slices_of_levels(totals: np.ndarray) -> np.ndarray:
    """As [level, sample]. Where the levels are few, each is a slice."""
    n = totals.sum(axis=0)
    n_slices = np.minimum(MAX_SLICES, n // MIN_CASES_PER_SLICE)
    by_rank = (mid_ranks(totals) * (n_slices / n)).astype(int)
    are_many = np.count_nonzero(totals, axis=0) > n_slices
    if are_many.all():
        return by_rank
    return np.where(are_many, by_rank, np.arange(len(totals))[:, None])


def _standardized_ranks(sample: Sample) -> list[np.ndarray]:
    """Of the levels of x and of y."""
    both = [mid_ranks(totals) - sample.n / 2 for totals in sample.margins]
    for ranks, totals in zip(both, sample.margins, strict=True):
        ranks /= sqrt(np.einsum("l,l,l->", totals, ranks, ranks) / sample.n)
    return both


def _rise_and_fall(sample: Sample, ranks: list[np.ndarray], side: int) -> Turn | None:
    n, levels, totals = sample.n, (sample.x, sample.y), sample.margins[side]
    if n < MIN_SLICES * MIN_CASES_PER_SLICE or len(totals) < 3:
        return None
    sums = np.bincount(levels[side], sample.counts * ranks[1 - side][levels[1 - side]])
    slice_of_level = slices_of_levels(totals[:, None])[:, 0]
    sizes = np.bincount(slice_of_level, totals)
    slices = np.flatnonzero(sizes)
    sizes = sizes[slices]
    means = np.bincount(slice_of_level, sums)[slices] / sizes

    explained = sizes @ (means * means) / n
    beyond_line = explained - (np.einsum("l,l->", ranks[side], sums) / n) ** 2
    if len(slices) < 3 or beyond_line < MIN_SHARE_EXPLAINED:
        return None
    df_curve, df_left = len(slices) - 2, n - len(slices)
    f = beyond_line / df_curve / max((1 - explained) / df_left, np.finfo(float).eps)
    swings = np.triu(means[None, :] - means[:, None])  # from each slice to each later one
    chance = float(fdtrc(df_curve, df_left, f))
    if chance > CURVE_LEVEL or min(swings.max(), -swings.min()) < MIN_SWING:
        return None
    values, stretches = (sample.x_values, sample.y_values)[side], []
    for place in (swings.argmax(), swings.argmin()):
        first, last = slices[list(divmod(int(place), len(slices)))]
        stretches.append(values[(slice_of_level >= first) & (slice_of_level <= last)][[0, -1]])
    return Turn(sorted(stretches, key=tuple), chance)


def _describe_stretch(
    source: Source, variable: Variable, low: float, high: float
) -> tuple[float, str]:
    inside = rows_in_use(source) & (variable.values >= low) & (variable.values <= high)
    part = recompute(source, source.pair._replace(group=inside))
    value = part.value if part else 0.0
    if variable.categories:
        ends = [repr(variable.categories[int(end)]) for end in (low, high)]
    else:
        ends = [quote(float(f"{end:.4g}")) for end in (low, high)]
    return value, f"{format_apa(value, 2)} where {variable.name} is from {ends[0]} to {ends[1]}"


def curved_covariate(finding: Finding) -> Iterator[Note]:
    """Even a small change matters if it is all that kept the interval from zero."""
    estimate, interval, source = finding.estimate, finding.interval, finding.estimate.source
    if not (source and interval) or source.options.design.curved:
        return
    design, n = source.options.design, estimate.sample.n
    if all(z.categories for z in design.covariates):
        return
    assert estimate.cases
    curved = replace(design, curved=True)
    ranked = not estimate.statistic.definition.uses_values
    shift = (
        ResidualEstimator(replace(estimate.cases, design=curved), ranked).value() - estimate.value
    )
    chance = (1 - estimate.value**2) / sqrt(n)  # about one standard error
    was_found = interval.low > 0 or interval.high < 0
    is_found = interval.low + shift > 0 or interval.high + shift < 0
    least = MIN_CHANGE_OF_FINDING if was_found != is_found else MIN_CHANGE
    other = recompute(source, design=curved) if abs(shift) >= max(chance, least) else None
    if other and n >= MIN_CASES_PER_TERM * other.diagnosis.n_terms:
        facts = both_values(estimate.value, other.value)
        yield Note("curved_covariate", facts, remedy=Remedy("curved", True))
