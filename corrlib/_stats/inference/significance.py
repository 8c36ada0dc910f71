"""Tests of no association, by resampling or by formula."""

from typing import Any

import numpy as np
from scipy.special import ndtr, stdtr

from corrlib._base.errors import InputError, check_choice
from corrlib._stats.coefficients.catalogue import supporting
from corrlib._stats.coefficients.statistic import (
    TOLERANCE,
    Method,
    Statistic,
    as_statistic,
    prepare,
    stacked,
)
from corrlib._stats.data.sample import Sample, standardized
from corrlib._stats.inference.advice import choose
from corrlib._stats.inference.evidence import Evidence
from corrlib._stats.inference.inversion import quantile_to_span, reach
from corrlib._stats.inference.null_distributions import BOOTSTRAPS, null_distribution
from corrlib._stats.inference.request import check_resamples
from corrlib._stats.resampling.streams import Seed, as_stream
from corrlib._stats.results import Significance, described

ALTERNATIVES = ("two-sided", "less", "greater")
FORMULAS = ("t", "fisher", "normal")
NULLS = (
    "auto",
    "permutation",
    "studentized_permutation",
    "guarded_permutation",
    "score",
    *BOOTSTRAPS,
    *FORMULAS,
)
GUARD_RESAMPLES = 2000  # at most, for a guard that is a bootstrap interval


def significance(
    x: Any = None,
    y: Any = None,
    method: Method = "spearman",
    *,
    null: str = "permutation",
    alternative: str = "two-sided",
    n_resamples: int = 9999,
    rng: Seed = None,
    m: int | None = None,
    top: str = "low",
    weights: Any = None,
    table: Any = None,
) -> Significance:
    """A p-value for the hypothesis of no association.

    `permutation` tests independence, and is exact for small samples, ties included. If x and y may
    be dependent yet uncorrelated, prefer `score`, which `correlate` uses, or
    `studentized_permutation`. `pooled_bootstrap` also assumes that x and y have one distribution.
    A two-sided p-value is twice the smaller tail, at most 1.

    >>> significance([1, 2, 3, 4, 5], [2, 1, 3, 4, 5]).pvalue == 10 / 120
    True
    """
    sample, statistic = prepare(x, y, method, weights, table, m, top)
    count = check_resamples(n_resamples)
    evidence = Evidence(sample, statistic, min(count, GUARD_RESAMPLES), as_stream(rng))
    return run_test(evidence, null, alternative, count)


def run_test(e: Evidence, null: str, alternative: str, count: int) -> Significance:
    sample, statistic, stream = e.sample, e.statistic, e.stream
    check_choice("alternative", alternative, ALTERNATIVES)
    if check_choice("null", null, NULLS) == "auto":
        null = _automatic(sample, statistic)
    if (made_for := supporting("tests", null)) and null not in statistic.definition.tests:
        raise InputError(
            f"null={null!r} is made for {', '.join(made_for)}, not for {statistic.method}. "
            "Use null='permutation' or 'guarded_permutation'."
        )
    estimate = float(e.estimates[0])
    values, exact, redrawn = np.empty(0), False, 0
    if null in FORMULAS:
        less, greater = formula_tails(null, sample, statistic, estimate)
    elif null == "score":
        (z,) = e.walk.distance_from_zero()
        less, greater = ndtr(z), ndtr(-z)
    else:
        values, exact, redrawn, measure = null_distribution(sample, statistic, null, count, stream)
        count, observed = len(values), measure(stacked(sample)).item()
        slack, itself = TOLERANCE * max(1, abs(observed)), 0 if exact else 1
        less = (np.sum(values <= observed + slack) + itself) / (count + itself)
        greater = (np.sum(values >= observed - slack) + itself) / (count + itself)
    if null == "guarded_permutation":
        less, greater = np.maximum((less, greater), _interval_tails(e))
        exact = False
    shown = len(values) and null in ("permutation", *BOOTSTRAPS)
    return Significance(
        **described(sample, statistic),
        estimate=estimate,
        pvalue=pvalue_from_tails(less, greater, alternative),
        null=null,
        alternative=alternative,
        exact=exact,
        n_resamples=len(values),
        n_redrawn=redrawn,
        null_distribution=values if shown else None,
        cautions=(
            *statistic.about_values(sample),
            *_cautions(null, sample.n),
            *_undefined(statistic, redrawn, len(values)),
        ),
    )


