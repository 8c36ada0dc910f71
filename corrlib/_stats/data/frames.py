"""The table given to a matrix: which columns to correlate, in which pairs and which groups."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np

from corrlib._base.errors import InputError, check_choice
from corrlib._stats.data.columns import Column, as_column, check_paired
from corrlib._stats.data.labels import as_labels, named_columns

MOST_COLUMNS = 1000
MOST_GROUPS = 20
Groups = dict[str | None, np.ndarray | None]  # the rows of each; None for the whole sample


class Frame:
    def __init__(self, frame: Any) -> None:
        named = named_columns(frame)
        if named is None:
            raise InputError(
                "frame must be a DataFrame, a dict of columns or a two-dimensional array."
            )
        self.named, self.names = named, list(named)

    def take(self, option: Any) -> Any:
        """The option as it is, or else the column that it names, which is then not correlated."""
        if not isinstance(option, str):
            return option
        self.names = [name for name in self.names if name != option]
        return self.named[
            check_choice("column", option, (n for n in self.named if isinstance(n, str)))
        ]

    def take_several(self, option: Any) -> Any:
        names = [option] if isinstance(option, str) else option
        if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
            rows = len(next(iter(self.named.values()), ()))
            if len(names) != rows or set(names) <= set(self.named):  # or else it is one factor
                return {name: self.take(name) for name in names}
        return option

    def columns(self, listwise: bool, beside: Iterable[Column | None]) -> dict[Any, Column]:
        """Those that are left to correlate. They must be of the same cases as those `beside`."""
        if not 2 <= len(self.names) <= MOST_COLUMNS:
            raise InputError(
                f"A matrix needs from 2 to {MOST_COLUMNS:,} columns, not {len(self.names):,}."
            )
        columns = {name: as_column(self.named[name], repr(name)) for name in self.names}
        check_paired([*columns.values(), *filter(None, beside)])
        if not listwise:
            return columns
        incomplete = np.logical_or.reduce([column.missing for column in columns.values()])
        return {name: replace(column, missing=incomplete) for name, column in columns.items()}

    def pairs(self, against: Any) -> list[tuple[Any, Any]]:
        if against is None:
            return list(combinations(self.names, 2))
        several = isinstance(against, Iterable) and not isinstance(against, str)
        chosen = list(dict.fromkeys(against if several else [against]))
        for name in chosen:
            if name not in self.names:
                raise InputError(
                    f"against names {name!r}, which is not among the columns to correlate."
                )
        if not 0 < len(chosen) < len(self.names):
            raise InputError("against must name some of the columns, and leave some others.")
        return list(product([name for name in self.names if name not in chosen], chosen))

    def groups(self, by: Any, columns: dict[Any, Column]) -> Groups:
        """A row with no value of `by` is in no group."""
        if by is None:
            return {None: None}
        labels = as_labels(by, "by")
        check_paired([*columns.values(), labels])
        used = np.unique(labels.values[~labels.missing])
        if not 2 <= len(used) <= MOST_GROUPS:
            raise InputError(
                f"{labels.name} must make from 2 to {MOST_GROUPS} groups, not {len(used):,}."
            )
        return {labels.categories[code]: (labels.values == code) & ~labels.missing for code in used}
