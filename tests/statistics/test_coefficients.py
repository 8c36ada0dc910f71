from collections import Counter

import numpy as np
import pytest
from definitions import METHODS, ON_RANKS, ON_VALUES, TUNA, brute_force, draw, tie_breakings
from pytest import approx
from scipy import stats

import corrlib
from corrlib._stats.coefficients.catalogue import COEFFICIENTS
from corrlib._stats.coefficients.table import stacked
from corrlib._stats.data.pairs import as_pair
from corrlib._stats.options import Options
from corrlib._stats.resampling.jackknife import jackknife
from corrlib._stats.resampling.streams import Stream


def prepare(x, y, method, m=None):
    return Options(method=method, m=m, stream=Stream(1)).prepare(as_pair(x, y).sample())


def test_every_coefficient_has_a_brute_force_twin():
    assert set(METHODS) == set(COEFFICIENTS)


@pytest.mark.parametrize("method", METHODS)
def test_matches_the_definition(method):
    samples = [draw(n, n) for n in (3, 4, 5, 8, 13, 40)] + [draw(s, 6, 4) for s in range(8)]
    for x, y in samples:
        assert corrlib.coefficient(x, y, method) == approx(brute_force(x, y, method), abs=1e-12)


@pytest.mark.parametrize("method", ON_VALUES)
@pytest.mark.parametrize("levels", [2, 7, 100])
def test_matches_scipy_on_large_tied_samples(method, levels):
    x, y = draw(levels, 600, levels)
    assert corrlib.coefficient(x, y, method) == approx(brute_force(x, y, method), abs=1e-12)


@pytest.mark.parametrize("method", ON_RANKS)
def test_averaged_ties_are_the_limit_of_random_ties(method):
    table = np.array([[30, 10, 2], [8, 25, 9], [1, 12, 20], [4, 0, 9]]) * 5000
    random = corrlib.coefficient(table=table, method=method, ties="random", rng=1)
    assert corrlib.coefficient(table=table, method=method) == approx(random, abs=0.005)


def test_random_ties_follow_their_exact_distribution():
    x, y = [1, 1, 1, 2, 2], [1, 1, 2, 2, 1]
    exact = Counter(tie_breakings(x, y, "blest").round(9))
    drawn = Counter(
        np.round([corrlib.coefficient(x, y, "blest", ties="random", rng=s) for s in range(2000)], 9)
    )
    assert set(drawn) <= set(exact)
    expected = np.array(list(exact.values())) * 2000 / exact.total()
    assert stats.chisquare([drawn[value] for value in exact], expected).pvalue > 0.001


@pytest.mark.parametrize("method", METHODS)
def test_properties(method):
    for seed in range(10):
        x, y = draw(seed, 30, [3, 8, None][seed % 3])
        value, order = (
            corrlib.coefficient(x, y, method),
            np.random.default_rng(seed).permutation(30),
        )
        assert -1 <= value <= 1
        assert corrlib.coefficient(x[order], y[order], method) == value
        if method != "pearson":
            assert corrlib.coefficient(np.exp(x), y**3, method) == value
    assert corrlib.coefficient(range(11), range(11), method) == 1


@pytest.mark.parametrize("m", [2, 5, 9])
def test_weighted_kendall_takes_m(m):
    expected = brute_force(*TUNA, "weighted_kendall", m)
    assert corrlib.coefficient(*TUNA, "weighted_kendall", m=m) == approx(expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("levels", [3, 12, None])
def test_jackknife_equals_deleting_each_case(method, levels):
    m = 8 if method == "weighted_kendall" else None
    sample, statistic = prepare(*draw(1, 40, levels), method, m)
    x, y = sample.x_values[sample.x], sample.y_values[sample.y]
    expected = [
        corrlib.coefficient(x, y, method, weights=sample.counts - one, m=m)
        for one in np.eye(len(x), dtype=int)
    ]
    assert jackknife(statistic, stacked(sample)).ravel() == approx(expected, abs=1e-12)


def test_pearson_jackknife_survives_an_extreme_outlier():
    x, y = np.array([1, 2, 3, 4, 1e12]), np.array([1, 3, 2, 5, 4.0])
    sample, statistic = prepare(x, y, "pearson")
    expected = [stats.pearsonr(np.delete(x, i), np.delete(y, i)).statistic for i in range(5)]
    assert jackknife(statistic, stacked(sample)).ravel() == approx(expected)
