"""A methods paragraph and its references, written from what a table of results says it used."""

import tomllib
from pathlib import Path

import pandas as pd

from corrlib import __version__
from corrlib._base.text import format_percent, plural
from corrlib._report.outputs.prose import escape
from corrlib._report.wording import format_range, is_by_formula, name_jackknife_units, name_tests
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.matrices.record import MatrixRecord
from corrlib._stats.options import PERMUTATIONS

# The full reference of each work, by its citation.
REFERENCES = tomllib.loads(Path(__file__).with_name("references.toml").read_text("utf-8"))


class Phrase:
    """Some words, and the works that they cite. Each `{}` in the template takes a citation."""

    def __init__(self, template: str, *works: str) -> None:
        self.text = template.format(*works)
        self.works = works


INTERVAL_PHRASES = {
    "score": Phrase(
        "corrlib's score method, which takes the variance at each candidate value ({}) from the "
        "sample, smoothed and reweighted to have that value (compare {})",
        "Wilson, 1927",
        "Lang, 2008",
    ),
    "jackknife": Phrase(
        "the jackknife variance ({}) on Fisher's *z* scale, with corrlib's floor for small tied "
        "samples and a centre corrected for bias ({})",
        "Efron & Tibshirani, 1993",
        "Fisher, 1921",
    ),
    "design_jackknife": Phrase(
        "the jackknife that leaves out one sampling unit at a time ({}), on Fisher's *z* scale "
        "with a *t* quantile",
        "Rust & Rao, 1996",
    ),
    "partial_jackknife": Phrase(
        "the jackknife that leaves out one sampling unit at a time ({}), on Fisher's *z* scale "
        "with a *t* quantile, and with corrlib's correction of its variance for the covariates",
        "Rust & Rao, 1996",
    ),
    "fisher": Phrase("Fisher's *z* transformation ({})", "Fisher, 1921"),
    "widened_jackknife": Phrase(
        "the jackknife that leaves out one sampling unit at a time ({}), widened by corrlib's rule "
        "to the reach of a score interval ({}) as answers were rare or a variable was far from "
        "normal",
        "Rust & Rao, 1996",
        "Wilson, 1927",
    ),
    "bca": Phrase("the bias-corrected and accelerated bootstrap ({})", "Efron, 1987"),
    "percentile": Phrase("the percentile bootstrap ({})", "Efron & Tibshirani, 1993"),
    "unseen_share": Phrase(
        "a binomial bound ({}) on the share of the population that could depart from a sample "
        "with no variation in its agreement",
        "Clopper & Pearson, 1934",
    ),
}
OUR_OWN_METHODS = {"score", "jackknife", "combined", "partial_jackknife", "widened_jackknife"}
STANDARD_ERROR_PHRASES = {
    "jackknife": Phrase("the jackknife"),
    "bootstrap": Phrase("the bootstrap"),
}
_PERMUTATION_COUNT = f"at least {PERMUTATIONS:,} random permutations"
TEST_PHRASES = {
    "combined": Phrase(
        "corrlib's combination of the test that matches the default interval with two published "
        "ones: a jackknife test on Fisher's *z* scale ({}), and the permutation test of "
        "independence ({}), approximated by its moments ({}) and by the *t* test",
        "Efron & Tibshirani, 1993",
        "Pitman, 1937",
        "Zhou & Wright, 2015",
    ),
    "score": Phrase("corrlib's score test of zero correlation that matches the score interval"),
    "guarded_permutation": Phrase(
        "the more cautious of two tests: the one that matches the interval, and a permutation "
        "test ({}) with " + _PERMUTATION_COUNT + " or all that there are",
        "Pitman, 1937",
    ),
    "design_jackknife": Phrase("the *t* test that matches the jackknife interval"),
    "widened_jackknife": Phrase("the *t* test that matches the widened interval"),
    "exact permutation": Phrase("an exact permutation test of independence ({})", "Pitman, 1937"),
    "permutation": Phrase(
        "a permutation test of independence ({}) with " + _PERMUTATION_COUNT, "Pitman, 1937"
    ),
    "t": Phrase("the textbook *t* test, which assumes normal variables"),
    "normal": Phrase("the normal approximation to the permutation distribution, allowing for ties"),
}
ADJUSTMENT_PHRASES = {
    "holm": Phrase("adjusted by Holm's step-down method ({})", "Holm, 1979"),
    "bonferroni": Phrase("adjusted by Bonferroni's inequality ({})", "Dunn, 1961"),
    "benjamini_hochberg": Phrase(
        "adjusted for the false discovery rate ({})", "Benjamini & Hochberg, 1995"
    ),
    "none": Phrase("not adjusted"),
}


