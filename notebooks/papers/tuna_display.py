"""Maturi & Elsayigh (2010): the layouts of the tables and figures."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from corrlib import audit
from corrlib import notebook as nb

from paper_tools import chance_range, show_distance_tests
from tuna import CHANGED, NAMES, ON_RANKS, STATED, TOP_WEIGHTED, Readings, derived, ideals
from tuna_audit import printed_row

HEADINGS = {
    "b0": "B₀",
    "b1": "B₁",
    "mean": "Mean",
    "se": "Standard error",
    "observed": "Observed",
    "increase": "Rise, %",
    "gap": "|O − E|",
}
DIGITS = {
    "B₀": 0,
    "B₁": 0,
    "Mean": 4,
    "Standard error": 4,
    "Observed": 4,
    "Rise, %": 2,
    "|O − E|": 4,
}
CHANGES = {
    "greatest_deviation": "divided by 5",
    "top_down": "with tied scores averaged",
    "weighted_kendall": "on the first rows, unsorted",
}
COEFFICIENTS_IN = {"Table 3": list(NAMES)[:5], "Table 4": list(NAMES)[5:]}
FAMILIES = {
    "On the values": ["pearson"],
    "On the ranks": ON_RANKS,
    "Weighted to the top": TOP_WEIGHTED,
}

# The results of `tuna.fresh_run`, by coefficient, delta and pdb.
FreshRuns = dict[tuple[str, float, float], dict[str, float]]


# The paper's own tables and figure


def lots(data: pd.DataFrame) -> None:
    """Show Table 2 and Figure 1, the nine lots of tuna."""
    headings = ["Lot", "Hunter L value (x)", "Panel score (y)"]
    nb.table(data.set_axis(headings, axis=1), "Table 2. The nine lots of canned tuna", digits=1)

    fig, ax = plt.subplots(figsize=(6, 3.6))
    ax.scatter(data.lightness, data.panel_score)
    for lot, x, y in data.itertuples(index=False):
        ax.annotate(lot, (x, y), xytext=(5, 3), textcoords="offset points")
    ax.set(xlabel="Hunter L value (lightness)", ylabel="Panel score")
    alt = "Panel score rises with lightness, but lot 9, the lightest, has a middling score."
    nb.figure(fig, "Figure 1. Lightness and quality", alt)


def observed_values(observed: dict[str, float]) -> None:
    """Show each coefficient that we observe, beside the printed one."""
    table = pd.DataFrame({"paper": printed_row().observed, "by the definition": observed})
    table = table.loc[list(observed)].rename(NAMES).rename_axis(None)
    nb.table(table, "The observed coefficients, from the headings of Tables 3 and 4", digits=4)


def tables_3_and_4(results: FreshRuns, claims: pd.DataFrame) -> None:
    """Show Tables 3 and 4, with our runs beside the printed ones.

    `results` has a result of `tuna.fresh_run` for each `(coefficient, delta, pdb)`.
    """
    ours = _as_table(results)
    for source, methods in COEFFICIENTS_IN.items():
        in_table = ours[ours.index.isin(methods, level="coefficient")]
        if in_table.empty:
            continue
        printed = claims[(claims.source == source) & (claims.quantity != "observed")]
        caption = f"{source}. Three-step results, from {NAMES[methods[0]]} to {NAMES[methods[-1]]}"
        _show_beside_printed(in_table, printed, caption, folded=True)


def table_5(results: FreshRuns, claims: pd.DataFrame) -> None:
    """Show Table 5, in two parts. `results` is as for `tables_3_and_4`."""
    chosen = _as_table(results).query("pdb == 5 and delta == 0.01").droplevel(["delta", "pdb"])
    if chosen.empty:
        nb.say("This run leaves out $pdb = 5$ or $\\delta = .01$, so it has no Table 5.")
        return
    printed = claims[claims.source == "Table 5"]
    observed = printed[printed.quantity == "observed"].set_index("coefficient").computed
    ours = derived(chosen, observed[chosen.index])
    caption = "Table 5. At pdb = 5 and δ = .01"
    _show_beside_printed(ours[["observed", "b1", "increase"]], printed, caption)
    _show_beside_printed(ours[["mean", "gap", "se"]], printed, "Table 5, continued")


def _as_table(results: FreshRuns) -> pd.DataFrame:
    table = pd.DataFrame.from_dict(results, orient="index")
    return table.rename_axis(["coefficient", "delta", "pdb"])


def _show_beside_printed(
    ours: pd.DataFrame, claims: pd.DataFrame, caption: str, folded: bool = False
) -> None:
    table, verdicts = audit.beside(ours, claims, list(ours.index.names), "quantity")
    marks = _with_headings(verdicts)
    nb.table(_with_headings(table), caption, digits=DIGITS, marks=marks, folded=folded)


def _with_headings(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(index=NAMES, columns=HEADINGS).rename_axis(index={"delta": "δ"})


# The tables and figures that we add


def readings(found: Readings) -> None:
    """Show Table A: each coefficient that has two readings, beside its most precise printed row."""
    printed = printed_row()
    rows = {}
    for (method, kind), ideal in ideals(found).iterrows():
        if (method, CHANGED) in found:
            label = "as defined" if kind == STATED else CHANGES[method]
            rows[NAMES[method], "as printed"] = printed.loc[method]
            rows[NAMES[method], label] = ideal
    if not rows:
        return
    table = pd.DataFrame(rows).T[["observed", "mean", "se"]].rename(columns=HEADINGS)
    note = "The printed rows are for pdb = 1 and δ = .01. The others are the ideal bootstrap."
    nb.table(table, "Table A. Each printed column beside two readings", digits=4, note=note)


def joint_tests(tests: pd.DataFrame) -> None:
    """Show Table B, the results of `tuna_audit.joint_tests`."""
    if tests.empty:
        nb.say("This run has no row in common with the paper, so there is nothing to test.")
        return
    labels = []
    for test in tests.itertuples():
        label = NAMES[test.coefficient]
        if test.reading == CHANGED:
            label += f", {CHANGES[test.coefficient]}"
        labels.append(label)
    setting = f"pdb = {tests.pdb[0]:g} and δ = {tests.delta[0]:g}"
    caption = f"Table B. Joint tests of the rows for {setting}"
    show_distance_tests(tests.assign(item=labels), caption)


def precision(ideal: pd.DataFrame) -> None:
    """Show Figure B and Table C, which rank the standard errors within each family.

    `ideal` is the stated rows of `tuna.ideals`, indexed by coefficient.
    """
    family_numbers = {}
    for number, methods in enumerate(FAMILIES.values()):
        for method in methods:
            family_numbers[method] = number
    ranked = ideal.assign(family=ideal.index.map(family_numbers), printed=printed_row().se)
    ranked = ranked.sort_values(["family", "se"]).rename(NAMES)
    _show_ranking(ranked)

    headings = {"printed": "Printed", "se": "Ideal", "monte_carlo_error": "Its own error"}
    table = ranked[list(headings)].rename(columns=headings).rename_axis(None)
    digits = {"Printed": 4, "Ideal": 4, "Its own error": 5}
    note = "Where ties are broken at random, the ideal averages many tie-breakings, not all."
    nb.table(table, "Table C. The numbers behind Figure B", digits=digits, note=note, folded=True)


def _show_ranking(ranked: pd.DataFrame) -> None:
    """Figure B, with a row for each coefficient and a gap for the title of each family."""
    rows = np.arange(len(ranked)) + 0.9 * ranked.family.rank(method="dense")
    fig, ax = plt.subplots(figsize=(7, 1.5 + 0.3 * (rows.max() - rows.min() + 1)))
    ax.hlines(rows, 0, ranked.se, color="0.85")
    ax.plot(ranked.se, rows, "o", label="by the definition")
    ax.plot(ranked.printed, rows, "D", markersize=9, markerfacecolor="none", label="as printed")
    titles = list(FAMILIES)
    for family, first_row in rows.groupby(ranked.family).min().items():
        ax.text(0.004, first_row - 0.55, titles[family], style="italic", va="center", fontsize=10)
    ax.set_yticks(rows, ranked.index)
    ax.set(xlabel="Bootstrap standard error", xlim=(0, None))
    ax.set_ylim(rows.max() + 0.6, rows.min() - 1.1)
    fig.legend(loc="outside upper center", ncols=2)
    alt = f"Standard errors by group. The smallest is that of {ranked.se.idxmin()}."
    nb.figure(fig, "Figure B. Which coefficient is the most precise? Smaller is better", alt)


def promise(kept: pd.Series, n_runs: int) -> None:
    """Show Figure C and Table D: how often the three-step method kept its promise.

    Parameters
    ----------
    kept : Series
        The share of runs that came within pdb of the ideal, by coefficient, delta and pdb.
    n_runs : int
        The runs behind each share.
    """
    methods = kept.index.unique("coefficient")
    shares = kept.unstack(["delta", "pdb"]).loc[methods].rename(NAMES)
    titles = [f"pdb = {pdb:g}, δ = {delta:g}" for delta, pdb in shares.columns]

    fig, axes = plt.subplots(1, 3, figsize=(7, 1.3 + 0.27 * len(shares)), sharey=True)
    for ax, title, (delta, pdb) in zip(axes, titles, shares.columns, strict=True):
        promised = 1 - delta
        ax.axvspan(*chance_range(n_runs, promised), color="0.9")
        ax.axvline(promised, color="0.4", linewidth=1)
        ax.plot(shares[delta, pdb], shares.index, "o")
        ax.set(title=title, xlabel="Share of runs")
    axes[0].invert_yaxis()
    caption = "Figure C. The promise (line), the range of chance (band), and what happened (dots)"
    nb.figure(fig, caption, "The share of runs that kept the promise, by coefficient and setting.")

    table = shares.set_axis(titles, axis=1).rename_axis(None)
    nb.table(table, "Table D. The numbers behind Figure C", folded=True)
