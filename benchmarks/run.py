"""corrlib beside its peers, in one run: python benchmarks/run.py [PART ...]

It stops with an error if two answers disagree. docs/performance.md holds the figures.
"""

import os
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path
from time import perf_counter, process_time
from unittest.mock import patch

import numpy as np
import pandas as pd
import peers
from populations import BELL, continuous
from ruscio import simulated
from scipy import stats

import corrlib
from corrlib._stats.data.pairs import as_pair
from corrlib._stats.jit import loop
from corrlib._stats.resampling.bootstrap import CELLS_PER_PIECE, lanes_for
from corrlib._stats.resampling.multinomial import Multinomial
from corrlib._stats.resampling.streams import Stream

CHECKOUT = Path(__file__).resolve().parents[1]


def threads(count):
    os.environ["CORRLIB_THREADS"] = str(count or "")


def timed(*calls, budget=3.0):
    """The fastest call's median time, and its result. A call under a second is warmed up first."""
    best = []
    for call in calls:
        times = []
        while not times or (len(times) < 4 and times[-1] < 1) or sum(times[1:] or times) < budget:
            start = perf_counter()
            result = call()
            times.append(perf_counter() - start)
        best.append((np.median(times[1:] or times), result))
    return min(best, key=lambda found: found[0])


def compiling_at_once():
    """For the warm figures. Left alone, corrlib interprets a loop for its first few seconds."""
    return patch.multiple(loop, LOADING_SECONDS=0, COMPILING_SECONDS=0)


def ours(call, budget=0.3):
    with compiling_at_once():
        call()
    return timed(call, budget=budget)


def agree(result, limits):
    """Two BCa limits from 2,000 resamples differ by about .03 of the width; allow four times it."""
    gap = np.abs(np.array([result.low, result.high]) - np.array(tuple(limits))).max()
    if not gap < 0.12 * (result.high - result.low):
        sys.exit(f"The answers disagree: {result} against {limits}")


def cases(table, n, rng):
    return np.divmod(rng.choice(table.size, n, p=table.ravel() / table.sum()), table.shape[1])


def ordinal(n):
    return cases(corrlib.ordinal_population(BELL, BELL, 0.5), n, np.random.default_rng(1))


def smooth(n, rho=0.5):
    return continuous("normal", rho, n, np.random.default_rng(1))


def bca(x, y, method):
    return partial(corrlib.confidence_interval, x, y, method, interval="bca", rng=1)


