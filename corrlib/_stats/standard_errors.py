"""Bootstrap standard errors: Andrews and Buchinsky's (2000) three steps, and their ideal."""

from collections.abc import Callable
from math import ceil, sqrt
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from corrlib._base.errors import InputError, check_between
from corrlib._stats.coefficients.statistic import TOLERANCE, Method, prepare, stacked
from corrlib._stats.resampling.bootstrap import MOST_RESAMPLES, bootstrap, in_pieces, lanes_for
from corrlib._stats.resampling.enumeration import Distribution, enumerate_bootstrap
from corrlib._stats.resampling.multinomial import Multinomial
from corrlib._stats.resampling.streams import Seed, Stream, as_stream
from corrlib._stats.results import IdealStandardError, StandardError, described

Tally = tuple[np.ndarray, np.ndarray]  # distinct replicates, and how often each came up

KURTOSIS_RESAMPLES = 500  # R
NO_SPREAD = (
    "Every resample gave the same value, so this standard error understates the uncertainty."
)


def standard_error(
    x: Any = None,
    y: Any = None,
    method: Method = "spearman",
    *,
    pdb: float = 5,
    delta: float = 0.05,
    rng: Seed = None,
    ties: str = "random",
    m: int | None = None,
    top: str = "low",
    weights: Any = None,
    table: Any = None,
) -> StandardError:
    """The bootstrap standard error, from as many resamples as the three-step method asks for.

    The aim is to come within `pdb` percent of the ideal bootstrap with probability 1 - `delta`.
    Ties are broken at random, as in Maturi & Elsayigh (2010); `ties="average"` leaves that noise
    out. For a dozen pairs or fewer, prefer `ideal_standard_error`.

    >>> standard_error([1, 2, 3, 4, 5, 6], [2, 1, 4, 3, 6, 5], pdb=10, rng=1).b0
    193
    """
    sample, statistic = prepare(x, y, method, weights, table, m, top, ties)
    pdb, delta = check_between("pdb", pdb, 0, 100), check_between("delta", delta)
    redrawn = []

    def draw(count: int, stream: Stream) -> Tally:
        values, undefined = bootstrap(stacked(sample), statistic, count, [stream])
        redrawn.append(undefined)
        if statistic.function:
            return _tally_of_near(values)
        return np.unique(values.round(14), return_counts=True)

    run = three_steps(draw, pdb, delta, as_stream(rng))
    return StandardError(
        **described(sample, statistic),
        **run._asdict(),
        n_resamples=max(run.b0, run.b1),
        n_redrawn=sum(redrawn),
        pdb=pdb,
        delta=delta,
        cautions=() if run.se > TOLERANCE else (NO_SPREAD,),
    )


def _tally_of_near(values: np.ndarray) -> Tally:
    """A function's last bits can depend on the processor, so they must not tell values apart."""
    values = np.sort(values, axis=None)
    firsts = np.flatnonzero(np.diff(values, prepend=-np.inf) > TOLERANCE)
    return values[firsts], np.diff(firsts, append=len(values))


def ideal_standard_error(
    x: Any = None,
    y: Any = None,
    method: Method = "spearman",
    *,
    rng: Seed = 0,
    ties: str = "random",
    m: int | None = None,
    top: str = "low",
    weights: Any = None,
    table: Any = None,
) -> IdealStandardError:
    """The bootstrap standard error with B = infinity, from a list of every distinct resample.

    It is exact, except that random ties are averaged over 400,000 tie-breakings, whose
    `monte_carlo_error` is reported. More than 2,000,000 distinct resamples are refused.

    >>> ideal_standard_error([1, 2, 3], [1, 3, 2], "kendall").n_resamples
    7
    """
    sample, statistic = prepare(x, y, method, weights, table, m, top, ties)
    ideal = enumerate_bootstrap(sample, statistic, as_stream(rng))
    summary = summarise(ideal)
    summary.update(values=ideal.values, probabilities=ideal.probabilities)
    cautions = () if summary["se"] > TOLERANCE else (NO_SPREAD,)
    return IdealStandardError(**described(sample, statistic), **summary, cautions=cautions)


