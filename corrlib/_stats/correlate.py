"""The coefficient alone, and the coefficient with everything a report needs."""

import warnings
from typing import Any

import numpy as np

from corrlib._base.errors import InputError, check_choice
from corrlib._stats.coefficients.statistic import Method, prepare, stacked, within_range
from corrlib._stats.designs.design import as_design
from corrlib._stats.inference.advice import choose_null, disagreement
from corrlib._stats.inference.evidence import Evidence
from corrlib._stats.inference.intervals import interval_fields
from corrlib._stats.inference.latent import BOUNDARY, at_the_boundary
from corrlib._stats.inference.replicated import Replicated
from corrlib._stats.inference.request import BY_DESIGN, Request
from corrlib._stats.inference.significance import ALTERNATIVES, pvalue_from_tails, run_test
from corrlib._stats.resampling.bootstrap import evaluate
from corrlib._stats.resampling.jackknife import can_jackknife
from corrlib._stats.resampling.streams import Seed, as_stream
from corrlib._stats.results import Correlation

PERMUTATIONS = 9999


def coefficient(
    x: Any = None,
    y: Any = None,
    method: Method = "spearman",
    *,
    ties: str = "average",
    rng: Seed = None,
    m: int | None = None,
    top: str = "low",
    weights: Any = None,
    table: Any = None,
    cluster: Any = None,
    strata: Any = None,
    sampling_weights: Any = None,
    within: bool = False,
    covariates: Any = None,
) -> float:
    """A correlation coefficient.

    Seven coefficients have no formula for ties. By default their sums are averaged over all the
    ways to break the ties; `ties="random"` with an `rng` breaks them once, at random. A float
    cannot say that rows were dropped for missing values, so a warning does.

    Here and everywhere else, `method` may also be your own function of (x, y). If it has SciPy's
    `axis` argument, it is given many resamples at once.

    >>> coefficient([1, 2, 3, 4, 5], [2, 1, 3, 4, 5], "kendall")
    0.8
    """
    design = as_design(cluster, strata, sampling_weights, within, covariates)
    if design.options:
        check_choice("ties", ties, ("average", "random"))
        fitted = Request(method, as_stream(rng), design, weights, m, top).evidence(x, y, table)
        assert isinstance(fitted, Replicated)
        sample, statistic, value = fitted.sample, fitted.statistic, fitted.estimate
        cautions = fitted.remarks
    else:
        sample, statistic = prepare(x, y, method, weights, table, m, top, ties)
        if statistic.random_ties and rng is None:
            raise InputError("ties='random' needs an rng, so that the result can be repeated.")
        value = within_range(evaluate(statistic, stacked(sample), as_stream(rng), 0)).item()
        cautions = []
    cautions += [f"Dropped {sample.n_dropped:,} with a missing value."] * bool(sample.n_dropped)
    cautions += [BOUNDARY] * at_the_boundary(statistic, stacked(sample))
    for caution in (*cautions, *statistic.about_values(sample)):
        warnings.warn(caution, stacklevel=2)
    return value


def correlate(
    x: Any = None,
    y: Any = None,
    method: Method = "spearman",
    *,
    interval: str = "auto",
    confidence_level: float = 0.95,
    null: str = "auto",
    alternative: str = "two-sided",
    n_resamples: int = 2000,
    rng: Seed = None,
    m: int | None = None,
    top: str = "low",
    weights: Any = None,
    table: Any = None,
    cluster: Any = None,
    strata: Any = None,
    sampling_weights: Any = None,
    within: bool = False,
    covariates: Any = None,
) -> Correlation:
    """The estimate, a two-sided interval, a p-value and a standard error, in one call.

    `n_resamples` is for a bootstrap interval; a resampling test uses that many or 9,999, whichever
    is more. `null="auto"` asks what the default interval asks: is the correlation zero? Under ten
    pairs it is the exact permutation test.

    A study design is given by variables with a value for each row. `cluster` says which rows
    belong together, `strata` in which part of the population they were sampled, and
    `sampling_weights` how many of its members each stands for. `within=True` correlates inside the
    clusters, and `covariates` (one variable, or a table of them) gives the partial correlation.
    The interval and the test then come from leaving out one cluster, or one case, at a time.

    >>> result = correlate([1, 2, 3, 4, 5, 6, 7, 8], [2, 1, 4, 3, 7, 8, 5, 6])
    >>> round(result.estimate, 3), round(result.pvalue, 3), result.exact
    (0.762, 0.037, True)
    """
    design = as_design(cluster, strata, sampling_weights, within, covariates)
    request = Request(
        method, as_stream(rng), design, weights, m, top, interval, confidence_level, n_resamples
    )
    return correlation(request.evidence(x, y, table), request, null, alternative)


def correlation(
    evidence: Evidence | Replicated, request: Request, null: str, alternative: str
) -> Correlation:
    fields = interval_fields(evidence, request)
    if isinstance(evidence, Replicated):
        if null not in BY_DESIGN:
            raise InputError(
                f"null={null!r} is not supported with a study design or with polychoric's default "
                "interval, where the test comes from the same jackknife. Use null='auto'."
            )
        side = check_choice("alternative", alternative, ALTERNATIVES)
        return Correlation(
            **fields,
            pvalue=pvalue_from_tails(*evidence.tails(), side),
            null=fields["interval"],
            alternative=side,
            exact=False,
            se=evidence.se,
            se_method="jackknife",
        )
    sample, statistic = evidence.sample, evidence.statistic
    null = choose_null(null, statistic, sample.n)
    test = run_test(evidence, null, alternative, max(request.n_resamples, PERMUTATIONS))
    resampled = fields["n_resamples"] or not can_jackknife(statistic, len(sample.counts))
    variance = evidence.replicates.var(ddof=1) if resampled else evidence.jackknife_variance[0]
    cautions = (*fields["cautions"], *test.cautions, *disagreement(test, fields))
    fields["cautions"] = tuple(dict.fromkeys(cautions))
    return Correlation(
        **fields,
        pvalue=test.pvalue,
        null=test.null,
        alternative=alternative,
        exact=test.exact,
        test_resamples=0 if test.exact else test.n_resamples,
        se=float(np.sqrt(variance)),
        se_method="bootstrap" if resampled else "jackknife",
    )
