"""A workbook's data file, which its owner may have edited and saved in any way."""

import json
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from corrlib._base.errors import InputError
from corrlib._io.delimited import read_delimited
from corrlib._io.table import read_table, split_columns


def read_dataset(path: Path) -> Any:
    """The value of a JSON file, or a CSV file as `read_table` reads it but with text as typed."""
    try:
        return json.loads(path.read_bytes()) if path.suffix == ".json" else _table(path)
    except ValueError as error:  # An InputError is one too.
        raise InputError(f"Cannot read the data set {path.name}: {error}") from None


def _table(path: Path) -> pd.DataFrame:
    frame, layout = read_table(path), list[str]()
    grid = read_delimited(path.read_bytes(), None, None, [])
    typed = list(split_columns(grid, None, None, set(), layout))
    # A notebook shows no notes on the reading, so what could change a result becomes a warning.
    for doubt in (*layout, *frame.attrs["problems"].values()):
        warnings.warn(f"{path.name}: {doubt} For options, use corrlib.read_table.", stacklevel=4)
    for column in typed:
        if not pd.api.types.is_numeric_dtype(frame[column.name]):
            frame[column.name] = pd.Series([column.cells[i] or None for i in column.codes])
    frame.attrs.clear()
    return frame
