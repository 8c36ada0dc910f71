"""All the jackknife values of a coefficient in one pass, for those that allow it.

Each kernel fills `out[cell, lane]` with the lane's coefficient without one case from that cell.
"""

import numpy as np

from corrlib._stats.coefficients.concordance import (
    cases_in_other_rows,
    count_pairs,
    count_untied_pairs,
    family_member,
)
from corrlib._stats.coefficients.products import centred_ranks, centred_values, sums_of_products
from corrlib._stats.coefficients.table import Table, shorter_side_without
from corrlib._stats.jit import each_lane, inlined

# If a case leaves less than this share of a sum of squares, what is left is mostly rounding error.
MIN_SHARE_LEFT = 1e-3


@inlined
def pearson_jackknife(table: Table, out: np.ndarray) -> None:
    u, v = centred_values(table)
    sxy, sxx, syy = sums_of_products(table, u, v)
    scale = table.n / (table.n - 1)
    is_imprecise = np.zeros((len(table.x), table.lanes), np.bool_)
    for cell in range(len(table.x)):
        for lane in each_lane(table.lanes):
            dx, dy = u[table.x[cell], lane], v[table.y[cell], lane]
            sxx_left, syy_left = sxx[lane] - scale * dx * dx, syy[lane] - scale * dy * dy
            out[cell, lane] = (sxy[lane] - scale * dx * dy) / np.sqrt(sxx_left * syy_left)
            share_left = np.minimum(sxx_left / sxx[lane], syy_left / syy[lane])
            is_imprecise[cell, lane] = (table.counts[cell, lane] > 0) & (
                share_left < MIN_SHARE_LEFT
            )
    for place in np.flatnonzero(is_imprecise):
        cell, lane = divmod(int(place), table.lanes)
        out[cell, lane] = _pearson_without(table, cell, lane)


@inlined
def _pearson_without(table: Table, left_out: int, lane: int) -> float:
    """Pearson's r of the other cases, afresh, by Welford's running sums."""
    n = x_mean = y_mean = sxx = syy = sxy = 0.0
    for cell in range(len(table.x)):
        count = table.counts[cell, lane] - (1 if cell == left_out else 0)
        if count > 0:
            dx = table.x_values[table.x[cell]] - x_mean
            dy = table.y_values[table.y[cell]] - y_mean
            weight = count * n / (n + count)
            n += count
            x_mean += dx * count / n
            y_mean += dy * count / n
            sxx += weight * dx * dx
            syy += weight * dy * dy
            sxy += weight * dx * dy
    return sxy / np.sqrt(sxx * syy)


@inlined
def spearman_jackknife(table: Table, out: np.ndarray) -> None:
    """Without a case, every other centred rank moves by a half towards that case's."""
    n = table.n
    u, v = centred_ranks(table)
    sxy, sxx, syy = sums_of_products(table, u, v)
    x_shift, y_shift = effects_of_shifted_ranks(table, u, v)
    lower_before, higher_before = cases_in_other_rows(table, False)
    lower_after, higher_after = cases_in_other_rows(table, True)
    for cell in range(len(table.x)):
        row, column = table.x[cell], table.y[cell]
        for lane in each_lane(table.lanes):
            concordant = lower_before[cell, lane] + higher_after[cell, lane]
            surplus = concordant - higher_before[cell, lane] - lower_after[cell, lane]
            shifted = sxy[lane] - x_shift[row, lane] - y_shift[column, lane] + surplus / 4
            sxy_left = shifted - u[row, lane] * v[column, lane]
            height = np.float64(table.row_totals[row, lane])
            width = np.float64(table.column_totals[column, lane])
            sxx_left = sxx[lane] - (n - height) * (n + height - 1) / 4
            syy_left = syy[lane] - (n - width) * (n + width - 1) / 4
            out[cell, lane] = sxy_left / np.sqrt(sxx_left * syy_left)


@inlined
def effects_of_shifted_ranks(
    table: Table, u: np.ndarray, v: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """What a new case in each row, and in each column, adds to Σuv by moving the others' ranks."""
    return (
        _shift_effect(table, table.x, len(u), table.y, v),
        _shift_effect(table, table.y, len(v), table.x, u),
    )


@inlined
def _shift_effect(
    table: Table, level_of: np.ndarray, n_levels: int, other_of: np.ndarray, other_ranks: np.ndarray
) -> np.ndarray:
    """Half the other variable's ranks summed above each level, minus half those below it."""
    sums = np.zeros((n_levels, table.lanes))
    for cell in range(len(level_of)):
        level, other = level_of[cell], other_of[cell]
        for lane in each_lane(table.lanes):
            sums[level, lane] += table.counts[cell, lane] * other_ranks[other, lane]
    below = np.zeros(table.lanes)
    for level in range(n_levels):
        for lane in each_lane(table.lanes):
            # The ranks are centred, so they sum to zero over all levels.
            effect = -below[lane] - sums[level, lane] / 2
            below[lane] += sums[level, lane]
            sums[level, lane] = effect
    return sums


@inlined
def concordance_jackknife(table: Table, out: np.ndarray) -> None:
    lower_before, higher_before = cases_in_other_rows(table, False)
    lower_after, higher_after = cases_in_other_rows(table, True)
    concordant, discordant = count_pairs(table, lower_before), count_pairs(table, higher_before)
    untied_x, untied_y = count_untied_pairs(table)
    for cell in range(len(table.x)):
        for lane in each_lane(table.lanes):
            out[cell, lane] = family_member(
                table.option,
                concordant[lane] - lower_before[cell, lane] - higher_after[cell, lane],
                discordant[lane] - higher_before[cell, lane] - lower_after[cell, lane],
                untied_x[lane] - (table.n - table.row_totals[table.x[cell], lane]),
                untied_y[lane] - (table.n - table.column_totals[table.y[cell], lane]),
                table.n - 1,
                shorter_side_without(table, cell, lane),
            )
