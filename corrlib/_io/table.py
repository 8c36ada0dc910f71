"""`read_table`: any supported file as a DataFrame, with a record of what was decided."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from corrlib._base.errors import InputError, check_choice, check_int
from corrlib._io import readstat, roles
from corrlib._io.columns import Column, key
from corrlib._io.delimited import read_delimited
from corrlib._io.grid import LIMITS, Cell, Grid, as_text, check_column, check_size, quote, tidy
from corrlib._io.labelled import labelled_column
from corrlib._io.layout import find_table
from corrlib._io.numbers import decimal_mark
from corrlib._io.record import with_record
from corrlib._io.spreadsheet import read_spreadsheet
from corrlib._stats.data.languages import normal_form

Labels = Sequence[str | float]


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    skip: Sequence[int] | None = None,
    missing: Labels | Mapping[str, Labels] = (),
    order: Mapping[str, Labels] | None = None,
    scales: Sequence[Labels] = (),
    exclude: Mapping[str, Labels] | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, SPSS, Stata or SAS file as it was saved.

    Numbers come back as numbers, Likert answers and labelled scales as ordered
    categoricals, and anything else as text. `frame.attrs["notes"]` lists what the reader decided,
    and `frame.attrs["warnings"]` holds those notes that could change a result.
    `frame.attrs["problems"]` maps each column that was left as text in doubt to the reason.

    The options settle what a file leaves open. Lines and sheets count from 1.

    Parameters
    ----------
    sheet : the name or number of a workbook's sheet.
    encoding : of a text, SPSS, Stata or SAS file, such as "cp1251".
    delimiter : one character, "tab" or "space".
    decimal : "." or ",".
    header : the line that holds the column names, or 0 if none does.
    skip : the lines to leave out. Given this, the reader leaves out no others below the header.
    missing : further values that mean no answer, for every column or as {column: values}.
    order : {column: answers from lowest to highest}.
    scales : lists of answers from lowest to highest, each for every column that it covers.
    exclude : {column: values} that mark rows to leave out.
    """
    if decimal is not None:
        check_choice("decimal", decimal, [".", ","])
    if header is not None:
        check_int("header", header, 0, LIMITS["rows"])
    if skip is not None:
        skip = [check_int("A line to skip", line, 1, LIMITS["rows"]) for line in _listed(skip)]
    for option, text in (("encoding", encoding), ("delimiter", delimiter)):
        if not isinstance(text, str | None):
            raise InputError(f"The {option} option must be text, not {text!r}.")
    for option, given in (("order", order), ("exclude", exclude)):
        if not isinstance(given, Mapping | None):
            raise InputError(f"The {option} option must map each column to a list of its answers.")
    orders, excluded = _by_column(order or {}), _by_column(exclude or {})
    markers = _by_column(missing) if isinstance(missing, Mapping) else {}
    everywhere = [] if isinstance(missing, Mapping) else [tidy(m) for m in _listed(missing)]
    shared = [[tidy(label) for label in _listed(scale)] for scale in _listed(scales)]
    if any(len(scale) < 2 for scale in shared):
        raise InputError("The scales option takes a list of scales, each with two answers or more.")

    notes: list[str] = []
    with open_file(path) as file:
        data = file.read()
    if kind := readstat.format_of(data):
        program = readstat.FORMATS[kind][0]
        _refuse(
            f"a file from {program}", sheet=sheet, delimiter=delimiter, header=header, skip=skip
        )
        _refuse("a portable file", encoding=encoding if kind == "por" else None)
        stored, meta = readstat.load(Path(path).expanduser(), kind, encoding)
        delimiter, weight = "", readstat.weight_of(data, kind, meta)
        columns = [
            labelled_column(
                stored[name], meta, program, markers.get(name, everywhere), orders.get(name, [])
            )
            for name in stored
        ]
    else:
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            _refuse("a workbook", encoding=encoding, delimiter=delimiter)
            grid = read_spreadsheet(data, sheet, notes)
        else:
            _refuse("a text file", sheet=sheet)
            grid = read_delimited(data, encoding, delimiter, notes)
        del data
        lists = [everywhere, *markers.values(), *orders.values(), *shared]
        declared = {normal_form(as_text(label)) for labels in lists for label in labels}
        delimiter, weight = grid.delimiter, None
        columns = [(column, None) for column in split_columns(grid, header, skip, declared, notes)]
    by_name = {column.name: column for column, _ in columns}
    for name in [*orders, *markers, *excluded]:
        check_column(name, list(by_name))
    if excluded:
        keep = _rows_to_keep(by_name, excluded, notes)
        columns = [(column.only(keep), _only(decided, keep)) for column, decided in columns]
    orders = _on_scales(by_name, shared, markers, everywhere) | orders
    for name, column in () if kind else by_name.items():
        column.drop_missing(markers.get(name, everywhere), orders.get(name, []))
    notes += roles.set_aside_the_tools_own(list(by_name.values()))
    if weight in by_name:
        roles.mark_weight(by_name[weight], "is the weight that the file was saved with")

    @cache
    def mark_elsewhere() -> str | None:
        marks = {decimal_mark(column.cells) for column, _ in columns} - {None}
        return marks.pop() if len(marks) == 1 else None

    values = {}
    for column, decided in columns:
        if column.name in orders:
            decided = column.reordered(orders[column.name])
        elif decided is None:
            decided = column.interpret(decimal, mark_elsewhere, delimiter)
        if column.name not in orders:
            roles.judge_numbers(column, decided)
        values[column.name] = decided
    return with_record(values, list(by_name.values()), notes)


