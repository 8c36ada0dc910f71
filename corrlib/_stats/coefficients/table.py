"""What a coefficient's kernel sees, and the loop that runs a kernel over many tables.

A kernel computes one coefficient for several vectors of counts at once. The vectors lie side by
side in *lanes*, the last axis of every array. A kernel's innermost loop is over `each_lane`.
Compiled, that loop vectorises. Interpreted, it takes one step, in which `lane` stands for them all.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from corrlib._stats.data.sample import Sample
from corrlib._stats.jit import Loop, each_lane, inlined, interpreter_seconds, where

VALUE, JACKKNIFE, INFLUENCE = range(3)  # the kinds of kernel
MAX_CELLS_FOR_GENERAL_CODE = 200_000  # beyond this, even a few calls with one lane get their own
UNMERGED_SLOWDOWN = 3  # how much slower a step is when the interpreter takes layers one by one


class Table(NamedTuple):
    """A contingency table in each lane, with x down its rows and y across its columns."""

    x: np.ndarray  # [cell] its row; ascending. A pair may fill more than one cell.
    y: np.ndarray  # [cell] its column
    counts: np.ndarray  # [cell, lane]
    row_totals: np.ndarray  # [row, lane]
    column_totals: np.ndarray  # [column, lane]
    used_rows: np.ndarray  # [lane] how many rows are not empty
    used_columns: np.ndarray  # [lane]
    x_values: np.ndarray  # [row]
    y_values: np.ndarray  # [column]
    n: float  # the total, the same in every lane
    lanes: int
    option: int  # weighted Kendall's m, or the member of a family


class Stack(NamedTuple):
    """Many tables. Bootstrap resamples differ by lane, permutations by layer.

    An array with one layer is shared by all layers. The pairs of a matrix can be layers too. Each
    then has values of its own, and its own number of cases.
    """

    x: np.ndarray  # [layer, cell] uint32
    y: np.ndarray  # [layer, cell] uint32
    counts: np.ndarray  # [layer, cell, lane] int32, or float64 for weights and shares
    x_values: np.ndarray  # [level], or for the pairs of a matrix [layer, level]
    y_values: np.ndarray

    @property
    def layers(self) -> int:
        return max(len(self.x), len(self.y), len(self.counts))

    @property
    def n_cells(self) -> int:
        return self.counts.shape[1]

    @property
    def lanes(self) -> int:
        return self.counts.shape[2]

    @property
    def n(self) -> int:
        """The number of cases in the first table, and so in all its resamples."""
        return int(self.counts[0, :, 0].sum())

    def with_counts(self, counts: np.ndarray) -> "Stack":
        return Stack(self.x, self.y, counts, self.x_values, self.y_values)


def stacked(sample: Sample, counts: np.ndarray | None = None) -> Stack:
    """The sample's cells with other counts, [layer, cell, lane], or else with its own."""
    if counts is None:
        counts = sample.counts[None, :, None]
    return Stack(sample.x[None], sample.y[None], counts, *sample.scores)


_branches_on: dict[Callable, tuple[str, ...]] = {}


def branches_on(*variables: str) -> Callable[[Callable], Any]:
    """Mark a coefficient's kernel that branches on a cell's level of "x" or of "y".

    The interpreter puts layers side by side as lanes, unless they differ in such a variable.
    """

    def mark(kernel: Callable) -> Callable:
        _branches_on[kernel] = variables
        return kernel

    return mark


def run_kernel(kernel: Callable, stack: Stack, option: int = 0, kind: int = VALUE) -> np.ndarray:
    """The kernel's values as [layer, lane], or for the other kinds as [layer, cell, lane].

    A value or a jackknife value is NaN where either variable is constant.
    """
    _, n_cells, lanes = stack.counts.shape
    per_lane = {VALUE: (), JACKKNIFE: (n_cells,), INFLUENCE: (n_cells + 1,)}[kind]
    out = np.empty((stack.layers, *per_lane, lanes))
    is_much_work = stack.x_values.ndim == 2 or n_cells > MAX_CELLS_FOR_GENERAL_CODE
    one_lane = lanes == 1 and (kind == VALUE or is_much_work)
    x, y, counts, *values = stack
    loop = _loop_for(kernel, one_lane, kind, counts.dtype)
    loop(x, y, counts, *np.atleast_2d(*values), option, out)
    return out


@inlined
def shorter_side_without(table: Table, cell: int, lane: int) -> int:
    """The fewer of the rows and the columns that are left without one case from this cell."""
    empties_row = table.row_totals[table.x[cell], lane] == 1
    empties_column = table.column_totals[table.y[cell], lane] == 1
    return np.minimum(
        table.used_rows[lane] - where(empties_row, 1, 0),
        table.used_columns[lane] - where(empties_column, 1, 0),
    )