def draws_alone(weights):
    multinomial, lanes = Multinomial(weights, int(weights.sum())), lanes_for(len(weights))
    layers = min(max(1, CELLS_PER_PIECE // (len(weights) * lanes)), -(-peers.B // lanes))
    for first in range(0, peers.B, layers * lanes):
        multinomial.draw(Stream(1), first, layers, lanes)


def targets():
    """BCa with B = 2,000, one thread each; times in ms"""
    work = {
        "Spearman, 5x5, N = 200": (*ordinal(200), "spearman"),
        "Spearman, 5x5, N = 10,000": (*ordinal(10_000), "spearman"),
        "Spearman, continuous, n = 1,000": (*smooth(1000), "spearman"),
        "Kendall, continuous, n = 1,000": (*smooth(1000), "kendall"),
    }
    for name, (x, y, method) in work.items():
        seconds, result = ours(bca(x, y, method), budget=3)
        floor, _ = ours(partial(draws_alone, as_pair(x, y).sample().counts))
        scipy, found = timed(*peers.scipy_bootstrap(x, y, method))
        agree(result, found.confidence_interval)
        row = {"corrlib": 1e3 * seconds, "draws alone": 1e3 * floor, "SciPy": 1e3 * scipy}
        row["SciPy / us"] = scipy / seconds
        if len(x) <= 1000:
            others = {"pingouin": timed(partial(peers.pingouin_interval, x, y, method))}
            others["R boot"] = peers.r_interval(x, y) if method == "spearman" else None
            for peer, (theirs, limits) in filter(lambda item: item[1], others.items()):
                agree(result, limits)
                row[f"{peer} / us"] = theirs / seconds
        yield name, row


def study():
    """Ruscio's 144 cells, in seconds; the one-core times are extrapolated from a sample a cell"""
    design, rng, scipy, floor = simulated(), np.random.default_rng(1), 0, 0
    for table, n in design.values():
        x, y = cases(table, n, rng)
        with warnings.catch_warnings(action="ignore"):  # SciPy does not redraw constant resamples
            scipy += 1000 * timed(*peers.scipy_bootstrap(x, y, "spearman"), budget=0)[0]
        weights = np.bincount(x * 5 + y, minlength=table.size).astype(np.int32)
        floor += 1000 * timed(partial(draws_alone, weights), budget=0)[0]
    threads(None)
    with compiling_at_once():
        corrlib.coverage(table, n, interval="bca", n_samples=10)
    seconds, _ = timed(partial(corrlib.coverage_study, design, intervals=["bca"], rng=1))
    row = {"corrlib, all cores": seconds, "draws alone, one core": floor, "SciPy, one core": scipy}
    yield "144 cells", row | {"SciPy / us": scipy / seconds}


def others():
    """Every coefficient, n = 300 continuous, one thread: SciPy's time over ours"""
    x, y = smooth(300)
    weak = smooth(300, 0.05)
    for method in peers.STATISTICS:
        seconds, result = ours(bca(x, y, method))
        scipy, found = timed(*peers.scipy_bootstrap(x, y, method), budget=0)
        row = {"BCa": scipy / seconds}
        if method != "greatest_deviation":  # its steps are coarser than the tolerance
            agree(result, found.confidence_interval)

        seconds, result = ours(partial(corrlib.standard_error, x, y, method, pdb=3, rng=1))
        calls = peers.scipy_bootstrap(x, y, method, "percentile", result.n_resamples)
        scipy, found = timed(*calls, budget=0)
        first = found.bootstrap_distribution[: result.b0]
        scipy += timed(partial(peers.scipy_kurtosis, first), budget=0)[0]
        row["three-step"] = scipy / seconds
        if not abs(found.standard_error / result.se - 1) < 0.09:
            sys.exit(f"The answers disagree: {result} against {found.standard_error}")

        seconds, result = ours(partial(corrlib.significance, *weak, method, rng=1))
        scipy, pvalue = timed(partial(peers.scipy_permutation, *weak, method), budget=0)
        row["permutation"] = scipy / seconds
        if not abs(pvalue - result.pvalue) < 4 * np.sqrt(2 / 9999):
            sys.exit(f"The answers disagree: {result} against {pvalue}")
        yield method, row


def fresh(code):
    """What code prints in a new process."""
    return subprocess.check_output([sys.executable, "-c", code], text=True, cwd=CHECKOUT)


GROWTH = """
import resource, sys, time, numpy as np, corrlib
from corrlib._stats.jit import loop
loop.LOADING_SECONDS = loop.COMPILING_SECONDS = 0
x, y = np.random.default_rng(1).normal(size=(2, {n}))
corrlib.{function}(x[:50], y[:50], "{method}", **{options})
start = time.perf_counter()
corrlib.{function}(x, x + y, "{method}", **{options})
seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
status = open("/proc/self/status").read() if sys.platform == "linux" else f"VmHWM: {{peak // 1024}}"
print(seconds, int(status.split("VmHWM:")[1].split()[0]) / 1024)
"""


def large_call(function, method, n, **options):
    code = GROWTH.format(function=function, method=method, n=n, options=options)
    return dict(zip(["seconds", "peak MB"], map(float, fresh(code).split()), strict=True))


def growth():
    """BCa on continuous data, all cores, each in a new process"""
    threads(None)
    sizes = [(1000, 2000), (10_000, 2000), (100_000, 2000), (1000, 200_000)]
    for method in ("pearson", "spearman", "kendall"):
        for n, b in sizes:
            cost = large_call("confidence_interval", method, n, interval="bca", n_resamples=b)
            yield f"{method}, n = {n:,}, B = {b:,}", cost


def likert(people, items):
    return np.digitize(scores(people, items), [-2, -1, 0, 1, 2])


def scores(people, items):
    """Columns that all correlate at .5."""
    rng = np.random.default_rng(1)
    return rng.normal(size=(people, 1)) + rng.normal(size=(people, items))


def everyday():
    """A survey's matrix and a large call, all cores"""
    threads(None)
    items = likert(2800, 25)
    seconds, table = ours(partial(corrlib.correlation_matrix, items))
    if not np.allclose(table.estimate, stats.spearmanr(items).statistic[np.triu_indices(25, 1)]):
        sys.exit("The matrix disagrees with SciPy's.")
    yield "25 items by 2,800 people", {"seconds": seconds}
    for method in ("pearson", "spearman", "kendall"):
        yield f"correlate, {method}, n = 100,000", large_call("correlate", method, 100_000)


def cold_and_warm(*arguments):
    """The seconds that a new Python takes with nothing compiled, and then with what that left."""
    with tempfile.TemporaryDirectory() as folder:
        times = []
        for _ in range(2):
            start = perf_counter()
            subprocess.run(
                [sys.executable, *map(str, arguments)],
                env=os.environ | {"NUMBA_CACHE_DIR": folder},
                cwd=folder,
                check=True,
                capture_output=True,
            )
            times.append(perf_counter() - start)
    return times


def ratio(seconds, beside):
    return {"seconds": seconds, "beside": beside, "ratio": seconds / beside}


def processor_seconds(call):
    start = process_time()
    call()
    return process_time() - start


def waits():
    """A cold start, few rows and a million pairs, each beside its yardstick"""
    threads(None)
    tuna = CHECKOUT / "data/tuna.csv"
    nine = "[4, 6, 1, 8, 3, 2, 7, 5, 9], [2, 4, 1, 8, 5, 7, 9, 3, 6]"
    first_answers = (
        f"import corrlib; corrlib.correlate({nine})",
        f"from scipy import stats; stats.spearmanr({nine})",
    )
    cold = [[cold_and_warm("-c", code)[0] for code in first_answers] for _ in range(3)]
    yield "correlate on 9 pairs, cold; spearmanr", ratio(*np.median(cold, axis=0))
    yield "analyze, cold; warm", ratio(*cold_and_warm("-m", "corrlib", "analyze", tuna))

    x, y = smooth(10**6)
    seconds, result = ours(partial(corrlib.correlate, x, y))
    scipy, found = timed(partial(stats.spearmanr, x, y), budget=1)
    if not abs(result.estimate - found.statistic) < len(x) * np.finfo(float).eps:  # rounding
        sys.exit(f"The answers disagree: {result} against {found}")
    yield "correlate on a million pairs; spearmanr", ratio(seconds, scipy)

    threads(1)
    matrices = [("spearman", likert, 50, 80), ("spearman", scores, 20, 9)]
    matrices += [("footrule", likert, 10, 80), ("footrule", scores, 10, 80)]
    with compiling_at_once():
        for method, data, items, people in matrices:
            times = []
            for rows in (people, 2000):
                matrix = partial(corrlib.correlation_matrix, method=method, rng=1)
                matrix(data(rows, 2))  # compiles
                times.append(processor_seconds(partial(matrix, data(rows, items))))
            yield f"{method}, {items} {data.__name__} by {people}; by 2,000", ratio(*times)


def lessons():
    """`corrlib reproduce` of each lesson: cold, beside warm"""
    threads(None)
    for path in sorted(CHECKOUT.glob("notebooks/lessons/*.ipynb")):
        yield path.stem, ratio(*cold_and_warm("-m", "corrlib", "reproduce", path.stem))


def papers():
    """`corrlib reproduce` of the three papers: cold, beside warm"""
    threads(None)
    yield "papers", ratio(*cold_and_warm("-m", "corrlib", "reproduce", "papers"))


if __name__ == "__main__":
    every = targets, study, others, growth, everyday, waits, lessons, papers
    parts = {part.__name__: part for part in every}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(f"{__doc__}\nPART is one of: {', '.join(parts)}")
    for name in sys.argv[1:] or parts:
        threads(1)
        table = pd.DataFrame.from_dict(dict(parts[name]()), orient="index")
        print(f"\n{parts[name].__doc__}\n{table.round(2).to_string(na_rep='')}", flush=True)
