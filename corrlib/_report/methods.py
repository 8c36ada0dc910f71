"""A methods paragraph and its references, written from what a table of results says it used."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from corrlib import __version__
from corrlib._base.text import format_percent
from corrlib._report.prose import escape
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.correlate import PERMUTATIONS

# The phrase for each value of a result's fields.
PHRASES = {
    "interval": {
        "score": "corrlib's score method, which takes the variance at each candidate value "
        "(Wilson, 1927) from the sample, smoothed and reweighted to have that value (compare "
        "Lang, 2008)",
        "jackknife": "the jackknife variance (Efron & Tibshirani, 1993) on Fisher's *z* scale, "
        "with a floor for small tied samples and a centre corrected for bias (Fisher, 1921)",
        "design_jackknife": "the jackknife that leaves out one sampling unit at a time (Rust & "
        "Rao, 1996), on Fisher's *z* scale with a *t* quantile",
        "widened_jackknife": "the jackknife that leaves out one sampling unit at a time (Rust & "
        "Rao, 1996), widened to the reach of a score interval (Wilson, 1927) as answers were rare",
        "bca": "the bias-corrected and accelerated bootstrap (Efron, 1987)",
        "percentile": "the percentile bootstrap (Efron & Tibshirani, 1993)",
        "unseen_share": "a binomial bound (Clopper & Pearson, 1934) on the share of the population "
        "that could depart from a sample with no variation in its agreement",
    },
    "se_method": {"jackknife": "the jackknife", "bootstrap": "the bootstrap"},
    "test": {
        "score": "the score test of zero correlation that matches the score interval",
        "guarded_permutation": "the more cautious of two tests: the one that matches the interval, "
        f"and a permutation test (Pitman, 1937) with at least {PERMUTATIONS:,} random permutations "
        "or all that there are",
        "design_jackknife": "the *t* test that matches the jackknife interval",
        "widened_jackknife": "the *t* test that matches the widened interval",
        "exact permutation": "an exact permutation test of independence (Pitman, 1937)",
        "permutation": "a permutation test of independence (Pitman, 1937) with at least "
        f"{PERMUTATIONS:,} random permutations",
        "t": "the *t* distribution with *n* − 2 degrees of freedom",
        "normal": "the normal approximation to the permutation distribution, allowing for ties",
    },
    "adjust": {
        "holm": "adjusted by Holm's step-down method (Holm, 1979)",
        "bonferroni": "adjusted by Bonferroni's inequality (Dunn, 1961)",
        "benjamini_hochberg": "adjusted for the false discovery rate (Benjamini & Hochberg, 1995)",
        "none": "not adjusted",
    },
}
REFERENCES = tomllib.loads(Path(__file__).with_name("references.toml").read_text("utf-8"))


def methods(
    table: pd.DataFrame, data: pd.DataFrame, weights: str, listwise: bool, by: str = ""
) -> str:
    """Markdown that describes `table`, which `correlation_matrix` made from `data`."""
    found = with_test(table.dropna(subset="estimate"))
    first, many = found.iloc[0], len(found) > 1
    definition = definition_of(first.method)
    named = f"{definition.label} ({definition.source})"
    if not definition.source:
        named = f"the function {escape(first.method)}"
    sentences = [f"Association was measured with {named}"]
    if definition.takes_m:
        sentences[0] += f", with *m* = {span(found.m)}"
    if definition.top_weighted:
        sentences[0] += f", taking {first.top} values as the top of each ranking"
    sentences += _design(found)
    if definition.for_untied_ranks:
        sentences.append("Any ties were averaged over all the ways to break them")
    if role := definition.role_of_y:
        sentences.append(f"This coefficient is not symmetric: a pair's second column {role}")
    if definition.uses_values and (data.dtypes == "category").any():
        sentences.append("Ordered answers were scored 1, 2, 3 and so on")
    if weights:
        sentences.append(f"Each row counted as the number of cases in {escape(weights)}")
    if found.n_dropped.any():
        how = (" listwise" if listwise else " pairwise") * (len(table) > 1)
        sentences.append(f"Cases with a missing value ({span(found.n_dropped)}) were deleted{how}")
    counts = found.n_resamples[found.n_resamples > 0]
    sentences += [
        f"The {format_percent(first.confidence_level)} confidence interval{'s' * many} came from "
        + _used(found, "interval")
        + (f", with {span(counts)} resamples" if len(counts) else ""),
        f"The standard error{'s' * many} came from {_used(found, 'se_method')}",
        f"The two-sided *p*-value{'s' * many} came from {_used(found, 'test')}",
    ]
    if many:
        sentences.append(
            f"For the {len(found):,} tests, *p*-values were {_used(found, 'adjust')}; "
            "each interval holds for its own pair alone"
        )
    if by:
        sentences.append(
            f"The analysis was repeated in each group of {escape(by)}"
            + ", as a subpopulation of the whole design" * ("design" in found)
            + ", and the groups' intervals were combined into intervals for their differences "
            "(Zou, 2007). The groups' tests formed a second family for adjustment, and the "
            "differences a third"
        )
    sentences.append(f"The sample size was {span(found.n)}")
    paragraph = ". ".join(sentences) + f". The analysis used corrlib {__version__}."
    cited = [f"- {work}" for key, work in REFERENCES.items() if re.search(rf"{key}[;)]", paragraph)]
    return "\n".join([paragraph, "", "**References**", "", *cited])


def _design(found: pd.DataFrame) -> Iterator[str]:
    if "design" not in found:
        return
    widest = found.loc[found.df.idxmax()]
    by_values = definition_of(widest.method).uses_values
    if "g2" in found:
        yield "Its thresholds were estimated first, and again in every replicate"
    if widest.estimand:
        yield f"The quantity estimated was the correlation {escape(widest.estimand)}"
    if widest.estimand.startswith("within"):
        yield (
            "Values were centred on their cluster's mean (Bland & Altman, 1995)"
            if by_values
            else "Values were ranked inside each cluster (compare Tu et al., 2025)"
        )
    if "controlling" in widest.estimand:
        yield (
            "It is that of the least-squares residuals of the "
            f"{'values' if by_values else 'ranks'}, which were fitted again in every replicate"
        )
    yield (
        f"The jackknife was over {'up to ' * (found.design.nunique() > 1)}{widest.design}, which "
        f"gave {span(found.df)} degrees of freedom"
    )


def with_test(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a column `test`, such as "exact permutation"."""
    return table.assign(test=table["null"].mask(table.exact.eq(True), "exact " + table["null"]))


def _used(table: pd.DataFrame, field: str) -> str:
    counts = table[field].value_counts()
    return ", or from ".join(
        PHRASES[field].get(name, f"the method `{name}`")
        + f" for {count:,} pair{'s' * (count > 1)}" * (len(counts) > 1)
        for name, count in counts.items()
    )


def span(values: pd.Series) -> str:
    return " to ".join(f"{int(value):,}" for value in sorted({values.min(), values.max()}))
