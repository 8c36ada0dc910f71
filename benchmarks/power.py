"""The power and the false findings of the default test: python benchmarks/power.py [PART ...]

docs/intervals.md has the tables. It needs the `bench` extra.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
from populations import continuous, samples
from scipy import stats
from surveys import HELD_OUT, cells_from, survey

import corrlib

SEED = 20
FAR = 0.05 / 300  # what Holm's method asks of the smallest of 300 p-values
BOTH = ("pearson", "spearman")
CLUSTER_SIZE, SHARED = 5, 0.3  # A cluster shares this much of each variable's variance.
RIVALS = [("default", "auto", "auto"), ("score", "score", "score"), ("textbook", "fisher", "t")]
SHAPES = {
    "normal": lambda z: z,
    "Likert": lambda z: np.digitize(z, [0, 0.6, 1.1, 1.6]),
    "lognormal": np.exp,
    "10% yes": lambda z: (z > stats.norm.ppf(0.9)).astype(int),
}
# None of these played a part in choosing the adaptive interval or the combined test.
AMOUNTS = [
    "AER::CASchools",
    "DAAG::ais",
    "ISLR::Auto",
    "ISLR::College",
    "MASS::Boston",
    "MASS::Pima.te",
    "datasets::quakes",
    "openintro::bdims",
]


def design_of(name, n, rng):
    if name.endswith(("covariate", "covariates")):
        return {"covariates": rng.normal(size=(n, int(name.split()[0])))}
    return {
        "none": {},
        "weights": {"sampling_weights": rng.lognormal(0, 0.5, n)},
        "clusters": {"cluster": np.arange(n) // CLUSTER_SIZE},
    }[name]


def t_pvalue(r, df):
    return 2 * stats.t.sf(np.abs(r) * np.sqrt(df / (1 - r * r)), df)


def power_cell(method, shape, rho, n, design, count=1000):
    rng, rows = np.random.default_rng(SEED), []
    for x, y in samples(lambda: continuous(shape, rho, n, rng), count):
        options = design_of(design, n, rng)
        found = corrlib.correlate(x, y, method, **options)
        rows.append((found.estimate, found.pvalue, found.low, found.high))
    r, p, low, high = np.transpose(rows)
    df = n - 2 - (options["covariates"].shape[1] if "covariates" in options else 0)
    t, half = t_pvalue(r, df), stats.norm.ppf(0.975) / np.sqrt(df - 1)
    fishers_width = np.tanh(np.arctanh(r) + half) - np.tanh(np.arctanh(r) - half)
    truth = corrlib.coefficient(*continuous(shape, rho, 10**6, rng), method)
    return {
        "ours": np.mean(p < 0.05),
        "t": np.mean(t < 0.05),
        "ours, far": np.mean(p < FAR),
        "t, far": np.mean(t < FAR),
        "disagree": np.mean((p < 0.05) != ((low > 0) | (high < 0))),
        "coverage": np.mean((low <= truth) & (truth <= high)),
        "width": np.mean(high - low) / fishers_width.mean(),
    }


def power():
    """Power at .05 and at .05/300, and the interval's width over Fisher's"""
    plain = [
        (0.3, 20),
        (0.45, 20),
        (0.6, 20),
        (0.3, 30),
        (0.45, 30),
        (0.7, 30),
        (0.8, 30),
        (0.45, 100),
    ]
    designed = [(0.6, 20, "1 covariate"), (0.7, 30, "1 covariate"), (0.5, 20, "8 covariates")]
    designed += [(0.7, 20, "8 covariates")]
    designed += [(0.45, 50, "weights"), (0.4, 50, "clusters")]
    cells = [(method, "normal", *cell, "none", 2000) for method in BOTH for cell in plain]
    cells += [(method, "normal", *cell, 1000) for method in BOTH for cell in designed]
    for rho, design in product((0, 0.3), ("weights", "1 covariate")):
        cells.append(("pearson", "lognormal", rho, 100, design, 500))
    return power_cell, cells


def family_cell(method, shape, design, n, n_matrices=1000):
    """Holm's method finds something exactly if the smallest p-value is under .05/300.

    To save time, a pair is tested only if its t test comes near that. Under a design our p-value is
    at least the t test's, and with none it was never seen to be far less.
    """
    rng, n_false, n_false_by_t = np.random.default_rng(SEED), 0, 0
    near = 0.01 if design == "none" else 5 * FAR
    for _ in range(n_matrices):
        options, z = design_of(design, n, rng), rng.normal(size=(25, n))
        if design == "clusters":
            shared = rng.normal(size=(25, n))[:, options["cluster"]]
            z = np.sqrt(SHARED) * shared + np.sqrt(1 - SHARED) * z
        columns = SHAPES[shape](z)
        columns = columns[np.ptp(columns, axis=1) > 0]
        scores = columns if method == "pearson" else stats.rankdata(columns, axis=1)
        if "covariates" in options:
            terms = np.column_stack([np.ones(n), options["covariates"]])
            scores = scores - (terms @ np.linalg.lstsq(terms, scores.T)[0]).T
        products = np.cov(scores, aweights=options.get("sampling_weights"))
        x, y = np.triu_indices(len(columns), 1)
        t = t_pvalue(products[x, y] / np.sqrt(products[x, x] * products[y, y]), n - 2)
        n_false_by_t += t.min() < FAR
        n_false += any(
            corrlib.correlate(columns[i], columns[j], method, **options).pvalue < FAR
            for i, j in zip(x[t < near], y[t < near], strict=True)
        )
    return {"ours": n_false / n_matrices, "t": n_false_by_t / n_matrices}


def families():
    """The share of matrices of 25 independent columns with a false finding after Holm"""
    designs = ("none", "weights", "clusters", "1 covariate")
    cells = list(product(["pearson"], SHAPES, designs, (50, 200)))
    cells += product(["spearman"], ("normal", "Likert"), designs, [100])
    cells += product(["pearson"], ["10% yes"], designs, [1200])
    cells += product(["pearson"], SHAPES, ["8 covariates"], [50])
    return family_cell, cells


def dependent_cell(method, shape, n, design, count=20_000):
    """The first 2,000 samples are all tested, and the rest only if the t test's p is under .01."""
    rng, pvalues = np.random.default_rng(SEED), np.ones(count)
    for number in range(count):
        x, y = continuous(shape, 0, n, rng)
        scores = (x, y) if method == "pearson" else stats.rankdata((x, y), axis=1)
        if number < 2000 or t_pvalue(np.corrcoef(scores)[0, 1], n - 2) < 0.01:
            pvalues[number] = corrlib.correlate(x, y, method, **design_of(design, n, rng)).pvalue
    return {
        ".05": np.mean(pvalues[:2000] < 0.05),
        ".001": np.mean(pvalues < 0.001),
        ".05/300": np.mean(pvalues < FAR),
    }


