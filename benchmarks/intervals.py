"""The measured coverage behind docs/intervals.md: python benchmarks/intervals.py PART [CSV]"""

import sys
from itertools import product

import numpy as np
import pandas as pd
from populations import continuous, held_out

import corrlib
from corrlib._coefficients.catalogue import COEFFICIENTS
from corrlib._coefficients.statistic import prepare
from corrlib._inference.evidence import Evidence
from corrlib._inference.limits import limits
from corrlib._papers.ordinal_design import MARGINS, simulated, stand_ins
from corrlib._resampling.streams import as_stream

SEED = 2026
RIVALS = ["jackknife", "bca"]


def continuous_study(method, intervals, cells, n_samples, n_resamples):
    """Like `coverage_study`. The truth is the coefficient of a sample of a million."""
    rng, rows, truths = np.random.default_rng(SEED), [], {}
    for shape, rho, n in cells:
        if (shape, rho) not in truths:
            truths[shape, rho] = corrlib.coefficient(*continuous(shape, rho, 10**6, rng), method)
        found = []
        for _ in range(n_samples):
            prepared = prepare(*continuous(shape, rho, n, rng), method, None, None, None, "low")
            evidence = Evidence(*prepared, n_resamples, as_stream(rng))
            found.append([np.ravel(limits(evidence, name, 0.95)[:2]) for name in intervals])
        for name, (low, high) in zip(intervals, np.transpose(found, (1, 2, 0)), strict=True):
            above, below = np.mean(low > truths[shape, rho]), np.mean(high < truths[shape, rho])
            rows.append(
                {
                    "cell": (shape, rho, n), "method": method, "n": n, "interval": name,
                    "confidence_level": 0.95, "coverage": 1 - above - below, "too_high": above,
                    "too_low": below, "mean_width": np.mean(high - low),
                }
            )  # fmt: skip
    return pd.DataFrame(rows)


def grid():
    found = corrlib.coverage_study(simulated(), intervals=RIVALS, n_samples=20_000, rng=SEED)
    return found.assign(family="Ruscio's 144 cells")


def unseen():
    parts = [
        corrlib.coverage_study(
            cells, intervals=RIVALS, confidence_level=level, n_samples=4000, rng=SEED
        ).assign(family=family)
        for family, (cells, level) in held_out().items()
    ]
    cells = product(["normal", "heavy"], (0, 0.5, 0.9), (15, 50))
    smooth = continuous_study("spearman", [*RIVALS, "bonett_wright"], cells, 4000, 2000)
    return pd.concat([*parts, smooth.assign(family="Continuous")])


def coefficients():
    tied = simulated(MARGINS, ["5x5"], (0, 0.5, 0.8), (25, 100))
    tied |= {
        cell: design
        for cell, design in stand_ins().items()
        if cell.size == "5x5" and cell.n in (50, 100)
    }
    untied = list(product(["normal", "heavy"], (0, 0.5, 0.8), (20, 80)))
    parts = []
    for method in COEFFICIENTS:
        formulas = {"pearson": ["fisher"], "spearman": ["bonett_wright"], "kendall": ["fieller"]}
        intervals = [*RIVALS, "percentile", *formulas.get(method, [])]
        ordinal = corrlib.coverage_study(
            tied, method, intervals=intervals, n_samples=1000, n_resamples=1000, rng=SEED
        )
        smooth = continuous_study(method, intervals, untied, 1000, 1000)
        parts += [ordinal.assign(family="tied"), smooth.assign(family="untied")]
    return pd.concat(parts)


def summary(found):
    found = found.assign(
        deviation=(found.coverage - found.confidence_level).abs(),
        within=found.coverage.between(0.9365, 0.9635),
    )
    return found.groupby(["method", "family", "interval"], sort=False).agg(
        cells=("coverage", "size"),
        within=("within", "sum"),
        deviation=("deviation", "mean"),
        lowest=("coverage", "min"),
        highest=("coverage", "max"),
        too_high=("too_high", "mean"),
        too_low=("too_low", "mean"),
        width=("mean_width", "mean"),
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (grid, unseen, coefficients)}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(f"{__doc__}\nPART is one of: {', '.join(parts)}")
    results = parts[sys.argv[1]]()
    if len(sys.argv) > 2:
        results.to_csv(sys.argv[2], index=False)
    print(summary(results).round(4).to_string())
