"""A single cell: how it is cleaned, compared with another and quoted in a message."""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from difflib import get_close_matches
from numbers import Real

from corrlib._base.errors import InputError
from corrlib._stats.data.languages import normal_form

Cell = str | float

MAX_EXACT_INTEGER = 2**53  # A float rounds the whole numbers beyond it.

_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\u200b\u200e\u200f\ufeff"))

# "None" is absent on purpose: it is an answer on several scales, and may mean zero.
_MISSING_MARKER = re.compile(
    r"|na|n/a|n\.a\.?|nan|<na>|null|\\n|\.\.?|--?|[–—?]|#(n/a|div/0!|value!|ref!|name\?|num!|null!)",
    re.IGNORECASE,
)
_COLON_MARKER = re.compile(r":( @?[a-zA-Z]{1,3})?")  # Eurostat's, with any flags
_MAX_MARKER_LENGTH = len("#DIV/0!")  # A longer cell is spared the regular expression.

# A message quotes no more than this, so that it stays on one short line.
_MAX_QUOTED_CELLS = 6
_MAX_QUOTED_LENGTH = 50


def clean_cell(cell: object) -> Cell:
    """A number as a float, and anything else (dates too) as trimmed text."""
    # Most cells are text, and the first test is much quicker than the second.
    if type(cell) is not str and isinstance(cell, Real) and not isinstance(cell, bool):
        return float(cell)
    text = str(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.strip()


def stored_cell(value: object) -> Cell:
    """A value from a format that has types, as the cell that a text file would give for it."""
    if isinstance(value, Decimal):
        return float(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, int) and abs(value) > MAX_EXACT_INTEGER:
        return str(value)
    return clean_cell(value)


def cell_text(cell: Cell) -> str:
    """The cell as a spreadsheet would show it: 3, not 3.0."""
    if isinstance(cell, str):
        return cell
    return repr(float(cell)).removesuffix(".0")


def is_missing_marker(cell: Cell) -> bool:
    """Whether the cell is empty or holds a common marker for a missing value."""
    if not isinstance(cell, str) or len(cell) > _MAX_MARKER_LENGTH:
        return False
    return _MISSING_MARKER.fullmatch(cell) is not None or is_colon_marker(cell)


def is_colon_marker(cell: Cell) -> bool:
    return isinstance(cell, str) and _COLON_MARKER.fullmatch(cell) is not None


def answer_key(cell: Cell) -> str:
    """What two spellings of one answer have in common: "Agree" and "agree", or 9 and "9.0"."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", normal_form(cell_text(cell)))


def quote(*cells: Cell) -> str:
    """The first few cells that are not empty, on one short line, for a message."""
    texts = [cell_text(cell) for cell in cells if cell != ""]
    quoted = ", ".join(repr(_truncate(text)) for text in texts[:_MAX_QUOTED_CELLS])
    if len(texts) > _MAX_QUOTED_CELLS:
        quoted += f" and {len(texts) - _MAX_QUOTED_CELLS:,} more"
    return quoted


def _truncate(text: str) -> str:
    if len(text) <= _MAX_QUOTED_LENGTH:
        return text
    return text[: _MAX_QUOTED_LENGTH - len("...")] + "..."


def check_column_name(name: str, names: Sequence[str]) -> None:
    """Refuse a name that no column has, and offer the nearest ones."""
    if name in names:
        return
    by_lower_case = {other.casefold(): other for other in names}
    nearest = [by_lower_case[match] for match in get_close_matches(name.casefold(), by_lower_case)]
    hint = f"Did you mean {quote(*nearest)}?" if nearest else f"There are {quote(*names)}."
    raise InputError(f"Unknown column {name!r}. {hint}")
