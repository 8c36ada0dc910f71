"""The random draws follow their exact distributions, however the work is divided."""

from collections import Counter

import numpy as np
import pytest
from definitions import draw
from scipy import stats

import corrlib
from corrlib._stats.data.pairs import pair_from_table
from corrlib._stats.resampling import nulls
from corrlib._stats.resampling.multinomial import Multinomial
from corrlib._stats.resampling.shuffles import shuffled
from corrlib._stats.resampling.streams import Stream

DRAWS = 200_000


def fits(observed, probabilities):
    """A chi-square test at .0001, with the rare outcomes pooled."""
    expected = np.asarray(probabilities) * DRAWS
    common = expected > 10
    observed, expected = np.asarray(observed)[common], expected[common]
    rest = DRAWS - expected.sum()
    statistic = np.sum((observed - expected) ** 2 / expected)
    statistic += (DRAWS - observed.sum() - rest) ** 2 / max(rest, 1)
    return stats.chi2.sf(statistic, len(expected)) > 1e-4


def multinomials(weights, n):
    return Multinomial(np.array(weights, np.int32), n).draw(Stream(n), 0, 1, DRAWS)[0]


@pytest.mark.parametrize(
    ("weights", "n"),
    [([1, 2, 0, 3], 6), ([1, 5, 24], 30), ([10**8, 3 * 10**8, 7], 9), ([9, 30, 61], 100)],
)
def test_joint_distribution(weights, n):
    outcomes, observed = np.unique(multinomials(weights, n), axis=1, return_counts=True)
    shares = np.array(weights) / sum(weights)
    assert fits(observed, stats.multinomial.pmf(outcomes.T, n, shares))


@pytest.mark.parametrize("n", [40, 200, 10_000, 1_000_000])
def test_every_cell_is_binomial(n):
    weights = np.array([1, 0, 2, 5, 40, 100, 300, 552, 3000])
    counts = multinomials(weights, n)
    assert np.all(counts.sum(axis=0) == n)
    for drawn, weight in [*zip(counts, weights, strict=True), (counts[5] + counts[7], 652)]:
        values, observed = np.unique(drawn, return_counts=True)
        assert fits(observed, stats.binom.pmf(values, n, weight / weights.sum()))


def test_the_fit_test_can_fail():
    values, observed = np.unique(multinomials([100, 100], 200)[0], return_counts=True)
    assert not fits(observed, stats.binom.pmf(values, 200, 0.501))


def test_successive_resamples_are_independent():
    counts = multinomials([1, 1, 1], 3)[0]
    assert (
        stats.chi2_contingency(stats.contingency.crosstab(counts[::2], counts[1::2]).count).pvalue
        > 1e-4
    )


def test_shuffles_are_uniform():
    found = Counter(map(bytes, shuffled(np.arange(5, dtype=np.uint32), 1, 0, DRAWS)))
    assert len(found) == 120
    assert fits(list(found.values()), [1 / 120] * 120)


def test_whole_tables_follow_the_permutation_distribution():
    sample = pair_from_table([[40, 5, 3], [50, 4, 6]]).sample()
    tables = nulls.permutations(sample, Stream(1), 1).draw(0, DRAWS).counts[0]
    outcomes, observed = np.unique(tables, axis=1, return_counts=True)
    assert fits(observed, stats.random_table(*sample.margins).pmf(outcomes.T.reshape(-1, 2, 3)))


def test_a_resample_does_not_depend_on_its_piece():
    multinomial = Multinomial(np.array([30, 50, 120], np.int32), 200)
    whole = multinomial.draw(Stream(3), 0, 1, 100)[0]
    assert np.array_equal(np.hstack(multinomial.draw(Stream(3), 40, 3, 20)), whole[:, 40:])


@pytest.mark.parametrize(
    "call",
    [
        lambda x, y, rng: corrlib.confidence_interval(x, y, interval="bca", rng=rng),
        lambda x, y, rng: corrlib.significance(x[:300], y[300:], null="pooled_bootstrap", rng=rng),
        lambda x, y, rng: corrlib.standard_error(x, y, "blest", rng=rng),
    ],
)
def test_results_depend_on_the_seed_and_not_on_the_threads(call, monkeypatch):
    x, y = draw(1, 600)
    monkeypatch.setenv("CORRLIB_THREADS", "1")
    alone = call(x, y, 5)
    monkeypatch.setenv("CORRLIB_THREADS", "3")
    assert call(x, y, np.random.default_rng(5)) == alone != call(x, y, 6)
