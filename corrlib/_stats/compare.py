"""The difference of two correlations, by Zou's (2007) way of combining their own intervals."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from corrlib._base.errors import InputError, check_choice
from corrlib._stats.coefficients.statistic import Method
from corrlib._stats.data.columns import Column, as_column, check_paired
from corrlib._stats.data.sample import table_columns
from corrlib._stats.designs.design import Design, as_design
from corrlib._stats.inference.advice import choose
from corrlib._stats.inference.evidence import Evidence
from corrlib._stats.inference.intervals import interval_fields
from corrlib._stats.inference.inversion import quantile_to_span, reach
from corrlib._stats.inference.links import by_jackknife, by_resampling
from corrlib._stats.inference.replicated import Replicated
from corrlib._stats.inference.request import Request
from corrlib._stats.inference.significance import ALTERNATIVES, pvalue_from_tails
from corrlib._stats.resampling.streams import Seed, as_stream
from corrlib._stats.results import Comparison

SHARED_CLUSTERS = (
    "The groups have cluster labels in common, but were taken to be independent. For groups that "
    "share clusters, use correlation_matrix with by= and differences=True."
)


def compare(
    x1: Any = None,
    y1: Any = None,
    x2: Any = None,
    y2: Any = None,
    method: Method = "spearman",
    *,
    paired: bool,
    interval: str = "auto",
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    n_resamples: int = 2000,
    rng: Seed = None,
    m: int | None = None,
    top: str = "low",
    weights: Any = None,
    tables: Any = None,
    cluster: Any = None,
    strata: Any = None,
    sampling_weights: Any = None,
    within: bool = False,
    covariates: Any = None,
) -> Comparison:
    """An interval and a test for the correlation of (x1, y1) minus that of (x2, y2).

    `paired=True` says that all four variables are of the same cases; for a shared variable, pass
    it twice. With `paired=False` the groups are independent, and `weights`, `tables` and each
    variable of a study design is a pair, one for each group. The p-value is the level at which the
    interval would reach zero.

    >>> young, old = [[20, 5], [5, 20]], [[15, 10], [10, 15]]
    >>> round(compare(tables=(young, old), paired=False).difference, 2)
    0.4
    """
    if not isinstance(paired, bool | np.bool_):
        raise InputError(f"paired must be True or False, not {paired!r}.")
    check_choice("alternative", alternative, ALTERNATIVES)
    variables = _variables({"x1": x1, "y1": y1, "x2": x2, "y2": y2}, paired, weights, tables)
    options = {"cluster": cluster, "strata": strata, "sampling_weights": sampling_weights}
    options["covariates"] = covariates
    request = Request(
        method, as_stream(rng), Design(), None, m, top, interval, confidence_level, n_resamples
    )
    requests = [
        replace(
            request,
            stream=request.stream.child(i),
            design=as_design(
                **{name: _for_group(i, name, value, paired) for name, value in options.items()},
                within=within,
            ),
            weights=counts,
        )
        for i, (_, _, counts) in enumerate(variables)
    ]
    if requests[0].design.options != requests[1].design.options:
        raise InputError("The two groups must have the same options of a study design.")
    one, two = (r.evidence(x, y) for r, (x, y, _) in zip(requests, variables, strict=True))
    link = 0.0
    if paired and isinstance(one, Replicated):
        link = by_jackknife(one, two)
    elif paired:
        link = by_resampling([one, two], variables, request.stream.child("link"))
    result = difference(one, two, link, request, alternative, bool(paired))
    first, second = (r.design.cluster for r in requests)
    if not paired and first and second and set(first.categories) & set(second.categories):
        result = replace(result, cautions=(*result.cautions, SHARED_CLUSTERS))
    return result


def difference(
    first: Evidence | Replicated,
    second: Evidence | Replicated,
    link: float,
    request: Request,
    alternative: str = "two-sided",
    paired: bool = False,
) -> Comparison:
    """`link` is the correlation between the two estimates."""
    one, two = (interval_fields(e, request) for e in (first, second))
    gap = one["estimate"] - two["estimate"]
    reaches = [
        e.reach
        if isinstance(e, Replicated)
        else partial(reach, e, choose(request.interval, e.statistic, e.n, len(e.counts)))
        for e in (first, second)
    ]

    def extent(level: float) -> np.ndarray:
        """How far the interval extends below and above the difference."""
        (down1, up1), (down2, up2) = (each(level) for each in reaches)
        return np.array([_combine(down1, up2, link), _combine(up1, down2, link)])

    def both(field: str) -> str:
        return " and ".join(dict.fromkeys([one.get(field, ""), two.get(field, "")]))

    z = quantile_to_span(gap, extent)
    below, above = extent(request.confidence_level).tolist()
    return Comparison(
        method=one["method"],
        m=one["m"] if one["m"] == two["m"] else None,
        top=one["top"],
        n=one["n"] + (0 if paired else two["n"]),
        n_dropped=one["n_dropped"] + (0 if paired else two["n_dropped"]),
        difference=gap,
        low=max(gap - below, -2.0),
        high=min(gap + above, 2.0),
        pvalue=pvalue_from_tails(ndtr(z), ndtr(-z), alternative),
        first=one["estimate"],
        second=two["estimate"],
        confidence_level=one["confidence_level"],
        alternative=alternative,
        interval=both("interval"),
        paired=paired,
        estimand=both("estimand"),
        design=both("design"),
        df=min(one["df"], two["df"]) if "df" in one else None,
        cautions=tuple(dict.fromkeys(one["cautions"] + two["cautions"])),
    )


def _combine(a: float, b: float, link: float) -> float:
    return float(np.sqrt(max(a * a + b * b - 2 * link * a * b, 0)))


def _variables(
    variables: dict[str, Any], paired: bool, weights: Any, tables: Any
) -> list[tuple[Column, Column, Any]]:
    """For each correlation: its x, its y and any frequencies."""
    given = [value is not None for value in variables.values()]
    if tables is not None:
        if paired or any(given) or weights is not None:
            raise InputError("tables= takes the place of the variables, and needs paired=False.")
        return [table_columns(_for_group(i, "tables", tables, False)) for i in range(2)]
    if not all(given):
        raise InputError("Give four variables, x1, y1, x2 and y2. Pass a shared variable twice.")
    columns = [as_column(value, name) for name, value in variables.items()]
    if paired:
        check_paired(columns)
        incomplete = np.logical_or.reduce([column.missing for column in columns])
        columns = [replace(column, missing=incomplete) for column in columns]
    return [
        (columns[2 * i], columns[2 * i + 1], _for_group(i, "weights", weights, paired))
        for i in range(2)
    ]


def _for_group(group: int, name: str, value: Any, paired: bool) -> Any:
    if paired or value is None:
        return value
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(f"For independent groups, {name} must be a pair: one for each group.")
    return value[group]
