"""Coefficients that count concordant and discordant pairs, with a Fenwick tree over the columns."""

import numpy as np

from corrlib._stats.coefficients.table import Table, steered_by
from corrlib._stats.jit import anywhere, each_lane, inlined

TAU_B, TAU_C, GAMMA, SOMERS_D = range(4)


@inlined
def sweep(t: Table, backward: bool) -> tuple[np.ndarray, np.ndarray]:
    """For each cell, the cases in earlier (or later) rows that have a lower and a higher y."""
    cells, width, kind = len(t.x), len(t.columns), t.counts.dtype
    lower, higher = np.zeros((cells, t.lanes), kind), np.empty((cells, t.lanes), kind)
    # A lane that has finished its climb waits at node 0, which is empty, or at a spare last node.
    tree, level = np.zeros((width + 2, t.lanes), kind), np.zeros((width, t.lanes), kind)
    seen = np.zeros(t.lanes, kind)
    step = -1 if backward else 1
    waiting = cells - 1 if backward else 0  # the first cell that is not yet in the tree
    for k in range(waiting, -1 if backward else cells, step):
        while t.x[waiting] != t.x[k]:
            column = t.y[waiting]
            for b in each_lane(t.lanes, column):
                seen[b] += t.counts[waiting, b]
                level[column, b] += t.counts[waiting, b]
            node = np.int64(column) + 1
            while anywhere(node <= width):
                for b in each_lane(t.lanes, node):
                    tree[node, b] += t.counts[waiting, b]
                node = np.minimum(node + (node & -node), width + 1)
            waiting += step
        column = t.y[k]
        node = np.int64(column)
        while anywhere(node > 0):
            for b in each_lane(t.lanes, node):
                lower[k, b] += tree[node, b]
            node = node & (node - 1)
        for b in each_lane(t.lanes, column):
            higher[k, b] = seen[b] - lower[k, b] - level[column, b]
    return lower, higher


@inlined
def pairs(t: Table, cases: np.ndarray, partners: np.ndarray) -> np.ndarray:
    total = np.zeros(t.lanes)
    for k in range(len(cases)):
        for b in each_lane(t.lanes):
            total[b] += np.float64(cases[k, b]) * partners[k, b]
    return total


@inlined
def untied_pairs(t: Table, totals: np.ndarray) -> np.ndarray:
    total = np.zeros(t.lanes)
    for g in range(len(totals)):
        for b in each_lane(t.lanes):
            total[b] += 0.5 * totals[g, b] * (t.n - totals[g, b])
    return total


@inlined
def ratio(
    member: int, agree: float, differ: float, untied_x: float, untied_y: float, n: float, side: int
) -> float:
    """The four members of the family differ only in the divisor. `side` is the table's shorter."""
    if member == TAU_B:
        return (agree - differ) / np.sqrt(untied_x * untied_y)
    if member == TAU_C:
        return (agree - differ) * 2 * side / (n * n * (side - 1))
    if member == GAMMA:
        return (agree - differ) / (agree + differ)
    return (agree - differ) / untied_x


@steered_by("x")
@inlined
def concordance(t: Table, out: np.ndarray) -> None:
    lower, higher = sweep(t, False)
    agree, differ = pairs(t, t.counts, lower), pairs(t, t.counts, higher)
    untied_x, untied_y = untied_pairs(t, t.rows), untied_pairs(t, t.columns)
    for b in each_lane(t.lanes):
        side = np.minimum(t.used_rows[b], t.used_columns[b])
        out[b] = ratio(t.option, agree[b], differ[b], untied_x[b], untied_y[b], t.n, side)


@steered_by("x")
@inlined
def weighted_kendall(t: Table, out: np.ndarray) -> None:
    """Kendall's tau among the m first in x. A row that straddles rank m counts by its share."""
    m = min(float(t.option), t.n)
    lower, higher = sweep(t, False)
    share, room = np.empty((len(t.rows), t.lanes)), np.full(t.lanes, m)
    for g in range(len(t.rows)):
        for b in each_lane(t.lanes):
            inside = np.minimum(np.maximum(room[b], 0), t.rows[g, b])
            share[g, b] = inside / np.maximum(t.rows[g, b], 1)
            room[b] -= t.rows[g, b]
    total = np.zeros(t.lanes)
    for k in range(len(t.x)):
        g = t.x[k]
        for b in each_lane(t.lanes):
            total[b] += share[g, b] * t.counts[k, b] * (lower[k, b] - higher[k, b])
    for b in each_lane(t.lanes):
        out[b] = 2 * total[b] / (m * (m - 1))
