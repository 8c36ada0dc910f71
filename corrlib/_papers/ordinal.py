"""Ruscio (2008): the tallies of Table 1, their spread from study to study, and the audit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from corrlib._coefficients.statistic import as_statistic, stacked, within_range
from corrlib._errors import whole
from corrlib._inference import limits
from corrlib._inference.evidence import Evidence
from corrlib._papers import audit
from corrlib._papers.ordinal_design import MARGINS, STAND_INS, Cell, Design, margin
from corrlib._resampling.parallel import each
from corrlib._resampling.streams import as_stream
from corrlib._sample.sample import as_sample
from corrlib._simulation.populations import STRONGEST, cut_normal, population_rho
from corrlib._simulation.study import control_limits
from corrlib._simulation.units import as_population, draw_samples

NAMES = {
    "bca": "BCa",
    "fieller": "Fieller",
    "caruso_cliff": "Caruso-Cliff",
    "bonett_wright": "Bonett-Wright",
}
ANALYTIC = list(NAMES)[1:]
CATEGORIES = ["---", "--", "-", "CL", "+", "++", "+++"]
ALPHAS = (0.05, 0.01, 0.001)
WITHIN = CATEGORIES.index("CL")
PAPER_SAMPLES, PAPER_POPULATION = 1000, 100_000
STUDIES = 10_000  # imagined studies behind the distribution of a tally


def classify(coverage: Any, level: float = 0.95, n_samples: int = PAPER_SAMPLES) -> np.ndarray:
    """The position in `CATEGORIES` of each observed coverage."""
    edges = np.sort([control_limits(level, n_samples, alpha) for alpha in ALPHAS], axis=None)
    return np.searchsorted(edges, coverage)


def by_factor(study: pd.DataFrame) -> pd.DataFrame:
    """A `coverage_study` of `Cell`s, with their factors, deviation and category as columns."""
    factors = pd.DataFrame(list(study.cell), columns=list(Cell._fields)).drop(columns="n")
    level, n_samples = study.confidence_level.iloc[0], study.n_samples.iloc[0]
    return study.join(factors).assign(
        deviation=(study.coverage - level).abs(),
        category=classify(study.coverage, level, n_samples),
    )


def tallies(results: pd.DataFrame) -> pd.DataFrame:
    """Table 1: how many cells of each method and population fall in each category."""
    groups = results.groupby(["interval", "population"], sort=False).category
    rows = {key: np.bincount(group, minlength=len(CATEGORIES)) for key, group in groups}
    index = pd.MultiIndex.from_tuples(rows, names=["interval", "population"])
    return pd.DataFrame(list(rows.values()), index, CATEGORIES).loc[list(NAMES)]


def figure_1_table(population: np.ndarray, seed: int) -> np.ndarray:
    """The first sample of 50 whose Spearman correlation is .72 or a little above."""
    generator = as_stream(seed).generator("figure 1")
    while True:
        table = generator.multinomial(50, population.ravel() / population.sum()).reshape(
            population.shape
        )
        if 0.72 <= population_rho(table / 50) < 0.725:
            return table


def bca_constants(table: np.ndarray, n_resamples: int, seed: int) -> tuple[float, float]:
    sample = as_sample(None, None, table=table)
    evidence = Evidence(sample, as_statistic("spearman", sample.n), n_resamples, as_stream(seed))
    z0, a = limits.bca_constants(evidence)
    return z0.item(), a.item()


def ceiling(rows: Any, columns: Any) -> float:
    """The highest Spearman correlation that two margins allow."""
    return population_rho(cut_normal(np.asarray(rows), np.asarray(columns), STRONGEST))


def repeat_analytic(design: Design, n_studies: int, seed: int, finite: bool = False) -> np.ndarray:
    """The category of each analytic 95% interval in many studies, as [cell, study, method].

    With `finite`, each study first draws a population of 100,000, as the paper did.
    """
    n_studies = whole("n_studies", n_studies, 2, 10_000)

    def studies(cell: Cell) -> np.ndarray:
        (table, n), stream = design[cell], as_stream(seed).child("studies", finite, *map(str, cell))
        population, spearman = as_population(table), as_statistic("spearman", n)
        shares, generator = population.counts / population.n, stream.generator()
        covered = np.empty((n_studies, len(ANALYTIC)))
        for study in range(n_studies):
            if finite:
                drawn = generator.multinomial(PAPER_POPULATION, shares).astype(np.int32)
                population = replace(population, counts=drawn)
            counts = draw_samples(population, n, study * PAPER_SAMPLES, PAPER_SAMPLES, stream)
            r, rho = (
                within_range(spearman(stacked(population, counts[None]))[0]),
                spearman.of(population),
            )
            with np.errstate(divide="ignore", invalid="ignore"):  # at r = 1, which is a miss
                found = [limits.analytic(name, r, n, 0.95) for name in ANALYTIC]
            covered[study] = [np.mean((low <= rho) & (rho <= high)) for low, high in found]
        return classify(covered)

    return np.array(each(studies, list(design), "Repeating the study"))


def recombine(categories: np.ndarray, seed: int) -> np.ndarray:
    """Many more studies, [study, cell, method]. Cells are independent, so theirs can be mixed."""
    cells, n_studies, _ = categories.shape
    picks = as_stream(seed).generator("mix").integers(n_studies, size=(STUDIES, cells))
    return categories.astype(np.int8)[np.arange(cells), picks]


def worked_values(seed: int) -> dict[str, audit.Expected]:
    """What the paper computes outside its simulation, by the item's name in data/published."""
    z, low, high = np.arctanh(0.5), *limits.fisher(np.array(0.5), 50, 0.95)
    values = {
        "example z": z, "example standard error": 47**-0.5, "example quantile": ndtri(0.975),
        "example low": low, "example high": high,
    }  # fmt: skip
    for alpha in ALPHAS:
        names = (f"control limit {side} alpha={alpha}" for side in ("low", "high"))
        values |= dict(zip(names, control_limits(0.95, PAPER_SAMPLES, alpha), strict=True))
    margins = [margin("symmetric", k) for k in (4, 5)]
    for shares in margins:
        values |= {f"symmetric margin {i} of {len(shares)}": p for i, p in enumerate(shares, 1)}
    expected = {item: audit.Expected(float(value)) for item, value in values.items()}
    # The r behind Figure 1 is printed to two decimals, and its rounding carries into the limits.
    found = limits.analytic("bonett_wright", np.array([0.72, 0.715]), 50, 0.95)
    for side, (at, below) in zip(("low", "high"), found, strict=True):
        expected[f"figure 1 Bonett Wright {side}"] = audit.Expected(at, at - below)
    generator = as_stream(seed).generator("note 5")
    drawn = [generator.multinomial(PAPER_POPULATION, p, 1000) / PAPER_POPULATION for p in margins]
    expected["note 5 rho"] = audit.simulated(list(map(ceiling, *drawn)))
    return expected


