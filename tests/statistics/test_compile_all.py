"""After `compile_all`, the common calls compile nothing more."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import corrlib
from corrlib._stats import compile_all as jobs
from corrlib._stats.coefficients import table
from corrlib._stats.coefficients.catalogue import COEFFICIENTS
from corrlib._stats.jit import Loop
from corrlib._stats.jit.loop import _miniature


def common_calls(method):
    rng = np.random.default_rng(2)
    scores = rng.normal(size=(30, 1)) + rng.normal(size=(30, 3))
    for columns in (scores, np.digitize(scores, [-1, 0, 1])):
        x, y, z = columns.T
        corrlib.correlation_matrix(columns, method, n_resamples=200, rng=1)
        corrlib.correlate(x[:7], y[:7], method, n_resamples=200, rng=1)
        corrlib.compare(x, y, x, z, method, paired=True, n_resamples=200, rng=1)
        corrlib.confidence_interval(x, y, method, interval="bca", n_resamples=200, rng=1)
        corrlib.significance(x, y, method, n_resamples=200, rng=1)
        corrlib.standard_error(x, y, method, pdb=20, rng=1)
        if COEFFICIENTS[method].designs:
            corrlib.correlate(x, y, method, cluster=np.arange(30) // 2)
    corrlib.coverage([[5, 2], [2, 5]], 20, method, n_samples=5, n_resamples=200, rng=1)


@pytest.mark.parametrize("method", ["pearson", "spearman", "kendall", "footrule"])
def test_its_jobs_reach_every_loop_with_the_types_that_common_calls_pass(method, monkeypatch):
    """This compiles nothing. It notes what would be compiled."""
    reached = set()

    def note(loop, arguments):
        reached.add((loop.name, *(type_of(_miniature(argument)) for argument in arguments)))
        return False

    def type_of(argument):
        if isinstance(argument, np.ndarray):
            return argument.dtype, argument.strides, argument.flags.writeable
        return np.dtype(type(argument))

    monkeypatch.setattr(Loop, "_worth_compiling", note)
    monkeypatch.setattr(table, "MAX_CELLS_FOR_GENERAL_CODE", 100)
    monkeypatch.setattr(jobs, "N_ROWS_OF_LARGE_SAMPLE", 101)
    monkeypatch.setattr(jobs, "DEFINITIONS", {m: COEFFICIENTS[m] for m in (method, "blest")})
    corrlib.compile_all()
    by_compile_all = reached.copy()
    reached.clear()
    common_calls(method)
    assert reached and reached <= by_compile_all


LATER_PROCESS = """
import numpy, corrlib
from numba.core import event
from test_compile_all import COEFFICIENTS, common_calls
from corrlib._stats.jit import loop

with event.install_recorder("numba:compile") as compiled:
    corrlib.correlate(*numpy.random.default_rng(1).normal(size=(2, 300_000)))
    for method in COEFFICIENTS:
        common_calls(method)
print(len(compiled.buffer), "compiled,", len(loop._policy.spent), "still interpreted")
"""


@pytest.mark.slow
def test_a_later_process_compiles_nothing_and_leaves_nothing_interpreted(tmp_path):
    def run(code):
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output(
            [sys.executable, "-c", code], text=True, env=variables, cwd=Path(__file__).parent
        )

    run("import corrlib; corrlib.compile_all()")
    assert run(LATER_PROCESS) == "0 compiled, 0 still interpreted\n"
