"""The cells of a file before anything is made of them, and the limits on their number."""

import unicodedata
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real

import numpy as np

from corrlib._errors import InputError

LIMITS = {
    "bytes": 250_000_000,
    "bytes when unpacked": 400_000_000,
    "rows": 5_000_000,
    "columns": 20_000,
    "cells": 20_000_000,
}

Cell = str | float
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\u200b\u200e\u200f\ufeff"))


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


def gather(rows: Iterable[tuple[int, Sequence[object]]], delimiter: str = "") -> Grid:
    """Collect numbered rows. Cells that repeat, as answers do, share one object."""
    shared = lru_cache(maxsize=4096, typed=True)(tidy)
    flat: list[Cell] = []
    lines, widths = array("i"), array("i")
    for line, row in rows:
        tidied = list(map(shared, row))
        if tidied.count("") < len(tidied):
            flat += tidied
            lines.append(line)
            widths.append(len(tidied))
    if not lines:
        raise InputError("The file holds no data.")
    width = max(widths)
    check_size(rows=len(lines), columns=width, cells=len(lines) * width)
    cells = np.empty((len(lines), width), dtype=object)
    cells.fill("")
    cells[np.arange(width) < np.array(widths)[:, None]] = np.array(flat, dtype=object)
    return Grid(cells, np.array(lines), np.array(widths), delimiter)