def summarise(ideal: Distribution) -> dict[str, Any]:
    p = ideal.probabilities
    mean = float(np.sum(p * ideal.values))
    squares = (ideal.values - mean) ** 2
    se = float(np.sqrt(np.sum(p * squares)))
    # The resamples are strata, so only the spread within each one is Monte Carlo error.
    _, stratum, size = np.unique(ideal.resample, return_inverse=True, return_counts=True)
    within = squares - (np.bincount(stratum, squares) / size)[stratum]
    error = np.sqrt(np.sum((p * within) ** 2 * (size / np.maximum(size - 1, 1))[stratum]))
    varies = se > TOLERANCE
    return {
        "se": se,
        "mean": mean,
        "kurtosis": float(np.sum(p * squares**2)) / se**4 - 3 if varies else float("nan"),
        "monte_carlo_error": float(error) / (2 * se) if varies else 0.0,
        "n_resamples": len(size),
    }


class ThreeSteps(NamedTuple):
    se: float
    mean: float
    b0: int
    b1: int


def three_steps(
    draw: Callable[[int, Stream], Tally],
    pdb: float,
    delta: float,
    stream: Stream,
    kurtosis_resamples: int = KURTOSIS_RESAMPLES,
) -> ThreeSteps:
    """Run the method on any source of replicates."""

    def needed(kurtosis: float) -> int:
        count = 2500 * (2 + kurtosis) * ndtri(delta / 2) ** 2 / max(pdb, 1e-9) ** 2
        if count > MOST_RESAMPLES:
            raise InputError(
                f"pdb={pdb:g} and delta={delta:g} need more than the limit of "
                f"{MOST_RESAMPLES:,} resamples. Use a larger pdb."
            )
        return max(ceil(count), 2)

    b0 = needed(0)
    values, counts = draw(b0, stream.child("first"))
    b1 = needed(_corrected_kurtosis(values, counts, stream.child("kurtosis"), kurtosis_resamples))
    if b1 > b0:
        more, more_counts = draw(b1 - b0, stream.child("more"))
        values, counts = np.concatenate([values, more]), np.concatenate([counts, more_counts])
    total = max(b0, b1)
    mean = float((counts * values).sum() / total)
    return ThreeSteps(sqrt((counts * (values - mean) ** 2).sum() / (total - 1)), mean, b0, b1)


def _corrected_kurtosis(
    values: np.ndarray, counts: np.ndarray, stream: Stream, resamples: int
) -> float:
    """Twice the replicates' excess kurtosis, minus its mean over resamples of the replicates."""
    if values.max() - values.min() < TOLERANCE:
        return 0.0
    total, counts = int(counts.sum()), counts.astype(np.int32)
    values = values - (counts * values).sum() / total
    powers = np.vander(values, 5, increasing=True).T
    multinomial, lanes = Multinomial(counts, total), min(lanes_for(len(counts)), 100)

    def piece(first: int, count: int) -> np.ndarray:
        drawn = multinomial.draw(stream, first, -(-count // lanes), lanes)
        return _kurtosis(powers, drawn).ravel()

    again = in_pieces(piece, 0, resamples, len(counts), lanes)[:resamples]
    observed = _kurtosis(powers, counts.reshape(1, -1, 1))[0, 0]
    return float(2 * observed - again[~np.isnan(again)].mean())


def _kurtosis(powers: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Excess kurtosis, with the paper's divisor B - 1, for counts [layer, value, lane].

    `powers` holds those of each value, from the 0th to the 4th, as [power, value].
    """
    s0, s1, s2, s3, s4 = (powers @ counts.astype(float)).swapaxes(0, 1)
    mean = s1 / s0
    second = s2 - mean * s1
    fourth = s4 - mean * (4 * s3 - mean * (6 * s2 - 3 * mean * s1))
    return (s0 - 1) * fourth / np.where(second > 1e-12 * s2, second * second, np.nan) - 3
