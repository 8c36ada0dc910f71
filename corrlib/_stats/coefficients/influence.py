"""Influence values: how fast a coefficient rises as a population gains cases in each cell.

These kernels take a population, so their counts are shares that add up to 1. Each fills
`out[cell, lane]` with the cell's influence, up to a constant, and `out[-1, lane]` with the
coefficient itself.
"""

import numpy as np

from corrlib._stats.coefficients.concordance import (
    GAMMA,
    TAU_B,
    TAU_C,
    cases_in_other_rows,
    count_pairs,
    count_untied_pairs,
    family_member,
)
from corrlib._stats.coefficients.leave_one_out import effects_of_shifted_ranks
from corrlib._stats.coefficients.products import centred_ranks, centred_values, sums_of_products
from corrlib._stats.coefficients.table import Table
from corrlib._stats.jit import each_lane, inlined


@inlined
def pearson_influence(table: Table, out: np.ndarray) -> None:
    """A new case adds its own product, and enlarges the two sums of squares."""
    u, v = centred_values(table)
    sxy, sxx, syy = sums_of_products(table, u, v)
    for cell in range(len(table.x)):
        for lane in each_lane(table.lanes):
            dx, dy = u[table.x[cell], lane], v[table.y[cell], lane]
            growth = (dx * dx / sxx[lane] + dy * dy / syy[lane]) / 2
            out[cell, lane] = (dx * dy - sxy[lane] * growth) / np.sqrt(sxx[lane] * syy[lane])
    for lane in each_lane(table.lanes):
        out[-1, lane] = sxy[lane] / np.sqrt(sxx[lane] * syy[lane])


@inlined
def spearman_influence(table: Table, out: np.ndarray) -> None:
    """A new case adds its own product, moves the other ranks, and enlarges two groups of ties."""
    u, v = centred_ranks(table)
    sxy, sxx, syy = sums_of_products(table, u, v)
    x_shift, y_shift = effects_of_shifted_ranks(table, u, v)
    scale, x_ties, y_ties = 1 / np.sqrt(sxx * syy), sxy / (8 * sxx), sxy / (8 * syy)
    for cell in range(len(table.x)):
        row, column = table.x[cell], table.y[cell]
        for lane in each_lane(table.lanes):
            product = u[row, lane] * v[column, lane] + x_shift[row, lane] + y_shift[column, lane]
            height, width = table.row_totals[row, lane], table.column_totals[column, lane]
            ties = height * height * x_ties[lane] + width * width * y_ties[lane]
            out[cell, lane] = (product + ties) * scale[lane]
    for lane in each_lane(table.lanes):
        out[-1, lane] = sxy[lane] / np.sqrt(sxx[lane] * syy[lane])


@inlined
def concordance_influence(table: Table, out: np.ndarray) -> None:
    """A new case adds its own pairs, both to the numerator and to the divisor."""
    member, n = table.option, table.n
    lower_before, higher_before = cases_in_other_rows(table, False)
    lower_after, higher_after = cases_in_other_rows(table, True)
    concordant, discordant = count_pairs(table, lower_before), count_pairs(table, higher_before)
    untied_x, untied_y = count_untied_pairs(table)
    per_pair = np.empty(table.lanes)  # one over the divisor
    for lane in each_lane(table.lanes):
        side = np.minimum(table.used_rows[lane], table.used_columns[lane])
        per_pair[lane] = family_member(member, 1.0, 0.0, untied_x[lane], untied_y[lane], n, side)
        if member == GAMMA:
            per_pair[lane] = 1 / (concordant[lane] + discordant[lane])
        out[-1, lane] = (concordant[lane] - discordant[lane]) * per_pair[lane]
    for cell in range(len(table.x)):
        row, column = table.x[cell], table.y[cell]
        for lane in each_lane(table.lanes):
            agreeing = lower_before[cell, lane] + higher_after[cell, lane]
            disagreeing = higher_before[cell, lane] + lower_after[cell, lane]
            # How fast the divisor grows, in proportion. This first value is that of Somers' D.
            growth = (n - table.row_totals[row, lane]) / untied_x[lane]
            if member == TAU_B:
                growth = (growth + (n - table.column_totals[column, lane]) / untied_y[lane]) / 2
            elif member == GAMMA:
                growth = (agreeing + disagreeing) * per_pair[lane]
            elif member == TAU_C:
                growth = 0.0
            out[cell, lane] = (agreeing - disagreeing) * per_pair[lane] - out[-1, lane] * growth