class _Paragraph:
    """The sentences so far, without their full stops, and the works that they cite."""

    def __init__(self) -> None:
        self.sentences: list[str] = []
        self.works: set[str] = set()

    def add(self, sentence: str) -> None:
        self.sentences.append(sentence)

    def cite(self, work: str) -> str:
        """The citation, to stand in a sentence. The work will be among the references."""
        self.works.add(work)
        return work

    def name_methods(self, used: pd.Series, phrases: dict[str, Phrase]) -> str:
        """The method that the pairs used, or each with its count. Their works count as cited."""
        counts = used.value_counts()
        parts = []
        for name, count in counts.items():
            text = f"the method `{name}`"
            if name in phrases:
                text = phrases[name].text
                self.works.update(phrases[name].works)
            if len(counts) > 1:
                text += f" for {count:,} {plural('pair', count)}"
            parts.append(text)
        return ", or from ".join(parts)

    def to_markdown(self) -> str:
        text = " ".join(f"{sentence}." for sentence in self.sentences)
        references = [f"- {full}" for work, full in REFERENCES.items() if work in self.works]
        return "\n".join([text, "", "**References**", "", *references])


def methods(
    table: pd.DataFrame, data: pd.DataFrame, weights: str, listwise: bool, by: str = ""
) -> str:
    """Write the methods paragraph for a matrix of correlations, with its references.

    The coefficient, the design, the intervals, the tests and their adjustment are those that the
    table records, so the paragraph says what was really used.

    Parameters
    ----------
    table : pandas.DataFrame
        What `corrlib.correlation_matrix` returns for all the cases together.
    data : pandas.DataFrame
        The columns that were correlated.
    weights : str
        The name of the column that counts the cases in each row, or "" if there is none.
    listwise : bool
        Whether a row that lacks one column was dropped for every pair.
    by : str, default ""
        The name of the column of groups, if the analysis was repeated in each.

    Returns
    -------
    str
        Markdown, for `corrlib.notebook.say`.

    Examples
    --------
    >>> import pandas as pd
    >>> from corrlib import analysis, correlation_matrix
    >>> data = pd.DataFrame({"a": [1, 2, 3, 4, 5], "b": [2, 1, 3, 4, 5]})
    >>> text = analysis.methods(correlation_matrix(data, "pearson"), data, "", False)
    >>> print(text)  # doctest: +ELLIPSIS
    Association was measured with Pearson's r (Pearson, 1895). The 95% confidence interval ...
    <BLANKLINE>
    **References**
    <BLANKLINE>
    ...
    - Pearson, K. (1895). Note on regression and inheritance in the case of two parents...
    """
    results = table.dropna(subset="estimate")
    paragraph = _Paragraph()
    _describe_coefficient(paragraph, results)
    if "design" in results:
        _describe_design(paragraph, results, MatrixRecord.of(table))
    _describe_scoring(paragraph, results, data)
    if weights:
        paragraph.add(f"Each row counted as the number of cases in {escape(weights)}")
    if results["n_dropped"].any():
        sentence = f"Cases with a missing value ({format_range(results['n_dropped'])}) were deleted"
        if len(table) > 1:
            sentence += " listwise" if listwise else " pairwise"
        paragraph.add(sentence)
    _describe_inference(paragraph, results)
    if by:
        _describe_groups(paragraph, by, has_design="design" in results)
    paragraph.add(f"The sample size was {format_range(results['n'])}")
    paragraph.add(f"The analysis used corrlib {__version__}")
    if OUR_OWN_METHODS & {*results["interval"], *results["null"]}:
        paragraph.add(
            "What is marked as corrlib's has not been peer reviewed; the manual's page *The "
            "default interval and test* (`corrlib manual intervals`) defines it and gives its "
            "measured error rates"
        )
    return paragraph.to_markdown()