def _bca_tally(coverage: np.ndarray, category: int, seed: int) -> audit.Expected:
    """Our own tally, and how far two studies with these coverages can differ in it."""
    covered = (
        as_stream(seed)
        .generator("bca")
        .binomial(PAPER_SAMPLES, coverage, (2, STUDIES, len(coverage)))
    )
    one, two = (classify(covered / PAPER_SAMPLES) == category).sum(axis=2)
    reach = np.quantile(np.abs(one - two), audit.LEVEL, method="higher")
    return audit.Expected(float(np.sum(classify(coverage) == category)), float(reach), True)


def claims(
    results: pd.DataFrame, cells: Sequence[Cell], studies: np.ndarray | None, seed: int
) -> pd.DataFrame:
    """`studies` is from `recombine` for these cells, or None if the design is not the paper's."""
    worked = worked_values(seed)
    kinds = np.array([cell.population for cell in cells])

    def tally(interval: str, population: str, category: int) -> audit.Expected:
        if interval == "bca":
            rows = results[(results.interval == "bca") & (results.population == population)]
            return _bca_tally(rows.coverage.to_numpy(), category, seed)
        found = np.asarray(studies)[:, kinds == population, ANALYTIC.index(interval)]
        return audit.simulated((found == category).sum(axis=1))

    def check(row: Any) -> audit.Claim:
        if row.item in worked:
            return audit.judge(row, worked[row.item])
        if row.source == "Figure 1":
            return audit.unchecked("The sample behind Figure 1 is not given.")
        if row.population not in MARGINS:
            reason = "Woods's 32 populations are not public"
            if row.source != "Figure 8":
                return audit.unchecked(reason + ".")
            bias = results.bias[results.interval == "bca"].agg(row.item.split()[0])
            return audit.unchecked(f"{reason}; ours is over this run's cells.", bias)
        if studies is None:
            return audit.unchecked()
        if row.category != "percent":
            return audit.judge(
                row, tally(row.interval, row.population, CATEGORIES.index(row.category))
            )
        count, scale = (
            tally(row.interval, row.population, WITHIN),
            100 / np.sum(kinds == row.population),
        )
        return audit.judge(row, audit.Expected(count.value * scale, count.spread * scale, True))

    return audit.audit("ordinal", check)


def headlines(results: pd.DataFrame, claims: pd.DataFrame) -> dict[str, bool]:
    """Whether each of the paper's main statements holds in a run of its full design."""
    ours = results[results.population != STAND_INS]
    within = (ours.category == WITHIN).groupby(ours.interval).sum()
    hard = (
        ours.query("population == 'asymmetric' and level in [0.7, 0.9]")
        .groupby("interval")
        .coverage.mean()
    )
    bca = ours[ours.interval == "bca"]
    return {
        "worked values": not audit.beyond_chance(claims[claims.source != "Table 1"]),
        "Table 1": not audit.beyond_chance(claims.query("category == 'CL'")),
        "BCa is best": within.idxmax() == "bca",
        "formulas fail under skew": bool(
            (hard[ANALYTIC] < control_limits(0.95, 1000, 0.001)[0]).all()
        ),
        "BCa is weakest at N = 25": bca.groupby("n").deviation.mean().idxmax() == 25,
    }