def _rows_to_keep(
    columns: Mapping[str, Column], excluded: Mapping[str, list[Cell]], notes: list[str]
) -> np.ndarray:
    gone = np.False_
    for name, values in excluded.items():
        keys = [key(cell) for cell in columns[name].cells]
        if absent := [value for value in values if key(value) not in keys]:
            raise InputError(
                f"The exclude option names {quote(*absent) or 'an empty cell'}, which column "
                f"{name!r} lacks. It has {quote(*columns[name].cells)}."
            )
        gone = gone | np.isin(keys, list(map(key, values)))[columns[name].codes]
    if gone.all():
        raise InputError("The exclude option leaves no rows.")
    notes.append(f"Rows left out by the exclude option: {gone.sum():,}.")
    return np.asarray(~gone)


def _only(values: Any, keep: np.ndarray) -> object:
    return None if values is None else values[keep]


def _on_scales(
    columns: Mapping[str, Column],
    scales: list[list[Cell]],
    markers: Mapping[str, list[Cell]],
    everywhere: list[Cell],
) -> dict[str, list[Cell]]:
    """For each column that a scale covers, the first such scale."""
    orders: dict[str, list[Cell]] = {}
    for scale in scales:
        fitting = [n for n, c in columns.items() if c.fits(scale, markers.get(n, everywhere))]
        if not fitting:
            raise InputError(
                f"No column has all its answers on the scale {quote(*scale)}. Check the spelling, "
                "and name any other answers in the missing option."
            )
        orders = dict.fromkeys(fitting, scale) | orders
    return orders


def _listed(values: object) -> list[object]:
    if isinstance(values, Iterable) and not isinstance(values, str):
        return list(values)
    return [] if values is None else [values]


def _by_column(option: Mapping[str, Labels]) -> dict[str, list[Cell]]:
    return {str(name): [tidy(x) for x in _listed(labels)] for name, labels in option.items()}


def _refuse(kind: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"The {name} option does not apply to {kind}.")


def open_file(path: str | os.PathLike[str]) -> BinaryIO:
    """Open a file that has something in it and is within the limit."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    name = repr(os.fspath(path))
    try:
        file = Path(path).expanduser()
        size = file.stat().st_size
        if not file.is_file():
            raise InputError(f"{name} is {'a folder' if file.is_dir() else 'not a regular file'}.")
        if not size:
            raise InputError(f"{name} is empty.")
        check_size(bytes=size)
        return file.open("rb")
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot read {name}: {getattr(error, 'strerror', error)}.") from None


def split_columns(
    grid: Grid, header: int | None, skip: Sequence[int] | None, declared: set[str], notes: list[str]
) -> Iterator[Column]:
    """The columns that have a name or a value, each under a name of its own."""
    names, questions, cells, lines = find_table(grid, header, skip, declared, notes)
    names = [" ".join(name.split()) for name in names]
    taken, copies = set(names), Counter[str]()
    for place, written in enumerate(names):
        if not written and (cells[:, place] == "").all():
            continue
        name = base = written or f"column {place + 1}"
        while (copies[base] or not written) and name in taken:
            copies[base] += 1
            name = f"{base} ({copies[base]})"
        copies[base] = copies[base] or 1
        taken.add(name)
        column = Column(name, cells[:, place], lines)
        column.label = questions[place] if questions[place] != written else ""
        if written and name != written:
            column.notes.append(f"renamed, because an earlier column is called {quote(written)}.")
        elif not written and any(names):
            column.notes.append("named by position, for want of a name in the file.")
        yield column
