"""`read_table`: any supported file as a DataFrame, with a record of what was decided."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np
import pandas as pd

from corrlib._base.errors import InputError
from corrlib._base.notes import Note
from corrlib._io import readstat, roles
from corrlib._io.archives import unpack
from corrlib._io.cells import Cell, answer_key, check_column_name, quote
from corrlib._io.columns import FileColumn
from corrlib._io.delimited import read_delimited
from corrlib._io.doubts import warn_of_doubtful_numbers
from corrlib._io.grid import check_size
from corrlib._io.interpret import FileContext, interpret_column
from corrlib._io.json_records import is_json, read_json
from corrlib._io.labelled import labelled_column
from corrlib._io.layout import find_layout
from corrlib._io.lines import RowLines
from corrlib._io.options import Labels, ReadingOptions, check_reading_options, refuse_options
from corrlib._io.other_formats import refuse_other_formats
from corrlib._io.parquet import is_parquet, read_parquet
from corrlib._io.record import ReadingRecord
from corrlib._io.sentences import make_note, sentence
from corrlib._io.spreadsheet import is_spreadsheet, read_spreadsheet


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | str | None = None,
    header: int | None = None,
    skip: int | Iterable[int] | None = None,
    missing: Labels | Mapping[str, Labels] | None = (),
    order: Mapping[str, Labels] | None = None,
    scales: Iterable[Iterable[str | float]] | None = (),
    exclude: Mapping[str, Labels] | None = None,
    limit_factor: float | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, SPSS, Stata, SAS, Parquet or JSON file as it was saved.

    Numbers come back as numbers, Likert answers and labelled scales as ordered categoricals, and
    anything else, dates included, as text. Titles, question text, totals and footnotes are left
    out, each with a note. The options settle what a file leaves open. Lines and sheets count
    from 1.

    Parameters
    ----------
    path : str or path-like
        A text file, a workbook (xlsx, xls, ods), a file from SPSS (sav, zsav, por), Stata (dta) or
        SAS (sas7bdat, xpt), JSON records, or Parquet, which needs pyarrow. It may be compressed
        (gzip, bzip2, xz), or be the one table in a zip archive. The format is told from the
        content, not from the extension.
    sheet : str or int, optional
        The name or number of a workbook's sheet. By default, the only one that holds a table.
    encoding : str, optional
        The encoding of a text, JSON, SPSS, Stata or SAS file, such as `"cp1251"`. By default a text
        file may be in UTF-8, UTF-16, UTF-32 or Windows-1252.
    delimiter : str, optional
        What separates the cells of a text file: one character, `"tab"` or `"space"`. By default,
        whichever of tab, `;`, `|` and `,` gives the most regular table.
    decimal : {".", ","}, optional
        The decimal mark. By default it is told from the column, then from the other columns, and
        then from the delimiter.
    header : int, optional
        The line that holds the column names, or 0 if none does. By default it is searched for.
    skip : int or sequence of int, optional
        The lines to leave out. Given this, even as `[]`, the reader leaves out no others below the
        header. Like `header`, it applies only to text files and workbooks.
    missing : str, float, sequence or mapping, default ()
        Values that mean no answer, besides empty cells and markers such as `NA`. A list holds for
        every column, and `{column: values}` for those that it names.
    order : mapping, optional
        `{column: answers from lowest to highest}`. In a file with value labels, the answers may be
        codes or labels, as may those of `missing`.
    scales : sequence of sequences, default ()
        Lists of answers from lowest to highest. Each orders every column whose answers are all on
        it, unless `order` or an earlier scale does.
    exclude : mapping, optional
        `{column: values}` that mark rows to leave out, such as previews of a survey.
    limit_factor : float, optional
        From 0 to 1. A value below a detection limit is read as this share of the limit, so that 0.5
        makes 0.25 of `<0.5`, and a value above a limit is read as that limit. By default such a
        column is an ordered categorical, which suits ranks but not Pearson's r.

    Returns
    -------
    pandas.DataFrame
        The table. Its `attrs` record the reading, in values that JSON can hold:

        `"notes"`
            What the reader decided, as a list of sentences.
        `"warnings"`
            Those of the notes that could change a result.
        `"problems"`
            For each column that was left as text in doubt, the reason and the option that
            settles it.
        `"layout"`
            The `"notes"` and, apart from them, the `"warnings"` on the file as a whole.
        `"variables"`
            For each column, its `"label"` (the question text or the variable label), its own
            `"notes"` and `"warnings"`, whether it `"is_weight"`, and any reason to set it
            `"aside"` unless it is named.

        Two further keys, `"notes_as_data"` and `"row_lines"`, are for corrlib's own use.

    Raises
    ------
    InputError
        If the file cannot be read, is too large or leaves a doubt about the whole table, or if an
        option does not fit it. The message names the cause.

    See Also
    --------
    corrlib.analysis.select : Choose the columns to correlate, and gather the warnings on them.

    Notes
    -----
    A code such as 99 stays a number until `missing` names it, but a warning points out the usual
    codes when they lie apart from the other values.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import corrlib
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "survey.csv")
    >>> lines = ["hours;rested", "7,5;Agree", "5;Disagree", "6,25;Don't know", "8;Strongly agree"]
    >>> _ = path.write_text("\\n".join(lines))
    >>> frame = corrlib.read_table(path)
    >>> frame["hours"].tolist()
    [7.5, 5.0, 6.25, 8.0]

    One answer is on no scale, so its column stays text until an option says what it means.

    >>> list(frame.attrs["problems"])
    ['rested']
    >>> frame = corrlib.read_table(path, missing=["Don't know"])
    >>> print(*frame.attrs["notes"], sep="\\n")
    Cells are separated by ';'.
    Column 'hours': commas mark decimals.
    Column 'rested': read as missing: "Don't know" (1).
    Column 'rested': ordered by its wording: Disagree < Agree < Strongly agree.
    >>> folder.cleanup()
    """
    options = check_reading_options(
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
        skip=skip,
        missing=missing,
        order=order,
        scales=scales,
        exclude=exclude,
        limit_factor=limit_factor,
    )
    table = _read_cells(path, options)
    for name in options.named_columns():
        check_column_name(name, list(table.columns))
    if options.excluded:
        _exclude_rows(table, options.excluded)

    orders = _orders_from_scales(table, options) | options.orders
    if not table.is_labelled:
        for name, column in table.columns.items():
            answers = orders.get(name) or table.stored_orders.get(name, [])
            column.mark_missing(options.missing_in(name), answers)
    roles.set_aside_tool_records(list(table.columns.values()), table.notes)
    if table.saved_weight in table.columns:
        roles.mark_saved_weight(table.columns[table.saved_weight])
    _decide_values(table, orders, options)
    if options.limit_factor is not None:
        _note_if_no_limits(table)
    return _to_frame(table)


