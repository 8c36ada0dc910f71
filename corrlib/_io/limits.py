"""Measurements beyond a limit of detection, such as "<0.5" and ">2400".

Their rank is known and their value is not. So their column is read as ordered categories, unless
the user says what value to give them.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from corrlib._io.cells import Cell, cell_text, quote
from corrlib._io.columns import FileColumn
from corrlib._io.numbers import is_number

_LIMIT = re.compile(r"(?P<sign><=|>=|[<>≤≥])\s*(?P<number>.+)")
_SIGNS = {"<=": "≤", ">=": "≥"}
_UNSTATED_LIMIT = re.compile(
    r"<? ?(b?dl|mdl|rl|l?lo[dq]|blq|bql|bld)|n\.?d\.?"
    r"|non?t?[ -]?detect(ed)?|below (detection|limit).*",
    re.IGNORECASE,
)

# A limit that would tie more than this share of the measured values leaves too little to rank.
_MAX_SHARE_TIED = 0.5


class Limit(NamedTuple):
    sign: str  # one of < ≤ > ≥
    number: str


class _Tail(NamedTuple):
    """The cells that tie at one end of a column, since no order among them is certain."""

    label: str  # the innermost limit, such as "<1"
    cells: np.ndarray  # whether each distinct cell is in the tail


def split_limit(cell: Cell) -> Limit | None:
    match = _LIMIT.fullmatch(cell) if isinstance(cell, str) else None
    if not match or not is_number(match["number"]):
        return None
    return Limit(_SIGNS.get(match["sign"], match["sign"]), match["number"])


def is_unstated_limit(cell: Cell) -> bool:
    """Whether the cell may mean "not detected", without saying below what."""
    return isinstance(cell, str) and _UNSTATED_LIMIT.fullmatch(cell) is not None


def read_with_limits(
    column: FileColumn, numbers: np.ndarray, limits: Mapping[int, Limit], factor: float | None
) -> None:
    """Give the column its values. `numbers` has the number or the limit in each distinct cell."""
    signs = np.full(len(numbers), "", "U1")
    signs[list(limits)] = [limit.sign for limit in limits.values()]
    if factor is None:
        _rank(column, numbers, signs)
    else:
        _substitute(column, numbers, signs, factor)


def _substitute(column: FileColumn, numbers: np.ndarray, signs: np.ndarray, factor: float) -> None:
    is_below = np.isin(signs, ["<", "≤"])
    not_positive = np.flatnonzero(is_below & (numbers <= 0)).tolist()
    if not_positive and factor != 1:  # A share of such a limit does not lie below it.
        column.set_problem("limit_not_positive", **column.locate(not_positive))
        column.read_as_text()
        return
    values = np.where(is_below, factor * numbers, numbers)
    for side in (is_below, np.isin(signs, [">", "≥"])):
        cells = np.flatnonzero(side).tolist()
        if cells:
            column.add_note(
                "limits_substituted",
                count=column.count_rows(cells),
                cell=quote(column.cells[cells[0]]),
                number=cell_text(values[cells[0]]),
            )
    column.values = values[column.cell_of_row]


def _rank(column: FileColumn, numbers: np.ndarray, signs: np.ndarray) -> None:
    """Tie all that lies below the highest lower limit, and all above the lowest upper one."""
    lowest = _tail(numbers, signs, strict="<", inclusive="≤", direction=1)
    highest = _tail(numbers, signs, strict=">", inclusive="≥", direction=-1)
    is_measured = (signs == "") & ~np.isnan(numbers)
    is_tied = lowest.cells | highest.cells
    n_measured, n_tied = (
        column.counts[is_measured].sum(),
        column.counts[is_measured & is_tied].sum(),
    )
    if (lowest.cells & highest.cells).any() or n_tied > _MAX_SHARE_TIED * n_measured:
        innermost_first = np.argsort(np.where(np.isin(signs, ["<", "≤"]), -numbers, numbers))
        limits = [int(index) for index in innermost_first if signs[index]]
        column.set_problem("limits_among_values", **column.locate(limits))
        column.read_as_text()
        return

    is_ranked = is_measured & ~is_tied
    distinct, position = np.unique(numbers[is_ranked], return_inverse=True)
    labels = [lowest.label, *map(cell_text, distinct), highest.label]
    ranks = np.full(len(numbers), -1)  # pandas' code for a missing value
    ranks[lowest.cells] = 0
    ranks[is_ranked] = 1 + position
    ranks[highest.cells] = len(labels) - 1
    if not lowest.label:
        ranks[ranks > 0] -= 1
    categories = [label for label in labels if label]
    column.values = pd.Categorical.from_codes(ranks[column.cell_of_row], categories, ordered=True)

    for tail, end in ((lowest, "lowest"), (highest, "highest")):
        if tail.label:
            count = int(column.counts[tail.cells].sum())
            column.add_note("limits_ranked", limit=quote(tail.label), count=count, end=end)
        n_overtaken = int(column.counts[tail.cells & is_measured].sum())
        if n_overtaken:
            column.add_note("measured_beyond_limit", limit=quote(tail.label), count=n_overtaken)


def _tail(
    numbers: np.ndarray, signs: np.ndarray, strict: str, inclusive: str, direction: int
) -> _Tail:
    """The tail at the low end, or with a `direction` of -1 at the high end. It may be empty."""
    is_limit = np.isin(signs, [strict, inclusive])
    if not is_limit.any():
        return _Tail("", is_limit)
    inward = direction * numbers
    bound = inward[is_limit].max()
    includes_bound = np.any((signs == inclusive) & (inward == bound))
    is_beyond = inward <= bound if includes_bound else inward < bound
    sign = inclusive if includes_bound else strict
    return _Tail(sign + cell_text(direction * bound), is_limit | is_beyond)
