"""The speed of a matrix beside its peers, in one run: python benchmarks/matrices.py [PART ...]

Every call has the default interval, test and checks. It stops with an error if two answers
disagree. docs/performance.md holds the figures. R's psych is left out if it is not installed.
"""

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from itertools import combinations
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd
from scipy import stats

import corrlib

SCIPY = {"spearman": stats.spearmanr, "pearson": stats.pearsonr, "kendall": stats.kendalltau}
PSYCH = """
d <- read.csv(file("stdin"))
seconds <- system.time(found <- psych::corr.test(d, method = "{method}"))[["elapsed"]]
cat(seconds, found$r[lower.tri(found$r)])
"""


def make(kind, people, columns, share_missing=0.0):
    """Columns that all correlate at about .5."""
    rng = np.random.default_rng(1)
    values = rng.normal(size=(people, 1)) + rng.normal(size=(people, columns))
    if kind == "Likert":
        values = np.digitize(values, [-1.8, -0.6, 0.6, 1.8]) + 1.0
    if kind == "skewed":
        values = np.exp(values / np.sqrt(2))
    values[rng.random(values.shape) < share_missing] = np.nan
    return pd.DataFrame(values).add_prefix("v")


def timed(function, *arguments, **options):
    start = perf_counter()
    result = function(*arguments, **options)
    return perf_counter() - start, result


def agree(table, estimates):
    if not np.allclose(table.estimate, estimates, atol=1e-6, equal_nan=True):
        sys.exit("The estimates disagree with a peer's.")


def scipy_loop(frame, method="spearman"):
    """The estimates and p-values alone, from plain arrays."""
    columns, has_gaps = list(frame.to_numpy().T.copy()), frame.isna().any(axis=None)
    estimates = []
    for x, y in combinations(columns, 2):
        both = ~np.isnan(x + y) if has_gaps else slice(None)
        estimates.append(SCIPY[method](x[both], y[both]).statistic)
    return estimates


def pingouin(frame, method):
    import pingouin

    seconds, found = timed(pingouin.pairwise_corr, frame, method=method)
    return seconds, found.r


def psych(frame, method):
    if not shutil.which("Rscript"):
        return np.nan, None
    command = ["Rscript", "-e", PSYCH.format(method=method)]
    done = subprocess.run(command, input=frame.to_csv(index=False), text=True, capture_output=True)
    if done.returncode:
        return np.nan, None
    seconds, *estimates = map(float, done.stdout.split())
    return seconds, estimates


def in_new_process(cache, method, *shape):
    """The seconds of its first call, and its peak memory in MB."""
    command = [sys.executable, __file__, "--once", json.dumps([method, shape])]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    return json.loads(subprocess.check_output(command, env=environment))


def once(method, shape):
    seconds, _ = timed(corrlib.correlation_matrix, make(*shape), method)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if sys.platform == "linux":  # There the figure above can be the parent's.
        status = Path("/proc/self/status").read_text()
        peak = 1024 * int(status.split("VmHWM:")[1].split()[0])
    print(json.dumps([seconds, peak / 2**20]))


def steady(frame, method="spearman", **options):
    """The median of three calls, and the table."""
    calls = [timed(corrlib.correlation_matrix, frame, method, **options) for _ in range(3)]
    return np.median([seconds for seconds, _ in calls]), calls[0][1]


def peers():
    """Seconds: a new install's first call, a later process's first, the steady state; the peers"""
    corrlib.compile_all()
    for size in [("Likert", 2000, 100), ("continuous", 500, 60)]:
        for method in ("spearman", "pearson"):
            for share_missing in (0, 0.05):
                shape = (*size, share_missing)
                with tempfile.TemporaryDirectory() as cache:
                    (first, _), (later, _) = (
                        in_new_process(cache, method, *shape) for _ in range(2)
                    )
                frame = make(*shape)
                seconds, table = steady(frame, method)
                row = {"new install": first, "later process": later, "steady": seconds}
                row["spearmanr loop"], _ = timed(scipy_loop, frame)
                row["own loop"], estimates = timed(scipy_loop, frame, method)
                agree(table, estimates)
                for peer in (pingouin, psych):
                    row[peer.__name__], estimates = peer(frame, method)
                    if estimates is not None:
                        agree(table, estimates)
                row["steady / spearmanr"] = seconds / row["spearmanr loop"]
                yield f"{size[0]}, {method}, {share_missing:.0%} missing", row


def wide():
    """Likert columns by 2,000 people: the seconds of a new install, and of a later process"""
    for columns, share_missing in [(500, 0), (1000, 0), (1000, 0.05)]:
        with tempfile.TemporaryDirectory() as cache:
            shape = "Likert", 2000, columns, share_missing
            (first, peak), (later, _) = (
                in_new_process(cache, "spearman", *shape) for _ in range(2)
            )
        per_pair = 1e6 * later / (columns * (columns - 1) / 2)
        row = {"new install": first, "later": later, "µs a pair": per_pair, "peak MB": peak}
        yield f"{columns:,} columns, {share_missing:.0%} missing", row


def others():
    """Steady milliseconds for a row of the result, beside one call of `spearmanr` on all rows"""
    corrlib.compile_all()
    rng = np.random.default_rng(2)
    items, few_items = make("Likert", 2000, 40), make("Likert", 2000, 12)
    work = {
        "Kendall, Likert by 2,000": (items, {"method": "kendall"}),
        "Kendall, continuous by 500": (make("continuous", 500, 30), {"method": "kendall"}),
        "Spearman, continuous by 5,000": (make("continuous", 5000, 12), {}),
        "Pearson, skewed by 500": (make("skewed", 500, 30), {"method": "pearson"}),
        "Spearman, continuous by 9": (make("continuous", 9, 30), {}),
        "Spearman, Likert by 9": (make("Likert", 9, 30), {}),
        "Pearson, continuous by 9": (make("continuous", 9, 30), {"method": "pearson"}),
        "Three groups": (items, {"by": rng.integers(3, size=2000)}),
        "50 clusters": (few_items, {"cluster": rng.integers(50, size=2000)}),
        "Sampling weights": (few_items, {"sampling_weights": rng.uniform(1, 3, 2000)}),
        "A covariate": (few_items, {"covariates": rng.normal(size=2000)}),
        "Polychoric": (few_items, {"method": "polychoric"}),
        "Footrule, Likert by 80": (make("Likert", 80, 10), {"method": "footrule", "rng": 1}),
    }
    for name, (frame, options) in work.items():
        seconds, table = steady(frame, **options)
        loop, estimates = timed(scipy_loop, frame)
        ours, theirs = 1e3 * seconds / len(table), 1e3 * loop / len(estimates)
        yield name, {"corrlib": ours, "spearmanr": theirs, "ratio": ours / theirs}


def main(names):
    parts = {part.__name__: part for part in (peers, wide, others)}
    if not set(names) <= set(parts):
        sys.exit(f"{__doc__}\nPART is one of: {', '.join(parts)}")
    for name in names or parts:
        table = pd.DataFrame.from_dict(dict(parts[name]()), orient="index")
        print(f"\n{parts[name].__doc__}\n{table.round(2).to_string(na_rep='')}", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--once"]:
        once(*json.loads(sys.argv[2]))
    else:
        main(sys.argv[1:])