def dependent():
    """The share of false findings at three levels, for dependent but uncorrelated variables"""
    shapes = ("x times noise", "U-shaped")
    designs = ("weights", "1 covariate", "8 covariates")
    cells = list(product(BOTH, shapes, (30, 100), ["none"]))
    return dependent_cell, cells + list(product(["pearson"], shapes, [30], designs))


def hc4_pvalue(x, y):
    """The test of a slope by the HC4 standard error of Cribari-Neto (2004)."""
    x, y, n = x - x.mean(), y - y.mean(), len(x)
    slope, leverage = x @ y / (x @ x), 1 / n + x * x / (x @ x)
    squares = (y - slope * x) ** 2 / (1 - leverage) ** np.minimum(4, n * leverage / 2)
    return 2 * stats.t.sf(abs(slope) * (x @ x) / np.sqrt(x * x @ squares), n - 2)


def rival_cell(shape, rho, n, level, count=3000):
    rng, rows = np.random.default_rng(SEED), []
    for x, y in samples(lambda: continuous(shape, rho, n, rng), count):
        row = {
            null: corrlib.significance(x, y, "pearson", null=null, rng=1).pvalue < level
            for null in ("combined", "score", "t", "studentized_permutation")
        }
        alone = corrlib.confidence_interval(
            x, y, "pearson", interval="jackknife", confidence_level=1 - level
        )
        row["jackknife"] = alone.low > 0 or alone.high < 0
        row["HC4"], row["HC4, exchanged"] = hc4_pvalue(x, y) < level, hc4_pvalue(y, x) < level
        rows.append(row)
    return pd.DataFrame(rows).mean()


def rivals():
    """How often each test of Pearson's r finds a correlation"""
    cells = [("normal", 0, 20, 0.05), ("normal", 0.45, 20, 0.05), ("normal", 0.7, 30, 0.001)]
    cells += [(shape, 0, 30, 0.05) for shape in ("lognormal", "x times noise", "U-shaped")]
    return rival_cell, [*cells, ("5% yes", 0, 200, 0.05)]


