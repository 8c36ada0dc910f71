"""A workbook's data file, which its owner may have edited and saved in any way."""

import json
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from corrlib._base.errors import InputError
from corrlib._base.notes import Note
from corrlib._io.delimited import read_delimited
from corrlib._io.layout import find_layout
from corrlib._io.record import ReadingRecord
from corrlib._io.sentences import sentence, sentence_with_subject
from corrlib._io.table import read_table

_NOTEBOOK_STACK_LEVEL = 4  # past `_read_csv`, `read_dataset` and `notebook.dataset`


def read_dataset(path: Path) -> Any:
    """The value of a JSON file, or a CSV file as `read_table` reads it but with text as typed."""
    try:
        if path.suffix == ".json":
            return json.loads(path.read_bytes())
        return _read_csv(path)
    except ValueError as error:  # An InputError is one too.
        raise InputError(f"Cannot read the data set {path.name}: {error}") from None


def _read_csv(path: Path) -> pd.DataFrame:
    frame = read_table(path)
    problems = ReadingRecord.of(frame).problems
    frame.attrs.clear()

    # A second reading gives the cells as they were typed, and the notes on the layout alone.
    grid = read_delimited(path.read_bytes(), encoding=None, delimiter=None, notes=[])
    layout_notes: list[Note] = []
    for column in find_layout(grid, layout_notes).columns:
        if not pd.api.types.is_numeric_dtype(frame[column.name]):
            typed = column.cells_at(column.cell_of_row.tolist())
            frame[column.name] = pd.Series([None if cell == "" else cell for cell in typed])

    # A notebook shows no notes on the reading, so what could change a result becomes a warning.
    doubts = [sentence(note) for note in layout_notes]
    doubts += [sentence_with_subject(problem) for problem in problems.values()]
    for doubt in doubts:
        warnings.warn(
            f"{path.name}: {doubt} For options, use corrlib.read_table.",
            stacklevel=_NOTEBOOK_STACK_LEVEL,
        )
    return frame
