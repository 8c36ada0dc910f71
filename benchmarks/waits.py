"""The parts of run.py that time new processes, and an install that has compiled nothing yet."""

import sys

import numpy as np
import peers
from steady import agree, bca, smooth
from timing import CHECKOUT, compile_once, fresh, new_install, ours, threads, timed, timed_process

N_FIRST_CALLS = 40
N_EARLIER_PROCESSES = 12
PAUSE_IN_SCIPY_CALLS = 3  # Interpreted, a call takes about as long as one of SciPy's.
N_REPEATS = 3

BCA_CALLS = """
import time, numpy as np
from corrlib import confidence_interval
x, y = np.load({file!r})
for _ in range({count}):
    start = time.perf_counter()
    confidence_interval(x, y, "spearman", interval="bca", rng=1)
    print(time.perf_counter() - start)
"""

# The lightness and the panel's score in data/tuna.csv, and their estimate as `analyze` prints it
NINE_ROWS = (
    [44.4, 45.9, 41.9, 53.3, 44.7, 44.1, 50.7, 45.2, 60.1],
    [2.6, 3.1, 2.5, 5.0, 3.6, 4.0, 5.2, 2.8, 3.8],
)
PRINTED_ESTIMATE = ".600"


def calls_in_new_process(x, y, count, folder):
    """The seconds of each BCa interval. Like SciPy's, they leave out the imports."""
    file = folder / "pairs.npy"
    np.save(file, [x, y])
    return [float(line) for line in fresh(BCA_CALLS.format(file=str(file), count=count)).split()]


def first_calls():
    """Spearman's BCa interval for 1,000 pairs, from a new install on; one thread, times in ms"""
    x, y = smooth(1000)
    scipy, found = timed(*peers.scipy_bootstrap(x, y, "spearman"))

    def row(seconds):
        return {"ms": 1e3 * seconds, "SciPy / us": scipy / seconds}

    def pauses(times, among):
        numbers = np.flatnonzero(np.array(times) > PAUSE_IN_SCIPY_CALLS * scipy)
        yield f"{among}: pauses", {"count": len(numbers)}
        for number in numbers:
            yield f"{among}: the pause in call {number + 1}", {"ms": 1e3 * times[number]}

    def later_process(folder, after):
        first, second = calls_in_new_process(x, y, 2, folder)
        yield f"a process after {after}: call 1", row(first)
        yield f"a process after {after}: call 2", row(second)

    yield "SciPy", row(scipy)
    with new_install() as folder:
        times = calls_in_new_process(x, y, N_FIRST_CALLS, folder)
        yield "new install: call 1", row(times[0])
        yield from pauses(times, f"its first {N_FIRST_CALLS} calls")
        yield f"new install: call {N_FIRST_CALLS}", row(times[-1])
        yield from later_process(folder, "that one")
    with new_install() as folder:
        times = [calls_in_new_process(x, y, 1, folder)[0] for _ in range(N_EARLIER_PROCESSES)]
        yield from pauses(times, f"new install, {N_EARLIER_PROCESSES} processes of one call")
        yield from later_process(folder, "those")
    seconds, result = ours(bca(x, y, "spearman"), budget=3)
    agree(result, found.confidence_interval)
    yield "steady state, after compile_all", row(seconds)


def on_new_install(*arguments):
    with new_install():
        return timed_process(*arguments)


def nine_rows():
    """A new process on a new install, with nine rows: the median seconds"""
    threads(None)
    correlate = f"import corrlib; print(corrlib.correlate(*{NINE_ROWS}))"
    spearmanr = f"from scipy import stats; print(stats.spearmanr(*{NINE_ROWS}))"
    names = "correlate", "spearmanr", "analyze, until its result is printed", "analyze, in all"
    repeats = []
    for _ in range(N_REPEATS):
        calls = [on_new_install("-c", code)[0] for code in (correlate, spearmanr)]
        whole, lines = on_new_install("-m", "corrlib", "analyze", CHECKOUT / "data/tuna.csv")
        printed = [seconds for seconds, line in lines if PRINTED_ESTIMATE in line]
        if not printed:
            sys.exit(f"analyze did not print the estimate, {PRINTED_ESTIMATE}.")
        repeats.append([*calls, printed[0], whole])
    medians = dict(zip(names, np.median(repeats, axis=0), strict=True))
    for name, seconds in medians.items():
        yield name, {"seconds": seconds, "over correlate": seconds / medians["correlate"]}


def lessons():
    """`corrlib reproduce` of each lesson, all cores, in seconds"""
    threads(None)
    compile_once()
    for path in sorted(CHECKOUT.glob("notebooks/lessons/*.ipynb")):
        command = "-m", "corrlib", "reproduce", path.stem
        cold, warm = on_new_install(*command)[0], timed_process(*command)[0]
        yield path.stem, {"new install": cold, "after compile_all": warm, "ratio": cold / warm}


def papers():
    """`corrlib reproduce` of the three papers, all cores, in seconds"""
    threads(None)
    yield "papers", {"new install": on_new_install("-m", "corrlib", "reproduce", "papers")[0]}
