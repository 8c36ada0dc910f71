"""A first look at a whole batch, which spares most of its samples the costly checks.

A lead is only what a check needs before it could speak, so screening changes no caution.
"""

import numpy as np

from corrlib._stats.cautions import curves, wild_rows
from corrlib._stats.coefficients.lanes import weighted_sums
from corrlib._stats.data.sample import MAX_SHARE_BESIDE_DOMINANT
from corrlib._stats.findings import Leads
from corrlib._stats.inference.batch import MAX_RATING_VALUES, Batch
from corrlib._stats.inference.independence import mid_ranks

LEEWAY = 1e-9  # for sums that a check rounds another way


def screen(batch: Batch) -> list[Leads]:
    sides = list(zip((batch.tables.x_scores, batch.tables.y_scores), batch.margins, strict=True))
    leads = [
        _may_bend(batch),
        np.any([_has_far_out_value(*side) for side in sides], axis=0),
        np.any([_may_hold_code(*side) for side in sides], axis=0),
        np.any([_has_dominant_value(totals) for totals in batch.margins], axis=0),
    ]
    return [Leads(*found) for found in np.column_stack(leads).tolist()]


def _may_bend(batch: Batch) -> np.ndarray:
    """Whether the slices of either variable explain much more of the other than a line does."""
    n, ranks = batch.n, []
    for totals in batch.margins:
        centred = mid_ranks(totals) - n / 2
        ranks.append(centred / np.sqrt(weighted_sums(totals, centred * centred) / n))
    in_cells = batch.tables.in_cells(*ranks)
    by_line = (weighted_sums(batch.counts, in_cells[0] * in_cells[1]) / n) ** 2

    by_slices = []
    for side, totals in enumerate(batch.margins):
        sums = batch.tables.sums_by_level(batch.counts * in_cells[1 - side], side)
        place = curves.slices_of_levels(totals) * batch.size + np.arange(batch.size)
        sizes, sums = (np.bincount(place.ravel(), each.ravel()) for each in (totals, sums))
        sample = np.arange(len(sums)) % batch.size
        by_slices.append(np.bincount(sample, sums * sums / np.maximum(sizes, 1)) / n)
    return np.maximum(*by_slices) - by_line >= curves.MIN_SHARE_EXPLAINED - LEEWAY


def _has_far_out_value(scores: np.ndarray, totals: np.ndarray) -> np.ndarray:
    cumulative, n_levels = totals.cumsum(axis=0), np.count_nonzero(totals, axis=0)
    lower, upper = (
        _at(scores, np.count_nonzero(cumulative < share * cumulative[-1], axis=0))
        for share in (0.25, 0.75)
    )
    of_distinct = _at(scores, 3 * n_levels // 4) - _at(scores, n_levels // 4)
    reach = wild_rows.FAR_OUT * np.where(upper > lower, upper - lower, of_distinct)
    return (scores[0] < lower - reach) | (scores[-1] > upper + reach)


def _may_hold_code(scores: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Whether a repeated value stands apart at an end, or one piles up amid measurements."""
    last = np.count_nonzero(totals, axis=0) - 1
    found = (last >= MAX_RATING_VALUES) & (totals.max(axis=0) >= wild_rows.SPIKE)
    for end, inwards in ((np.zeros_like(last), 1), (last, -1)):
        outer, middle, inner = (_at(scores, np.clip(end + inwards * k, 0, last)) for k in range(3))
        stands_apart = np.abs(outer - middle) >= wild_rows.COMMON_CODE_GAP * np.abs(middle - inner)
        found |= (last >= 2) & (_at(totals, end) >= 2) & stands_apart
    return found


def _has_dominant_value(totals: np.ndarray) -> np.ndarray:
    return 1 - totals.max(axis=0) / totals.sum(axis=0) < MAX_SHARE_BESIDE_DOMINANT


def _at(by_level: np.ndarray, level: np.ndarray) -> np.ndarray:
    """Each sample's entry at a level of its own."""
    return by_level[level, np.arange(len(level))]
