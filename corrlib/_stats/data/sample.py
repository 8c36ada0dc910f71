"""Rank once, then count: a sample as its distinct pairs, sorted, with a count for each."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import frexp
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.data.columns import Column, as_column, check_paired

FEWEST_PAIRS = 3
MOST_PAIRS = 2**31 - 1  # counts are 32-bit


class Undefined(InputError):
    """These two variables have no correlation, whatever the options."""


@dataclass(frozen=True)
class Sample:
    """Cell k holds `counts[k]` copies of the pair (`x_values[x[k]]`, `y_values[y[k]]`)."""

    x: np.ndarray  # ascending
    y: np.ndarray
    counts: np.ndarray
    x_values: np.ndarray  # the distinct values, ascending
    y_values: np.ndarray
    n_dropped: int = 0
    has_categories: bool = False
    tamed: bool = True  # whether its scores may be shifted and scaled
    names: tuple[str, str] = ("x", "y")

    @cached_property
    def n(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def scores(self) -> tuple[np.ndarray, np.ndarray]:
        return self.scores_of(self.x_values), self.scores_of(self.y_values)

    def scores_of(self, values: np.ndarray) -> np.ndarray:
        return tame(values) if self.tamed else values.astype(float)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.x_values), len(self.y_values)

    @property
    def margins(self) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = np.bincount(self.x, self.counts), np.bincount(self.y, self.counts)
        return rows.astype(np.int64), columns.astype(np.int64)

    def check_finite(self) -> None:
        for name, values in zip(self.names, (self.x_values, self.y_values), strict=True):
            if np.isinf(values[[0, -1]]).any():
                raise InputError(f"{name} holds an infinite value, which only ranks can use.")

    def broken_ties(self) -> Iterator[str]:
        """A caution for values that differ by rounding alone, as .1 + .2 and .3 do."""
        for name, values in zip(self.names, (self.x_values, self.y_values), strict=True):
            if values.dtype.kind != "f" or len(values := values[np.isfinite(values)]) < 3:
                continue
            gaps, rounding = np.diff(values / 2), max(4 * float(np.finfo(values.dtype).eps), 1e-13)
            size = np.maximum(-values[:-1], values[1:])
            near_zero = (
                (np.sign(values[:-1]) != np.sign(values[1:])) & (size > 1e-19) & (size < 1e-14)
            )
            close = np.flatnonzero((gaps <= rounding * size) | near_zero)
            # Among very many values, a few are this close by chance.
            if 1000 * len(close) >= len(values):
                close = close[gaps[close] < 1e-4 * np.quantile(gaps, 0.9)]
            if 1000 * len(close) >= len(values):
                low, high = values[close[0] : close[0] + 2].tolist()
                yield (
                    f"In {name}, {low!r} and {high!r} differ only by rounding error, but get "
                    "different ranks. If they are meant to be tied, round the values first."
                )

    def reflected(self) -> "Sample":
        """The same sample with both variables running from high to low."""
        rows, columns = self.shape
        return replace(
            self,
            x=rows - 1 - self.x[::-1],
            y=columns - 1 - self.y[::-1],
            counts=self.counts[::-1].copy(),
            x_values=-self.x_values[::-1].astype(float),
            y_values=-self.y_values[::-1].astype(float),
        )


def as_sample(x: Any, y: Any, weights: Any = None, table: Any = None) -> Sample:
    """Validate what a public function was given. Rows with a missing value are dropped."""
    x, y, weights = given_columns(x, y, weights, table)
    columns, counts, n_dropped = complete_rows([x, y], weights)
    return count_pairs(columns[0], columns[1], counts, n_dropped)[0]


def given_columns(x: Any, y: Any, weights: Any, table: Any) -> tuple[Column, Column, Any]:
    """x, y and any frequencies, whichever way they were given."""
    if table is not None:
        if x is not None or y is not None or weights is not None:
            raise InputError("Give either x and y (with any weights) or table=, not both.")
        return table_columns(table)
    if x is None or y is None:
        raise InputError("Give two variables, x and y, or a contingency table as table=.")
    return as_column(x, "x"), as_column(y, "y"), weights


def complete_rows(columns: list[Column], weights: Any) -> tuple[list[Column], np.ndarray, int]:
    """The rows with no missing value, their frequencies, and the number of cases dropped."""
    if weights is None:
        check_paired(columns)
        counts = np.ones(len(columns[0].values), np.int64)
    else:
        given = as_column(weights, "weights")
        check_paired([*columns, given])
        counts = frequencies(given)
    missing = np.logical_or.reduce([column.missing for column in columns])
    keep = ~missing & (counts > 0)
    if keep.all():
        return columns, counts, 0
    return [column.only(keep) for column in columns], counts[keep], int(counts[missing].sum())


def count_pairs(
    x: Column, y: Column, counts: np.ndarray, n_dropped: int
) -> tuple[Sample, np.ndarray]:
    """The sample of two complete columns, and the cell that each row falls in."""
    if (n := counts.sum()) < FEWEST_PAIRS:
        dropped = f" after dropping {n_dropped:,} with a missing value" if n_dropped else ""
        raise Undefined(
            f"Too few pairs: a correlation needs at least {FEWEST_PAIRS}, "
            f"but {x.name} and {y.name} have {n}{dropped}."
        )
    (x_values, rows), (y_values, columns) = _levels(x), _levels(y)
    pairs = rows * len(y_values) + columns
    if len(x_values) == len(rows):  # x has no ties, so its order is that of the cells
        cells, cell_of_row = np.empty_like(pairs), rows
        cells[rows] = pairs
    else:
        cells, cell_of_row = _distinct(pairs)
    row, column = np.divmod(cells, len(y_values))
    sample = Sample(
        row.astype(np.uint32),
        column.astype(np.uint32),
        np.bincount(cell_of_row, counts).astype(np.int32),
        x_values,
        y_values,
        n_dropped,
        bool(x.categories or y.categories),
        names=(x.name, y.name),
    )
    return sample, cell_of_row


def table_columns(table: Any) -> tuple[Column, Column, Column]:
    """A contingency table as three columns: x (its rows), y (its columns) and the entries.

    The labels of a pandas table are its values, because `crosstab` sorts words alphabetically.
    """
    pandas = sys.modules.get("pandas")
    entries = table_entries(table)
    rows, columns = np.indices(entries.shape).reshape(2, -1)
    if pandas and isinstance(table, pandas.DataFrame):
        if "All" in table.index and "All" in table.columns:
            raise InputError("table includes its totals ('All'); leave them out.")
        rows, columns = table.index[rows], table.columns[columns]
    x, y = as_column(rows, "the table's x"), as_column(columns, "the table's y")
    return x, y, as_column(entries.ravel(), "table")


def table_entries(table: Any) -> np.ndarray:
    try:
        entries: np.ndarray = np.ma.filled(np.ma.asarray(table, dtype=float), np.nan)
    except (TypeError, ValueError):
        raise InputError("table must be a rectangular array of numbers.") from None
    if entries.ndim != 2:
        raise InputError(f"table must have rows and columns, but its shape is {entries.shape}.")
    return entries


def frequencies(weights: Column) -> np.ndarray:
    values = weights.values
    bad = weights.missing | ~np.isfinite(values) | (values < 0) | (values != np.floor(values))
    if bad.any() or weights.categories:
        first = bad.argmax()
        fraction = bool(values[first] > np.floor(values[first]))
        found = "a missing value" if weights.missing[first] else values[first]
        raise InputError(
            f"{weights.name} must hold frequencies (whole numbers, zero or more), "
            f"but it holds {'categories' if weights.categories else found}."
            + " Survey weights go in sampling_weights=, or --sampling-weights."
            * fraction
        )
    if values.sum(dtype=float) > MOST_PAIRS:
        raise InputError(f"{weights.name} adds up to more than the limit of {MOST_PAIRS:,} cases.")
    return values.astype(np.int64)


def _levels(column: Column) -> tuple[np.ndarray, np.ndarray]:
    values, level_of_row = _distinct(column.values)
    low, high = values[0], values[-1]
    constant = low == high
    if values.dtype.kind == "f" and np.isfinite(low) and np.isfinite(high):
        rounding = 2 * np.finfo(values.dtype).eps if values.itemsize > 2 else 0
        constant = float(high) - float(low) <= float(rounding * max(abs(low), abs(high)))
    if constant:
        raise Undefined(f"The correlation is undefined, because {column.name} is constant.")
    return values, level_of_row


def _distinct(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`np.unique` with its inverse, found by search when there are few distinct values."""
    if len(values) > 10_000 and len(np.unique(values[:2000])) > 1000:
        return np.unique(values, return_inverse=True)
    ordered = np.sort(values)
    distinct = ordered[np.concatenate(([True], ordered[1:] != ordered[:-1]))]
    if len(distinct) > 1000:
        return np.unique(values, return_inverse=True)
    return distinct, distinct.searchsorted(values)


def tame(values: np.ndarray) -> np.ndarray:
    """Ascending values, shifted and scaled so that their powers cannot overflow."""
    middle = len(values) // 2
    if np.isinf(values[[0, -1]]).any():  # only their order can be used
        return np.arange(len(values), dtype=float)
    if values.dtype.kind != "f":  # subtract first: floats cannot tell large integers apart
        values = (values.astype(np.uint64) - values[:1].astype(np.uint64)).astype(float)
    exponent = frexp(max(abs(values[0]), abs(values[-1])))[1]
    scaled = np.ldexp(values, -exponent, dtype=float)
    return scaled - scaled[middle]


def standardized(scores: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The scores of a margin's levels, with mean 0 and variance 1 over its cases."""
    gaps = scores - np.average(scores, weights=totals)
    return gaps / np.sqrt(np.average(gaps**2, weights=totals))
