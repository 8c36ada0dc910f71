"""Checks of a study design: its covariates, its sampling units and its weights."""

from collections.abc import Iterator

import numpy as np

from corrlib._base.notes import Note, Remedy
from corrlib._stats.designs.design import Design
from corrlib._stats.designs.fit import MIN_UNCOMMON_CASES
from corrlib._stats.findings import Finding

MIN_UNITS = 10

# Unequal clusters are as good as fewer equal ones. That is harmless while those are still many,
# or most of the real number.
MANY_CLUSTERS = 40
MIN_EFFECTIVE_SHARE = 0.7

# Labels that recur in most strata were numbered afresh in each, as surveys do.
SHARE_OF_LABELS_NUMBERED_AFRESH = 0.5


def covariates_leave_little(finding: Finding) -> Iterator[Note]:
    for name in finding.estimate.diagnosis.nearly_determined:
        yield Note("nearly_determined", column=name)


def collinear_covariates(finding: Finding) -> Iterator[Note]:
    cases = finding.estimate.cases
    if cases and finding.estimate.diagnosis.collinear:
        yield Note("collinear_within" if cases.design.within else "collinear")


def jackknife_fails(finding: Finding) -> Iterator[Note]:
    cases, interval = finding.estimate.cases, finding.interval
    if not (cases and interval and interval.basis == "units"):
        return
    if interval.rests_on_one_unit:
        yield Note("rests_on_one_unit", {"units": cases.design.units})
    elif interval.same_without_any_unit:
        yield Note("same_without_any_unit", {"units": cases.design.units})
    elif cases.sample.has_rare_answers(MIN_UNCOMMON_CASES):
        if interval.method == "widened_jackknife":
            yield Note("rare_answers_widened")
        else:
            yield Note("rare_answers_not_widened", remedy=Remedy("interval", "auto"))


def few_units(finding: Finding) -> Iterator[Note]:
    cases = finding.estimate.cases
    if cases and finding.basis == "units" and cases.n_units < MIN_UNITS:
        yield Note("few_units", {"minimum": MIN_UNITS, "units": cases.design.units})


def unequal_clusters(finding: Finding) -> Iterator[Note]:
    cases = finding.estimate.cases
    if not (cases and cases.design.cluster):
        return
    shares = np.bincount(cases.replicates.of_row, cases.weight) / cases.weight.sum()
    effective_number = 1 / (shares @ shares)
    if _is_heavy(shares.max(), cases.n_units, times_fair=2.5, never_below=0.2, always_above=0.6):
        yield Note("heavy_cluster", {"share": shares.max()})
    elif effective_number < min(MIN_EFFECTIVE_SHARE * cases.n_units, MANY_CLUSTERS):
        yield Note("unequal_clusters")


def heavy_case(finding: Finding) -> Iterator[Note]:
    cases = finding.estimate.cases
    if cases:
        share = 1 / cases.weight.sum()  # The heaviest case weighs 1.
        if _is_heavy(share, cases.sample.n, times_fair=5, never_below=0.05, always_above=0.5):
            yield Note("heavy_case", {"share": share})


def unplaced_cases(finding: Finding) -> Iterator[Note]:
    cases = finding.estimate.cases
    if cases and cases.n_unplaced:
        yield Note("unplaced_cases", {"count": cases.n_unplaced})


def clusters_in_several_strata(finding: Finding) -> Iterator[Note]:
    cases = finding.estimate.cases
    if cases and 0 < cases.units.labels_reused < SHARE_OF_LABELS_NUMBERED_AFRESH:
        yield Note("clusters_in_several_strata")


def shared_clusters(first: Design, second: Design) -> Iterator[Note]:
    """For the designs of two groups that are compared as if they were independent."""
    if first.cluster and second.cluster:
        in_common = set(first.cluster.categories) & set(second.cluster.categories)
        if in_common:
            yield Note("shared_clusters")


def _is_heavy(
    share: float, count: int, *, times_fair: float, never_below: float, always_above: float
) -> bool:
    """Whether one of so many carries far more than its fair share of the weight.

    Among very many, even that is too little to matter. Among very few, it would be more than all.
    """
    return share > max(never_below, min(times_fair / count, always_above))
