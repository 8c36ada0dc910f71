"""What the speed benchmarks share. Like them, it uses only what a user of corrlib can."""

import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from time import perf_counter

import numpy as np

import corrlib

CHECKOUT = Path(__file__).resolve().parents[1]

compile_once = cache(corrlib.compile_all)


def threads(count):
    """Use so many threads from here on, or with None all cores."""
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


def ours(call, budget=0.3):
    """The same for a call of corrlib in the steady state, with everything compiled."""
    compile_once()
    return timed(call, budget=budget)


@contextmanager
def new_install():
    """A folder. Processes that start meanwhile have it as their cache, with nothing compiled."""
    before = os.environ.get("NUMBA_CACHE_DIR")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        try:
            yield Path(folder)
        finally:
            if before is None:
                del os.environ["NUMBA_CACHE_DIR"]
            else:
                os.environ["NUMBA_CACHE_DIR"] = before


def fresh(code):
    """What code prints in a new process."""
    return subprocess.check_output([sys.executable, "-c", code], text=True, cwd=CHECKOUT)


def timed_process(*arguments):
    """A new Python's seconds in an empty folder, and each line that it prints with its time."""
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryDirectory() as folder:
        start = perf_counter()
        with subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
        ) as process:
            lines = [(perf_counter() - start, line) for line in process.stdout]
        seconds = perf_counter() - start
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{''.join(line for _, line in lines)}")
    return seconds, lines