def comparison_cell(method, first, second, n, count=1000):
    rng, rows = np.random.default_rng(SEED), []
    for _ in range(count):
        groups = *continuous("normal", first, n, rng), *continuous("normal", second, n, rng)
        found = corrlib.compare(*groups, method, paired=False)
        gap = np.arctanh(found.first) - np.arctanh(found.second)
        rows.append((found.pvalue, 2 * stats.norm.sf(abs(gap) / np.sqrt(2 / (n - 3)))))
    ours, fishers = np.mean(np.array(rows) < 0.05, axis=0)
    return {"ours": ours, "Fisher": fishers}


def comparisons():
    """How often `compare` finds two groups' correlations to differ at .05"""
    return comparison_cell, [(m, *rhos, 30) for m in BOTH for rhos in ((0.7, 0.2), (0.4, 0.4))]


def real_cell(method, draw, truth, count):
    """Each method's record on one real population, and its false findings once y is shuffled."""
    rng, rows = np.random.default_rng(SEED), []
    for x, y in samples(lambda: draw(rng), count):
        row, shuffled = {}, rng.permutation(y)
        for name, interval, null in RIVALS:
            found = corrlib.correlate(x, y, method, interval=interval, null=null)
            row[name, "coverage"] = found.low <= truth <= found.high
            row[name, "width"] = found.high - found.low
            row[name, "power"], row[name, "far"] = found.pvalue < 0.05, found.pvalue < FAR
            row[name, "disagree"] = (found.pvalue < 0.05) != (found.low > 0 or found.high < 0)
            row[name, "false"] = (
                corrlib.correlate(x, shuffled, method, interval="fisher", null=null).pvalue < 0.05
            )
        rows.append(row)
    return {" ".join(name): value for name, value in pd.DataFrame(rows).mean().items()}


def amounts_cell(method, source, number, n):
    """One of a data set's pairs of amounts, drawn at random."""
    data = survey(source).drop(columns="rownames", errors="ignore").select_dtypes("number").dropna()
    pairs = list(combinations(data.columns[data.nunique() > 12], 2))
    chosen = pairs[np.random.default_rng(SEED).permutation(len(pairs))[number]]
    people = data[list(chosen)].to_numpy()
    truth = corrlib.coefficient(*people.T, method)
    return real_cell(method, lambda rng: rng.choice(people, n).T, truth, count=500)


def amounts():
    """Coverage beside power, on real pairs of amounts"""
    return amounts_cell, list(product(BOTH, AMOUNTS, range(3), (30, 100)))


def ratings_cell(method, number):
    table, n = rating_cells()[number]
    table = np.asarray(table)

    def draw(rng):
        return np.unravel_index(
            rng.choice(table.size, n, p=table.ravel() / table.sum()), table.shape
        )

    return real_cell(method, draw, corrlib.coefficient(table=table, method=method), count=200)


@cache
def rating_cells():
    return list(cells_from(HELD_OUT).values())


def ratings():
    """Coverage beside power, on real tables of ratings and rare answers"""
    return ratings_cell, list(product(["spearman"], range(len(rating_cells()))))


def mtcars_cell(null):
    cars = survey("datasets::mtcars").select_dtypes("number")
    table = corrlib.correlation_matrix(cars, "pearson", null=null)
    return {"findings": (table.pvalue_adjusted < 0.05).sum()}


def mtcars():
    """The findings among the 55 pairs of mtcars, after Holm"""
    return mtcars_cell, [("auto",), ("score",), ("t",)]


if __name__ == "__main__":
    every = mtcars, power, families, dependent, rivals, comparisons, amounts, ratings
    parts = {part.__name__: part for part in every}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(f"{__doc__}\nPART is one of: {', '.join(parts)}")
    os.environ["CORRLIB_THREADS"] = "1"
    for name in sys.argv[1:] or parts:
        measure, cells = parts[name]()
        with ProcessPoolExecutor() as pool:
            rows = list(pool.map(measure, *zip(*cells, strict=True)))
        table = pd.DataFrame(rows, pd.MultiIndex.from_tuples(cells))
        print(f"\n{parts[name].__doc__}\n{table.round(4).to_string()}", flush=True)
        if name in ("amounts", "ratings"):
            print(table.groupby(level=0).agg(["min", "mean", "max"]).T.round(3).to_string())
