"""Which interval `auto` means, and what to warn of. docs/intervals.md has the evidence."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from corrlib._base.errors import InputError, check_choice
from corrlib._base.text import format_apa
from corrlib._stats.coefficients.catalogue import definition_of, supporting
from corrlib._stats.coefficients.statistic import Statistic
from corrlib._stats.data.sample import Sample, standardized
from corrlib._stats.inference.evidence import Evidence
from corrlib._stats.inference.limits import METHODS
from corrlib._stats.resampling.jackknife import can_jackknife
from corrlib._stats.results import Significance

FEWEST_MEASURED = 15
MOST_FOR_EXACT_TEST = 9


def choose(interval: str, statistic: Statistic, n: int, cells: int) -> str:
    """The name of the method to use, once it is known to suit the coefficient and the size."""
    if check_choice("interval", interval, ["auto", *METHODS]) == "auto":
        auto = statistic.definition.auto
        return "percentile" if auto == "jackknife" and not can_jackknife(statistic, cells) else auto
    method = METHODS[interval]
    if not method.general and interval not in statistic.definition.intervals:
        raise InputError(
            f"interval={interval!r} is made for {', '.join(supporting('intervals', interval))}, "
            f"not for {statistic.method}. Use 'auto', 'jackknife', 'bca' or 'percentile'."
        )
    if n < method.fewest:
        raise InputError(f"Too few pairs: interval={interval!r} needs {method.fewest}, not {n}.")
    return interval


def choose_null(null: str, statistic: Statistic, n: int) -> str:
    """The test that goes beside an interval."""
    if not isinstance(null, str) or null != "auto":
        return null
    if n <= MOST_FOR_EXACT_TEST:
        return "permutation"
    return "score" if "score" in statistic.definition.tests else "guarded_permutation"


def disagreement(test: Significance, interval: Mapping[str, Any]) -> Iterator[str]:
    """Say so if a reader would draw one conclusion from the p-value and another from the limits."""
    null = definition_of(test.method).unrelated(test.n)
    alpha, side = 1 - interval["confidence_level"], test.alternative
    above, below = interval["low"] > null, interval["high"] < null
    excluded = {"two-sided": above or below, "greater": above, "less": below}[side]
    if (test.pvalue < alpha) == excluded:
        return
    if side != "two-sided" and alpha / 2 <= test.pvalue < alpha:
        reason = "The test is one-sided and the interval two-sided"
    elif test.exact:
        reason = (
            "The test is exact, and the interval approximate; but the test asks whether the "
            "variables are independent, which is more than being uncorrelated"
        )
    else:
        reason = "They come from different methods"
    value = f"{format_apa(null)}, the value for unrelated variables" if null else "zero"
    side, verb = ("not below", "excludes") if excluded else ("below", "includes")
    yield (
        f"The p-value and the interval disagree: p is {side} {format_apa(alpha, 10).rstrip('0')}, "
        f"but the interval {verb} {value}. {reason}."
    )


def cautions(e: Evidence, interval: str, level: float) -> Iterator[str]:
    """What a reader should know about this interval for this one sample."""
    if interval == "unseen_share":
        yield (
            "The sample's agreement does not vary, so its standard error says nothing. The "
            "interval allows for the share of the population that a sample this size can miss."
        )
    elif not METHODS[interval].general and interval != "score":
        if interval == "fisher" and not e.statistic.definition.uses_values:
            yield "Fisher's interval is made for Pearson's r, and runs narrow for ranks."
        if 2 * min(e.sample.shape) < e.n:
            yield "This formula ignores ties, and there are many; interval='auto' allows for them."
    else:
        yield from _about_the_sample(e, interval, level)
    if e.n_redrawn > 0.01 * e.n_resamples:
        share = e.n_redrawn / (e.n_redrawn + e.n_resamples)
        cause = " or gave NaN" if e.statistic.function else ""
        yield f"{share:.0%} of the resamples had a constant variable{cause}, and were redrawn."
    if e.statistic.function and e.n_skipped:
        yield (
            f"The coefficient was undefined with one case left out, {e.n_skipped:,} of {e.n:,} "
            "times. The jackknife passes over those, so the interval may be too narrow."
        )
    yield from about_the_values(e.sample, e.statistic)
    if e.statistic.definition.for_untied_ranks and 2 * min(e.sample.shape) < e.n:
        yield "This coefficient is made for untied ranks. So many ties keep it well below 1."


def _about_the_sample(e: Evidence, interval: str, level: float) -> Iterator[str]:
    definition, n = e.statistic.definition, e.n
    if rare := rare_answers(e.sample.margins, 5):
        yield (
            "Few cases lie outside the commonest values of both variables, so the sample says "
            "little. The interval allows for that; a standard error does not."
            if interval == "score"
            else "Few cases lie outside the commonest values of both variables. This interval "
            "cannot allow for pairs of values that the sample lacks, and may be far too narrow."
        )
    strong = abs(e.estimates[0]) > 0.8 and not rare
    if n < FEWEST_MEASURED:
        yield f"With under {FEWEST_MEASURED} pairs, the interval's level is only approximate."
    elif definition.caveat and n <= 100:
        yield definition.caveat
    elif n <= (100 if definition.uses_values else 49) and strong:
        yield (
            "The sample is small and the correlation strong. If the population has a few cases "
            "that go against the rest, the interval may well have missed them."
        )
    if definition.counts_categories and n <= 200 and 2 * min(e.sample.shape) < n:
        yield "Tau-c depends on how many categories occur, and a sample may miss a rare one."
    yield from about_skew(e.sample, e.statistic, e.sample.margins)
    if METHODS[interval].resamples and e.n_resamples * (1 - level) / 2 < 10:
        yield "Under ten resamples lie beyond each limit. Raise n_resamples."


def rare_answers(margins: Sequence[np.ndarray], fewest: float) -> bool:
    """Whether one answer dominates, and chance would put so few cases off both such answers."""
    n = margins[0].sum()
    outside = [1 - totals.max() / n for totals in margins]
    return min(outside) < 1 / 3 and n * outside[0] * outside[1] < fewest


def about_the_values(sample: Sample, statistic: Statistic) -> Iterator[str]:
    yield from statistic.about_values(sample)
    if statistic.definition.uses_values and sample.has_categories:
        yield "Pearson's r treats the categories as equally spaced."


def about_skew(
    sample: Sample, statistic: Statistic, margins: Sequence[np.ndarray]
) -> Iterator[str]:
    """Two values are not skewed in this sense: there is nothing beyond them."""
    if (
        statistic.definition.uses_values
        and not sample.has_categories
        and any(
            len(values) > 2
            and abs(np.average(standardized(values, totals) ** 3, weights=totals)) > 1
            for values, totals in zip(sample.scores, margins, strict=True)
        )
    ):
        yield (
            "A variable is skewed. If the population holds values far beyond those of the sample, "
            "they can decide Pearson's r, and no interval can allow for them."
        )
