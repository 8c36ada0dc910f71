"""Influence values: how fast a coefficient rises as a population gains cases in each cell.

These kernels take a population, so their counts are shares that add up to 1. Each fills
`out[k, b]` with the influence of cell k in lane b, up to a constant, and `out[-1, b]` with the
coefficient itself.
"""

import numpy as np

from corrlib._stats.coefficients.concordance import (
    GAMMA,
    TAU_B,
    TAU_C,
    pairs,
    ratio,
    sweep,
    untied_pairs,
)
from corrlib._stats.coefficients.leave_one_out import pull
from corrlib._stats.coefficients.products import cross, deviations, mid_ranks, squares
from corrlib._stats.coefficients.table import Table
from corrlib._stats.jit import each_lane, inlined


@inlined
def pearson_influence(t: Table, out: np.ndarray) -> None:
    u, v = deviations(t, t.rows, t.x_values), deviations(t, t.columns, t.y_values)
    uv, uu, vv = cross(t, u, v), squares(t, t.rows, u), squares(t, t.columns, v)
    for k in range(len(t.x)):
        for b in each_lane(t.lanes):
            du, dv = u[t.x[k], b], v[t.y[k], b]
            spread = (du * du / uu[b] + dv * dv / vv[b]) / 2
            out[k, b] = (du * dv - uv[b] * spread) / np.sqrt(uu[b] * vv[b])
    for b in each_lane(t.lanes):
        out[-1, b] = uv[b] / np.sqrt(uu[b] * vv[b])


@inlined
def spearman_influence(t: Table, out: np.ndarray) -> None:
    """A new case adds its own product, moves the other ranks, and enlarges two groups of ties."""
    u, v = mid_ranks(t, t.rows), mid_ranks(t, t.columns)
    uv, uu, vv = cross(t, u, v), squares(t, t.rows, u), squares(t, t.columns, v)
    x_pull, y_pull = pull(t, t.x, len(u), t.y, v), pull(t, t.y, len(v), t.x, u)
    for k in range(len(t.x)):
        i, j = t.x[k], t.y[k]
        for b in each_lane(t.lanes):
            product = u[i, b] * v[j, b] + x_pull[i, b] + y_pull[j, b]
            height, width = t.rows[i, b], t.columns[j, b]
            ties = (height * height / uu[b] + width * width / vv[b]) / 8
            out[k, b] = (product + uv[b] * ties) / np.sqrt(uu[b] * vv[b])
    for b in each_lane(t.lanes):
        out[-1, b] = uv[b] / np.sqrt(uu[b] * vv[b])


@inlined
def concordance_influence(t: Table, out: np.ndarray) -> None:
    """A new case adds its own pairs, both to the numerator and to the divisor."""
    (low_left, high_left), (low_right, high_right) = sweep(t, False), sweep(t, True)
    agree, differ = pairs(t, t.counts, low_left), pairs(t, t.counts, high_left)
    untied_x, untied_y = untied_pairs(t, t.rows), untied_pairs(t, t.columns)
    unit = np.empty(t.lanes)  # one over the divisor
    for b in each_lane(t.lanes):
        side = np.minimum(t.used_rows[b], t.used_columns[b])
        unit[b] = ratio(t.option, 1.0, 0.0, untied_x[b], untied_y[b], t.n, side)
        if t.option == GAMMA:
            unit[b] = 1 / (agree[b] + differ[b])
        out[-1, b] = (agree[b] - differ[b]) * unit[b]
    for k in range(len(t.x)):
        for b in each_lane(t.lanes):
            agrees, differs = low_left[k, b] + high_right[k, b], high_left[k, b] + low_right[k, b]
            growth = (t.n - t.rows[t.x[k], b]) / untied_x[b]  # of the divisor, in proportion
            if t.option == TAU_B:
                growth = (growth + (t.n - t.columns[t.y[k], b]) / untied_y[b]) / 2
            elif t.option == GAMMA:
                growth = (agrees + differs) * unit[b]
            elif t.option == TAU_C:
                growth = 0.0
            out[k, b] = (agrees - differs) * unit[b] - out[-1, b] * growth
