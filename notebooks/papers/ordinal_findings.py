"""Ruscio (2008): what a run shows, in sentences.

A sentence is empty if the run's parameters do not bear on it. Throughout, `results` is a table
from `ordinal.by_factor`. `studies` is from `ordinal.recombine`, and is None unless the run has the
paper's own design.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.stats import norm

from corrlib import audit

import ordinal
from ordinal import ANALYTIC, NAMES, PAPER_LEVEL, PAPER_SAMPLES, WITHIN
from ordinal_audit import FORMULAS_SUM, printed_tallies
from ordinal_design import Cell, parse_size
from paper_tools import UNTESTED, Finding, beyond_chance, in_words, outcome

LOWER_LIMIT, UPPER_LIMIT = ordinal.control_limits(PAPER_LEVEL, PAPER_SAMPLES, alpha=0.05)
UNUSUAL_SHARE = 0.025  # A count that fewer of our studies reach is beyond their middle 95%.
MORE_RESAMPLES = 10_000  # in the notebook's rerun of BCa
SMALL_CHANGE_DIVISOR = 10  # A mean deviation has changed little if by less than a tenth of itself.
MIN_ROWS = 3  # of the tables whose shapes are compared
MAX_CHANCE_ERRORS = 2  # Coverages that differ by more standard errors differ beyond chance.
MAJORITY = 0.5

# How we read the words of the paper's conclusions.
SMALL_N = 25
MIN_LARGER_N = 50
MAX_WEAK_RHO = 0.3
MIN_STRONG_RHO = 0.7
MIN_RATIO = 2  # "Two to three times". Any ratio that rounds to this will do.

# Each conclusion that a run can test, and where the paper states it.
CONCLUSIONS = {
    "best": (
        "An interval from the BCa bootstrap holds the true correlation about as often as it "
        "should, and does so at least as reliably as three formulas",
        "Abstract and Conclusion",
    ),
    "small": (
        "That bootstrap does well at any correlation from 50 cases on, and is least reliable at 25",
        "Conclusion",
    ),
    "weak": (
        "All four intervals do well for weak correlations between symmetric ratings, from 50 "
        "cases on",
        "Conclusion",
    ),
    "strong": (
        "For strong correlations the formulas' intervals are too narrow, whatever the shape of "
        "the ratings",
        "Conclusion",
    ),
    "sides": (
        "The formulas' intervals are too narrow two to three times as often as they are too wide",
        "Results",
    ),
    "bias": ("Bias in Spearman's coefficient is too small to explain their errors", "Results"),
}


def _bca(results: pd.DataFrame) -> pd.DataFrame:
    return results[results.interval == "bca"]


def _formulas(results: pd.DataFrame) -> pd.DataFrame:
    return results[results.interval != "bca"]


# Remarks along the way


def gap(tests: pd.DataFrame, studies: np.ndarray | None) -> str:
    """Sentences on the gap between the paper's sum of the formulas' accurate cells and ours.

    `tests` is from `ordinal_audit.joint_tests`.
    """
    if studies is None:
        return ""
    test = tests.set_index("item").loc[FORMULAS_SUM]
    our_sums = (studies == WITHIN).sum(axis=(1, 2))
    share_reaching = np.mean(our_sums >= test.published)
    if test.verdict == audit.NOT_REPRODUCED:
        verdict = "That is outside the 99% range that we allow, so it is **not reproduced**"
    else:
        verdict = "That is within the 99% range that we allow, so it counts as reproduced"
        if share_reaching < UNUSUAL_SHARE:
            verdict += ", but it is unusual and we cannot explain it"
    return (
        f"The paper finds the formulas accurate in {test.published:.0f} of {studies[0].size} "
        f"cases, where our repeats of its study average {our_sums.mean():.0f}. Only "
        f"{share_reaching:.1%} of them reach the paper's count. {verdict}."
    )


def suspects(variants: dict[str, np.ndarray]) -> str:
    """A sentence on how much the kind of population moves that sum.

    `variants` has a result of `ordinal.repeat_analytic` for each kind.
    """
    means = [(repeats == WITHIN).sum(axis=(0, 2)).mean() for repeats in variants.values()]
    return f"The three kinds of population differ by at most {np.ptp(means):.0f} in the mean sum."


def bias(results: pd.DataFrame) -> str:
    """Sentences on the mean and the median of the cells' biases, in our run and in the paper."""
    biases = _bca(results).bias
    return (
        f"Our mean is {biases.mean():.4f} and our median is {biases.median():.4f}. The paper has "
        "−.0024 and −.0020, over cells that include Woods's."
    )


