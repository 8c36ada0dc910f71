"""Numbers as people write them: 1.5, 1,5, 1 234,50 €, (12), 40%."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from corrlib._io.grid import Cell

_UNIT = r"(?:[A-Z]{0,2}\$|[%€£¥₹₩₽₺])"


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(
        rf"(?P<before>[+-]? ?{_UNIT}? ?[+-]?)(?=[{decimal}]?\d)(?P<whole>{grouped}|\d*)"
        rf"(?P<rest>(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?)(?P<after> ?{_UNIT}?)"
    )


_WRITTEN = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {mark: re.compile(rf"-?\d{{1,15}}(?:[{mark}]\d+)?") for mark in ".,"}


def parse(cell: Cell, decimal: str) -> tuple[float, str] | None:
    """The finite number in a cell and its percent or currency sign, or None."""
    if not isinstance(cell, str):
        return (cell, "") if math.isfinite(cell) else None
    if _PLAIN[decimal].fullmatch(cell):
        return float(cell.replace(",", ".")), ""
    # NFKC settles wide digits and no-break spaces, but would also turn 10² into 102.
    if len(cell) > 60 or any(unicodedata.category(character) == "No" for character in cell):
        return None
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell))
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    if not (match := _WRITTEN[decimal].fullmatch(text)):
        return None
    around, digits = match["before"] + match["after"], re.sub(r"\D", "", match["whole"])
    number = float(digits + match["rest"].replace(",", "."))
    too_long = not match["rest"] and number > 2**53  # an identifier that a float would round
    if too_long or math.isinf(number) or around.count("-") + around.count("+") > 1:
        return None
    return -number if "-" in around else number, re.sub("[ +-]", "", around)


def plain_numbers(cells: Iterable[Cell], decimal: str) -> list[float]:
    """What `parse` gives for text such as -12.5, but sooner; NaN for any other cell."""
    plain = _PLAIN[decimal].fullmatch
    return [
        float(cell.replace(",", ".")) if type(cell) is str and plain(cell) else math.nan
        for cell in cells
    ]


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that the cells show beyond doubt: 1,5 does, and 1,500 does not."""
    marked = (c for c in cells if isinstance(c, str) and ("." in c or "," in c))
    readings = ([mark for mark in ".," if parse(cell, mark)] for cell in marked)
    votes = Counter(islice((marks[0] for marks in readings if len(marks) == 1), 100))
    return max(votes, key=votes.__getitem__, default=None)
