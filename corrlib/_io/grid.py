"""The cells of a file before anything is made of them, and the limits on their number."""

import unicodedata
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from itertools import chain, islice
from numbers import Real

import numpy as np

from corrlib._base.errors import InputError

LIMITS = {
    "bytes": 250_000_000,
    "bytes when unpacked": 400_000_000,
    "rows": 5_000_000,
    "columns": 20_000,
    "cells": 20_000_000,
}

Cell = str | float
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\u200b\u200e\u200f\ufeff"))


class Doubt(str):
    """A note on something that could change a result, which must be shown beside that result."""


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, padded with "" to one width."""

    cells: np.ndarray
    lines: np.ndarray  # the line of the file on which each row starts
    widths: np.ndarray  # the number of cells each row had before padding
    delimiter: str = ""


def check_size(**counts: int) -> None:
    """Refuse a file that is past one of the `LIMITS`."""
    for keyword, count in counts.items():
        unit = keyword.replace("_", " ")
        if count > LIMITS[unit]:
            raise InputError(f"The file has {count:,} {unit}; the limit is {LIMITS[unit]:,}.")


def tidy(cell: object) -> Cell:
    """A number as a float, and anything else (dates too) as trimmed text."""
    if type(cell) is not str and isinstance(cell, Real) and not isinstance(cell, bool):
        return float(cell)
    text = str(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.strip()


def as_text(cell: Cell) -> str:
    """The cell as a spreadsheet would show it: 3, not 3.0."""
    return cell if isinstance(cell, str) else repr(float(cell)).removesuffix(".0")


def quote(*cells: Cell) -> str:
    """The first few cells, on one short line, for a message."""
    texts = [text for text in map(as_text, cells) if text]
    shown = [repr(text if len(text) <= 50 else text[:47] + "...") for text in texts[:6]]
    return ", ".join(shown) + (f" and {len(texts) - 6:,} more" if len(texts) > 6 else "")


def check_column(name: str, names: Sequence[str]) -> None:
    """Refuse a name that no column has, and offer the nearest ones."""
    if name not in names:
        folded = {other.casefold(): other for other in names}
        nearest = [folded[close] for close in get_close_matches(name.casefold(), folded)]
        hint = f"Did you mean {quote(*nearest)}?" if nearest else f"There are {quote(*names)}."
        raise InputError(f"Unknown column {name!r}. {hint}")


def gather(rows: Iterable[tuple[int, Sequence[object]]], delimiter: str = "") -> Grid:
    """Collect numbered rows. Cells that repeat, as answers do, share one object."""
    shared = lru_cache(maxsize=4096, typed=True)(tidy)
    flat: list[Cell] = []
    all_lines, all_widths = array("i"), array("i")
    remaining = iter(rows)
    while batch := list(islice(remaining, 200)):  # so that no line of Python runs for each row
        starts, found = zip(*batch, strict=True)
        flat += map(shared, chain.from_iterable(found))
        all_lines.extend(starts)
        all_widths.extend(map(len, found))
    given = np.array(flat, dtype=object)
    del flat
    kept = np.zeros(len(all_lines), bool)
    kept[np.repeat(np.arange(len(kept), dtype=np.int32), all_widths)[given != ""]] = True
    if not kept.any():
        raise InputError("The file holds no data.")
    lines, widths = np.array(all_lines)[kept], np.array(all_widths)[kept]
    width = int(widths.max())
    check_size(rows=len(lines), columns=width, cells=len(lines) * width)
    cells = np.empty((len(lines), width), dtype=object)
    cells.fill("")
    cells[np.arange(width) < widths[:, None]] = given[np.repeat(kept, all_widths)]
    return Grid(cells, lines, widths, delimiter)
