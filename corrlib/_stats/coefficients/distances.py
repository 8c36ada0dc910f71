"""Coefficients that measure how far two rankings lie apart: the footrules and greatest deviation.

With ties, each distance or count is its mean over all the ways to break them.
"""

import numpy as np

from corrlib._stats.coefficients.products import mid_ranks
from corrlib._stats.coefficients.table import Table, steered_by
from corrlib._stats.jit import each_lane, inlined, where


@inlined
def _cubic(d: float) -> float:
    """Six times the function whose second difference is |d|."""
    return abs(d) * (d * d - 1)


@inlined
def distance(t: Table, u: np.ndarray, v: np.ndarray, sign: int) -> np.ndarray:
    """The sum of |p - q|, as a share of its greatest value; with sign -1, y's ranks run down."""
    total = np.zeros(t.lanes)
    for k in range(len(t.x)):
        i, j = t.x[k], t.y[k]
        for b in each_lane(t.lanes, j):
            gap = abs(u[i, b] - sign * v[j, b])
            height, width = np.float64(t.rows[i, b]), np.float64(t.columns[j, b])
            outer, inner = (height + width) / 2, (height - width) / 2
            overlapping = (
                _cubic(gap + outer)
                + _cubic(gap - outer)
                - _cubic(gap + inner)
                - _cubic(gap - inner)
            ) / np.maximum(6 * height * width, 1.0)
            total[b] += t.counts[k, b] * where(gap < outer, overlapping, gap)
    for b in each_lane(t.lanes):
        total[b] /= np.floor(t.n * t.n / 2)
    return total


@inlined
def footrule(t: Table, out: np.ndarray) -> None:
    apart = distance(t, mid_ranks(t, t.rows), mid_ranks(t, t.columns), 1)
    for b in each_lane(t.lanes):
        out[b] = 1 - 2 * apart[b]


def unrelated_footrule(n: int) -> float:
    """The footrule's mean over all pairings, which is near -1/3 and not 0."""
    return 1 - 2 * (n * n - 1) / 3 / (n * n // 2)


@inlined
def symmetric_footrule(t: Table, out: np.ndarray) -> None:
    u, v = mid_ranks(t, t.rows), mid_ranks(t, t.columns)
    apart, opposed = distance(t, u, v, 1), distance(t, u, v, -1)
    for b in each_lane(t.lanes):
        out[b] = opposed[b] - apart[b]


@inlined
def _chains(level: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The cells of each row or column as linked lists: the first, and each one's next, or -1."""
    first, following = np.full(size, -1), np.empty(len(level), np.int64)
    for k in range(len(level)):
        following[k], first[level[k]] = first[level[k]], k
    return first, following


@inlined
def _deviation(t: Table, b: int, sign: int, in_row: tuple, in_column: tuple) -> float:
    """The greatest, over i, of the number of cases with p <= i and q > i.

    Rank i lies in one row and one column. Until either ends, the mean number of cases with both
    ranks at most i is a parabola in i, so only its vertex needs a look.
    """
    row, column = -1, -1 if sign > 0 else len(t.columns)
    i = row_start = row_end = column_start = column_end = greatest = 0.0
    done = same_row = same_column = same_cell = 0.0  # the cases at or before (row, column)
    while i < t.n:
        if i == row_end:
            row += 1
            while t.rows[row, b] == 0:
                row += 1
            row_start, row_end = i, i + t.rows[row, b]
            done, same_column = done + same_row, same_column + same_cell
            same_row = same_cell = 0.0
            k = in_row[0][row]
            while k >= 0:
                same_row += t.counts[k, b] * (sign * (column - np.int64(t.y[k])) > 0)
                same_cell += t.counts[k, b] * (t.y[k] == column)
                k = in_row[1][k]
        if i == column_end:
            column += sign
            while t.columns[column, b] == 0:
                column += sign
            column_start, column_end = i, i + t.columns[column, b]
            done, same_row = done + same_column, same_row + same_cell
            same_column = same_cell = 0.0
            k = in_column[0][column]
            while k >= 0:
                same_column += t.counts[k, b] * (t.x[k] < row)
                same_cell += t.counts[k, b] * (t.x[k] == row)
                k = in_column[1][k]
        height, width = row_end - row_start, column_end - column_start
        peak = end = min(row_end, column_end)
        if same_cell > 0 or same_row * width + same_column * height > height * width:
            slope = height * width - same_row * width - same_column * height
            peak = min(max(np.rint((slope / same_cell + row_start + column_start) / 2), i), end)
        down, across = (peak - row_start) / height, (peak - column_start) / width
        within = done + same_row * down + (same_column + same_cell * down) * across
        greatest, i = max(greatest, peak - within), end
    return greatest


@steered_by("x", "y")
@inlined
def greatest_deviation(t: Table, out: np.ndarray) -> None:
    in_row, in_column = _chains(t.x, len(t.rows)), _chains(t.y, len(t.columns))
    for b in range(t.lanes):
        total = 0.0
        for sign in range(-1, 2, 2):
            total -= sign * _deviation(t, b, sign, in_row, in_column)
        out[b] = total / np.floor(t.n / 2)
