"""Every loop gives the same bits interpreted and compiled, so the choice cannot be seen."""

import numpy as np
import pytest

from corrlib._stats.coefficients.catalogue import COEFFICIENTS
from corrlib._stats.coefficients.table import INFLUENCE, JACKKNIFE, VALUE, Stack, run_kernel
from corrlib._stats.jit import Loop
from corrlib._stats.resampling.multinomial import Multinomial
from corrlib._stats.resampling.shuffles import break_ties, one_case_a_cell, shuffled
from corrlib._stats.resampling.streams import Stream

KINDS = {"kernel": VALUE, "studentized": VALUE, "jackknife": JACKKNIFE, "influence": INFLUENCE}
KERNELS = [
    pytest.param(kernel, 4 if known.takes_m else known.member, kind, id=f"{method} {role}")
    for method, known in COEFFICIENTS.items()
    for role, kind in KINDS.items()
    if (kernel := getattr(known, role))
]
SCORES = np.array([-1.3, -0.2, 0.1, 0.7]), np.array([-0.9, 0.0, 0.3, 0.4, 1e4])


@pytest.fixture
def agree(monkeypatch):
    def check(call):
        results = []
        for compiling in (False, True):
            monkeypatch.setattr(Loop, "_worth_compiling", lambda *_, answer=compiling: answer)
            results.append(call())
        np.testing.assert_array_equal(*results, strict=True)
        assert np.isfinite(results[0]).any()

    return check


def resamples(layers, lanes, n):
    """Tables with empty cells; if n is small, some have a constant variable."""
    x, y = np.indices((4, 5), np.uint32).reshape(2, 1, -1)
    rng = np.random.default_rng(n)
    counts = rng.multinomial(n, rng.dirichlet(np.full(20, 0.5)), (layers, lanes))
    return Stack(x, y, np.ascontiguousarray(counts.swapaxes(1, 2), np.int32), *SCORES)


def pairings(x_layers):
    """Layers that differ in y, as permutations do, or in both variables."""
    rng = np.random.default_rng(x_layers)
    x = np.sort(rng.integers(4, size=(x_layers, 9), dtype=np.uint32))
    return one_case_a_cell(x, rng.integers(5, size=(30, 9), dtype=np.uint32), *SCORES)


@pytest.mark.parametrize(("kernel", "option", "kind"), KERNELS)
def test_a_kernel(kernel, option, kind, agree):
    shapes = [(1, 1, 30), (1, 2, 30), (3, 20, 3), (2, 5, 200), (1, 7, 2**31 - 1)]
    stacks = [resamples(*shape) for shape in shapes]
    if kind == INFLUENCE:
        stacks = [s._replace(counts=s.counts / s.counts[0, :, 0].sum()) for s in stacks]
    else:
        stacks += [pairings(1), pairings(30)]
    for stack in stacks:
        agree(lambda stack=stack: run_kernel(kernel, stack, option, kind))


@pytest.mark.parametrize(
    ("weights", "n"),
    [
        ([1, 2, 0, 3], 6),
        ([1] * 300, 300),
        ([9, 30, 0, 61], 100),
        ([10**8, 3 * 10**8, 7], 9),
        ([2**30, 2**30 - 8, 7], 100_000),
        ([1, 127] * 2, 7),  # seven cases fill a word
        ([2300, 4 * 10**5], 9),  # about one word in 300 is rejected
    ],
)
def test_multinomial_draws(weights, n, agree):
    agree(lambda: Multinomial(np.array(weights, np.int32), n).draw(Stream(2**63 - 1), 5, 3, 700))


def test_shuffles_and_broken_ties(agree):
    agree(lambda: shuffled(np.arange(40, dtype=np.uint32) // 3, 7, 11, 200))
    for n in (3, 12, 200):
        agree(lambda n=n: break_ties(resamples(3, 20, n), Stream(5), 9).y)
