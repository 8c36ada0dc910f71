"""The measured error rates of `compare` and of the tests: python benchmarks/levels.py"""

from itertools import product

import numpy as np
import pandas as pd

import corrlib

SEED, SAMPLES = 2026, 1000
CORRELATIONS = np.array(
    [[1, 0.6, 0.3, 0.3], [0.6, 1, 0.7, 0.4], [0.3, 0.7, 1, 0.3], [0.3, 0.4, 0.3, 1]]
)


def people(n, likert, rng):
    values = rng.multivariate_normal(np.zeros(4), CORRELATIONS, n).T
    return np.digitize(values, [0, 0.6, 1.1, 1.6]) if likert else values


def compare_coverage(method, likert, design, n=50):
    rng, covered = np.random.default_rng(SEED), 0
    a, b, c, _ = people(500_000, likert, rng)
    truth = corrlib.coefficient(a, b, method) - corrlib.coefficient(a, c, method)
    for _ in range(SAMPLES):
        (a, b, c, d), (e, _, f, _) = people(n, likert, rng), people(n, likert, rng)
        second = {"independent": (e, f), "shared": (a, c), "separate": (c, d)}[design]
        found = corrlib.compare(
            a, b, *second, method, paired=design != "independent", n_resamples=500, rng=rng
        )
        covered += found.low <= truth <= found.high
    return covered / SAMPLES


def type_1_error(method, n, null):
    """y's spread depends on x, but the two are uncorrelated."""
    rng = np.random.default_rng(SEED)
    samples = ((x, x * noise) for x, noise in rng.normal(size=(2 * SAMPLES, 2, n)))
    tests = (
        corrlib.significance(*xy, method, null=null, n_resamples=199, rng=rng) for xy in samples
    )
    return np.mean([test.pvalue <= 0.05 for test in tests])


if __name__ == "__main__":
    methods = ["pearson", "spearman", "kendall"]
    cells = product([*methods, "blest"], (False, True), ("independent", "shared", "separate"))
    print("Coverage of compare's 95% interval, n = 50, by coefficient and Likert or not")
    print(pd.Series({cell: compare_coverage(*cell) for cell in cells}).unstack().to_string())
    cells = product(methods, (25, 100), ("permutation", "studentized_permutation"))
    print("\nType I error at .05 on dependent, uncorrelated data, by coefficient and n")
    print(pd.Series({cell: type_1_error(*cell) for cell in cells}).unstack().to_string())
