"""The letters that statistical offices write after a number, such as the p of "6118 p".

The same form may be a house number or an amount with its unit. So letters are taken for flags only
if the file or the column gives a further sign.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from corrlib._io.cells import Cell, is_colon_marker
from corrlib._io.columns import FileColumn
from corrlib._io.numbers import is_number

# Eurostat's flags, with r for "revised", which others use. There is no a, g, h, k, l or t, which
# start a list of labels or stand for a unit.
_FLAGGED = re.compile(
    r"(?P<number>.{0,60}?\d%?)\s?(?P<open>[(\[])?(?P<flags>[bcdefinprsuz]{1,3})(?(open)[)\]])"
)
_UNITS_OF_FLAG_LETTERS = {
    "in",
    "sec",
    "psi",
    "rps",
    "fps",
    "bps",
    "ppb",
    "pcs",
    "nd",
    "rd",
    "eur",
    "usd",
}

# Break in series, estimated, provisional and unreliable. Two of these are no labels or units.
_TELLING_FLAGS = set("bepu")
_MIN_TELLING_FLAGS = 2

_EUROSTAT_CORNER = re.compile(r".*\w\\(time|time_period|geo)", re.IGNORECASE)  # as in "geo\time"
_PERIOD = re.compile(r"(19|20)\d\d(-?[QSMW]?\d{1,2})?")  # 2019, 2019Q1, 2019-01


class Flagged(NamedTuple):
    number: str
    flags: str


def split_flags(cell: Cell) -> Flagged | None:
    """The number and the letters of a cell such as "4426 b", "4.5 (ep)" or "12 [p]"."""
    match = _FLAGGED.fullmatch(cell) if isinstance(cell, str) else None
    if not match or match["flags"] in _UNITS_OF_FLAG_LETTERS or not is_number(match["number"]):
        return None
    return Flagged(match["number"], match["flags"])


def is_eurostat_corner(cell: Cell) -> bool:
    """Whether the cell is the first heading of one of Eurostat's tables."""
    return isinstance(cell, str) and _EUROSTAT_CORNER.fullmatch(cell) is not None


def is_from_statistical_office(columns: Collection[FileColumn]) -> bool:
    """Whether the table has Eurostat's first heading, or a colon for a missing number."""
    if any(is_eurostat_corner(column.name) for column in columns):
        return True
    return any(map(_has_colon_among_numbers, columns))


def _has_colon_among_numbers(column: FileColumn) -> bool:
    if not any(map(is_colon_marker, column.cells)):
        return False
    return all(is_number(cell) or split_flags(cell) for cell in column.cells_at(column.present))


def shows_flags_by_itself(column: FileColumn, flagged: Collection[Flagged]) -> bool:
    """Whether the column is named for a period, or has several flags that could be nothing else."""
    letters = {letter for cell in flagged for letter in cell.flags}
    has_only_telling_flags = letters <= _TELLING_FLAGS
    has_bare_numbers = len(flagged) < len(column.present)
    if _PERIOD.fullmatch(column.name):
        return has_only_telling_flags or has_bare_numbers
    return has_bare_numbers and has_only_telling_flags and len(letters) >= _MIN_TELLING_FLAGS
