import numpy as np
import pytest
from definitions import METHODS, brute_force, draw
from pytest import approx
from scipy import stats

import corrlib


def limits(*args, **options):
    result = corrlib.confidence_interval(*args, **options)
    return result.low, result.high


def test_formulas():
    x, y = draw(1, 50)
    assert limits(x, y, "pearson", interval="fisher", confidence_level=0.9) == approx(
        tuple(stats.pearsonr(x, y).confidence_interval(0.9))
    )
    r, tau = stats.spearmanr(x, y).statistic, stats.kendalltau(x, y).statistic
    variances = {
        "fieller": 1.06 / 47,
        "caruso_cliff": 1 / 48 + np.arctanh(r) / (300 + 4 * 50**0.5),
        "bonett_wright": (1 + r**2 / 2) / 47,
    }
    for name, variance in variances.items():
        expected = np.tanh(stats.t.interval(0.95, 48, np.arctanh(r), variance**0.5))
        assert limits(x, y, interval=name) == approx(expected)
    expected = np.tanh(stats.norm.interval(0.95, np.arctanh(tau), (0.437 / 46) ** 0.5))
    assert limits(x, y, "kendall", interval="fieller") == approx(expected)


@pytest.mark.parametrize("interval", ["percentile", "bca"])
def test_bootstrap_agrees_with_scipy(interval):
    x, y = np.exp(draw(4, 30))
    expected = stats.bootstrap(
        (x, y), lambda x, y, axis: stats.pearsonr(x, y, axis=axis).statistic,
        paired=True, method=interval, n_resamples=100_000, rng=1,
    ).confidence_interval  # fmt: skip
    found = limits(x, y, "pearson", interval=interval, n_resamples=100_000, rng=2)
    assert found == approx(tuple(expected), abs=0.01)


def test_bca_follows_ruscios_equations_on_tied_data():
    x, y = draw(5, 25, 3)
    result = corrlib.confidence_interval(x, y, interval="bca", rng=1)
    replicates = result.bootstrap_distribution
    left_out = np.array(
        [brute_force(np.delete(x, i), np.delete(y, i), "spearman") for i in range(25)]
    )
    gaps = left_out.mean() - left_out
    a = np.sum(gaps**3) / (6 * np.sum(gaps**2) ** 1.5)
    z0 = stats.norm.ppf(np.mean(replicates < result.estimate - 1e-9))
    z = z0 + stats.norm.ppf([0.025, 0.975])
    lower, upper = 2000 * stats.norm.cdf(z0 + z / (1 - a * z))
    assert (result.low, result.high) == (replicates[int(lower) - 1], replicates[int(upper)])


@pytest.mark.parametrize(
    ("table", "floor_binds"),
    [
        ([[9, 3, 1], [2, 5, 2], [0, 2, 4]], False),
        ([[13, 0, 0, 0], [0, 5, 1, 0], [0, 0, 3, 1], [0, 0, 0, 2]], True),
    ],
)
def test_jackknife_interval_follows_its_formula(table, floor_binds):
    x, y = (np.repeat(index.ravel(), np.ravel(table)) for index in np.indices(np.shape(table)))
    n, r = len(x), brute_force(x, y, "spearman")
    variance = (n - 1) * np.var(
        [brute_force(np.delete(x, i), np.delete(y, i), "spearman") for i in range(n)]
    )
    losses = []
    for values in (x, y):
        ranks = stats.zscore(stats.rankdata(values))
        levels = np.unique(ranks)
        for level in values:
            for to in (max(level - 1, 0), min(level + 1, len(table) - 1)):
                losses.append(r * (levels[to] - levels[level]) ** 2 / (2 * n))
    floor = np.mean(np.square(losses)) / 4
    assert (floor > variance) == floor_binds
    centre, spread = np.arctanh(r) - r / (2 * n - 2), max(variance, floor) ** 0.5 / (1 - r * r)
    assert limits(x, y, interval="jackknife") == approx(
        np.tanh(stats.norm.interval(0.95, centre, spread))
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("interval", ["auto", "jackknife", "bca", "percentile"])
def test_intervals_have_width_and_stay_in_range(method, interval):
    samples = [
        draw(seed, n, levels) for seed, n in enumerate((3, 4, 6, 30)) for levels in (2, None)
    ]
    for x, y in [*samples, (range(12), range(12)), (range(12), range(12, 0, -1))]:
        low, high = limits(x, y, method, interval=interval, n_resamples=300, rng=1)
        assert -1 <= low < high <= 1


def test_a_perfect_sample_excludes_zero_only_if_the_exact_test_does():
    for n in range(3, 10):
        low, high = limits(range(n), range(n))
        assert high == 1 and (low < 0) == (corrlib.significance(range(n), range(n)).pvalue > 0.05)
        bound = limits(range(n), range(n), interval="jackknife")
        assert bound == approx((2 * stats.binomtest(n, n).proportion_ci().low - 1, 1))


def test_a_quadratic_jackknife_is_refused_and_auto_avoids_it():
    x, y = draw(1, 20_001)
    with pytest.raises(corrlib.InputError, match="20,000 distinct pairs"):
        limits(x, y, "blest", interval="bca")
    assert (
        corrlib.confidence_interval(x, y, "blest", n_resamples=50, rng=1).interval == "percentile"
    )


@pytest.mark.parametrize("interval", ["score", "jackknife"])
@pytest.mark.parametrize("scale", [1, 40])
def test_a_nearly_perfect_sample_is_no_vaguer_than_a_perfect_one(scale, interval):
    perfect = np.diag([14 * scale, 6 * scale, 3, 2])
    nearly = perfect + np.array([[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, -1, 1], [0, 0, 0, 0]])
    assert (
        limits(table=perfect, interval=interval)[0] - 0.01
        < limits(table=nearly, interval=interval)[0]
        < limits(table=nearly, interval="bca", rng=1)[0]
    )


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (draw(1, 60), {}, None),
        (draw(1, 60, 5), {}, None),
        (draw(1, 10), {}, "under 15 pairs"),
        (draw(1, 60, 5), {"interval": "fieller"}, "ignores ties"),
        (draw(1, 60), {"interval": "fisher"}, "made for Pearson"),
        (draw(1, 60), {"method": "top_down"}, "as little as"),
        (np.exp(draw(1, 60)), {"method": "pearson"}, None),
        (draw(1, 60, 3), {"method": "blest"}, "untied ranks"),
        (draw(1, 60), {"interval": "bca", "confidence_level": 0.999}, "Raise n_resamples"),
        (([0] * 57 + [1] * 3, range(60)), {}, "a standard error does not"),
        (([0] * 54 + [1] * 6, [1] * 6 + [0] * 54), {"interval": "jackknife"}, "far too narrow"),
        (draw(1, 60, 3), {"method": "kendall_c"}, "miss a rare one"),
        (np.exp(draw(1, 600)), {"method": "pearson"}, None),
        ((range(20), [1, 0, *range(2, 20)]), {}, None),
    ],
)
def test_cautions(data, options, words):
    found = corrlib.confidence_interval(*data, **options, rng=1).cautions
    assert [words in caution for caution in found] == [True] * bool(words)
