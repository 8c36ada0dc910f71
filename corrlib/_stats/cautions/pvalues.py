"""Checks of a test, and of whether it agrees with the interval beside it."""

from collections.abc import Iterator

from corrlib._base.notes import Note, Remedy
from corrlib._base.text import format_alpha, format_apa
from corrlib._stats.cautions.intervals import MAX_SHARE_REDRAWN
from corrlib._stats.findings import Finding
from corrlib._stats.inference.pvalues import FORMULA_NULLS, MAX_PAIRS_FOR_EXACT_TEST


def unsuited_null(finding: Finding) -> Iterator[Note]:
    null = finding.test.null if finding.test else None
    if null == "pooled_bootstrap":
        yield Note("pooled_bootstrap")
    elif null in FORMULA_NULLS and finding.estimate.sample.n <= MAX_PAIRS_FOR_EXACT_TEST:
        minimum = MAX_PAIRS_FOR_EXACT_TEST + 1
        yield Note(
            "few_pairs_for_formula", {"minimum": minimum}, remedy=Remedy("null", "permutation")
        )


def undefined_resamples(finding: Finding) -> Iterator[Note]:
    test, is_users = finding.test, finding.estimate.statistic.definition.is_users
    if test and is_users and test.n_redrawn > MAX_SHARE_REDRAWN * test.n_resamples:
        share = test.n_redrawn / (test.n_redrawn + test.n_resamples)
        yield Note("undefined_resamples", {"share": share})


def disagreement(finding: Finding) -> Iterator[Note]:
    """A reader would draw one conclusion from the p-value and another from the limits.

    A design's test is its interval, so there is nothing to check.
    """
    estimate, interval, test = finding.estimate, finding.interval, finding.test
    if not (interval and test) or interval.basis == "units":
        return
    null_value = estimate.statistic.definition.null_value(estimate.sample.n)
    above, below = interval.low > null_value, interval.high < null_value
    excluded = {"two-sided": above or below, "greater": above, "less": below}[test.alternative]
    alpha = 1 - interval.level
    if (test.pvalue < alpha) == excluded:
        return

    if test.alternative != "two-sided" and alpha / 2 <= test.pvalue < alpha:
        reason = "sides"
    else:
        reason = "exactness" if test.exact else "methods"
    value = f"{format_apa(null_value)}, the value for unrelated variables" if null_value else "zero"
    kind = "only_interval_rejects" if excluded else "only_test_rejects"
    yield Note(f"{kind}_by_{reason}", {"alpha": format_alpha(alpha), "null_value": value})
