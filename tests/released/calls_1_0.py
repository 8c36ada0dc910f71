"""What corrlib 1.0.0 (d6ae222) gave. Run with that release installed, this wrote `1.0/`."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np

import corrlib

OUTPUTS = Path(__file__).with_name("1.0")
STUDY = {
    "cells": {n: ([[12, 5, 1], [4, 9, 3], [1, 4, 8]], n) for n in (20, 50)},
    "intervals": ["auto", "bca"],
    "n_samples": 300,
    "n_resamples": 1000,
    "rng": 1,
}
NULLS = ["auto", "permutation", "studentized_permutation", "pooled_bootstrap", "t", "normal"]


def named_values():
    """Results of the named methods, for one seed, on an untied and a tied sample."""
    i, values = np.arange(40), {}
    samples = {"untied": (i, i + 37 * np.sin(i)), "tied": (i // 9, (i + i * i % 17) // 12)}
    for kind, pair in samples.items():
        for method in ("pearson", "spearman", "kendall", "blest"):
            for interval in ("jackknife", "bca", "percentile"):
                found = corrlib.confidence_interval(*pair, method, interval=interval, rng=1)
                values[f"{kind} {method} {interval}"] = [found.estimate, found.low, found.high]
        for null in NULLS:
            values[f"{kind} {null}"] = [corrlib.significance(*pair, null=null, rng=1).pvalue]
        values[f"{kind} three steps"] = [corrlib.standard_error(*pair, rng=1).se]
        both = corrlib.compare(*pair, pair[0], i % 7, paired=True, interval="jackknife", rng=1)
        values[f"{kind} compare"] = [both.low, both.high, both.pvalue]
    return values


def results():
    """One result of each type."""
    i = np.arange(12)
    x, y = i // 2, (i + i * i % 7) // 2
    named = {"interval": "bca", "n_resamples": 200, "rng": 1}
    return [
        corrlib.correlate(x, y, null="permutation", **named),
        corrlib.confidence_interval(x, y, "blest", top="high", **named),
        corrlib.significance(x, y, n_resamples=200, rng=1),
        corrlib.standard_error(x, y, pdb=20, rng=1),
        corrlib.ideal_standard_error(x[3:8], y[3:8]),
        corrlib.compare(x, y, x, i % 5, paired=True, **named),
        corrlib.coverage([[4, 1], [1, 4]], 20, n_samples=20, **named),
    ]


if __name__ == "__main__":
    study = corrlib.coverage_study(**STUDY, checkpoint=OUTPUTS / "checkpoint")
    study.to_csv(OUTPUTS / "study.csv", index=False)
    (OUTPUTS / "values.json").write_text(json.dumps(named_values(), indent=1))
    (OUTPUTS / "results.pickle").write_bytes(pickle.dumps(results()))
    command = ["analyze", "data/tuna.csv", "--csv", OUTPUTS / "analyze.csv"]
    subprocess.run([sys.executable, "-m", "corrlib", *command], check=True)
