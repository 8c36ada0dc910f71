"""What a coefficient's kernel sees, and the loop that runs a kernel over many tables.

A kernel computes one coefficient for several vectors of counts at once. The vectors lie side by
side in *lanes*, the last axis of every array. A kernel's innermost loop is over `each_lane`.
Compiled, that loop vectorises. Interpreted, it takes one step, in which `b` stands for every lane.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from corrlib._stats.jit import Loop, each_lane, effort, inlined, where

VALUE, JACKKNIFE, INFLUENCE = range(3)  # the kinds of kernel
MANY_CELLS = 200_000  # beyond this, even a few calls with one lane deserve code of their own


class Table(NamedTuple):
    x: np.ndarray  # [cell] its row; ascending. A pair may fill more than one cell.
    y: np.ndarray  # [cell] its column
    counts: np.ndarray  # [cell, lane]
    rows: np.ndarray  # [row, lane] totals
    columns: np.ndarray  # [column, lane] totals
    used_rows: np.ndarray  # [lane] how many rows are not empty
    used_columns: np.ndarray  # [lane]
    x_values: np.ndarray  # [row]
    y_values: np.ndarray  # [column]
    n: float  # the total, the same in every lane
    lanes: int
    option: int  # weighted Kendall's m, or the member of a family


class Stack(NamedTuple):
    """Many tables. Bootstrap resamples differ by lane, permutations by layer.

    An array with one layer is shared by all layers.
    """

    x: np.ndarray  # [layer, cell] uint32
    y: np.ndarray  # [layer, cell] uint32
    counts: np.ndarray  # [layer, cell, lane] int32, or float64 for an influence kernel
    x_values: np.ndarray
    y_values: np.ndarray


_steering: dict[Callable, tuple[str, ...]] = {}


def steered_by(*variables: str) -> Callable[[Callable], Any]:
    """Mark a coefficient's kernel that branches on a cell's level of "x" or of "y".

    The interpreter puts layers side by side as lanes, unless they differ in such a variable.
    """

    def mark(kernel: Callable) -> Callable:
        _steering[kernel] = variables
        return kernel

    return mark


@inlined
def margin(
    level: np.ndarray, counts: np.ndarray, size: int, lanes: int
) -> tuple[np.ndarray, np.ndarray]:
    totals = np.zeros((size, lanes), counts.dtype)
    for k in range(len(level)):
        g = level[k]
        for b in each_lane(lanes, g):
            totals[g, b] += counts[k, b]
    used = np.zeros(lanes, np.int32)
    for g in range(size):
        for b in each_lane(lanes):
            used[b] += totals[g, b] > 0
    return totals, used


@inlined
def side_without(t: Table, k: int, b: int) -> int:
    """The fewer of the rows and the columns that lane b has left without one case from cell k."""
    return np.minimum(
        t.used_rows[b] - (t.rows[t.x[k], b] == 1),
        t.used_columns[b] - (t.columns[t.y[k], b] == 1),
    )


def run(kernel: Callable, stack: Stack, option: int, kind: int = VALUE) -> np.ndarray:
    """The kernel's values as [layer, lane], or for the other kinds as [layer, cell, lane].

    A value or a jackknife value is NaN where either variable is constant.
    """
    layers = max(len(stack.x), len(stack.y), len(stack.counts))
    _, cells, lanes = stack.counts.shape
    per_lane = {VALUE: (), JACKKNIFE: (cells,), INFLUENCE: (cells + 1,)}[kind]
    out = np.empty((layers, *per_lane, lanes))
    one_lane = lanes == 1 and (kind == VALUE or cells > MANY_CELLS)
    _loop(kernel, one_lane, kind, stack.counts.dtype)(*stack, option, out)
    return out


@cache
def _loop(kernel: Callable, one_lane: bool, kind: int, counted_in: np.dtype) -> Loop:
    """The loop for one kernel. With `one_lane` the compiler removes the lane loops."""
    compiled = _over_layers(kernel, one_lane, kind)
    compiled.__qualname__ = f"{kernel.__name__}_{'one' if one_lane else 'many'}_{counted_in}"
    over_layers = _over_layers(kernel, False, kind)

    def can_merge(x: np.ndarray, y: np.ndarray) -> bool:
        differing = {name for name, levels in (("x", x), ("y", y)) if len(levels) > 1}
        return kind == VALUE and differing.isdisjoint(_steering.get(kernel, ()))

    def interpreted(*arguments: Any) -> None:
        stack, (option, out) = _widened(Stack(*arguments[:5])), arguments[5:]
        if len(out) > 1 and can_merge(stack.x, stack.y):
            over_layers(*_as_one_layer(stack, len(out)), option, out.reshape(1, -1))
        else:
            over_layers(*stack, option, out)

    def seconds(x: np.ndarray, y: np.ndarray, counts: np.ndarray, *others: Any) -> float:
        layers, (_, cells, lanes) = len(others[-1]), counts.shape
        cells *= max(1, cells.bit_length() - 10)  # Counting pairs climbs a tree at each cell.
        if "y" in _steering.get(kernel, ()):  # it walks each table by itself
            return effort(3 * cells * layers * lanes)
        if can_merge(x, y):
            return effort(cells, layers * lanes)
        return effort(3 * cells * layers, lanes)

    return Loop(compiled, seconds, interpreted)


def _over_layers(kernel: Callable, one_lane: bool, kind: int) -> Callable:
    def loop(
        x: np.ndarray,
        y: np.ndarray,
        counts: np.ndarray,
        x_values: np.ndarray,
        y_values: np.ndarray,
        option: int,
        out: np.ndarray,
    ) -> None:
        lanes = 1 if one_lane else counts.shape[2]
        n = 0.0
        for k in range(counts.shape[1]):
            n += counts[0, k, 0]
        for i in range(len(out)):
            xi, yi = x[min(i, len(x) - 1)], y[min(i, len(y) - 1)]
            ci = counts[min(i, len(counts) - 1)]
            rows, used_rows = margin(xi, ci, len(x_values), lanes)
            columns, used_columns = margin(yi, ci, len(y_values), lanes)
            t = Table(
                xi, yi, ci, rows, columns, used_rows, used_columns,
                x_values, y_values, n, lanes, option,
            )  # fmt: skip
            kernel(t, out[i])
            if kind == JACKKNIFE:
                for k in range(len(xi)):
                    for b in each_lane(lanes):
                        undefined = (ci[k, b] == 0) | (side_without(t, k, b) < 2)
                        out[i, k, b] = where(undefined, np.nan, out[i, k, b])
            elif kind == VALUE:
                for b in each_lane(lanes):
                    constant = (used_rows[b] < 2) | (used_columns[b] < 2)
                    out[i, b] = where(constant, np.nan, out[i, b])

    return loop


def _widened(stack: Stack) -> Stack:
    """Compiled code does its sums in 64 bits, where NumPy would keep to the arrays' own."""
    x, y, counts = (part.astype(np.result_type(part, np.int64)) for part in stack[:3])
    return stack._replace(x=x, y=y, counts=counts)


def _as_one_layer(stack: Stack, layers: int) -> Stack:
    """The same tables, all as lanes. Levels that differed by layer become [1, cell, lane]."""
    _, cells, lanes = stack.counts.shape

    def as_lanes(array: np.ndarray) -> np.ndarray:
        return np.broadcast_to(array, (layers, cells, lanes)).swapaxes(0, 1).reshape(1, cells, -1)

    x = as_lanes(stack.x[:, :, None]) if len(stack.x) > 1 else stack.x
    y = as_lanes(stack.y[:, :, None]) if max(len(stack.x), len(stack.y)) > 1 else stack.y
    return stack._replace(x=x, y=y, counts=as_lanes(stack.counts))
