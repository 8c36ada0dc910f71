"""The cells of a file before anything is made of them, and the limits on their number."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice

import numpy as np

from corrlib._base.errors import InputError
from corrlib._io.cells import Cell, clean_cell

SIZE_LIMITS = {
    "bytes": 250_000_000,
    "bytes when unpacked": 400_000_000,
    "rows": 5_000_000,
    "columns": 20_000,
    "cells": 20_000_000,
}

_ROWS_PER_BATCH = 200  # Rows are taken in batches, so that no line of Python runs for each.
_CACHED_CELLS = 4096  # Cells that repeat, as answers do, share one object.

NumberedRow = tuple[int, Sequence[object]]  # the line on which a row starts, and its cells


@dataclass(frozen=True)
class CellGrid:
    """The rows of a file that are not blank, padded with "" to one width."""

    cells: np.ndarray
    lines: np.ndarray  # the line of the file on which each row starts
    widths: np.ndarray  # the number of cells that each row had before padding
    delimiter: str = ""  # none in a workbook

    def copy_rows(self, keep: np.ndarray) -> "CellGrid":
        """A grid of the rows for which `keep` is true."""
        return CellGrid(self.cells[keep], self.lines[keep], self.widths[keep], self.delimiter)


def check_size(**counts: int) -> None:
    """Refuse a file that is past one of the `SIZE_LIMITS`."""
    for keyword, count in counts.items():
        unit = keyword.replace("_", " ")
        if count > SIZE_LIMITS[unit]:
            raise InputError(f"The file has {count:,} {unit}; the limit is {SIZE_LIMITS[unit]:,}.")


def build_grid(rows: Iterable[NumberedRow], delimiter: str = "") -> CellGrid:
    """Clean the cells, leave out the blank rows and pad the others."""
    all_cells, all_lines, all_widths = _flatten(rows)

    row_of_cell = np.repeat(np.arange(len(all_lines), dtype=np.int32), all_widths)
    has_content = np.zeros(len(all_lines), bool)
    has_content[row_of_cell[all_cells != ""]] = True
    del row_of_cell  # Its memory is free before the grid takes its own.
    if not has_content.any():
        raise InputError("The file holds no data.")

    lines, widths = all_lines[has_content], all_widths[has_content]
    width = int(widths.max())
    check_size(rows=len(lines), columns=width, cells=len(lines) * width)
    cells = np.empty((len(lines), width), dtype=object)
    cells.fill("")
    is_in_file = np.arange(width) < widths[:, None]
    cells[is_in_file] = all_cells[np.repeat(has_content, all_widths)]
    return CellGrid(cells, lines, widths, delimiter)


def _flatten(rows: Iterable[NumberedRow]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All the cleaned cells, end to end, and the line and the width of each row."""
    clean = lru_cache(maxsize=_CACHED_CELLS, typed=True)(clean_cell)
    cells: list[Cell] = []
    lines, widths = array("i"), array("i")
    remaining = iter(rows)
    while batch := list(islice(remaining, _ROWS_PER_BATCH)):
        batch_lines, batch_rows = zip(*batch, strict=True)
        cells.extend(map(clean, chain.from_iterable(batch_rows)))
        lines.extend(batch_lines)
        widths.extend(map(len, batch_rows))
    return np.array(cells, dtype=object), np.array(lines), np.array(widths)
