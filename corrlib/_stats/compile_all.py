"""Compile the library's loops by running a small job of each kind."""

import numpy as np

from corrlib._base.progress import with_progress
from corrlib._stats.coefficients.catalogue import DEFINITIONS
from corrlib._stats.coefficients.table import MAX_CELLS_FOR_GENERAL_CODE
from corrlib._stats.confidence_interval import confidence_interval
from corrlib._stats.correlate import correlate
from corrlib._stats.jit import always_compiling
from corrlib._stats.matrices.matrix import correlation_matrix
from corrlib._stats.significance import significance
from corrlib._stats.standard_errors import standard_error

N_ROWS = 40
N_RESAMPLES = 200
N_ROWS_OF_LARGE_SAMPLE = MAX_CELLS_FOR_GENERAL_CODE + 1  # Such a sample has loops of its own.
EVERYDAY_METHODS = ("pearson", "spearman", "kendall")


def compile_all() -> None:
    """Compile all of corrlib's loops now, so that no later call pauses to do so.

    You never need to call this. Left alone, corrlib runs small work in NumPy, and compiles the
    loops of a job once that job has taken a few seconds. Call it to have that wait behind you:
    after installing, before a class, or before you time something.

    Notes
    -----
    It takes a minute or two. The code is kept on disk until corrlib is upgraded, and a later
    process loads it as soon as its work is more than tiny. Called again, this function only loads
    the code, in a few seconds. The variable ``NUMBA_CACHE_DIR`` names another folder for it.

    Results are the same with and without compiling, bit for bit.

    Examples
    --------
    >>> import corrlib
    >>> corrlib.compile_all()  # doctest: +SKIP
    """
    with always_compiling():
        for _ in with_progress(map(_run_jobs, DEFINITIONS), len(DEFINITIONS), "Compiling"):
            pass


def _run_jobs(method: str) -> None:
    """The calls that between them reach every loop of one coefficient."""
    definition = DEFINITIONS[method]
    scores = _scores(N_ROWS, n_columns=3)
    ratings = np.digitize(scores, [-1.5, -0.5, 0.5, 1.5])
    x, y, _ = ratings.T

    correlate(x, y, method, n_resamples=N_RESAMPLES, rng=1)
    if "sampling_weights" in definition.designs:
        correlate(x, y, method, sampling_weights=np.linspace(1, 2, N_ROWS), rng=1)
    if not definition.latent:
        confidence_interval(x, y, method, interval="bca", n_resamples=N_RESAMPLES, rng=1)
        standard_error(x, y, method, pdb=20, rng=1)
        for null in ("permutation", "studentized_permutation"):
            significance(x, y, method, null=null, n_resamples=N_RESAMPLES, rng=1)
    if definition.studentized:  # With many cases a cell, permutations are drawn as whole tables.
        significance(
            table=[[40, 30], [30, 40]], method=method, null="studentized_permutation", rng=1
        )
    if method in EVERYDAY_METHODS:
        correlation_matrix(ratings, method, rng=1)
        correlation_matrix(scores, method, rng=1)
        x, y = _scores(N_ROWS_OF_LARGE_SAMPLE, n_columns=2).T
        correlate(x, y, method, rng=1)


def _scores(n_rows: int, n_columns: int) -> np.ndarray:
    """Normal columns that all correlate at .5."""
    rng = np.random.default_rng(1)
    return rng.normal(size=(n_rows, 1)) + rng.normal(size=(n_rows, n_columns))