def open_file(path: str | os.PathLike[str]) -> BinaryIO:
    """Open a file that has something in it and is within the limit."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    name = repr(os.fspath(path))
    try:
        file = Path(path).expanduser()
        size = file.stat().st_size
        if file.is_dir():
            raise InputError(f"{name} is a folder.")
        if not file.is_file():
            raise InputError(f"{name} is not a regular file.")
        if size == 0:
            raise InputError(f"{name} is empty.")
        check_size(bytes=size)
        return file.open("rb")
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None
    except (ValueError, RuntimeError) as error:
        raise InputError(f"Cannot read {name}: {error}.") from None


@dataclass(frozen=True)
class _FileTable:
    """A file's columns while they are being read, and the notes on the file as a whole."""

    columns: dict[str, FileColumn]
    notes: list[Note]
    delimiter: str = ""
    left_out: list[int] = field(default_factory=list)  # lines, as the skip option would name them
    is_labelled: bool = False  # from SPSS, Stata or SAS, with its missing values marked already
    saved_weight: str | None = None
    stored_orders: dict[str, list[Cell]] = field(default_factory=dict)  # Parquet's categories


def _read_cells(path: str | os.PathLike[str], options: ReadingOptions) -> _FileTable:
    """Tell the format from the content, and find the columns."""
    notes: list[Note] = []
    with open_file(path) as file:
        data = unpack(file.read(), notes)
    refuse_other_formats(data)
    file_format = readstat.detect_format(data)
    if file_format:
        return _read_labelled(Path(path).expanduser(), data, file_format, options, notes)
    if is_parquet(data):
        return _read_parquet(data, options, notes)
    if is_json(data):
        _refuse_layout_options("a JSON file", options)
        records = read_json(data, options.encoding, notes)
        return _FileTable({column.name: column for column in records}, notes)

    if is_spreadsheet(data):
        refuse_options("a workbook", encoding=options.encoding, delimiter=options.delimiter)
        grid = read_spreadsheet(data, options.sheet, notes)
    else:
        refuse_options("a text file", sheet=options.sheet)
        grid = read_delimited(data, options.encoding, options.delimiter, notes)
    del data  # Its memory is free before the columns take their own.
    layout = find_layout(grid, notes, options.header, options.skip, options.declared_labels())
    columns = {column.name: column for column in layout.columns}
    return _FileTable(columns, notes, grid.delimiter, layout.left_out)


def _refuse_layout_options(kind_of_file: str, options: ReadingOptions) -> None:
    """Refuse what has no meaning in a format that names its columns and has no lines."""
    refuse_options(
        kind_of_file,
        sheet=options.sheet,
        delimiter=options.delimiter,
        header=options.header,
        skip=options.skip,
    )