def _describe_coefficient(paragraph: _Paragraph, results: pd.DataFrame) -> None:
    first = results.iloc[0]
    definition = definition_of(first["method"])
    if definition.source:
        sentence = f"Association was measured with {definition.label} ({definition.source})"
    else:
        sentence = f"Association was measured with the function {escape(first['method'])}"
    if definition.takes_m:
        sentence += f", with *m* = {format_range(results['m'])}"
    if definition.top_weighted:
        sentence += f", taking {first['top']} values as the top of each ranking"
    paragraph.add(sentence)
    paragraph.works.update(_works_cited_in(definition.source))


def _works_cited_in(source: str) -> list[str]:
    """The citations in a coefficient's `source`, which may have a remark among them."""
    return [work for work in REFERENCES if work in source]


def _describe_design(paragraph: _Paragraph, results: pd.DataFrame, record: MatrixRecord) -> None:
    first = results.iloc[0]
    uses_values = definition_of(first["method"]).uses_values
    if "g2" in results:
        paragraph.add("Its thresholds were estimated first, and again in every replicate")
    if record.within or record.partial:
        paragraph.add(f"The quantity estimated was the correlation {escape(first['estimand'])}")
    if record.within and uses_values:
        work = paragraph.cite("Bland & Altman, 1995")
        paragraph.add(f"Values were centred on their cluster's mean ({work})")
    elif record.within:
        work = paragraph.cite("Tu et al., 2025")
        paragraph.add(f"Values were ranked inside each cluster (compare {work})")
    if record.partial:
        paragraph.add(
            "It is that of the least-squares residuals of the "
            f"{'values' if uses_values else 'ranks'}, which were fitted again in every replicate"
        )
    if "(as a curve)" in str(first.get("estimand")):
        paragraph.add("Each curve was a cubic spline, with any knots at its covariate's quantiles")
    subject = "There were" if is_by_formula(results) else "The jackknife was over"
    paragraph.add(
        f"{subject} {name_jackknife_units(results)}, which gave "
        f"{format_range(results['df'])} degrees of freedom"
    )


def _describe_scoring(paragraph: _Paragraph, results: pd.DataFrame, data: pd.DataFrame) -> None:
    """How the coefficient treats ties, the order of a pair's columns, and ordered answers."""
    definition = definition_of(results["method"].iloc[0])
    if definition.for_untied_ranks:
        paragraph.add("Any ties were averaged over all the ways to break them")
    if definition.role_of_y:
        paragraph.add(
            f"This coefficient is not symmetric: a pair's second column {definition.role_of_y}"
        )
    if definition.uses_values and (data.dtypes == "category").any():
        paragraph.add("Ordered answers were scored 1, 2, 3 and so on")


def _describe_inference(paragraph: _Paragraph, results: pd.DataFrame) -> None:
    n_pairs = len(results)
    level = format_percent(results["confidence_level"].iloc[0])
    intervals = paragraph.name_methods(results["interval"], INTERVAL_PHRASES)
    resamples = results["n_resamples"][results["n_resamples"] > 0]
    if len(resamples):
        intervals += f", with {format_range(resamples)} resamples"
    paragraph.add(f"The {level} confidence {plural('interval', n_pairs)} came from {intervals}")

    errors = paragraph.name_methods(results["se_method"], STANDARD_ERROR_PHRASES)
    paragraph.add(f"The standard {plural('error', n_pairs)} came from {errors}")

    tests = paragraph.name_methods(name_tests(results), TEST_PHRASES)
    paragraph.add(f"The two-sided {plural('*p*-value', n_pairs)} came from {tests}")
    if n_pairs > 1:
        adjusted = paragraph.name_methods(results["adjust"], ADJUSTMENT_PHRASES)
        paragraph.add(
            f"For the {n_pairs:,} tests, *p*-values were {adjusted}; "
            "each interval holds for its own pair alone"
        )


def _describe_groups(paragraph: _Paragraph, by: str, has_design: bool) -> None:
    repeated = f"The analysis was repeated in each group of {escape(by)}"
    if has_design:
        repeated += ", as a subpopulation of the whole design"
    paragraph.add(
        f"{repeated}, and the groups' intervals were combined into intervals for their "
        f"differences ({paragraph.cite('Zou, 2007')})"
    )
    paragraph.add(
        "The groups' tests formed a second family for adjustment, and the differences a third"
    )