@inlined
def _margin(
    level_of_cell: np.ndarray, counts: np.ndarray, n_levels: int, lanes: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each level's total, and the number of levels that are not empty."""
    totals = np.zeros((n_levels, lanes), counts.dtype)
    for cell in range(len(level_of_cell)):
        level = level_of_cell[cell]
        for lane in each_lane(lanes, level):
            totals[level, lane] += counts[cell, lane]
    used = np.zeros(lanes, np.int32)
    for level in range(n_levels):
        for lane in each_lane(lanes):
            used[lane] += totals[level, lane] > 0
    return totals, used


def _over_layers(kernel: Callable, one_lane: bool, kind: int) -> Callable:
    """A function of a stack's arrays that makes each layer a `Table`, and runs the kernel on it."""

    def loop(
        all_x: np.ndarray,
        all_y: np.ndarray,
        all_counts: np.ndarray,
        all_x_values: np.ndarray,
        all_y_values: np.ndarray,
        option: int,
        out: np.ndarray,
    ) -> None:
        lanes = 1 if one_lane else all_counts.shape[2]
        n = 1.0  # That is the total of an influence kernel's shares, whatever their rounding.
        for layer in range(len(out)):
            x = all_x[min(layer, len(all_x) - 1)]
            y = all_y[min(layer, len(all_y) - 1)]
            counts = all_counts[min(layer, len(all_counts) - 1)]
            x_values = all_x_values[min(layer, len(all_x_values) - 1)]
            y_values = all_y_values[min(layer, len(all_y_values) - 1)]
            if kind != INFLUENCE and layer < len(all_x_values):  # It is a new sample.
                n = 0.0
                for cell in range(len(counts)):
                    n += counts[cell, 0]
            row_totals, used_rows = _margin(x, counts, len(x_values), lanes)
            column_totals, used_columns = _margin(y, counts, len(y_values), lanes)
            table = Table(
                x, y, counts, row_totals, column_totals, used_rows, used_columns,
                x_values, y_values, n, lanes, option,
            )  # fmt: skip
            kernel(table, out[layer])
            if kind == JACKKNIFE:
                for cell in range(len(x)):
                    for lane in each_lane(lanes):
                        empty = counts[cell, lane] == 0
                        undefined = empty | (shorter_side_without(table, cell, lane) < 2)
                        out[layer, cell, lane] = where(undefined, np.nan, out[layer, cell, lane])
            elif kind == VALUE:
                for lane in each_lane(lanes):
                    constant = (used_rows[lane] < 2) | (used_columns[lane] < 2)
                    out[layer, lane] = where(constant, np.nan, out[layer, lane])

    return loop


@cache
def _loop_for(kernel: Callable, one_lane: bool, kind: int, dtype: np.dtype) -> Loop:
    """The loop for one kernel. With `one_lane` the compiler removes the lane loops."""
    to_compile = _over_layers(kernel, one_lane, kind)
    to_compile.__qualname__ = f"{kernel.__name__}_{'one' if one_lane else 'many'}_{dtype}"
    over_layers = _over_layers(kernel, False, kind)

    def can_merge_layers(stack: Stack) -> bool:
        n_layers = {"x": len(stack.x), "y": len(stack.y)}
        branches_alike = all(n_layers[name] == 1 for name in _branches_on.get(kernel, ()))
        return kind == VALUE and len(stack.x_values) == 1 and branches_alike

    def interpreted(*arguments: Any) -> None:
        *arrays, option, out = arguments
        stack = _in_64_bits(Stack(*arrays))
        if stack.layers > 1 and can_merge_layers(stack):
            over_layers(*_as_one_layer(stack), option, out.reshape(1, -1))
        else:
            over_layers(*stack, option, out)

    def seconds(*arguments: Any) -> float:
        *arrays, _, _ = arguments
        stack = Stack(*arrays)
        # Counting pairs climbs a tree at each cell, which starts to tell at 2**11 cells.
        steps = stack.n_cells * max(1, stack.n_cells.bit_length() - 10)
        if "y" in _branches_on.get(kernel, ()):  # it walks each table by itself
            return interpreter_seconds(UNMERGED_SLOWDOWN * steps * stack.layers * stack.lanes)
        if can_merge_layers(stack):
            return interpreter_seconds(steps, stack.layers * stack.lanes)
        return interpreter_seconds(UNMERGED_SLOWDOWN * steps * stack.layers, stack.lanes)

    return Loop(to_compile, seconds, interpreted)


def _in_64_bits(stack: Stack) -> Stack:
    """Compiled code does its sums in 64 bits, where NumPy would keep to the arrays' own."""
    x, y, counts = (
        array.astype(np.result_type(array, np.int64)) for array in (stack.x, stack.y, stack.counts)
    )
    return stack._replace(x=x, y=y, counts=counts)


def _as_one_layer(stack: Stack) -> Stack:
    """The same tables, all as lanes. Levels that differed by layer become [1, cell, lane]."""
    shape = stack.layers, stack.n_cells, stack.lanes

    def as_lanes(array: np.ndarray) -> np.ndarray:
        return np.broadcast_to(array, shape).swapaxes(0, 1).reshape(1, stack.n_cells, -1)

    x = as_lanes(stack.x[:, :, None]) if len(stack.x) > 1 else stack.x
    y = as_lanes(stack.y[:, :, None]) if max(len(stack.x), len(stack.y)) > 1 else stack.y
    return stack._replace(x=x, y=y, counts=as_lanes(stack.counts))
