"""The parts of run.py that time corrlib in the steady state, after `compile_all`."""

import sys
import warnings
from functools import partial

import numpy as np
import peers
from populations import BELL, continuous
from ruscio import simulated
from scipy import stats
from timing import compile_once, fresh, ours, threads, timed

import corrlib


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
        scipy, found = timed(*peers.scipy_bootstrap(x, y, method))
        agree(result, found.confidence_interval)
        row = {"corrlib": 1e3 * seconds, "SciPy": 1e3 * scipy}
        row["SciPy / us"] = scipy / seconds
        if len(x) <= 1000:
            others = {"pingouin": timed(partial(peers.pingouin_interval, x, y, method))}
            others["R boot"] = peers.r_interval(x, y) if method == "spearman" else None
            for peer, (theirs, limits) in filter(lambda item: item[1], others.items()):
                agree(result, limits)
                row[f"{peer} / us"] = theirs / seconds
        yield name, row


def study():
    """Ruscio's 144 cells, in seconds; SciPy's time is extrapolated from a sample a cell"""
    design, rng, scipy = simulated(), np.random.default_rng(1), 0
    for table, n in design.values():
        x, y = cases(table, n, rng)
        with warnings.catch_warnings(action="ignore"):  # SciPy does not redraw constant resamples
            scipy += 1000 * timed(*peers.scipy_bootstrap(x, y, "spearman"), budget=0)[0]
    threads(None)
    seconds, _ = ours(partial(corrlib.coverage_study, design, intervals=["bca"], rng=1))
    row = {"corrlib, all cores": seconds, "SciPy, one core": scipy}
    yield "144 cells", row | {"SciPy / us": scipy / seconds}


def coefficients():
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


GROWTH = """
import resource, sys, time, numpy as np, corrlib
x, y = np.random.default_rng(1).normal(size=(2, {n}))
for _ in range(3):  # enough work to have the compiled code loaded
    corrlib.confidence_interval(x[:1000], y[:1000], "{method}", interval="bca")
corrlib.{function}(x[:50], y[:50], "{method}", **{options})
start = time.perf_counter()
corrlib.{function}(x, x + y, "{method}", **{options})
seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
status = open("/proc/self/status").read() if sys.platform == "linux" else f"VmHWM: {{peak // 1024}}"
print(seconds, int(status.split("VmHWM:")[1].split()[0]) / 1024)
"""


def large_call(function, method, n, **options):
    compile_once()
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


def large():
    """`correlate` on many continuous pairs, all cores"""
    threads(None)
    for method in ("pearson", "spearman", "kendall"):
        yield f"{method}, n = 100,000", large_call("correlate", method, 100_000)

    x, y = smooth(10**6)
    seconds, result = ours(partial(corrlib.correlate, x, y))
    scipy, found = timed(partial(stats.spearmanr, x, y), budget=1)
    if not abs(result.estimate - found.statistic) < len(x) * np.finfo(float).eps:  # rounding
        sys.exit(f"The answers disagree: {result} against {found}")
    row = {"seconds": seconds, "spearmanr": scipy, "us / spearmanr": seconds / scipy}
    yield "spearman, n = 1,000,000", row
