"""Ikpotokin & Edokpa (2013): how often their test rejects, beside two others."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from grades import TOLERANCE, X
from paper_tools import parallel_map, require, rng_for

ALPHAS = (0.05, 0.01)
STUDY_B = 399  # With it, a permutation test has exactly the levels .05 and .01.
BLOCK_SIZE = 20  # samples that are resampled in one array


def _pearson(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Pearson's r along the last axis."""
    dx = x - x.mean(axis=-1, keepdims=True)
    dy = y - y.mean(axis=-1, keepdims=True)
    return _sum_of_products(dx, dy) / np.sqrt(_sum_of_products(dx, dx) * _sum_of_products(dy, dy))


def _sum_of_products(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i", x, y)


def _resample(samples: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """Resamples of `size` values from each row, as [sample, resample, case]."""
    n_samples, n_values = samples.shape
    picks = rng.integers(n_values, size=(n_samples, STUDY_B, size), dtype=np.uint16)
    row_starts = n_values * np.arange(n_samples)  # `take` counts through the rows, end to end.
    return samples.take(picks + row_starts[:, None, None])


def _shuffle(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Permutations of each row, as [sample, permutation, case]."""
    n_samples, n = samples.shape
    copies = np.broadcast_to(samples[:, None], (n_samples, STUDY_B, n))
    return rng.permuted(copies, axis=2)


def pearson_p_values(
    x: np.ndarray, y: np.ndarray, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """The upper-tailed p-value of each test, for many samples at once, one a row.

    Thousands of tiny samples are far quicker in one array than in a call of the library each.
    """
    n = x.shape[1]
    pool = np.hstack([x, y])
    null_distributions = {
        "pooled": _pearson(_resample(pool, n, rng), _resample(pool, n, rng)),
        "independent": _pearson(_resample(x, n, rng), _resample(y, n, rng)),
        "permutation": _pearson(x[:, None], _shuffle(y, rng)),
    }
    to_reach = _pearson(x, y)[:, None] - TOLERANCE
    p_values = {}
    for test, replicates in null_distributions.items():
        n_reaching = (replicates >= to_reach).sum(axis=1)
        p_values[test] = (1 + n_reaching) / (STUDY_B + 1)
    return p_values


def rejection_rates(
    margins: dict[str, Callable], rho: float, n_samples: int, seed: int
) -> pd.DataFrame:
    """How often each test of Pearson's r rejects at .05 and at .01, in samples of 15.

    Parameters
    ----------
    margins : dict
        Named functions, each of which takes two normal variables and returns them reshaped.
    rho : float
        The correlation of the normal variables. At 0, the rates are type I errors.
    n_samples : int
        How many samples to test for each margin.
    seed : int
        Seeds the samples and the tests.

    Returns
    -------
    DataFrame
        A row for each margin, and a column for each level and test.
    """
    require(n_samples >= 1, f"n_samples must be 1 or more, not {n_samples}.")

    def rates_for(margin: str) -> pd.Series:
        rng = rng_for(seed, margin, float(rho))
        x, noise = rng.normal(size=(2, n_samples, len(X)))
        y = rho * x + np.sqrt(1 - rho**2) * noise
        reshape = margins[margin]
        x, y = reshape(x, y)

        blocks = []
        for start in range(0, n_samples, BLOCK_SIZE):
            rows = slice(start, start + BLOCK_SIZE)
            blocks.append(pd.DataFrame(pearson_p_values(x[rows], y[rows], rng)))
        p_values = pd.concat(blocks)
        return pd.concat({alpha: (p_values <= alpha).mean() for alpha in ALPHAS})

    return pd.DataFrame(parallel_map(rates_for, margins), index=pd.Index(margins, name="margins"))
