"""Numbers as people write them: 1.5, 1,5, 1 234,50 €, (12), 40%."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from corrlib._io.cells import MAX_EXACT_INTEGER, Cell

_MAX_NUMBER_LENGTH = 60  # A longer cell is taken for text.
_MAX_VOTES = 100  # This many cells that show their decimal mark settle it for their column.
_DECIMAL_MARKS = (".", ",")
_UNIT = r"(?:[A-Z]{0,2}\$|[%€£¥₹₩₽₺])"


def _formatted_number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    in_threes = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"  # 1,234,567
    in_lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"  # 12,34,567
    return re.compile(
        rf"(?P<before>[+-]? ?{_UNIT}? ?[+-]?)"
        rf"(?=[{decimal}]?\d)"
        rf"(?P<whole>{in_threes}|{in_lakhs}|\d*)"
        rf"(?P<rest>(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?)"
        rf"(?P<after> ?{_UNIT}?)"
    )


# Each has a pattern for either decimal mark.
_FORMATTED_NUMBER = {
    ".": _formatted_number_pattern(decimal=".", thousands=","),
    ",": _formatted_number_pattern(decimal=",", thousands="."),
}
_SIMPLE_NUMBER = {mark: re.compile(rf"-?\d{{1,15}}(?:[{mark}]\d+)?") for mark in _DECIMAL_MARKS}


def parse_number(cell: Cell, decimal: str) -> tuple[float, str] | None:
    """The finite number in a cell and its unit (a percent or currency sign, or ""), or None."""
    if not isinstance(cell, str):
        return (cell, "") if math.isfinite(cell) else None
    if _SIMPLE_NUMBER[decimal].fullmatch(cell):
        return float(cell.replace(",", ".")), ""
    return _parse_formatted_number(cell, decimal)


def _parse_formatted_number(cell: str, decimal: str) -> tuple[float, str] | None:
    if len(cell) > _MAX_NUMBER_LENGTH:
        return None
    # NFKC settles wide digits and no-break spaces, but would also turn 10² into 102.
    if any(unicodedata.category(character) == "No" for character in cell):
        return None
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell))
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    match = _FORMATTED_NUMBER[decimal].fullmatch(text)
    if not match:
        return None

    digits = re.sub(r"\D", "", match["whole"])
    number = float(digits + match["rest"].replace(",", "."))
    is_long_identifier = not match["rest"] and number > MAX_EXACT_INTEGER
    sign_and_unit = match["before"] + match["after"]
    n_signs = sign_and_unit.count("-") + sign_and_unit.count("+")
    if is_long_identifier or math.isinf(number) or n_signs > 1:
        return None
    if "-" in sign_and_unit:
        number = -number
    return number, re.sub("[ +-]", "", sign_and_unit)


def parse_simple_numbers(cells: Iterable[Cell], decimal: str) -> list[float]:
    """What `parse_number` gives for text such as -12.5, but sooner; NaN for any other cell."""
    is_simple = _SIMPLE_NUMBER[decimal].fullmatch
    return [
        float(cell.replace(",", ".")) if type(cell) is str and is_simple(cell) else math.nan
        for cell in cells
    ]


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def depends_on_decimal_mark(cell: Cell) -> bool:
    """Whether the two decimal marks give different readings of the cell."""
    return _has_mark(cell) and parse_number(cell, ".") != parse_number(cell, ",")


def evident_decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that the cells show beyond doubt: 1,5 does, and 1,500 does not."""
    votes: list[str] = []
    for cell in filter(_has_mark, cells):
        possible = [mark for mark in _DECIMAL_MARKS if parse_number(cell, mark)]
        if len(possible) == 1:
            votes.append(possible[0])
        if len(votes) == _MAX_VOTES:
            break
    if not votes:
        return None
    mark, _ = Counter(votes).most_common(1)[0]
    return mark


def _has_mark(cell: Cell) -> bool:
    return isinstance(cell, str) and ("." in cell or "," in cell)
