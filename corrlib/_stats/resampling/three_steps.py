"""How many resamples a bootstrap standard error needs: Andrews and Buchinsky's (2000) method."""

from collections.abc import Callable
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.statistic import TOLERANCE
from corrlib._stats.resampling.bootstrap import MAX_RESAMPLES, in_pieces, lanes_for
from corrlib._stats.resampling.multinomial import Multinomial
from corrlib._stats.resampling.streams import Stream

KURTOSIS_RESAMPLES = 500  # the paper's R
MAX_KURTOSIS_LANES = 100
MIN_PDB = 1e-9  # a smaller one is refused just the same, and its square might be 0

Tally = tuple[np.ndarray, np.ndarray]  # distinct replicates, and how often each came up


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
    # Draw as many as a normal distribution would need.
    b0 = _resamples_needed(0, pdb, delta)
    values, counts = draw(b0, stream.child("first"))

    # Their kurtosis says how many this distribution needs.
    kurtosis = _corrected_kurtosis(values, counts, stream.child("kurtosis"), kurtosis_resamples)
    b1 = _resamples_needed(kurtosis, pdb, delta)

    # Draw the rest.
    if b1 > b0:
        more, more_counts = draw(b1 - b0, stream.child("more"))
        values, counts = np.concatenate([values, more]), np.concatenate([counts, more_counts])
    total = max(b0, b1)
    mean = float((counts * values).sum() / total)
    return ThreeSteps(sqrt((counts * (values - mean) ** 2).sum() / (total - 1)), mean, b0, b1)


def _resamples_needed(excess_kurtosis: float, pdb: float, delta: float) -> int:
    """`pdb` is in percent, so the paper's constant is 100² / 4."""
    count = 2500 * (2 + excess_kurtosis) * ndtri(delta / 2) ** 2 / max(pdb, MIN_PDB) ** 2
    if count > MAX_RESAMPLES:
        raise InputError(
            f"pdb={pdb:g} and delta={delta:g} need more than the limit of "
            f"{MAX_RESAMPLES:,} resamples. Use a larger pdb."
        )
    return max(ceil(count), 2)


def _corrected_kurtosis(
    values: np.ndarray, counts: np.ndarray, stream: Stream, n_resamples: int
) -> float:
    """Twice the replicates' excess kurtosis, minus its mean over resamples of the replicates."""
    if values.max() - values.min() < TOLERANCE:
        return 0.0
    total, counts = int(counts.sum()), counts.astype(np.int32)
    deviations = values - (counts * values).sum() / total
    powers = np.vander(deviations, 5, increasing=True).T
    multinomial = Multinomial(counts, total)
    lanes = min(lanes_for(len(counts)), MAX_KURTOSIS_LANES)

    def piece(first: int, count: int) -> np.ndarray:
        drawn = multinomial.draw(stream, first, ceil(count / lanes), lanes)
        return _excess_kurtosis(powers, drawn).ravel()

    resampled = in_pieces(piece, 0, n_resamples, len(counts), lanes)[:n_resamples]
    observed = _excess_kurtosis(powers, counts.reshape(1, -1, 1))[0, 0]
    return float(2 * observed - resampled[~np.isnan(resampled)].mean())


def _excess_kurtosis(powers: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """With the paper's divisor B - 1, for counts [layer, value, lane]. NaN if nothing varies.

    `powers` holds those of each value, from the 0th to the 4th, as [power, value].
    """
    s0, s1, s2, s3, s4 = (powers @ counts.astype(float)).swapaxes(0, 1)  # the sums of each power
    mean = s1 / s0
    squares = s2 - mean * s1
    fourth_powers = s4 - mean * (4 * s3 - mean * (6 * s2 - 3 * mean * s1))
    varies = squares > TOLERANCE * s2
    return (s0 - 1) * fourth_powers / np.where(varies, squares * squares, np.nan) - 3
