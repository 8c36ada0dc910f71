"""Maturi & Elsayigh (2010): what a run shows, in sentences.

A sentence is empty if the run's parameters do not bear on it. Throughout:

- `claims` and `tests` are from `tuna_audit.claims` and `tuna_audit.joint_tests`.
- `ideal` is the stated rows of `tuna.ideals`, indexed by coefficient.
- `kept` is the share of `n_runs` runs whose standard error came within pdb of the ideal, by
  coefficient, delta and pdb.
"""

from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd
from scipy import stats

from corrlib import audit

import tuna
from paper_tools import UNTESTED, Finding, chance, in_words, outcome
from tuna import CHANGED, NAMES, ON_RANKS, PAPER_M, STATED, TOP_WEIGHTED
from tuna_audit import SLIP, printed_row

MIN_PROMISE_RUNS = 1000  # With fewer, finding no shortfall does not count for the promise.


def _names_in_words(methods: Iterable[str]) -> str:
    return in_words(NAMES[method] for method in dict.fromkeys(methods))


# The printed values


def greatest_deviation(claims: pd.DataFrame) -> str:
    """A paragraph on how far the divisor 5, and a rule for ties, explain greatest deviation."""
    in_column = claims.query("coefficient == 'greatest_deviation' and source == 'Table 4'")
    checked = in_column.dropna(subset="tolerance")
    if not (checked.quantity == "se").any():
        return ""

    def how_many_fit(quantity: str) -> str:
        verdicts = checked.verdict[checked.quantity == quantity]
        return f"{(verdicts != audit.NOT_REPRODUCED).sum()} of the {len(verdicts)}"

    printed = printed_row().loc["greatest_deviation"]
    nearest = tuna.discordant_ties()
    # The gaps are measured in the Monte Carlo errors of a bootstrap as long as the printed one.
    error_of_mean = nearest["se"] / np.sqrt(printed.b1)
    error_of_se = error_of_mean * (np.sqrt(2 + nearest["kurtosis"]) / 2)
    gap_in_mean = abs(printed["mean"] - nearest["mean"]) / error_of_mean
    gap_in_se = abs(printed.se - nearest["se"]) / error_of_se
    return (
        f"With the divisor 5, greatest deviation fits {how_many_fit('se')} printed standard "
        f"errors, {how_many_fit('mean')} means and {how_many_fit('b1')} values of $B_1$. A divisor "
        "cannot change $B_1$, so a misfit there needs another cause, perhaps the rule for ties. "
        "The nearest rule that we found treats two copies of a lot as disagreeing with each other. "
        f"It gives a mean of {nearest['mean']:.4f} and a standard error of {nearest['se']:.4f}, "
        f"where the paper has {printed['mean']:.4f} and {printed.se:.4f}. Those gaps are "
        f"{gap_in_mean:.1f} and {gap_in_se:.1f} times what chance typically gives. We chose that "
        "rule from many because it fitted best, so we do not count it as a reproduction."
    )


def slips(claims: pd.DataFrame) -> str:
    """Sentences on where the paper's text disagrees with its own tables."""
    listed = []
    for slip in claims[claims.reason.str.contains(SLIP)].itertuples():
        quantity = "rise" if slip.quantity == "increase" else "$B_1$"
        listed.append(
            f"{NAMES[slip.coefficient]}'s {quantity} is {slip.published:g} in the text and "
            f"{round(slip.computed, 2):g} by the tables"
        )
    if not listed:
        return ""
    return f"The paper's text has small slips, which change no conclusion. {'; '.join(listed)}."


def chance_failures(claims: pd.DataFrame, tests: pd.DataFrame) -> str:
    """Sentences on the single values that fail by chance, where a coefficient passes as a whole."""
    passing = tests.coefficient[(tests.reading == STATED) & (tests.verdict == audit.REPRODUCED)]
    count = chance(claims[claims.coefficient.isin(passing) & (claims.source != audit.JOINT)])
    if not count:
        return ""
    return f"Take the coefficients that pass their joint test as defined. {count}"


# The promise of the three-step method


def _shortfalls(kept: pd.Series, n_runs: int) -> pd.Series:
    """The shares that fall short by more than chance would: those left of the figure's band."""
    promised = 1 - kept.index.get_level_values("delta")
    lowest_by_chance = stats.binom.ppf((1 - audit.LEVEL) / 2, n_runs, promised) / n_runs
    return kept[kept < lowest_by_chance]


def promise(kept: pd.Series, n_runs: int) -> str:
    """Sentences on the coefficients for which the method fell short of its promise."""
    shortfalls = _shortfalls(kept, n_runs)
    if shortfalls.empty:
        return f"In {n_runs:,} runs at each setting, no share fell short by more than chance."
    names = _names_in_words(shortfalls.index.get_level_values("coefficient"))
    worst, delta, pdb = shortfalls.idxmin()
    return (
        f"The rule fell short for {names}. At worst, {NAMES[worst]}'s standard error was within "
        f"{pdb:g}% of its ideal in {shortfalls.min():.0%} of runs, where {1 - delta:.0%} was "
        "promised."
    )


