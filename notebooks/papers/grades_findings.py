"""Ikpotokin & Edokpa (2013): what a run shows, in sentences.

A sentence is empty if the run's parameters do not bear on it. Throughout, `false_alarms` is the
table of type I errors from `grades_study.rejection_rates`, and `n_samples` the samples behind each.
"""

import numpy as np
import pandas as pd

import corrlib
from corrlib import audit

import grades
from paper_tools import MIN_RUNS, UNTESTED, Finding, chance_range, in_words, outcome

IDENTICAL_MARGINS = ["both normal", "both skewed"]  # They meet the paper's assumption.
MIN_SAMPLES = 1000  # to tell a type I error of .05 from one of .07
SIGNIFICANCE_LEVEL = 0.05
QUANTITIES = {
    "observed": "the two coefficients",
    "bootstrap_p": "the bootstrap p-values",
    "critical": "the critical values",
}


# Remarks along the way


def theoretical(claims: pd.DataFrame) -> str:
    """A sentence on the theoretical p-values that we do not reproduce."""
    missed = claims[(claims.quantity == "theoretical_p") & (claims.verdict == audit.NOT_REPRODUCED)]
    if missed.empty:
        return ""
    printed = in_words(f"{p:.5f}" for p in missed.published)
    ours = in_words(f"{p:.5f}" for p in missed.computed)
    return (
        f"The p-values that the paper takes from formulas are printed as {printed}, but the "
        f"formulas that it describes give {ours}."
    )


def fishers_z() -> str:
    """Sentences on whether Fisher's z could explain the printed theoretical p-values."""
    p_values = in_words(f"{grades.formula_p(name, 'fisher'):.5f}" for name in grades.STATISTICS)
    return (
        f"Fisher's $z$, which the paper also mentions, gives {p_values}. The authors may have used "
        "it with rounded steps or a printed table, but we cannot show that."
    )


def undefined_column(claims: pd.DataFrame, tests: pd.DataFrame) -> str:
    """Sentences on how well our reading of r' fits, given the claims and the joint tests."""
    shares = claims[(claims.quantity == "share") & (claims.source != audit.JOINT)]
    fitting = shares[shares.verdict == audit.CONVENTION]
    if fitting.empty:
        return ""

    alpha_fits_too = (fitting.alpha - fitting.computed).abs() <= fitting.tolerance
    sentences = [
        f"Our reading of *r′* fits {len(fitting)} of its {len(shares)} values, but "
        f"{alpha_fits_too.sum()} of those checks would also pass if *r′* were simply α."
    ]
    joint = tests[tests.quantity == "share"]
    if (joint.verdict == audit.CONVENTION).all() and (joint.strength == "decisive").all():
        sentences.append("The joint tests can tell the two apart, and they favour our reading.")
    for row in shares[shares.reason == grades.IMPOSSIBLE_SHARE].itertuples():
        sentences.append(
            f"Our reading cannot give the {row.published} printed in {row.source}, which is above "
            "α. The fault may well lie in our reading, so we count that value as not checkable."
        )
    return " ".join(sentences)


def noise(repeats: np.ndarray) -> str:
    """Sentences on how much the p-values from `grades.p_values` vary between runs."""
    if len(repeats) < MIN_RUNS:
        return ""
    low, high = np.quantile(repeats, [0.025, 0.975])
    return (
        f"Over all the runs, the p-value averages {repeats.mean():.4f}, and the middle 95% of them "
        f"give {low:.4f} to {high:.4f}. So a single run cannot agree with a formula to three "
        "figures except by chance."
    )


def safety(false_alarms: pd.DataFrame, n_samples: int) -> str:
    """Sentences on the margins for which the pooled test keeps its level, and misses it."""
    if n_samples < MIN_SAMPLES:
        return f"With only {n_samples} classes, these rates are too rough to judge a test by."

    keeps_level = _keeps_level(false_alarms, n_samples)
    kept = [f"“{margin}”" for margin in false_alarms.index[keeps_level]]
    missed = [f"“{margin}”" for margin in false_alarms.index[~keeps_level]]
    sentences = []
    if kept:
        sentences.append(f"The pooled test keeps its level for {in_words(kept)}.")
    if missed:
        sentences.append(f"It misses its level for {in_words(missed)}.")
    rates = false_alarms[0.05].permutation
    sentences.append(
        f"At α = .05 the permutation test rejects {rates.min():.3f} to {rates.max():.3f}."
    )
    return " ".join(sentences)


