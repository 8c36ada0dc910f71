"""Rank once, then count: a sample as its distinct pairs, sorted, with a count for each.

A variable's distinct values are its *levels*, and the distinct pairs are the sample's *cells*.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import frexp, isinf
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.data.variables import Variable

MIN_PAIRS = 3
MAX_PAIRS = 2**31 - 1  # counts are 32-bit
MAX_SHARE_BESIDE_DOMINANT = 1 / 3  # a value dominates if the others have less than this
MAX_LEVELS_TO_SEARCH = 1000  # with more, sorting the rows is quicker than looking each one up


class Undefined(InputError):
    """These two variables have no correlation, whatever the options."""


@dataclass
class Sample:
    """Cell k holds `counts[k]` copies of the pair (`x_values[x[k]]`, `y_values[y[k]]`).

    Nothing changes a sample. It is not frozen only because a wide matrix makes so many.
    """

    x: np.ndarray  # each cell's level of x; ascending
    y: np.ndarray
    counts: np.ndarray
    x_values: np.ndarray  # each level's value; ascending
    y_values: np.ndarray
    n_dropped: int = 0
    has_categories: bool = False
    may_rescale: bool = True  # whether its scores may be its values shifted and scaled
    names: tuple[str, str] = ("x", "y")
    categories: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())  # of x and of y, if in words

    @cached_property
    def n(self) -> int:
        return int(self.counts.sum())

    @property
    def n_cells(self) -> int:
        return len(self.counts)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.x_values), len(self.y_values)

    @cached_property
    def scores(self) -> tuple[np.ndarray, np.ndarray]:
        """The values of x and of y as the floats that a coefficient is given."""
        return self.scores_of(self.x_values), self.scores_of(self.y_values)

    def scores_of(self, values: np.ndarray) -> np.ndarray:
        return rescale(values) if self.may_rescale else values.astype(float)

    @cached_property
    def margins(self) -> tuple[np.ndarray, np.ndarray]:
        """The number of cases at each level of x, and of y."""
        rows, columns = np.bincount(self.x, self.counts), np.bincount(self.y, self.counts)
        return rows.astype(np.int64), columns.astype(np.int64)

    @property
    def has_many_ties(self) -> bool:
        """Whether a variable has more than two cases for each of its levels."""
        return 2 * min(self.shape) < self.n

    def has_rare_answers(self, min_cases: float) -> bool:
        """Whether one value dominates, and chance would put too few cases off both commonest."""
        x_others, y_others = (1 - totals.max() / self.n for totals in self.margins)
        dominated = min(x_others, y_others) < MAX_SHARE_BESIDE_DOMINANT
        return dominated and self.n * x_others * y_others < min_cases

    def check_finite(self) -> None:
        for name, values in zip(self.names, (self.x_values, self.y_values), strict=True):
            if isinf(values[0]) or isinf(values[-1]):
                raise InputError(f"{name} holds an infinite value, which only ranks can use.")

    def reflected(self) -> "Sample":
        """The same sample with both variables running from high to low."""
        n_rows, n_columns = self.shape
        return replace(
            self,
            x=n_rows - 1 - self.x[::-1],
            y=n_columns - 1 - self.y[::-1],
            counts=self.counts[::-1].copy(),
            x_values=-self.x_values[::-1].astype(float),
            y_values=-self.y_values[::-1].astype(float),
        )


@dataclass(frozen=True, kw_only=True)
class RankedVariable(Variable):
    """A column that is sorted once, for all the pairs that it is in."""

    distinct: np.ndarray  # its values in order
    level: np.ndarray  # [row] which of them it has, or -1

    @classmethod
    def of(cls, variable: Variable) -> "RankedVariable":
        distinct, levels = np.unique(variable.values[~variable.missing], return_inverse=True)
        level = np.full(variable.n_rows, -1, np.min_scalar_type(-len(distinct) - 1))
        level[~variable.missing] = levels
        return cls(**vars(variable), distinct=distinct, level=level)

    @property
    def varies(self) -> bool:
        return len(self.distinct) > 1 and not _same_but_for_rounding(*self.distinct[[0, -1]])

    def only(self, rows: np.ndarray) -> "RankedVariable":
        part = super().only(rows)
        return RankedVariable(**vars(part), distinct=self.distinct, level=self.level[rows])

    def levels_in_use(self) -> tuple[np.ndarray, np.ndarray]:
        """For rows with none missing: their distinct values, and which of them each has."""
        level = self.level.astype(np.intp)
        in_use = np.zeros(len(self.distinct), bool)
        in_use[level] = True
        if in_use.all():
            return self.distinct, level
        return self.distinct[in_use], (in_use.cumsum() - 1)[level]


def tabulate(
    x: Variable, y: Variable, counts: np.ndarray, n_dropped: int
) -> tuple[Sample, np.ndarray]:
    """The sample of two complete variables, and the cell that each row falls in."""
    n = counts.sum()
    if n < MIN_PAIRS:
        dropped = f" after dropping {n_dropped:,} with a missing value" if n_dropped else ""
        raise Undefined(
            f"Too few pairs: a correlation needs at least {MIN_PAIRS}, "
            f"but {x.name} and {y.name} have {n}{dropped}."
        )
    x_values, x_level = _levels(x, n, n_dropped)
    y_values, y_level = _levels(y, n, n_dropped)
    pair_number = x_level * len(y_values) + y_level
    if len(x_values) == x.n_rows:  # x has no ties, so its order is that of the cells
        cells, cell_of_row = np.empty_like(pair_number), x_level
        cells[x_level] = pair_number
    else:
        cells, cell_of_row = _unique(pair_number)
    cell_x, cell_y = np.divmod(cells, len(y_values))
    cell_counts = np.bincount(cell_of_row, counts).astype(np.int32)
    filled = cell_x.astype(np.uint32), cell_y.astype(np.uint32), cell_counts
    return as_sample(x, y, filled, (x_values, y_values), n_dropped), cell_of_row


def as_sample(
    x: Variable,
    y: Variable,
    cells: tuple[np.ndarray, np.ndarray, np.ndarray],  # their levels of x and of y, and counts
    values: tuple[np.ndarray, np.ndarray],
    n_dropped: int,
) -> Sample:
    return Sample(
        *cells,
        *values,
        n_dropped=n_dropped,
        has_categories=bool(x.categories or y.categories),
        names=(x.name, y.name),
        categories=(x.categories, y.categories),
    )


def _levels(variable: Variable, n: int, n_dropped: int) -> tuple[np.ndarray, np.ndarray]:
    """The distinct values, and which of them each row has."""
    if isinstance(variable, RankedVariable):
        values, level_of_row = variable.levels_in_use()
    else:
        values, level_of_row = _unique(variable.values)
    if _same_but_for_rounding(values[0], values[-1]):
        among = f" among the {n:,} cases with no missing value" if n_dropped else ""
        raise Undefined(
            f"The correlation is undefined, because {variable.name} is constant{among}."
        )
    return values, level_of_row


def _same_but_for_rounding(low: Any, high: Any) -> bool:
    """Half-precision floats are so coarse that their neighbours count as different."""
    precise = low.dtype.kind == "f" and low.itemsize > 2
    if not (precise and np.isfinite(low) and np.isfinite(high)):
        return bool(low == high)
    rounding = 2 * np.finfo(low.dtype).eps * max(abs(low), abs(high))
    return float(high) - float(low) <= float(rounding)


def _unique(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`np.unique` with its inverse, found by search when there are few distinct values."""
    is_long = len(values) > 10 * MAX_LEVELS_TO_SEARCH
    if is_long and len(np.unique(values[: 2 * MAX_LEVELS_TO_SEARCH])) > MAX_LEVELS_TO_SEARCH:
        return np.unique(values, return_inverse=True)  # Its first rows have too many already.
    ordered = np.sort(values)
    distinct = ordered[np.concatenate(([True], ordered[1:] != ordered[:-1]))]
    if len(distinct) > MAX_LEVELS_TO_SEARCH:
        return np.unique(values, return_inverse=True)
    return distinct, distinct.searchsorted(values)


def rescale(values: np.ndarray) -> np.ndarray:
    """Ascending values, shifted and scaled so that their powers cannot overflow."""
    if isinf(values[0]) or isinf(values[-1]):  # only their order can be used
        return np.arange(len(values), dtype=float)
    if values.dtype.kind != "f":  # subtract first: floats cannot tell large integers apart
        values = (values.astype(np.uint64) - values[:1].astype(np.uint64)).astype(float)
    _, exponent = frexp(max(abs(values[0]), abs(values[-1])))
    scaled = np.ldexp(values, -exponent, dtype=float)  # by a power of two, which loses nothing
    return scaled - scaled[len(values) // 2]


def standardized_moment(scores: np.ndarray, totals: np.ndarray, order: int) -> float:
    """A margin's skewness (order 3) or kurtosis (order 4), from its levels' scores and totals."""
    deviations = scores - np.average(scores, weights=totals)
    z = deviations / np.sqrt(np.average(deviations**2, weights=totals))
    return float(np.average(z**order, weights=totals))
