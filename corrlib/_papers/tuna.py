"""Maturi & Elsayigh (2010): each coefficient as stated and as computed, and the audit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln

from corrlib._coefficients.catalogue import COEFFICIENTS
from corrlib._coefficients.products import product_moment, savage_scores
from corrlib._coefficients.statistic import Statistic, as_statistic
from corrlib._coefficients.table import Table
from corrlib._errors import between, choice, whole
from corrlib._inference.standard_errors import KURTOSIS_RESAMPLES, Tally, summarise, three_steps
from corrlib._jit import inlined
from corrlib._papers import audit
from corrlib._presentation.verdicts import CONVENTION, NOT_CHECKABLE, NOT_REPRODUCED, REPRODUCED
from corrlib._resampling.enumeration import Distribution, enumerate_bootstrap
from corrlib._resampling.parallel import each
from corrlib._resampling.streams import Stream, as_stream
from corrlib._sample.sample import as_sample
from corrlib.notebook import dataset

X, Y = dataset("tuna")[["lightness", "panel_score"]].to_numpy().T
NAMES = {
    "pearson": "Pearson",
    "spearman": "Spearman",
    "kendall": "Kendall",
    "footrule": "Footrule",
    "symmetric_footrule": "Symmetric footrule",
    "greatest_deviation": "Greatest deviation",
    "top_down": "Top-down",
    "weighted_kendall": "Weighted Kendall",
    "blest": "Blest",
    "symmetric_blest": "Symmetric Blest",
}
PAPER_M = 5
STATED, CHANGED = "stated", "changed"
CHANGES = {
    "greatest_deviation": "Dividing by 5, which is n/2 rounded up, not down.",
    "top_down": "Averaging Savage scores within ties, then taking Pearson's r of the scores.",
    "weighted_kendall": "Taking tau-b of the first m rows as listed, not of the m lowest in x.",
}
BINS_A_UNIT = 49.7  # no simple fraction, as a rank coefficient is, then lies on a bin's edge


@dataclass(frozen=True)
class Reading:
    """One way to compute a coefficient: its observed value and its ideal bootstrap."""

    observed: float
    ideal: Distribution


@inlined
def savage_pearson(t: Table, out: np.ndarray) -> None:
    product_moment(t, savage_scores(t, t.rows) - 1, savage_scores(t, t.columns) - 1, out)


def readings(coefficients: Sequence[str], m: int, seed: int) -> dict[tuple[str, str], Reading]:
    """Each coefficient as the paper states it, and three also as it seems to have computed them."""
    sample, found = as_sample(X, Y), {}
    for method in coefficients:
        own_m = m if choice("coefficient", method, NAMES) == "weighted_kendall" else None
        statistic, stream = as_statistic(method, 9, own_m, ties="random"), as_stream(seed)
        observed, ideal = statistic.of(sample), enumerate_bootstrap(sample, statistic, stream)
        found[method, STATED] = Reading(observed, ideal)
        if method == "greatest_deviation":
            changed = Reading(observed * 4 / 5, replace(ideal, values=ideal.values * 4 / 5))
        elif method == "top_down":
            averaged = Statistic(method, replace(COEFFICIENTS[method], kernel=savage_pearson))
            changed = Reading(averaged.of(sample), enumerate_bootstrap(sample, averaged, stream))
        elif method == "weighted_kendall" and m > 2:  # a resample's first m rows are any m draws
            tau = as_statistic("kendall", m)
            changed = Reading(
                tau.of(as_sample(X[:m], Y[:m])), enumerate_bootstrap(sample, tau, stream, m)
            )
        else:
            continue
        found[method, CHANGED] = changed
    return found


def ideals(found: dict[tuple[str, str], Reading]) -> pd.DataFrame:
    rows = {key: {"observed": r.observed, **summarise(r.ideal)} for key, r in found.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["coefficient", "reading"])


def discordant_ties() -> dict[str, Any]:
    """The exact bootstrap of greatest deviation over 5, with copies of a lot made discordant."""
    lots = np.array(list(combinations_with_replacement(range(9), 9)))
    copies = (lots[:, :, None] == np.arange(9)).sum(axis=1)
    y_in_x_order = Y[np.argsort(X)][lots]
    q = np.argsort(np.argsort(y_in_x_order - 1e-6 * np.arange(9))) + 1
    i = np.arange(1, 10)[:, None, None]
    reverse, forward = (
        ((r > i) & (np.arange(1, 10) <= i)).sum(axis=2).max(axis=0) for r in (10 - q, q)
    )
    chance = np.exp(-gammaln(copies + 1).sum(axis=1))
    return summarise(
        Distribution((reverse - forward) / 5, chance / chance.sum(), np.arange(len(q)))
    )


def repeat(
    found: dict[tuple[str, str], Reading], pdb: Sequence[float], delta: Sequence[float],
    n_runs: int, seed: int, kurtosis_resamples: int = KURTOSIS_RESAMPLES,
) -> pd.DataFrame:  # fmt: skip
    """Many whole runs of the three-step method for each reading and setting, one row a run.

    The replicates are drawn from the ideal bootstrap distribution, which is the same as
    resampling the lots and far quicker.
    """
    n_runs = whole("The number of runs", n_runs, 2, 10**6)
    settings = list(
        product([between("delta", d) for d in delta], [between("pdb", p, 0, 100) for p in pdb])
    )
    pools = {key: _binned(reading.ideal) for key, reading in found.items()}

    def runs(job: tuple[tuple[str, str], tuple[float, float]]) -> pd.DataFrame:
        (values, chances), stream = pools[job[0]], as_stream(seed).child(job)
        generator = stream.generator()

        def draw(count: int, _: Stream) -> Tally:
            counts = generator.multinomial(count, chances)
            return values[counts > 0], counts[counts > 0]

        delta, pdb = job[1]
        return pd.DataFrame(
            [
                three_steps(draw, pdb, delta, stream.child(i), kurtosis_resamples)
                for i in range(n_runs)
            ]
        )

    jobs = list(product(found, settings))
    keys, names = (
        [(*key, *setting) for key, setting in jobs],
        ["coefficient", "reading", "delta", "pdb"],
    )
    return pd.concat(
        each(runs, jobs, "Repeating the three steps"), keys=keys, names=[*names, "run"]
    )


def _binned(ideal: Distribution) -> tuple[np.ndarray, np.ndarray]:
    """The distribution with near values merged, and its mean and variance kept exactly."""
    bins = np.unique(np.rint(ideal.values * BINS_A_UNIT), return_inverse=True)[1]
    chances = np.bincount(bins, ideal.probabilities)
    exact = summarise(ideal)
    gaps = np.bincount(bins, ideal.probabilities * ideal.values) / chances - exact["mean"]
    return exact["mean"] + gaps * exact["se"] / np.sqrt(
        (chances * gaps**2).sum()
    ), chances / chances.sum()


def derived(runs: pd.DataFrame, observed: Any) -> pd.DataFrame:
    """Add the columns of Table 5 that follow from the others."""
    return runs.assign(
        observed=observed,
        increase=100 * (runs.b1 - runs.b0) / runs.b0,
        gap=(runs["mean"] - observed).abs(),
    )


def claims(found: dict[tuple[str, str], Reading], runs: pd.DataFrame, m: int) -> pd.DataFrame:
    groups = {
        key: derived(group, found[key[:2]].observed)
        for key, group in runs.groupby(level=[0, 1, 2, 3])
    }
    printed = dataset("published/tuna").query("source in ['Table 3', 'Table 4']")
    own = printed.query("pdb == 5 and delta == 0.01").pivot(
        index="coefficient", columns="quantity", values="published"
    )
    own = derived(own, printed.query("quantity == 'observed'").set_index("coefficient").published)

    def expected(row: Any, reading: str) -> audit.Expected | None:
        if row.quantity == "observed":
            known = found.get((row.coefficient, reading))
            return audit.Expected(known.observed) if known else None
        group = groups.get((row.coefficient, reading, row.delta, row.pdb))
        if group is None:
            return None
        return (
            audit.Expected(group.b0.iloc[0])
            if row.quantity == "b0"
            else audit.simulated(group[row.quantity])
        )

    def check(row: Any) -> audit.Claim:
        stated, changed = expected(row, STATED), expected(row, CHANGED)
        if stated is None or (row.coefficient == "weighted_kendall" and m != PAPER_M):
            return audit.unchecked()
        if row.source == "text":
            quoted = audit.judge(row, audit.Expected(own.loc[row.coefficient, row.quantity]))
            if quoted["verdict"] == NOT_REPRODUCED:
                return quoted | {"reason": "The text disagrees with the paper's own tables."}
        hint = ""
        if row.coefficient == "greatest_deviation" and row.quantity != "observed":
            changed, hint = None, "No convention that we tried gives this column."
        return audit.judge(row, stated, changed, CHANGES.get(row.coefficient, ""), hint)

    return audit.audit("tuna", check)


def headlines(claims: pd.DataFrame) -> dict[str, str]:
    """One verdict for each coefficient, from its most precise values: observed, and at pdb = 1."""
    precise = claims.query(
        "source != 'Table 5' "
        "and (quantity == 'observed' or (pdb == 1 and quantity in ['mean', 'se']))"
    )
    verdicts = {}
    for method, group in precise.groupby("coefficient", sort=False):
        if (group.verdict == NOT_CHECKABLE).any():
            verdicts[method] = NOT_CHECKABLE
        elif audit.beyond_chance(group):
            verdicts[method] = NOT_REPRODUCED
        else:
            verdicts[method] = CONVENTION if (group.verdict == CONVENTION).any() else REPRODUCED
    return verdicts