def sizes(results: pd.DataFrame) -> str:
    """Sentences on the coverage for the designs of `ordinal_design.other_sizes`."""
    bca = _bca(results)
    formulas = _formulas(results)
    worst = formulas.loc[formulas.coverage.idxmin()]
    text = (
        f"Over these tables, BCa covers {bca.coverage.min():.3f} to {bca.coverage.max():.3f}. The "
        f"formulas cover {worst.coverage:.3f} to {formulas.coverage.max():.3f}, and are lowest for "
        f"{worst.population} {worst['size']} tables."
    )

    by_shape = _coverage_by_shape(formulas)
    differences = (by_shape.square - by_shape.oblong).abs()
    n_samples = results.n_samples.iloc[0]
    standard_error = np.sqrt(PAPER_LEVEL * (1 - PAPER_LEVEL) / n_samples)
    if n_samples >= PAPER_SAMPLES and differences.max() > MAX_CHANCE_ERRORS * standard_error:
        margin, rho, n = differences.idxmax()
        widest = by_shape.loc[margin, rho, n]
        text += (
            f" Unequal numbers of categories matter too. With {margin} margins at ρ = {rho:g} and "
            f"N = {n}, the formulas cover {widest.square:.3f} on square tables of three or more "
            f"rows, and {widest.oblong:.3f} on the others."
        )
    return text


def _coverage_by_shape(results: pd.DataFrame) -> pd.DataFrame:
    """The mean coverage on square and on oblong tables of three or more rows, in each condition."""
    n_rows, n_columns = np.transpose([parse_size(size) for size in results["size"]])
    shapes = np.where(n_rows == n_columns, "square", "oblong")
    cells = results.assign(table_shape=shapes)[n_rows >= MIN_ROWS]
    return cells.pivot_table("coverage", index=["population", "level", "n"], columns="table_shape")


def resamples(pairs: pd.DataFrame, n_resamples: int) -> str:
    """Sentences on what BCa gains by going from this run's `n_resamples` to 10,000.

    `pairs` has a row for each cell. The columns of the rerun end in `_more`.
    """
    if n_resamples >= MORE_RESAMPLES:
        return ""
    before = pairs.deviation.mean()
    after = pairs.deviation_more.mean()
    largest_move = (pairs.coverage_more - pairs.coverage).abs().max()
    text = (
        f"With $B$ = {MORE_RESAMPLES:,}, BCa's mean deviation goes from {before:.4f} to "
        f"{after:.4f}, and no cell's coverage moves by more than {largest_move:.3f}."
    )
    changes_little = abs(before - after) < before / SMALL_CHANGE_DIVISOR
    if changes_little and pairs.n_samples.min() >= PAPER_SAMPLES:
        text += " So in these cells, more resamples make little difference."
    return text


# The scorecard


def findings(claims: pd.DataFrame, studies: np.ndarray | None) -> list[str]:
    """The scorecard's sentences on the worked examples and on the joint tests of Table 1."""
    sentences = []
    worked = claims[claims.interval.isna() & (claims.source != audit.JOINT)]
    if not beyond_chance(worked):
        sentences.append("The paper's worked examples reproduce.")

    tests = claims[claims.source == audit.JOINT]
    of_methods = tests[tests["item"] != FORMULAS_SUM]
    for verdict, group in of_methods.groupby("verdict"):
        names = in_words(NAMES[name] for name in group.interval)
        sentences.append(f"Taken together, its simulation's results for {names} are {verdict}.")
    sentences.append(gap(tests, studies))
    return sentences


def conclusions(
    results: pd.DataFrame, cells: Sequence[Cell], studies: np.ndarray | None
) -> list[audit.Conclusion]:
    """The paper's conclusions, each with what becomes of it.

    `results` is for the simulated `cells` alone, which are in the order that `studies` has them.
    """
    if studies is None:
        judged = dict.fromkeys(CONCLUSIONS, UNTESTED)
    else:
        judged = {
            "best": _bca_is_best(results, len(cells)),
            "small": _bca_is_weakest_in_small_samples(results),
            "weak": _all_do_well_at_weak_correlations(results),
            "strong": _formulas_fail_at_strong_correlations(results, cells, studies),
            "sides": _formulas_are_more_often_too_narrow(studies),
            "bias": _bias_is_too_small_to_matter(results),
        }
    testable = [audit.Conclusion(*CONCLUSIONS[key], *judged[key]) for key in CONCLUSIONS]
    about_surveys = audit.Conclusion(
        "The bootstrap also does better on 32 tables from real surveys",
        "Results",
        "cannot be checked",
        "We found no public copy of those tables.",
    )
    return [*testable, about_surveys]


