"""All the jackknife values of a coefficient in one pass, for those that allow it.

Each kernel fills `out[k, b]` with the coefficient of lane b without one case from cell k.
"""

import numpy as np

from corrlib._stats.coefficients.concordance import pairs, ratio, sweep, untied_pairs
from corrlib._stats.coefficients.products import cross, deviations, mid_ranks, squares
from corrlib._stats.coefficients.table import Table, side_without
from corrlib._stats.jit import each_lane, inlined


@inlined
def _pearson_afresh(t: Table, without: int, b: int) -> float:
    """Pearson's r by Welford's running sums."""
    n = x_mean = y_mean = uu = vv = uv = 0.0
    for k in range(len(t.x)):
        count = t.counts[k, b] - (k == without)
        if count > 0:
            u, v = t.x_values[t.x[k]] - x_mean, t.y_values[t.y[k]] - y_mean
            weight, n = count * n / (n + count), n + count
            x_mean, y_mean = x_mean + u * count / n, y_mean + v * count / n
            uu, vv, uv = uu + weight * u * u, vv + weight * v * v, uv + weight * u * v
    return uv / np.sqrt(uu * vv)


@inlined
def pearson_jackknife(t: Table, out: np.ndarray) -> None:
    u, v = deviations(t, t.rows, t.x_values), deviations(t, t.columns, t.y_values)
    uv, uu, vv = cross(t, u, v), squares(t, t.rows, u), squares(t, t.columns, v)
    scale = t.n / (t.n - 1)
    for k in range(len(t.x)):
        for b in range(t.lanes):
            du, dv = u[t.x[k], b], v[t.y[k], b]
            x_left, y_left = uu[b] - scale * du * du, vv[b] - scale * dv * dv
            out[k, b] = (uv[b] - scale * du * dv) / np.sqrt(x_left * y_left)
            # Subtracting an extreme outlier's share leaves only rounding error.
            if t.counts[k, b] > 0 and min(x_left / uu[b], y_left / vv[b]) < 1e-3:
                out[k, b] = _pearson_afresh(t, k, b)


@inlined
def pull(t: Table, level: np.ndarray, size: int, other: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Half the other variable's ranks summed above each level, minus half those below it."""
    sums = np.zeros((size, t.lanes))
    for k in range(len(level)):
        for b in each_lane(t.lanes):
            sums[level[k], b] += t.counts[k, b] * v[other[k], b]
    below = np.zeros(t.lanes)
    for g in range(size):
        for b in each_lane(t.lanes):  # the ranks are centred, so they sum to zero over all levels
            sums[g, b], below[b] = -below[b] - sums[g, b] / 2, below[b] + sums[g, b]
    return sums


@inlined
def spearman_jackknife(t: Table, out: np.ndarray) -> None:
    """Without case k, every other centred rank moves by a half towards k's."""
    u, v = mid_ranks(t, t.rows), mid_ranks(t, t.columns)
    uv, uu, vv = cross(t, u, v), squares(t, t.rows, u), squares(t, t.columns, v)
    x_pull, y_pull = pull(t, t.x, len(u), t.y, v), pull(t, t.y, len(v), t.x, u)
    (low_left, high_left), (low_right, high_right) = sweep(t, False), sweep(t, True)
    for k in range(len(t.x)):
        i, j = t.x[k], t.y[k]
        for b in each_lane(t.lanes):
            signs = low_left[k, b] + high_right[k, b] - high_left[k, b] - low_right[k, b]
            product = uv[b] - x_pull[i, b] - y_pull[j, b] + signs / 4 - u[i, b] * v[j, b]
            height, width = np.float64(t.rows[i, b]), np.float64(t.columns[j, b])
            x_left = uu[b] - (t.n - height) * (t.n + height - 1) / 4
            y_left = vv[b] - (t.n - width) * (t.n + width - 1) / 4
            out[k, b] = product / np.sqrt(x_left * y_left)


@inlined
def concordance_jackknife(t: Table, out: np.ndarray) -> None:
    (low_left, high_left), (low_right, high_right) = sweep(t, False), sweep(t, True)
    agree, differ = pairs(t, t.counts, low_left), pairs(t, t.counts, high_left)
    untied_x, untied_y = untied_pairs(t, t.rows), untied_pairs(t, t.columns)
    for k in range(len(t.x)):
        for b in each_lane(t.lanes):
            out[k, b] = ratio(
                t.option,
                agree[b] - low_left[k, b] - high_right[k, b],
                differ[b] - high_left[k, b] - low_right[k, b],
                untied_x[b] - (t.n - t.rows[t.x[k], b]),
                untied_y[b] - (t.n - t.columns[t.y[k], b]),
                t.n - 1,
                side_without(t, k, b),
            )