def heavy_tails(kept: pd.Series, n_runs: int, ideal: pd.DataFrame) -> str:
    """Sentences on the kurtosis of the coefficients that fell short, if it is the higher."""
    shortfalls = _shortfalls(kept, n_runs)
    fell_short = ideal.index.isin(shortfalls.index.get_level_values("coefficient"))
    theirs = ideal["kurtosis"][fell_short].mean()
    others = ideal["kurtosis"][~fell_short].mean()
    if theirs > others:  # False if either group is empty, since its mean is then NaN.
        return (
            f"Those that fall short have heavier tails: their mean excess kurtosis is "
            f"{theirs:.1f}, and that of the others is {others:.1f}. A likely reason is that the "
            "first $B_0$ resamples miss the rare extreme ones, so the method stops too soon."
        )
    return ""


# The scorecard


def findings(tests: pd.DataFrame, found: tuna.Readings) -> list[str]:
    """The scorecard's sentences on which coefficients follow from their definitions."""
    stated = tests[tests.reading == STATED]
    passing = stated.coefficient[stated.verdict == audit.REPRODUCED]
    failing = stated.coefficient[stated.verdict == audit.NOT_REPRODUCED]
    verdicts_if_changed = tests[tests.reading == CHANGED].set_index("coefficient").verdict

    sentences = []
    if not passing.empty:
        sentences.append(f"The results follow from the definitions for {_names_in_words(passing)}.")
    for method in failing:
        sentences.append(_explain_failure(method, verdicts_if_changed.get(method), found))
    return sentences


def _explain_failure(method: str, verdict_if_changed: str | None, found: tuna.Readings) -> str:
    """What we can say of a coefficient whose printed results fail their test as defined."""
    change_fits = verdict_if_changed in (audit.REPRODUCED, audit.CONVENTION)
    if method == "top_down" and change_fits:
        return (
            "The results for Top-down fit a sound treatment of ties, though not the one that the "
            "paper describes."
        )
    if method == "weighted_kendall" and change_fits:
        return (
            "The results for Weighted Kendall are in error. They fit a calculation on the first "
            "five rows of the data, without sorting them first. The coefficient is "
            f"{found[method, STATED].observed:.2f}, where the paper has "
            f"{printed_row().observed[method]:.2f}."
        )
    sentence = f"The results for {NAMES[method]} do not follow from its definition."
    if method == "greatest_deviation" and verdict_if_changed == audit.NOT_REPRODUCED:
        sentence += " Dividing by 5 gives its value, but not all of its bootstrap results."
    return sentence


def conclusions(
    ideal: pd.DataFrame, m: int, kept: pd.Series, n_runs: int
) -> list[audit.Conclusion]:
    """The paper's conclusions, each with what becomes of it in a run with this `m`."""
    errors = ideal.se
    if m != PAPER_M:
        errors = errors.drop("weighted_kendall", errors="ignore")
    return [
        audit.Conclusion(
            "On these nine lots, Pearson's coefficient has the smallest standard error of the ten",
            "Section 5",
            *_has_extreme_error(errors, "pearson", "smallest", among=list(NAMES)),
        ),
        audit.Conclusion(
            "Of five coefficients based on ranks, the one called greatest deviation has the "
            "smallest standard error",
            "Section 5",
            *_greatest_deviation_is_best(errors),
        ),
        audit.Conclusion(
            "Of four coefficients that stress the top of a ranking, symmetric Blest is the most "
            "precise",
            "Sections 5 and 6",
            *_has_extreme_error(errors, "symmetric_blest", "smallest", among=TOP_WEIGHTED),
        ),
        audit.Conclusion(
            "Weighted Kendall, which uses only five of the lots, is the least precise of the ten",
            "Section 5",
            *_has_extreme_error(errors, "weighted_kendall", "largest", among=list(NAMES)),
        ),
        audit.Conclusion(
            "A three-step rule tells how many resamples give a standard error of a chosen accuracy",
            "Sections 3 and 4",
            *_promise_is_kept(kept, n_runs, n_coefficients=len(ideal)),
        ),
        audit.Conclusion(
            "Use Pearson's coefficient on normal data, and greatest deviation when there are "
            "outliers",
            "Section 6",
            "cannot be checked",
            "One sample of nine cannot show how coefficients behave on other data.",
        ),
    ]


def _has_extreme_error(
    errors: pd.Series, method: str, end: Literal["smallest", "largest"], among: list[str]
) -> Finding:
    """Whether a coefficient has the smallest or the largest standard error of its group."""
    if not set(among).issubset(errors.index):
        return UNTESTED
    ranked = errors[among].sort_values(ascending=end == "smallest")
    rival = ranked.drop(method).index[0]
    own_error = f"Computed as defined, its standard error is {ranked[method]:.3f}"
    if ranked.index[0] == method:
        return "holds", f"{own_error}, and the next is {ranked[rival]:.3f} ({NAMES[rival]})."
    return "fails", f"{own_error}, but that of {NAMES[rival]} is {ranked[rival]:.3f}."


def _greatest_deviation_is_best(errors: pd.Series) -> Finding:
    result, evidence = _has_extreme_error(errors, "greatest_deviation", "smallest", among=ON_RANKS)
    if result == "fails":
        evidence += " The paper appears to divide it by 5 in place of 4, which shrinks its error."
    return result, evidence


def _promise_is_kept(kept: pd.Series, n_runs: int, n_coefficients: int) -> Finding:
    shortfalls = _shortfalls(kept, n_runs)
    is_thorough = n_runs >= MIN_PROMISE_RUNS and n_coefficients >= len(NAMES)
    if shortfalls.empty and not is_thorough:
        return UNTESTED
    return outcome(~kept.index.isin(shortfalls.index)), promise(kept, n_runs)
