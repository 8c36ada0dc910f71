"""Confidence intervals for one coefficient."""

from typing import Any

from corrlib._stats.coefficients.statistic import Method
from corrlib._stats.designs.design import as_design
from corrlib._stats.inference.advice import cautions, choose
from corrlib._stats.inference.evidence import Evidence
from corrlib._stats.inference.latent import model_fit
from corrlib._stats.inference.limits import METHODS, limits
from corrlib._stats.inference.replicated import Replicated
from corrlib._stats.inference.request import Request
from corrlib._stats.resampling.streams import Seed, as_stream
from corrlib._stats.results import ConfidenceInterval, described


def confidence_interval(
    x: Any = None,
    y: Any = None,
    method: Method = "spearman",
    *,
    interval: str = "auto",
    confidence_level: float = 0.95,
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
) -> ConfidenceInterval:
    """A confidence interval for the population's coefficient.

    `auto` is the method that covered best in simulations. The formulas (`fisher`, `fieller`,
    `caruso_cliff`, `bonett_wright`) assume an underlying normal distribution and no ties; prefer
    `auto` unless you must match a published result. `correlate` explains the
    options of a study design.

    >>> confidence_interval(range(10), [2, 1, 4, 3, 7, 5, 6, 10, 8, 9], interval="bonett_wright")
    Spearman's rho, n = 10
      estimate .903, 95% interval [.425, .987] (bonett_wright)
    """
    design = as_design(cluster, strata, sampling_weights, within, covariates)
    request = Request(
        method, as_stream(rng), design, weights, m, top, interval, confidence_level, n_resamples
    )
    return ConfidenceInterval(**interval_fields(request.evidence(x, y, table), request))


def interval_fields(e: Evidence | Replicated, request: Request) -> dict[str, Any]:
    interval, level = request.interval, float(request.confidence_level)
    if isinstance(e, Replicated):
        return e.fields(level)
    fit, misfit = model_fit(e.statistic, e.stack, e.estimates[0], True)
    interval = choose(interval, e.statistic, e.n, len(e.counts))
    low, high, collapsed = (limit.item() for limit in limits(e, interval, level))
    resampled = METHODS[interval].resamples
    interval = "unseen_share" if collapsed else interval
    return {
        **described(e.sample, e.statistic),
        **fit,
        "estimate": float(e.estimates[0]),
        "low": low,
        "high": high,
        "confidence_level": level,
        "interval": interval,
        "n_resamples": e.n_resamples if resampled else 0,
        "n_redrawn": e.n_redrawn,
        "bootstrap_distribution": e.replicates[0] if resampled else None,
        "cautions": (*cautions(e, interval, level), *misfit),
    }