def _keeps_level(false_alarms: pd.DataFrame, n_samples: int) -> pd.Series:
    """For each margin, whether the pooled test is within chance of its level at .05 and .01."""
    at_5_percent = false_alarms[0.05].pooled.between(*chance_range(n_samples, 0.05))
    at_1_percent = false_alarms[0.01].pooled.between(*chance_range(n_samples, 0.01))
    return at_5_percent & at_1_percent


# The scorecard


def findings(claims: pd.DataFrame) -> list[str]:
    """The scorecard's sentences on which kinds of printed value we reproduce."""
    holds = grades.headlines(claims)
    checked = [quantity for quantity in QUANTITIES if quantity in holds]
    reproduced = [QUANTITIES[quantity] for quantity in checked if holds[quantity]]
    missed = [QUANTITIES[quantity] for quantity in checked if not holds[quantity]]
    sentences = []
    if reproduced:
        sentences.append(f"We reproduce {in_words(reproduced)}.")
    if missed:
        sentences.append(f"We do not reproduce {in_words(missed)}.")
    sentences.append(theoretical(claims))
    return sentences


def conclusions(
    runs: grades.Runs, false_alarms: pd.DataFrame, n_samples: int
) -> list[audit.Conclusion]:
    """The paper's conclusions, each with what becomes of it. `runs` is from `grades.repeat`."""
    return [
        audit.Conclusion(
            "The students' marks in the two subjects are correlated beyond chance",
            "Table 2",
            *_marks_are_correlated(),
        ),
        audit.Conclusion(
            "For Pearson's and Spearman's coefficients, the bootstrap gives about the same "
            "p-values as the textbook formulas",
            "Section 3",
            *_agrees_with_formulas(runs),
        ),
        audit.Conclusion(
            "If the two variables have the same distribution, the bootstrap test raises false "
            "alarms at about its stated rate",
            "Sections 1.1, 2.1 and 4",
            *_is_safe_for_identical_margins(false_alarms, n_samples),
        ),
        audit.Conclusion(
            "The test should be used whenever possible",
            "Section 3",
            *_is_safe_for_all_margins(false_alarms, n_samples),
        ),
        audit.Conclusion(
            "The same bootstrap can give a confidence interval",
            "Section 3",
            "cannot be checked",
            "The paper does not compute one.",
        ),
    ]


def _marks_are_correlated() -> Finding:
    p_values = [
        corrlib.significance(grades.X, grades.Y, name, alternative="greater", rng=0).pvalue
        for name in grades.STATISTICS
    ]
    listed = in_words(f"{p:.3f}" for p in p_values)
    evidence = f"A test that shuffles the marks gives p-values of {listed}."
    return outcome(p < SIGNIFICANCE_LEVEL for p in p_values), evidence


def _agrees_with_formulas(runs: grades.Runs) -> Finding:
    if len(runs["pearson"]) < MIN_RUNS:
        return UNTESTED
    agrees, by_bootstrap, by_formula = [], [], []
    for name, null in grades.DESCRIBED_NULLS.items():
        formula_p = grades.formula_p(name, null)
        repeats = grades.p_values(runs, name)
        expected = audit.simulated(repeats)
        agrees.append(abs(formula_p - expected.value) <= expected.spread)
        by_bootstrap.append(f"{repeats.mean():.4f}")
        by_formula.append(f"{formula_p:.4f}")
    evidence = (
        f"The bootstrap gives {in_words(by_bootstrap)} on average, and the formulas give "
        f"{in_words(by_formula)}."
    )
    return outcome(agrees), evidence


def _is_safe_for_identical_margins(false_alarms: pd.DataFrame, n_samples: int) -> Finding:
    if n_samples < MIN_SAMPLES:
        return UNTESTED
    rates = false_alarms[0.05].pooled[IDENTICAL_MARGINS]
    evidence = (
        f"In simulated classes that meet this assumption, a test at 5% gave {rates.min():.1%} to "
        f"{rates.max():.1%} false alarms."
    )
    return outcome(_keeps_level(false_alarms, n_samples)[IDENTICAL_MARGINS]), evidence


def _is_safe_for_all_margins(false_alarms: pd.DataFrame, n_samples: int) -> Finding:
    if n_samples < MIN_SAMPLES:
        return UNTESTED
    rates = false_alarms[0.05].pooled.drop(IDENTICAL_MARGINS)
    evidence = (
        "This advice drops the assumption, which much data does not meet. With Pearson's "
        f"coefficient on variables that differ, a test at 5% gave {rates.min():.1%} to "
        f"{rates.max():.1%} false alarms."
    )
    return outcome(_keeps_level(false_alarms, n_samples)), evidence
