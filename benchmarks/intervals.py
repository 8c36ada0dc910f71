"""The measured coverage behind docs/intervals.md: python benchmarks/intervals.py PART [CSV]"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from populations import continuous, other_tables, rare_answers, samples
from ruscio import MARGINS, simulated, stand_ins
from surveys import AMOUNTS, CONSULTED, HELD_OUT, cells_from, development, survey

import corrlib
from corrlib._stats.coefficients.catalogue import COEFFICIENTS, supporting
from corrlib._stats.data.pairs import as_pair
from corrlib._stats.fits import fit_pair
from corrlib._stats.inference.intervals import choose_interval, limits
from corrlib._stats.options import Options
from corrlib._stats.resampling.streams import as_stream

SEED, SAMPLES = 2026, 10_000
SCORED = supporting("intervals", "score")
RIVALS = ["auto", "jackknife", "bca"]


def tables(family, cells, methods=SCORED, intervals=RIVALS[:2], n_samples=SAMPLES, **options):
    options |= {"intervals": intervals, "n_samples": n_samples, "rng": SEED}
    found = [corrlib.coverage_study(cells, method, **options) for method in methods]
    return pd.concat(found).assign(family=family)


def pairs(family, cells, methods, intervals=RIVALS[:2], n_samples=4000):
    """Like `tables`, for cells of (shape, rho, n), or of (survey, two columns, n)."""
    with ProcessPoolExecutor() as pool:
        rows = pool.map(partial(one_cell, intervals, n_samples), product(methods, cells))
        return pd.concat(rows).assign(family=family)


def one_cell(intervals, n_samples, job):
    """A shape's true coefficient is that of two million pairs."""
    (method, (source, detail, n)), rng = job, np.random.default_rng(SEED)
    if "::" in source:
        people = survey(source)[list(detail)].dropna().to_numpy()
        truth, draw = corrlib.coefficient(*people.T, method), lambda: rng.choice(people, n).T
    else:
        draw = partial(continuous, source, detail, n, rng)
        truth = corrlib.coefficient(*continuous(source, detail, 2 * 10**6, rng), method)
    found = []
    for x, y in samples(draw, n_samples):
        options = Options(method=method, stream=as_stream(rng), n_resamples=1000)
        batch = fit_pair(as_pair(x, y), options).batch  # so that the rivals share one bootstrap
        names = [choose_interval(name, batch.statistic, n, batch.sample(0)) for name in intervals]
        found.append([np.ravel(limits(batch, name, 0.95)[:2]) for name in names])
    low, high = np.transpose(found, (2, 1, 0))
    above, below = np.mean(low > truth, axis=1), np.mean(high < truth, axis=1)
    about = {"cell": str(job[1]), "method": method, "n": n, "truth": truth, "interval": intervals}
    errors = {"coverage": 1 - above - below, "too_high": above, "too_low": below}
    width = np.mean(high - low, axis=1)
    return pd.DataFrame({**about, "confidence_level": 0.95, **errors, "mean_width": width})


def held_out():
    cells = cells_from(HELD_OUT)
    yield tables("Held-out surveys", cells, ["spearman"], RIVALS)
    yield tables("Held-out surveys", cells, [m for m in SCORED if m != "spearman"])


def amounts():
    cells = [(source, (x, y), n) for source, x, y in AMOUNTS for n in (30, 200)]
    yield pairs("Held-out amounts", cells, ["spearman", "pearson"], RIVALS, 2000)


def chosen_on():
    yield tables("Development surveys", development())
    yield tables("Consulted surveys", cells_from(CONSULTED))
    for family, cells in rare_answers().items():
        yield tables(family, cells)


def grid():
    found = tables("", simulated(), ["spearman"], RIVALS)
    yield found.assign(family="Ruscio's 144 cells")
    yield found[[cell[2] == 0.9 for cell in found.cell]].assign(family="Those near rho = .9")


def made_up():
    for family, (cells, level) in other_tables().items():
        yield tables(family, cells, ["spearman"], confidence_level=level)


def smooth():
    both = ["spearman", "pearson"]
    for shape in ("85% zeros", "lognormal"):
        cells = product([shape], (0, 0.5), (30, 100))
        yield pairs(shape, cells, both if "zeros" in shape else ["pearson"], n_samples=SAMPLES)
    yield pairs("normal", product(["normal"], (0, 0.5, 0.9), (15, 30, 100)), [*both, "kendall"])
    yield pairs("normal, rho = .99", product(["normal"], [0.99], (15, 100)), both)
    yield pairs("heavy", product(["heavy"], (0.5, 0.9), (15, 100)), both)
    yield pairs("careless tenth", product(["careless tenth"], [0.95], (25, 100)), both)


def for_rankings():
    """The seven coefficients that have no score interval."""
    tied = simulated(MARGINS, ["5x5"], (0, 0.5, 0.8), (25, 100))
    tied |= {
        cell: design
        for cell, design in stand_ins().items()
        if cell.size == "5x5" and cell.n in (50, 100)
    }
    untied = product(["normal", "heavy"], (0, 0.5, 0.8), (20, 80))
    methods = [method for method in COEFFICIENTS if method not in SCORED]
    intervals = ["jackknife", "bca", "percentile"]
    yield tables("tied", tied, methods, intervals, 1000, n_resamples=1000)
    yield pairs("untied", untied, methods, intervals, 1000)


def summary(found):
    found = found.assign(
        deviation=(found.coverage - found.confidence_level).abs(),
        under_92=found.coverage < 0.92,
    )
    return found.groupby(["method", "family", "interval"], sort=False).agg(
        cells=("coverage", "size"),
        under_92=("under_92", "sum"),
        deviation=("deviation", "mean"),
        lowest=("coverage", "min"),
        highest=("coverage", "max"),
        too_high=("too_high", "mean"),
        too_low=("too_low", "mean"),
        width=("mean_width", "mean"),
    )


if __name__ == "__main__":
    known = (held_out, amounts, chosen_on, grid, made_up, smooth, for_rankings)
    parts = {part.__name__: part for part in known}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(f"{__doc__}\nPART is one of: {', '.join(parts)}")
    results = pd.concat(parts[sys.argv[1]]())
    if len(sys.argv) > 2:
        results.to_csv(sys.argv[2], index=False)
    print(summary(results).round(4).to_string())
