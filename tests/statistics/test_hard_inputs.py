"""Inputs on which other tools have gone wrong, and every kind of container."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from definitions import METHODS, TUNA, brute_force, draw
from pytest import approx

import corrlib
from corrlib import InputError
from corrlib._stats.jit import always_compiling

FUNCTIONS = [
    corrlib.coefficient,
    corrlib.confidence_interval,
    corrlib.correlate,
    corrlib.significance,
    corrlib.standard_error,
    corrlib.ideal_standard_error,
]
WORDS, SCALE = (
    ["never", "rarely", "often", "always", "often"],
    ["never", "rarely", "often", "always"],
)


@pytest.mark.parametrize(
    "x",
    [
        pd.Categorical(WORDS, SCALE, ordered=True),
        pd.Series(WORDS, dtype=pd.CategoricalDtype(SCALE, ordered=True)),
        pl.Series(WORDS, dtype=pl.Enum(SCALE)),
        pd.Series(WORDS, dtype="category"),
        ["Never", "rarely", "often", "ALWAYS", "Often "],
    ],
)
def test_ordered_categories(x):
    assert corrlib.coefficient(x, [1, 2, 3, 5, 4]) == approx(0.9746794345)


def test_categories_against_their_numeric_order():
    x = pd.Categorical([30, 20, 10, 10], [30, 20, 10], ordered=True)
    assert corrlib.coefficient(x, [1, 2, 3, 4]) == approx(0.9486832981)


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        (["red", "blue", "green"], [1, 2, 3], "ordered=True"),
        ([0.1] * 3, [0.7] * 3, "undefined, because x is constant"),
        ([1, 2, 3], [0.1 + 0.2, 0.3, 0.3], "y is constant"),
        (pd.Series([1, 2, 3, 4], list("pqrs")), pd.Series([40, 30, 10, 20], list("srqp")), "align"),
        ([1, 2, 3], [1, 2], "same length"),
        ([1, 2], [1, 2], "Too few pairs"),
        ([], [], "Too few pairs"),
        ([1, 2, None], [1, 2, 3], "after dropping 1"),
        ([[1, 2], [3, 4]], [1, 2], "one-dimensional"),
        ([1j, 2, 3], [1, 2, 3], "real numbers"),
        ([1, "two", 3], [1, 2, 3], "'two'"),
        ([1, 2, 3], None, "two variables"),
    ],
)
def test_refusals_name_the_cause(function, x, y, message):
    with pytest.raises(InputError, match=message):
        function(x, y)


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (corrlib.coefficient, {"method": "spearmen"}, "Did you mean 'spearman'"),
        (corrlib.coefficient, {"m": 3}, "only to weighted_kendall"),
        (corrlib.coefficient, {"method": "weighted_kendall", "m": 10}, "from 2 to 9"),
        (corrlib.coefficient, {"method": "blest", "ties": "random"}, "needs an rng"),
        (corrlib.coefficient, {"top": "best"}, "Unknown top"),
        (corrlib.coefficient, {"weights": [0.5] * 9}, "whole numbers"),
        (corrlib.coefficient, {"weights": [10**9] * 9}, "limit"),
        (corrlib.confidence_interval, {"confidence_level": 95}, "below 1"),
        (corrlib.confidence_interval, {"n_resamples": 0}, "n_resamples"),
        (corrlib.confidence_interval, {"rng": -1}, "rng"),
        (corrlib.confidence_interval, {"method": "kendall", "interval": "fisher"}, "made for"),
        (corrlib.significance, {"method": "footrule", "null": "t"}, "not for footrule"),
        (corrlib.significance, {"alternative": "both"}, "two-sided"),
        (corrlib.standard_error, {"pdb": 0.001}, "larger pdb"),
        (corrlib.standard_error, {"delta": float("nan")}, "delta"),
    ],
)
def test_impossible_options(function, options, message):
    with pytest.raises(InputError, match=message):
        function(*TUNA, **options)


B = [2, 1, None, 6, 3, 9]


@pytest.mark.parametrize(
    "b",
    [
        B,
        np.array(B, float),
        np.ma.masked_equal([2, 1, -99, 6, 3, 9], -99),
        pd.Series(B, dtype="Int64"),
        pd.array(B, dtype="Float32"),
        pd.Series([2, 1, pd.NA, 6, 3, 9], dtype=object),
        pd.Categorical(B, ordered=True),
        pd.Series(pd.to_datetime(B, unit="D", utc=True)),
        pl.Series(B),
        pl.Series(np.array(B, float)),
        [v and Decimal(v) for v in B],
    ],
)
def test_missing_values_are_dropped_before_ranking_and_counted(b):
    result = corrlib.correlate(range(1, 7), b)
    assert (result.estimate, result.n, result.n_dropped) == (approx(0.8), 5, 1)
    assert "1 dropped" in str(result)
    with pytest.warns(UserWarning, match="Dropped 1"):
        assert corrlib.coefficient(range(1, 7), b) == approx(0.8)


def test_pairwise_and_listwise():
    frame = {"a": range(1, 7), "b": B, "c": [4, 5, 1, 3, 2, None]}
    for missing, expected in {"pairwise": (0.8, 5, 1), "listwise": (0.6, 4, 2)}.items():
        row = corrlib.correlation_matrix(frame, missing=missing).iloc[0]
        assert (row.estimate, row.n, row.n_dropped) == approx(expected)


@pytest.mark.parametrize(
    "change", [lambda v: v * 1e200, lambda v: v * 1e-200, lambda v: v + 1e15, lambda v: v + 2**62]
)
def test_extreme_scale(change):
    x, y = np.array([1, 2, 3, 4]), np.array([1, 3, 2, 5])
    plain, extreme = (corrlib.correlate(f(x), f(y), "pearson", rng=1) for f in (np.array, change))
    assert extreme.estimate == approx(0.8315218406)
    assert (extreme.low, extreme.pvalue) == approx((plain.low, plain.pvalue))


def test_small_sample_p_values():
    assert corrlib.correlate(range(1, 6), [2, 1, 3, 4, 5]).pvalue == approx(10 / 120)
    tied = corrlib.significance(
        [1, 1, 1, 1, 2, 3], [1, 1, 1, 2, 2, 3], "kendall", alternative="greater"
    )
    assert (tied.estimate, tied.pvalue) == approx((0.8040302522, 48 / 720))
    assert corrlib.significance([1, 2, 3, 4], [3, 1, 4, 2], "kendall").pvalue == 1


def test_undefined_resamples_are_redrawn_and_counted():
    result = corrlib.confidence_interval(
        [1] * 6 + [2, 2], [1, 2, 2, 3, 3, 4, 4, 5], interval="bca", rng=1
    )
    assert result.estimate == approx(0.7056503290) and -1 < result.low < result.high <= 1
    assert result.n_redrawn / (2000 + result.n_redrawn) == approx(0.75**8, abs=0.025)
    assert "redrawn" in str(result)


@pytest.mark.parametrize("interval", ["auto", "bca", "percentile", "fieller", "bonett_wright"])
def test_perfect_association(interval):
    x = np.arange(1, 13)
    result = corrlib.confidence_interval(x, x**3, interval=interval, rng=1)
    assert result.estimate == result.high == 1 and result.cautions
    # The lower limit must be a correlation that would seldom give a perfect sample.
    a, noise = np.random.default_rng(1).normal(size=(2, 20_000, 12))
    rho = 2 * np.sin(np.pi / 6 * result.low)
    b = rho * a + np.sqrt(1 - rho**2) * noise
    assert result.low > 0 and np.mean((a.argsort() == b.argsort()).all(axis=1)) < 0.025


@pytest.mark.parametrize("method", METHODS)
def test_each_coefficient_gets_its_own_interval(method):
    result = corrlib.correlate(range(1, 11), [2, 1, 4, 3, 7, 5, 6, 10, 8, 9], method, rng=1)
    assert -1 <= result.low <= result.estimate <= result.high <= 1 and result.interval != "fisher"


@pytest.mark.parametrize("method", ["top_down", "weighted_kendall", "blest", "symmetric_blest"])
def test_top_decides_and_is_reported(method):
    result = corrlib.correlate(*TUNA, method, top="high", rng=1)
    assert result.estimate == approx(brute_force(*-np.array(TUNA), method))
    assert result.top == "high" and "top = high" in str(result) and "high values" in result.apa()


def test_bca_memory_is_linear():
    import tracemalloc

    def peak(n, n_resamples):
        x, y = draw(1, n)
        tracemalloc.start()
        corrlib.confidence_interval(x, y, interval="bca", n_resamples=n_resamples, rng=1)
        return tracemalloc.get_traced_memory()[1], tracemalloc.stop()

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CORRLIB_THREADS", "1")
        with always_compiling():  # so that the compiler's own memory is not counted
            corrlib.confidence_interval(*draw(1, 100), interval="bca", n_resamples=100, rng=1)
        one_byte_for_each_case_of_each_resample = 20_000 * 2000
        assert peak(20_000, 2000)[0] < one_byte_for_each_case_of_each_resample


@pytest.mark.parametrize("function", FUNCTIONS)
def test_rows_weights_and_tables_are_one_sample(function):
    x, y = draw(2, 12, 3)
    table = pd.crosstab(x, y)
    long = table.stack().reset_index(name="count")
    expected = function(x, y, rng=1)
    assert function(long.row_0, long.col_0, weights=long["count"], rng=1) == expected
    assert function(table=table, rng=1) == function(table=table.to_numpy(), rng=1) == expected


def test_a_crosstab_of_words_is_put_in_order():
    table = pd.crosstab(np.array(WORDS), np.array([1, 2, 3, 5, 4]))
    assert corrlib.coefficient(table=table) == approx(0.9746794345)
    with pytest.raises(InputError, match="totals"):
        corrlib.coefficient(table=pd.crosstab(*draw(1, 20, 3), margins=True))
