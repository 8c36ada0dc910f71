"""Every pair of a table's columns, with p-values adjusted for their number."""

from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from corrlib._base.errors import InputError, check_choice
from corrlib._stats.coefficients.statistic import Method, as_statistic
from corrlib._stats.compare import difference
from corrlib._stats.correlate import correlation
from corrlib._stats.data.columns import Column, as_column
from corrlib._stats.data.frames import Frame, Groups
from corrlib._stats.data.sample import MOST_PAIRS, Undefined
from corrlib._stats.designs.design import as_design
from corrlib._stats.inference.descriptives import describe
from corrlib._stats.inference.evidence import Evidence
from corrlib._stats.inference.links import by_jackknife
from corrlib._stats.inference.replicated import Replicated
from corrlib._stats.inference.request import Request
from corrlib._stats.inference.significance import GUARD_RESAMPLES, run_test
from corrlib._stats.resampling.parallel import each
from corrlib._stats.resampling.streams import Seed, as_stream

if TYPE_CHECKING:
    import pandas

ADJUSTMENTS = ("holm", "bonferroni", "benjamini_hochberg", "none")
LEADING = [
    *("x", "y", "group", "other", "method", "n", "n_dropped", "estimate", "difference"),
    *("low", "high", "se", "pvalue", "pvalue_adjusted", "adjust"),
]


def correlation_matrix(
    frame: Any,
    method: Method = "spearman",
    *,
    adjust: str = "holm",
    missing: str = "pairwise",
    interval: str = "auto",
    confidence_level: float = 0.95,
    null: str = "auto",
    n_resamples: int = 2000,
    rng: Seed = None,
    m: int | None = None,
    top: str = "low",
    weights: Any = None,
    against: Any = None,
    by: Any = None,
    differences: bool = False,
    cluster: Any = None,
    strata: Any = None,
    sampling_weights: Any = None,
    within: bool = False,
    covariates: Any = None,
) -> "pandas.DataFrame":
    """One row for each pair of columns: what `correlate` gives, and `pvalue_adjusted`.

    `frame` is a pandas or polars DataFrame, a dict of columns, or a two-dimensional array. A pair
    whose correlation is undefined gets NaN, with the reason in `cautions`, and is not counted as
    a test. The intervals are not adjusted.

    `against` names some of the columns, and keeps only their pairs with the others. `by` gives a
    row for each pair in each group, or with `differences=True` for each two groups. `by`, `weights`
    and the variables of a study design (see `correlate`) may be the names of columns.

    >>> frame = {"a": [1, 2, 3, 4, 5], "b": [2, 1, 3, 4, 5], "c": [5, 3, 4, 1, 2]}
    >>> correlation_matrix(frame)[["x", "y", "estimate", "pvalue_adjusted"]].round(3)
       x  y  estimate  pvalue_adjusted
    0  a  b       0.9            0.250
    1  a  c      -0.8            0.267
    2  b  c      -0.6            0.350
    """
    import pandas

    check_choice("adjust", adjust, ADJUSTMENTS)
    check_choice("missing", missing, ("pairwise", "listwise"))
    if differences and (by is None or null != "auto"):
        raise InputError("differences=True needs by=, and has a test of its own in place of null=.")
    given = Frame(frame)
    cluster, strata, sampling_weights = map(given.take, (cluster, strata, sampling_weights))
    design = as_design(cluster, strata, sampling_weights, within, given.take_several(covariates))
    weights = None if weights is None else as_column(given.take(weights), "weights")
    by = given.take(by)
    columns = given.columns(
        listwise=missing == "listwise", beside=[weights, *design.sampling, *design.covariates]
    )
    groups, pairs = given.groups(by, columns), given.pairs(against)
    # The stream is the same for every pair, so each row is what `correlate` gives.
    request = Request(
        method, as_stream(rng), design, weights, m, top, interval, confidence_level, n_resamples
    )
    method_name = as_statistic(method, MOST_PAIRS, m, top).method
    finer = min(200 * len(pairs) * len(groups), 10**6)  # so that the least p is .01 once adjusted

    def rows_of(pair: tuple[Any, Any]) -> list[dict[str, Any]]:
        x, y = (columns[name] for name in pair)
        if differences:
            rows = _differences(x, y, groups, request)
        else:
            rows = [
                {"group": group, **_row(x, y, members, request, null, finer)}
                for group, members in groups.items()
            ]
        return [{"x": pair[0], "y": pair[1], "method": method_name, **row} for row in rows]

    rows = [row for some in each(rows_of, pairs, "Correlating pairs") for row in some]
    if not any("pvalue" in row for row in rows):
        raise InputError(rows[0]["cautions"])
    table = pandas.DataFrame(rows).drop(columns=["group"] * (by is None))
    table["pvalue_adjusted"], table["adjust"] = adjusted(table["pvalue"].to_numpy(), adjust), adjust
    first = [name for name in LEADING if name in table]
    table = table[[*first, *table.columns.drop([*first, "cautions"]), "cautions"]]
    table.attrs = {
        "tests": int(table["pvalue"].count()),
        "missing": missing,
        "variables": describe(columns, groups, request),
    }
    return table


def _row(
    x: Column, y: Column, members: np.ndarray | None, request: Request, null: str, finer: int
) -> dict[str, Any]:
    try:
        e = request.evidence(x, y, rows=members)
        result = correlation(e, request, null, "two-sided")
    except Undefined as error:
        cases = np.ones(len(x.missing)) if request.weights is None else request.weights.values
        cases = cases if members is None else cases * members
        others = [*request.design.sampling, *request.design.covariates]
        dropped = int(cases[np.logical_or.reduce([c.missing for c in (x, y, *others)])].sum())
        return {"n": int(cases.sum()) - dropped, "n_dropped": dropped, "cautions": str(error)}
    row = result._row()
    if result.pvalue < 0.002 and 0 < result.test_resamples < finer - 1:
        again = Evidence(e.sample, e.statistic, GUARD_RESAMPLES, request.stream)
        test = run_test(again, result.null, "two-sided", finer)
        row |= {"pvalue": test.pvalue, "test_resamples": 0 if test.exact else finer}
    return row


def _differences(x: Column, y: Column, groups: Groups, request: Request) -> list[dict[str, Any]]:
    """Each group's correlation minus each later group's."""
    found, rows = {}, []
    for group, other in combinations(groups, 2):
        try:
            for name in (group, other):
                if name not in found:
                    own = replace(request, stream=request.stream.child(name))
                    found[name] = own.evidence(x, y, rows=groups[name])
            one, two = found[group], found[other]
            # Groups of one design may share clusters.
            link = by_jackknife(one, two) if isinstance(one, Replicated) else 0.0
            row = difference(one, two, link, request)._row()
        except Undefined as error:
            row = {"cautions": str(error)}
        rows.append({"group": group, "other": other, **row})
    return rows


def adjusted(pvalues: np.ndarray, adjust: str) -> np.ndarray:
    """The family is the p-values that are not NaN."""
    tests = int(np.sum(~np.isnan(pvalues)))
    order = np.argsort(pvalues)[:tests]
    p, rank = pvalues[order], np.arange(1, tests + 1)
    out = pvalues.copy()
    out[order] = {
        "none": p,
        "bonferroni": p * tests,
        "holm": np.maximum.accumulate(p * (tests + 1 - rank)),
        "benjamini_hochberg": np.minimum.accumulate((p * tests / rank)[::-1])[::-1],
    }[adjust]
    return np.minimum(out, 1)
