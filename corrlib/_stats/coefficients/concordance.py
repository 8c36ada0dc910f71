"""Coefficients that count concordant and discordant pairs, with a Fenwick tree over the columns."""

import numpy as np

from corrlib._stats.coefficients.table import Table, branches_on
from corrlib._stats.jit import anywhere, each_lane, inlined

TAU_B, TAU_C, GAMMA, SOMERS_D = range(4)  # the members of Kendall's family


@branches_on("x")
@inlined
def concordance(table: Table, out: np.ndarray) -> None:
    lower, higher = cases_in_other_rows(table, False)
    concordant, discordant = count_pairs(table, lower), count_pairs(table, higher)
    untied_x, untied_y = count_untied_pairs(table)
    for lane in each_lane(table.lanes):
        out[lane] = family_member(
            table.option,
            concordant[lane],
            discordant[lane],
            untied_x[lane],
            untied_y[lane],
            table.n,
            np.minimum(table.used_rows[lane], table.used_columns[lane]),
        )


@inlined
def family_member(
    member: int,
    concordant: float,
    discordant: float,
    untied_x: float,
    untied_y: float,
    n: float,
    shorter_side: int,
) -> float:
    """The four members differ only in what they divide the surplus of concordant pairs by."""
    surplus = concordant - discordant
    if member == TAU_B:
        return surplus / np.sqrt(untied_x * untied_y)
    if member == TAU_C:
        return surplus * 2 * shorter_side / (n * n * (shorter_side - 1))
    if member == GAMMA:
        return surplus / (concordant + discordant)
    return surplus / untied_x


@branches_on("x")
@inlined
def weighted_kendall(table: Table, out: np.ndarray) -> None:
    """Kendall's tau among the m first in x. A row that straddles rank m counts by its share."""
    m = min(float(table.option), table.n)
    lower, higher = cases_in_other_rows(table, False)
    totals = table.row_totals
    share, places_left = np.empty((len(totals), table.lanes)), np.full(table.lanes, m)
    for row in range(len(totals)):
        for lane in each_lane(table.lanes):
            inside = np.minimum(np.maximum(places_left[lane], 0), totals[row, lane])
            share[row, lane] = inside / np.maximum(totals[row, lane], 1)
            places_left[lane] -= totals[row, lane]
    surplus = np.zeros(table.lanes)
    for cell in range(len(table.x)):
        row = table.x[cell]
        for lane in each_lane(table.lanes):
            cases = share[row, lane] * table.counts[cell, lane]
            surplus[lane] += cases * (lower[cell, lane] - higher[cell, lane])
    for lane in each_lane(table.lanes):
        out[lane] = 2 * surplus[lane] / (m * (m - 1))


@inlined
def cases_in_other_rows(table: Table, later: bool) -> tuple[np.ndarray, np.ndarray]:
    """For each cell, the cases in earlier (or later) rows that have a lower and a higher y."""
    n_cells, n_columns = len(table.x), len(table.column_totals)
    counts, lanes, dtype = table.counts, table.lanes, table.counts.dtype
    lower, higher = np.zeros((n_cells, lanes), dtype), np.empty((n_cells, lanes), dtype)
    # A lane that has finished its climb waits at node 0, which is empty, or at a spare last node.
    tree = np.zeros((n_columns + 2, lanes), dtype)
    seen, seen_in_column = np.zeros(lanes, dtype), np.zeros((n_columns, lanes), dtype)
    step = -1 if later else 1
    waiting = n_cells - 1 if later else 0  # the first cell that is not yet in the tree
    for cell in range(waiting, -1 if later else n_cells, step):
        while table.x[waiting] != table.x[cell]:  # Add the rows that are finished.
            column = table.y[waiting]
            for lane in each_lane(lanes, column):
                seen[lane] += counts[waiting, lane]
                seen_in_column[column, lane] += counts[waiting, lane]
            node = np.int64(column) + 1
            while anywhere(node <= n_columns):
                for lane in each_lane(lanes, node):
                    tree[node, lane] += counts[waiting, lane]
                node = np.minimum(node + (node & -node), n_columns + 1)
            waiting += step
        column = table.y[cell]
        node = np.int64(column)
        while anywhere(node > 0):
            for lane in each_lane(lanes, node):
                lower[cell, lane] += tree[node, lane]
            node = node & (node - 1)
        for lane in each_lane(lanes, column):
            higher[cell, lane] = seen[lane] - lower[cell, lane] - seen_in_column[column, lane]
    return lower, higher


@inlined
def count_pairs(table: Table, partners: np.ndarray) -> np.ndarray:
    """The number of pairs, if each case of a cell has so many `partners`."""
    total = np.zeros(table.lanes)
    for cell in range(len(partners)):
        for lane in each_lane(table.lanes):
            total[lane] += np.float64(table.counts[cell, lane]) * partners[cell, lane]
    return total


@inlined
def count_untied_pairs(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """The number of pairs that differ in x, and the number that differ in y."""
    return _untied_pairs(table, table.row_totals), _untied_pairs(table, table.column_totals)


@inlined
def _untied_pairs(table: Table, totals: np.ndarray) -> np.ndarray:
    total = np.zeros(table.lanes)
    for level in range(len(totals)):
        for lane in each_lane(table.lanes):
            total[lane] += 0.5 * totals[level, lane] * (table.n - totals[level, lane])
    return total