def pvalue_from_tails(less: float, greater: float, alternative: str) -> float:
    tails = {"less": less, "greater": greater, "two-sided": min(1, 2 * min(less, greater))}
    return float(tails[alternative])


def _interval_tails(e: Evidence) -> tuple[float, float]:
    """The tails at which the default interval would reach the value of unrelated variables."""
    interval = choose("auto", e.statistic, e.n, len(e.counts))
    gap = e.estimates[0] - e.statistic.definition.unrelated(e.n)
    z = quantile_to_span(gap, lambda level: reach(e, interval, level))
    return ndtr(z), ndtr(-z)


def formula_tails(null: str, sample: Sample, statistic: Statistic, r: float) -> tuple[float, float]:
    n = sample.n
    if null == "fisher" and n < 4:
        raise InputError(f"Too few pairs: null='fisher' needs 4, not {n}.")
    with np.errstate(divide="ignore"):
        if null == "t":
            t = r * np.sqrt((n - 2) / np.float64((1 - r) * (1 + r)))
            return stdtr(n - 2, t), stdtr(n - 2, -t)
        if null == "fisher":
            z = np.arctanh(r) * np.sqrt(n - 3)
        else:
            z = _kendall_z(sample) if statistic.definition.counts_pairs else r * np.sqrt(n - 1)
    return ndtr(z), ndtr(-z)


def _kendall_z(sample: Sample) -> float:
    """Concordant minus discordant pairs, over their exact standard deviation under permutation."""
    n = float(sample.n)
    pairs, triples = n * (n - 1), n * (n - 1) * (n - 2)
    margins = [totals.astype(float) for totals in sample.margins]
    x_pairs, y_pairs = (np.sum(t * (n - t)) for t in margins)
    x_triples, y_triples = (triples - np.sum(t * (t - 1) * (t - 2)) for t in margins)
    variance = x_triples * y_triples / (9 * triples) + x_pairs * y_pairs / (2 * pairs)
    return as_statistic("somers_d", sample.n).of(sample) * x_pairs / 2 / np.sqrt(variance)


def _automatic(sample: Sample, statistic: Statistic) -> str:
    """A formula where the permutation distribution is as good as normal; otherwise permutation."""
    n, definition = sample.n, statistic.definition
    if n < 100 or "normal" not in definition.tests:
        return "permutation"
    skewness, kurtosis = 1 / np.sqrt(n), 1 / n  # of that distribution: products over the margins
    for totals, values in zip(sample.margins, sample.scores, strict=True):
        scores = values if definition.uses_values else np.cumsum(totals) - totals / 2
        u = standardized(scores, totals)
        skewness *= np.average(u**3, weights=totals)
        kurtosis *= np.average(u**4, weights=totals) - 3
    if max(abs(skewness), abs(kurtosis)) > 0.1:
        return "permutation"
    return "t" if "t" in definition.tests else "normal"


def _undefined(statistic: Statistic, passed_over: int, used: int) -> tuple[str, ...]:
    if not (statistic.function and passed_over > 0.01 * used):
        return ()
    share = passed_over / (passed_over + used)
    return (f"The test passed over {share:.0%} of its resamples, whose coefficient is undefined.",)


def _cautions(null: str, n: int) -> tuple[str, ...]:
    if null == "pooled_bootstrap":
        return ("This test assumes that x and y have one distribution; 'permutation' does not.",)
    if null in FORMULAS and n < 10:
        return ("With under 10 pairs a formula can be far off; null='permutation' is exact.",)
    return ()
