"""Coefficients that measure how far two rankings lie apart: the footrules and greatest deviation.

A case has rank p in x and q in y. With ties, each distance or count is its mean over all the ways
to break them. Where `sign` is -1, y's ranks run from high to low.
"""

import numpy as np

from corrlib._stats.coefficients.products import centred_ranks
from corrlib._stats.coefficients.table import Table, branches_on
from corrlib._stats.jit import each_lane, inlined, where


@inlined
def footrule(table: Table, out: np.ndarray) -> None:
    u, v = centred_ranks(table)
    distance = _footrule_distance(table, u, v, 1)
    for lane in each_lane(table.lanes):
        out[lane] = 1 - 2 * distance[lane]


def footrule_null_value(n: int) -> float:
    """The footrule's mean over all pairings, which is near -1/3 and not 0."""
    return 1 - 2 * (n * n - 1) / 3 / (n * n // 2)


@inlined
def symmetric_footrule(table: Table, out: np.ndarray) -> None:
    u, v = centred_ranks(table)
    from_agreement = _footrule_distance(table, u, v, 1)
    from_reversal = _footrule_distance(table, u, v, -1)
    for lane in each_lane(table.lanes):
        out[lane] = from_reversal[lane] - from_agreement[lane]


@inlined
def _footrule_distance(table: Table, u: np.ndarray, v: np.ndarray, sign: int) -> np.ndarray:
    """The sum of |p - q|, as a share of its greatest value."""
    total = np.zeros(table.lanes)
    for cell in range(len(table.x)):
        row, column = table.x[cell], table.y[cell]
        for lane in each_lane(table.lanes, column):
            gap = abs(u[row, lane] - sign * v[column, lane])
            height = np.float64(table.row_totals[row, lane])
            width = np.float64(table.column_totals[column, lane])
            # If two runs of tied ranks overlap, the mean distance exceeds that of their middles.
            outer, inner = (height + width) / 2, (height - width) / 2
            if_overlapping = (
                _cubic(gap + outer)
                + _cubic(gap - outer)
                - _cubic(gap + inner)
                - _cubic(gap - inner)
            ) / np.maximum(6 * height * width, 1.0)
            total[lane] += table.counts[cell, lane] * where(gap < outer, if_overlapping, gap)
    for lane in each_lane(table.lanes):
        total[lane] /= np.floor(table.n * table.n / 2)
    return total


@inlined
def _cubic(gap: float) -> float:
    """Six times the function whose second difference is |gap|."""
    return abs(gap) * (gap * gap - 1)


@branches_on("x", "y")
@inlined
def greatest_deviation(table: Table, out: np.ndarray) -> None:
    by_row = _linked_cells(table.x, len(table.row_totals))
    by_column = _linked_cells(table.y, len(table.column_totals))
    for lane in range(table.lanes):
        total = 0.0
        for sign in range(-1, 2, 2):  # -1 and 1; a loop keeps the compiled code short
            total -= sign * _deviation(table, lane, sign, by_row, by_column)
        out[lane] = total / np.floor(table.n / 2)


@inlined
def _linked_cells(level_of_cell: np.ndarray, n_levels: int) -> tuple[np.ndarray, np.ndarray]:
    """The cells of each level as linked lists: the first, and each one's next, or -1."""
    first, following = np.full(n_levels, -1), np.empty(len(level_of_cell), np.int64)
    for cell in range(len(level_of_cell)):
        following[cell] = first[level_of_cell[cell]]
        first[level_of_cell[cell]] = cell
    return first, following


@inlined
def _deviation(table: Table, lane: int, sign: int, by_row: tuple, by_column: tuple) -> float:
    """The greatest, over every rank, of the number of cases with p <= rank < q.

    A rank lies in one row and one column. Until either ends, the mean number of cases with both p
    and q at most that rank is a parabola in it, so only its vertex needs a look.
    """
    first_in_row, next_in_row = by_row
    first_in_column, next_in_column = by_column
    row = -1
    column = -1 if sign > 0 else len(table.column_totals)
    rank = row_start = row_end = column_start = column_end = greatest = 0.0
    # The cases at or before (row, column): before it in both, in its row, its column or its cell.
    before = same_row = same_column = same_cell = 0.0
    while rank < table.n:
        if rank == row_end:  # Move on to the next row that has cases.
            row += 1
            while table.row_totals[row, lane] == 0:
                row += 1
            row_start, row_end = rank, rank + table.row_totals[row, lane]
            before, same_column = before + same_row, same_column + same_cell
            same_row = same_cell = 0.0
            cell = first_in_row[row]
            while cell >= 0:
                columns_back = sign * (column - np.int64(table.y[cell]))
                same_row += where(columns_back > 0, table.counts[cell, lane], 0)
                same_cell += where(columns_back == 0, table.counts[cell, lane], 0)
                cell = next_in_row[cell]
        if rank == column_end:  # And likewise for the columns.
            column += sign
            while table.column_totals[column, lane] == 0:
                column += sign
            column_start, column_end = rank, rank + table.column_totals[column, lane]
            before, same_row = before + same_column, same_row + same_cell
            same_column = same_cell = 0.0
            cell = first_in_column[column]
            while cell >= 0:
                same_column += where(table.x[cell] < row, table.counts[cell, lane], 0)
                same_cell += where(table.x[cell] == row, table.counts[cell, lane], 0)
                cell = next_in_column[cell]
        height, width = row_end - row_start, column_end - column_start
        peak = end = min(row_end, column_end)
        if same_cell > 0 or same_row * width + same_column * height > height * width:
            slope = height * width - same_row * width - same_column * height
            vertex = (slope / same_cell + row_start + column_start) / 2
            peak = min(max(np.rint(vertex), rank), end)
        down, across = (peak - row_start) / height, (peak - column_start) / width
        within = before + same_row * down + (same_column + same_cell * down) * across
        greatest, rank = max(greatest, peak - within), end
    return greatest
