"""The shortcuts that large samples and wide matrices take give what the long way gives."""

from itertools import permutations

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import corrlib
from corrlib._stats.designs import fit
from corrlib._stats.inference import null_distributions, score


@pytest.fixture
def steps(monkeypatch):
    """The steps that walks take from now on."""
    taken, tilted = [], score._tilted
    monkeypatch.setattr(score, "_tilted", lambda *given: taken.append(1) or tilted(*given))
    return taken


@pytest.mark.parametrize("slope", [0.01, 0.7])
def test_long_steps_reach_the_limits_and_the_p_value_of_short_ones(slope, steps, monkeypatch):
    x, noise = np.random.default_rng(1).normal(size=(2, 60_000))
    y = slope * x + noise
    quick, few = corrlib.correlate(x, y), len(steps)
    monkeypatch.setattr(score, "MAX_CELLS_FOR_SHORT_STEPS", len(x) ** 2)
    slow = corrlib.correlate(x, y)
    assert few < (len(steps) - few) / 2
    assert quick.estimate == approx(stats.spearmanr(x, y).statistic, abs=1e-12)
    width = slow.high - slow.low
    assert (quick.low, quick.high) == approx((slow.low, slow.high), abs=width / 1000)
    assert quick.pvalue == approx(slow.pvalue, rel=1e-3)


def test_heavy_tails_keep_their_short_steps(monkeypatch):
    x, y = np.random.default_rng(1).standard_t(2, size=(2, 12_000))
    found = corrlib.correlate(x, y, "pearson")
    monkeypatch.setattr(score, "MAX_CELLS_FOR_SHORT_STEPS", len(x) ** 2)
    assert corrlib.correlate(x, y, "pearson") == found


@pytest.mark.parametrize(("method", "n"), [("spearman", 7), ("blest", 15), ("pearson", 7)])
def test_pairs_with_the_same_margins_share_a_null_distribution(method, n, monkeypatch):
    columns = np.random.default_rng(1).normal(size=(5, n))
    columns[4] = np.arange(n) // 2
    made, resample = [], null_distributions._resample
    monkeypatch.setattr(null_distributions, "_resample", lambda *a: made.append(1) or resample(*a))
    monkeypatch.setenv("CORRLIB_THREADS", "1")
    table = corrlib.correlation_matrix(columns.T, method, rng=3)
    assert len(made) == (10 if method == "pearson" else 2)  # Pearson's depends on the values too.
    for row in table.itertuples():
        assert row.pvalue == corrlib.correlate(columns[row.x], columns[row.y], method, rng=3).pvalue


@pytest.mark.parametrize("method", ["pearson", "spearman"])
@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([1, 2, 4], [0.3, 0.1, 7]),
        ([1.5, 2, 4, 9, 11, 30], [2, 1, 1, 5, 8, 8]),
        ([1, 1, 1, 2, 2, 3, 7], [1e9, 1e9 + 2, 1e9 + 1, 1e9 + 5, 1e9 + 5, 1e9 + 3, 1e9 + 9]),
    ],
)
def test_sums_of_halves_give_the_correlation_of_every_pairing(method, x, y):
    u, v = (stats.rankdata(x), stats.rankdata(y)) if method == "spearman" else (x, y)
    every = np.sort([np.corrcoef(u, order)[0, 1] for order in permutations(v - np.min(v))])
    found = corrlib.significance(x, y, method, alternative="greater")
    copies = len(every) // found.n_resamples
    assert np.repeat(found.null_distribution, copies) == approx(every, abs=1e-12)
    assert found.exact and found.pvalue == approx(np.mean(every >= found.estimate - 1e-10))


@pytest.mark.parametrize("method", ["spearman", "kendall"])
@pytest.mark.parametrize("slope", [0.005, 1.5])
def test_a_vast_sample_gets_the_jackknife_and_so_nearly_the_score_interval(method, slope):
    x, noise = np.random.default_rng(1).normal(size=(2, 101_000))
    y = slope * x + noise
    quick = corrlib.correlate(x, y, method)
    slow = corrlib.correlate(x, y, method, interval="score", null="score")
    assert (quick.interval, slow.interval) == ("jackknife", "score")
    width = slow.high - slow.low
    assert (quick.low, quick.high) == approx((slow.low, slow.high), abs=width / 100)
    assert quick.pvalue == approx(slow.pvalue, rel=0.01)


@pytest.mark.parametrize(
    "make_y",
    [lambda x, noise: x + noise / 1000, lambda x, noise: noise > 3.9],
    ids=["nearly perfect", "a few cases matter"],
)
def test_other_vast_samples_keep_the_score_interval(make_y):
    x, noise = np.random.default_rng(1).normal(size=(2, 101_000))
    assert corrlib.confidence_interval(x, make_y(x, noise)).interval == "score"


@pytest.mark.parametrize("method", ["pearson", "spearman"])
@pytest.mark.parametrize("bend", [np.positive, np.exp, np.round])
def test_few_refits_of_covariates_give_nearly_the_error_of_all(method, bend, monkeypatch):
    z, e, f = bend(np.random.default_rng(1).normal(size=(3, 210)))
    x, y = z + e, z + e / 2 + f + np.arange(210) / 1000
    quick = corrlib.correlate(x, y, method, covariates=z)
    monkeypatch.setattr(fit, "MIN_UNITS_PER_PARAMETER", 210)
    slow = corrlib.correlate(x, y, method, covariates=z)
    assert quick.estimate == slow.estimate and 0 < abs(quick.se / slow.se - 1) < 0.01
