"""The shortcuts that large samples and wide matrices take give what the long way gives."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import corrlib
from corrlib._stats.inference import null_distributions, score
from corrlib._stats.inference.batch import Batch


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


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("spearman", {}),
        ("pearson", {"interval": "jackknife", "null": "t"}),
        ("gamma", {"interval": "bca", "n_resamples": 200, "null": "normal"}),
        ("blest", {"top": "high", "null": "guarded_permutation"}),
    ],
)
def test_each_pair_of_a_batch_gets_the_very_result_that_it_gets_alone(method, options, monkeypatch):
    rng = np.random.default_rng(2)
    items = np.digitize(rng.normal(size=(12, 150)) + 0.3 * rng.normal(size=150), [-0.5, 0.5])
    sizes, begin = [], Batch.__init__

    def note_size(batch, *arguments, **named):
        begin(batch, *arguments, **named)
        sizes.append(batch.size)

    monkeypatch.setattr(Batch, "__init__", note_size)
    table = corrlib.correlation_matrix(items.T, method, rng=3, **options)
    assert max(sizes) > 1
    for row in table.itertuples():
        alone = corrlib.correlate(items[row.x], items[row.y], method, rng=3, **options)
        assert (row.low, row.high, row.se) == (alone.low, alone.high, alone.se)
        if row.test_resamples == alone.test_resamples:  # A small one is drawn again.
            assert (row.pvalue, row.cautions) == (alone.pvalue, " ".join(alone.cautions))
