from itertools import combinations_with_replacement, product
from math import ceil

import numpy as np
import pytest
from definitions import TUNA, brute_force, draw, tie_breakings
from pytest import approx
from scipy import stats

import corrlib
from corrlib._stats.resampling.streams import Stream
from corrlib._stats.resampling.three_steps import three_steps


@pytest.mark.parametrize("method", ["pearson", "spearman", "kendall"])
def test_ideal_equals_listing_every_ordered_resample(method):
    x, y = np.array([1.0, 2, 2, 7]), np.array([3.0, 1, 4, 9])
    rows = [
        list(r) for r in product(range(4), repeat=4) if np.ptp(x[list(r)]) and np.ptp(y[list(r)])
    ]
    values = [brute_force(x[r], y[r], method) for r in rows]
    ideal = corrlib.ideal_standard_error(x, y, method)
    assert (ideal.se, ideal.mean, ideal.kurtosis) == approx(
        (np.std(values), np.mean(values), stats.kurtosis(values))
    )
    assert ideal.monte_carlo_error == 0


@pytest.mark.parametrize("method", ["footrule", "greatest_deviation", "weighted_kendall"])
def test_ideal_with_random_ties_is_within_its_stated_error(method):
    x, y = np.array([1, 2, 3, 4]), np.array([2, 1, 4, 3])
    moments = np.zeros(3)
    for rows in map(list, combinations_with_replacement(range(4), 4)):
        if len(set(rows)) > 1:
            values = tie_breakings(x[rows], y[rows], method)
            chance = stats.multinomial.pmf(np.bincount(rows, minlength=4), 4, [0.25] * 4)
            moments += chance * np.array([1, values.mean(), (values**2).mean()])
    exact = np.sqrt(moments[2] / moments[0] - (moments[1] / moments[0]) ** 2)
    ideal = corrlib.ideal_standard_error(x, y, method)
    assert abs(ideal.se - exact) < 4 * ideal.monte_carlo_error + 1e-12 < 0.002


def test_ideal_counts_the_tuna_resamples_and_refuses_too_many():
    assert corrlib.ideal_standard_error(*TUNA).n_resamples == 24_310 - 9
    with pytest.raises(corrlib.InputError, match="2,000,000"):
        corrlib.ideal_standard_error(*draw(1, 13))


@pytest.mark.parametrize("method", ["pearson", "kendall", "top_down"])
def test_three_steps_land_near_the_ideal(method):
    result = corrlib.standard_error(*TUNA, method, pdb=1, delta=0.001, rng=1)
    assert result.se == approx(corrlib.ideal_standard_error(*TUNA, method).se, rel=0.01)
    assert result.n_resamples == max(result.b0, result.b1)


def test_b0_is_the_papers():
    found = [
        corrlib.standard_error(*TUNA, pdb=pdb, delta=0.01, rng=1).b0 for pdb in (20, 15, 10, 5)
    ]
    assert found == [83, 148, 332, 1327]


def test_b1_uses_the_bias_corrected_kurtosis():
    def kurtosis(v):
        return ((v - v.mean(-1, keepdims=True)) ** 4).sum(-1) / 48 / v.var(-1, ddof=1) ** 2 - 3

    rng = np.random.default_rng(1)
    values = rng.exponential(size=49)
    again = kurtosis(rng.choice(values, (100_000, 49)))
    scale = 2500 * stats.norm.ppf(0.975) ** 2 / 400
    expected = ceil(scale * (2 + 2 * kurtosis(values) - again.mean()))
    run = three_steps(
        lambda count, _: np.unique(np.resize(values, count), return_counts=True),
        20,
        0.05,
        Stream(1),
        100_000,
    )
    assert abs(run.b1 - expected) <= 1 < abs(run.b1 - scale * (2 + kurtosis(values)))


def test_no_spread_is_flagged():
    result = corrlib.standard_error(range(12), range(12), rng=1)
    assert result.se == approx(0) and "understates" in result.cautions[0]