def _read_parquet(data: bytes, options: ReadingOptions, notes: list[Note]) -> _FileTable:
    _refuse_layout_options("a Parquet file", options)
    refuse_options("a Parquet file", encoding=options.encoding)
    columns, orders = {}, {}
    for column, order in read_parquet(data, notes):
        columns[column.name] = column
        not_answers = {answer_key(cell) for cell in ["", *options.missing_in(column.name)]}
        answers = [label for label in order if answer_key(label) not in not_answers]
        if answers:
            orders[column.name] = answers
    return _FileTable(columns, notes, stored_orders=orders)


def _read_labelled(
    path: Path,
    data: bytes,
    file_format: readstat.ReadstatFormat,
    options: ReadingOptions,
    notes: list[Note],
) -> _FileTable:
    program = file_format.program
    _refuse_layout_options(f"a file from {program}", options)
    if file_format.name == "por":
        refuse_options("a portable file", encoding=options.encoding)
    stored, metadata = readstat.load(data, path, file_format, options.encoding)
    weight = readstat.saved_weight(data, file_format, metadata)
    columns = {}
    for name in stored:
        missing, order = options.missing_in(name), options.orders.get(name, [])
        column = labelled_column(stored[name], metadata, program, missing, order)
        columns[column.name] = column
    if options.decimal:
        notes.append(make_note("decimal_unused", program=program))
        warnings.warn(sentence(notes[-1]), stacklevel=4)
    return _FileTable(columns, notes, is_labelled=True, saved_weight=weight)


def _exclude_rows(table: _FileTable, excluded: Mapping[str, list[Cell]]) -> None:
    by_column = [_rows_with(table.columns[name], values) for name, values in excluded.items()]
    is_excluded = np.any(by_column, axis=0)
    if is_excluded.all():
        raise InputError("The exclude option leaves no rows.")
    table.notes.append(make_note("excluded_rows", count=int(is_excluded.sum())))
    for column in table.columns.values():
        column.keep_rows(~is_excluded)


def _rows_with(column: FileColumn, values: list[Cell]) -> np.ndarray:
    """Whether each row holds one of the values, all of which must occur."""
    keys = [answer_key(cell) for cell in column.cells]
    absent = [value for value in values if answer_key(value) not in keys]
    if absent:
        raise InputError(
            f"The exclude option names {quote(*absent) or 'an empty cell'}, which column "
            f"{column.name!r} lacks. It has {quote(*column.cells)}."
        )
    is_named = np.isin(keys, [answer_key(value) for value in values])
    return is_named[column.cell_of_row]


def _orders_from_scales(table: _FileTable, options: ReadingOptions) -> dict[str, list[Cell]]:
    """For each column that a scale covers, the first such scale."""
    orders: dict[str, list[Cell]] = {}
    for scale in options.scales:
        covered = [
            name
            for name, column in table.columns.items()
            if column.is_on_scale(scale, options.missing_in(name))
        ]
        if not covered:
            raise InputError(
                f"No column has all its answers on the scale {quote(*scale)}. Check the spelling, "
                "and name any other answers in the missing option."
            )
        for name in covered:
            orders.setdefault(name, scale)
    return orders


def _decide_values(
    table: _FileTable, orders: Mapping[str, list[Cell]], options: ReadingOptions
) -> None:
    """Give each column its values: by the user's order, by its labels, or by what it holds."""
    context = FileContext(table.columns.values(), table.delimiter, options)
    for name, column in table.columns.items():
        if name in orders:
            column.read_in_given_order(orders[name])
        elif name in table.stored_orders:
            column.read_as_ordered(table.stored_orders[name], "stored_order")
        elif column.values is None:
            interpret_column(column, context)
    warn_of_doubtful_numbers(table.columns.values())
    for name, column in table.columns.items():
        if name not in orders:
            roles.set_aside_if_not_amounts(column)


def _note_if_no_limits(table: _FileTable) -> None:
    kinds = {note.kind for column in table.columns.values() for note in column.record.notes}
    if "limits_substituted" not in kinds:
        table.notes.append(make_note("limit_factor_unused"))


def _to_frame(table: _FileTable) -> pd.DataFrame:
    if len(table.columns) == 1:
        table.notes.append(make_note("one_column"))
    frame = pd.DataFrame({name: column.values for name, column in table.columns.items()})
    records = {name: column.record for name, column in table.columns.items()}
    any_column = next(iter(table.columns.values()))
    rows = RowLines.from_lines(any_column.lines, any_column.place, table.left_out)
    frame.attrs = ReadingRecord(table.notes, records, rows).to_attrs()
    return frame