def _bca_is_best(results: pd.DataFrame, n_cells: int) -> Finding:
    n_within = (results.category == WITHIN).groupby(results.interval).sum()
    of_formulas = n_within[ANALYTIC]
    evidence = (
        f"It was accurate in {n_within.bca} of our {n_cells} simulated conditions, and the "
        f"formulas in {of_formulas.min()} to {of_formulas.max()}."
    )
    return outcome(n_within.bca >= of_formulas), evidence


def _bca_is_weakest_in_small_samples(results: pd.DataFrame) -> Finding:
    bca = _bca(results)
    larger = bca[bca.n >= MIN_LARGER_N]
    small = bca[bca.n == SMALL_N]
    by_correlation = larger.groupby("level").coverage.mean()
    does_well_in_larger = by_correlation.between(LOWER_LIMIT, UPPER_LIMIT).all()
    worst_n = bca.groupby("n").deviation.mean().idxmax()
    evidence = (
        f"At worst, its 95% interval held the truth in {larger.coverage.min():.0%} of larger "
        f"samples, and in {small.coverage.min():.0%} of the samples of {SMALL_N}."
    )
    return outcome([does_well_in_larger, worst_n == SMALL_N]), evidence


def _all_do_well_at_weak_correlations(results: pd.DataFrame) -> Finding:
    easy = results[
        (results.level <= MAX_WEAK_RHO)
        & (results.n >= MIN_LARGER_N)
        & (results.population != "asymmetric")
    ]
    by_method = easy.groupby("interval").coverage.mean()
    evidence = (
        f"They held the truth in {easy.coverage.min():.0%} to {easy.coverage.max():.0%} of samples."
    )
    return outcome(by_method.between(LOWER_LIMIT, UPPER_LIMIT)), evidence


def _formulas_fail_at_strong_correlations(
    results: pd.DataFrame, cells: Sequence[Cell], studies: np.ndarray
) -> Finding:
    # A cell is too low if most repeats of the study find it so, and not by the luck of one.
    share_too_low = (studies < WITHIN).mean(axis=0)  # [cell, method]
    factors = pd.DataFrame(cells).assign(too_low=(share_too_low > MAJORITY).any(axis=1))
    strong = factors[factors.level >= MIN_STRONG_RHO]
    fails_by_margin = strong.groupby("population").too_low.any()

    formulas = _formulas(results)
    lowest = formulas[formulas.level >= MIN_STRONG_RHO].groupby("population").coverage.min()
    evidence = (
        f"At worst they held the truth in {lowest['asymmetric']:.0%} of samples for lopsided "
        f"ratings, {lowest['symmetric']:.0%} for bell-shaped ones and {lowest['uniform']:.0%} for "
        "evenly spread ones."
    )
    printed_too_low, _ = _printed_misses("uniform")
    if printed_too_low.sum() == 0:
        evidence += " The paper's own Table 1 has no such failure for evenly spread ratings."
    return outcome(fails_by_margin), evidence


def _formulas_are_more_often_too_narrow(studies: np.ndarray) -> Finding:
    # This is a remark on the paper's own tallies, so they decide it.
    too_low, too_high = _printed_misses("all")
    our_ratios = (studies < WITHIN).sum(axis=(0, 1)) / (studies > WITHIN).sum(axis=(0, 1))
    ours = in_words(f"{ratio:.1f}" for ratio in our_ratios)
    evidence = (
        f"For the three formulas, the paper's own Table 1 has {in_words(too_low)} conditions of "
        f"the first kind, against {in_words(too_high)} of the second. In our repeats of its "
        f"simulated conditions, the ratios are {ours}."
    )
    return outcome(np.rint(too_low / too_high) >= MIN_RATIO), evidence


def _printed_misses(population: str) -> tuple[np.ndarray, np.ndarray]:
    """For each formula, the cells in one row of Table 1 whose coverage is too low, and too high."""
    printed = printed_tallies([population])
    tallies = np.vstack([printed[name] for name in ANALYTIC]).astype(int)
    return tallies[:, :WITHIN].sum(axis=1), tallies[:, WITHIN + 1 :].sum(axis=1)


def _bias_is_too_small_to_matter(results: pd.DataFrame) -> Finding:
    formulas = _formulas(results)
    z = norm.ppf(0.975)
    standard_errors = formulas.mean_width / 2 / z
    # A normal estimate that is off by `shift` standard errors loses this much coverage.
    shift = (formulas.bias / standard_errors).abs().max()
    loss = PAPER_LEVEL - (norm.cdf(z - shift) - norm.cdf(-z - shift))
    evidence = (
        f"The greatest bias would cost {100 * loss:.1f} percentage points of the 95, and the "
        f"formulas lose up to {100 * (PAPER_LEVEL - formulas.coverage.min()):.0f}."
    )
    return outcome([loss < PAPER_LEVEL - LOWER_LIMIT]), evidence
