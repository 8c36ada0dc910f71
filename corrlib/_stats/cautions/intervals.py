"""Checks of whether an interval can be trusted for this sample."""

from collections.abc import Iterator

from corrlib._base.notes import Note, Remedy
from corrlib._stats.coefficients.statistic import TOLERANCE
from corrlib._stats.findings import Finding

MIN_MEASURED_PAIRS = 15  # the smallest samples whose coverage has been measured
MIN_UNCOMMON_CASES = 5  # expected off both commonest values
MIN_RESAMPLES_BEYOND_LIMIT = 10
MAX_SHARE_REDRAWN = 0.01

# The largest samples in which each of these was seen to matter
MAX_PAIRS_FOR_CAVEAT = 100
MAX_PAIRS_FOR_UNSEEN_CATEGORY = 200


def no_variation(finding: Finding) -> Iterator[Note]:
    if finding.basis == "unseen_share":
        yield Note("no_variation")


def unsuited_formula(finding: Finding) -> Iterator[Note]:
    estimate, interval = finding.estimate, finding.interval
    if interval and interval.basis == "formula":
        if interval.method == "fisher" and not estimate.statistic.definition.uses_values:
            yield Note("fisher_for_ranks")
        if estimate.sample.has_many_ties:
            yield Note("formula_ignores_ties", remedy=Remedy("interval", "auto"))


def rare_answers(finding: Finding) -> Iterator[Note]:
    sample, interval = finding.estimate.sample, finding.interval
    if interval and interval.basis == "cases" and sample.has_rare_answers(MIN_UNCOMMON_CASES):
        yield Note("rare_answers_allowed_for" if interval.method == "score" else "rare_answers")


def small_sample(finding: Finding) -> Iterator[Note]:
    if finding.basis != "cases":
        return
    sample, definition = finding.estimate.sample, finding.estimate.statistic.definition
    if sample.n < MIN_MEASURED_PAIRS:
        yield Note("few_units", {"minimum": MIN_MEASURED_PAIRS, "units": "pairs"})
    elif definition.caveat and sample.n <= MAX_PAIRS_FOR_CAVEAT:
        yield Note(definition.caveat, {"method": finding.estimate.statistic.method})


def unseen_categories(finding: Finding) -> Iterator[Note]:
    sample, definition = finding.estimate.sample, finding.estimate.statistic.definition
    may_miss_one = sample.n <= MAX_PAIRS_FOR_UNSEEN_CATEGORY and sample.has_many_ties
    if finding.basis == "cases" and definition.counts_categories and may_miss_one:
        yield Note("unseen_categories")


def few_resamples(finding: Finding) -> Iterator[Note]:
    interval = finding.interval
    if interval and interval.basis == "cases" and interval.n_resamples:
        beyond_each_limit = interval.n_resamples * (1 - interval.level) / 2
        if beyond_each_limit < MIN_RESAMPLES_BEYOND_LIMIT:
            yield Note("few_resamples", remedy=Remedy("n_resamples"))


def redrawn_resamples(finding: Finding) -> Iterator[Note]:
    interval = finding.interval
    if interval and interval.n_redrawn > MAX_SHARE_REDRAWN * interval.n_resamples:
        share = interval.n_redrawn / (interval.n_redrawn + interval.n_resamples)
        is_users = finding.estimate.statistic.definition.is_users
        yield Note("redrawn_for_function" if is_users else "redrawn", {"share": share})


def skipped_cases(finding: Finding) -> Iterator[Note]:
    estimate, interval = finding.estimate, finding.interval
    if interval and interval.n_skipped and estimate.statistic.definition.is_users:
        yield Note("skipped_cases", {"count": interval.n_skipped, "n": estimate.sample.n})


def no_spread(standard_error: float) -> Iterator[Note]:
    """For a bootstrap standard error, which comes with no finding."""
    if standard_error <= TOLERANCE:
        yield Note("no_spread")
