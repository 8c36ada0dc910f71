"""Where the table lies in a grid: titles, column names, question text, totals and footnotes."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from corrlib._base.errors import InputError
from corrlib._base.notes import Note
from corrlib._io.cells import Cell, cell_text, is_missing_marker, quote
from corrlib._io.columns import FileColumn
from corrlib._io.flags import is_eurostat_corner, split_flags
from corrlib._io.grid import CellGrid
from corrlib._io.headings import fill_in_unticked_boxes, has_two_row_names, join_two_row_names
from corrlib._io.limits import split_limit
from corrlib._io.numbers import is_number
from corrlib._io.sentences import make_note
from corrlib._stats.data.languages import normal_form
from corrlib._stats.data.wordings import is_non_answer, known_order

_NO_HEADER = -1  # in place of the header's row, so that the data still start on the next one

# How far the search for each part of a table goes.
_ROWS_SEARCHED_FOR_NAMES = 200
_ROWS_SEARCHED_FOR_TWO_ROW_NAMES = 10
_MAX_FURTHER_HEADERS = 3
_ROWS_SEARCHED_FOR_FOOTERS = 200
_ROWS_SEARCHED_FOR_PEOPLE = 19  # above a "Max" that may be one of them

# What data look like is judged from a block of this size.
_PROFILE_ROWS = 50
_PROFILE_COLUMNS = 200

_MAX_NON_ANSWER_LENGTH = 24  # A longer text with "don't know" in it may be a question.
_MIN_NUMBERED_COLUMNS = 3  # From here on, a row of 1, 2, 3, ... may well be names.
_MIN_YEAR_COLUMNS = 2
_MAX_SHARE_OF_YEARS = 0.1  # Where more of the data look like years, so may a first row of data.
_MIN_CODES_IN_A_HEADER = 2

# How many of the cells that were left out are passed to a note.
_TITLE_CELLS_NOTED = 200
_LINE_CELLS_NOTED = 3

_SUMMARY_LABEL = re.compile(
    r"((grand|sub|column) ?)?(totals?|totale|totaal|sum|summe|gesamt|mean|average|avg|median|sd"
    r"|std\.? ?dev\.?|standard deviation|min|max|count)( ?\(.*\))?:?"
)
_SUBTOTAL_LABELS = ["Total", "total", "TOTAL", "Subtotal", "subtotal", "SUBTOTAL"]
_QUESTION_OR_UNIT = re.compile(r"\?|\S \S+ \S|^[(\[].*[)\]]$|^(Open-Ended )?Response$")
_ENDS_AS_A_QUESTION = re.compile(r"\w ?\?$")
_CODE = re.compile(r"[A-Z][A-Z\d]*([._][A-Z\d]{2,})+|[A-Z]+\d+[A-Za-z\d]*")  # AG.GT.ZG, B01
_NAMES_A_HEADER_ROW = re.compile(r"(\w+ )?(code|name|id|identifier|units?|mnemonic):?")
_IMPORT_ID = re.compile(r"""\{["']ImportId["']""")  # Qualtrics' third row
_FOOTNOTE = re.compile(r"^\W|:|\S \S+ \S")
_YEAR = re.compile(r"(19|20)\d\d")


@lru_cache(maxsize=1024)
def is_number_or_answer(cell: Cell) -> bool:
    """Whether the cell is a number or a Likert answer, and so unlikely to be a heading."""
    return is_number(cell) or known_order([cell_text(cell)]) is not None


def _is_annotated_number(cell: Cell) -> bool:
    """Whether the cell is like "<0.5" or "4426 b". A heading may be so too."""
    return bool(split_limit(cell) or split_flags(cell))


class _DataProfile:
    """What rows of data look like, judged from the middle of the grid."""

    def __init__(self, cells: np.ndarray, declared: Collection[str]) -> None:
        middle = len(cells) // 2
        block = cells[middle : middle + _PROFILE_ROWS]
        self.declared = declared
        self.n_filled = int(np.median((block != "").sum(axis=1)))  # in a typical row
        # For each column of numbers or answers, by position, its answers: none if all are numbers.
        self.value_columns: dict[int, set[str]] = {}
        self.annotated_columns: set[int] = set()  # those of them with limits or flags
        for position, column in enumerate(block.T[:_PROFILE_COLUMNS]):
            informative = [cell for cell in column if not self.is_uninformative(cell)]
            values = [
                cell
                for cell in informative
                if is_number_or_answer(cell) or _is_annotated_number(cell)
            ]
            if values and len(values) >= len(informative) / 2:
                self.value_columns[position] = {cell for cell in values if not is_number(cell)}
                if any(map(_is_annotated_number, values)):
                    self.annotated_columns.add(position)

    def is_uninformative(self, cell: Cell) -> bool:
        """Whether the cell is missing or declared, and so no sign of a heading or a footnote."""
        text = cell_text(cell)
        if len(text) <= _MAX_NON_ANSWER_LENGTH and is_non_answer(text):
            return True
        return is_missing_marker(cell) or normal_form(text) in self.declared

    def is_answer_in(self, position: int, cell: Cell) -> bool:
        """Whether the cell is on one scale with the answers of a column."""
        answers = self.value_columns.get(position)
        return bool(answers and known_order({cell_text(cell), *answers}))

    def compare(self, row: np.ndarray) -> tuple[int, list[Cell]]:
        """In the columns of numbers and answers: how many cells fit, and those that do not."""
        n_fitting = 0
        misfits = []
        for position, answers in self.value_columns.items():
            cell = row[position]
            if self.is_uninformative(cell):
                continue
            is_like_others = position in self.annotated_columns and _is_annotated_number(cell)
            if (
                is_number(cell)
                or is_like_others
                or cell in answers
                or self.is_answer_in(position, cell)
            ):
                n_fitting += 1
            else:
                misfits.append(cell)
        return n_fitting, misfits

    def is_written_as_names(self, row: np.ndarray) -> bool:
        """Whether a row holds names although some could be answers, as "satisfied" could.

        It has no number, and some cell's first letter differs in case from all the answers below.
        """
        positions = [at for at in self.value_columns if not self.is_uninformative(row[at])]
        if any(is_number(row[position]) for position in positions):
            return False
        for position in positions:
            is_capital = row[position][0].isupper()
            if all(answer[0].isupper() != is_capital for answer in self.value_columns[position]):
                return True
        return False


class Layout(NamedTuple):
    columns: list[FileColumn]
    left_out: list[int]  # the lines that the skip option must name to give the same table


def find_layout(
    grid: CellGrid,
    notes: list[Note],
    header: int | None = None,
    skip: Collection[int] | None = None,
    declared: Collection[str] = (),
) -> Layout:
    """The table in a grid. What was decided is added to `notes`.

    `declared` holds the normal forms of labels that the user's options show to be data.
    """
    whole_grid, grid = grid, _skip_lines(grid, skip, notes)
    profile = _DataProfile(grid.cells, declared)
    header_row = _find_header(grid, profile) if header is None else _given_header(grid, header)
    names, first_data_row = _read_names(grid, header_row, notes)
    questions = [""] * len(names)
    if header_row != _NO_HEADER and first_data_row == header_row + 1:
        questions = _read_questions(whole_grid, grid.lines[header_row], profile, skip)
    del whole_grid
    is_data = np.arange(len(grid.cells)) >= first_data_row

    other_rows = _find_other_rows(grid, header_row, profile) if skip is None else {}
    left_out = list(skip or ())
    for row, kind in other_rows.items():
        if not is_data[row]:
            continue
        is_data[row] = False
        cells, line = grid.cells[row], int(grid.lines[row])
        left_out.append(line)
        if _has_import_ids(cells):
            notes.append(make_note("import_ids", line=line))
            continue
        notes.append(make_note(kind, line=line, cells=quote(*cells[:_LINE_CELLS_NOTED])))
    if not is_data.any():
        raise InputError(
            f"There are no rows of data below the names on line {grid.lines[header_row]}."
        )

    width = grid.widths[0 if header_row == _NO_HEADER else header_row]
    data = grid.copy_rows(is_data)
    _warn_of_subtotals(data, notes)
    _check_widths(data, width, notes)
    return Layout(_make_columns(data, names[:width], questions[:width]), left_out)


def _skip_lines(grid: CellGrid, skip: Collection[int] | None, notes: list[Note]) -> CellGrid:
    """A copy of the grid without the lines of the skip option."""
    is_skipped = np.isin(grid.lines, list(skip or ()))
    if skip:
        notes.append(make_note("skipped_lines", count=int(is_skipped.sum())))
    if is_skipped.all():
        raise InputError("The skip option leaves no rows.")
    return grid.copy_rows(~is_skipped)


# The column names


def _given_header(grid: CellGrid, line: int) -> int:
    """The row that the header option names."""
    if line == 0:
        return _NO_HEADER
    if line not in grid.lines:
        raise InputError(f"The header option names line {line}, which is empty or skipped.")
    return int(np.searchsorted(grid.lines, line))


def _find_header(grid: CellGrid, profile: _DataProfile) -> int:
    """The row of column names, or `_NO_HEADER`."""
    cells = grid.cells
    if any(_has_import_ids(row) for row in cells[1:3]):
        return 0
    if any(map(is_eurostat_corner, cells[0])):
        return 0
    for row in range(min(len(cells), _ROWS_SEARCHED_FOR_TWO_ROW_NAMES)):
        if has_two_row_names(cells[row:]):
            return row

    full_rows = list(_full_rows(cells, profile))
    if full_rows and not profile.value_columns:
        return full_rows[0]  # A table of nothing but text gives no more to judge by.
    candidates = _rows_unlike_data(cells, full_rows, profile)
    if candidates:
        return _best_header(grid, candidates)
    if full_rows and _names_years(cells[full_rows[0] :], profile):
        return full_rows[0]
    _check_starts_with_data(grid, full_rows[0] if full_rows else 0)
    return _NO_HEADER


def _full_rows(cells: np.ndarray, profile: _DataProfile) -> Iterator[int]:
    """The first rows that are more than half as full as the data, and are not comments."""
    for row, row_cells in enumerate(cells[:_ROWS_SEARCHED_FOR_NAMES]):
        filled = row_cells[row_cells != ""]
        n_names = len(filled)
        if row_cells[0] == "" and row_cells[-1] != "":
            n_names += 1  # The heading of a column of row names is often left blank.
        is_comment = cell_text(filled[0]).startswith("# ") and len(filled) < profile.n_filled
        if n_names > profile.n_filled / 2 and not is_comment:
            yield row


def _rows_unlike_data(cells: np.ndarray, full_rows: list[int], profile: _DataProfile) -> list[int]:
    """Those of the full rows that could hold names, down to the first that is surely data."""
    candidates = []
    for row in full_rows:
        n_fitting, misfits = profile.compare(cells[row])
        has_blank_corner = n_fitting == 0 and cells[row, 0] == ""
        is_first = row == full_rows[0]
        if (
            len(misfits) > n_fitting
            or has_blank_corner
            or (is_first and profile.is_written_as_names(cells[row]))
        ):
            candidates.append(row)
            continue
        filled = cells[row][cells[row] != ""]
        is_export_detail = cell_text(filled[0]).endswith(":")
        if n_fitting > 0 and len(filled) >= profile.n_filled and not is_export_detail:
            break
    return candidates


def _best_header(grid: CellGrid, candidates: list[int]) -> int:
    """The row with most names; then with fewest blank lines before the data; then the first."""
    cells_above = grid.cells[: candidates[-1]].ravel()
    # Cells of several lines leave gaps in the line numbers, just as blank lines do.
    gaps_are_blank_lines = not any("\n" in cell_text(cell) for cell in cells_above)

    def merit(row: int) -> tuple[int, int, int]:
        n_names = len(set(grid.cells[row]) - {""})
        blank_lines_above = grid.lines[row] - (row + 1) if gaps_are_blank_lines else 0
        return n_names, blank_lines_above, -row

    return max(candidates, key=merit)


def _names_years(cells: np.ndarray, profile: _DataProfile) -> bool:
    """Whether the first row is a heading and then one year after another, unlike the rows below."""
    positions = list(profile.value_columns)
    texts = [cell_text(cell) for cell in cells[0, positions]]
    if 0 in positions or len(texts) < _MIN_YEAR_COLUMNS or not all(map(_YEAR.fullmatch, texts)):
        return False
    steps = set(np.diff([int(text) for text in texts]).tolist())
    below = [cell_text(cell) for cell in cells[1:_PROFILE_ROWS, positions].ravel()]
    n_years_below = sum(bool(_YEAR.fullmatch(text)) for text in below)
    return steps in ({1}, {-1}) and n_years_below < _MAX_SHARE_OF_YEARS * len(below)


def _check_starts_with_data(grid: CellGrid, first_full_row: int) -> None:
    """Refuse to go without names unless the very first row can only be data."""
    texts = [cell_text(cell) for cell in grid.cells[first_full_row]]
    numbering = [str(number) for number in range(1, len(texts) + 1)]
    numbers_the_columns = len(texts) >= _MIN_NUMBERED_COLUMNS and texts == numbering
    are_years = all(_YEAR.fullmatch(text) for text in texts)
    are_values = "" not in texts and all(
        is_number_or_answer(text) or is_missing_marker(text) for text in texts
    )
    if first_full_row > 0 or numbers_the_columns or are_years or not are_values:
        raise InputError(
            f"Line {grid.lines[first_full_row]} ({quote(*texts)}) could be column names or data. "
            "Set the header option to the number of the line with the names, or to 0 if there are "
            "none."
        )


def _read_names(grid: CellGrid, header_row: int, notes: list[Note]) -> tuple[list[str], int]:
    """The names as they are written, and the row after them. Tick boxes are filled in, in place."""
    if header_row == _NO_HEADER:
        notes.append(make_note("no_header", line=int(grid.lines[0])))
        return [""] * grid.cells.shape[1], 0

    line = int(grid.lines[header_row])
    if header_row > 0:
        title = grid.cells[:header_row].ravel()[:_TITLE_CELLS_NOTED]
        notes.append(make_note("title_lines", line=line, cells=quote(*title)))
    table = grid.cells[header_row:]
    if has_two_row_names(table):
        fill_in_unticked_boxes(table)
        notes.append(make_note("two_row_names", line=line))
        return join_two_row_names(table), header_row + 2
    return [cell_text(cell) for cell in table[0]], header_row + 1


def _read_questions(
    grid: CellGrid, header_line: int, profile: _DataProfile, skip: Collection[int] | None
) -> list[str]:
    """The question text below the names, whether the reader or the skip option leaves it out."""
    header_row = int(np.searchsorted(grid.lines, header_line))
    row = next(_further_headers(grid.cells, header_row, profile), None)
    is_left_out = row is not None and (skip is None or grid.lines[row] in skip)
    if not is_left_out or _has_import_ids(grid.cells[row]):
        return [""] * grid.cells.shape[1]
    return [_single_spaced(cell_text(cell)) for cell in grid.cells[row]]


# The rows below the names that hold no data


def _find_other_rows(grid: CellGrid, header_row: int, profile: _DataProfile) -> dict[int, str]:
    """Each row below the names that holds no data, with the kind of note that says what it is."""
    kinds = {}
    if header_row != _NO_HEADER:
        for row in _further_headers(grid.cells, header_row, profile):
            kinds[row] = "further_header"
        for row in _repeated_headers(grid.cells, header_row, profile):
            kinds[row] = "repeated_header"
    return kinds | _footers(grid, header_row, profile)


def _further_headers(cells: np.ndarray, header_row: int, profile: _DataProfile) -> Iterator[int]:
    """The rows just below the names that hold question text, units or codes."""
    below = range(header_row + 1, len(cells))
    for row in below[:_MAX_FURTHER_HEADERS]:
        # Qualtrics writes its question text just above its identifiers.
        is_from_qualtrics = any(map(_has_import_ids, cells[row : row + 2]))
        if not is_from_qualtrics and not _is_further_header(cells[row:], profile):
            return
        yield row


def _has_import_ids(row: np.ndarray) -> bool:
    return bool(_IMPORT_ID.match(cell_text(row[0])))


def _is_further_header(cells: np.ndarray, profile: _DataProfile) -> bool:
    """Whether the first of these rows describes the columns, and is not their first case."""
    n_fitting, misfits = profile.compare(cells[0])
    if n_fitting > 0 or any(map(split_limit, misfits)):
        return False
    if misfits and all(map(split_flags, misfits)):
        return False
    return _is_questions_or_units(cells[0], misfits) or _is_codes(cells, misfits, profile)


def _is_codes(cells: np.ndarray, misfits: list[Cell], profile: _DataProfile) -> bool:
    """Whether the first row has a code for each column of values, by its label or their form."""
    if not misfits or len(misfits) < len(profile.value_columns):
        return False
    if _NAMES_A_HEADER_ROW.fullmatch(normal_form(cell_text(cells[0, 0]))):
        return 0 not in profile.value_columns  # such as "Series Code"
    codes = {cell for cell in misfits if _CODE.fullmatch(cell_text(cell))}
    if len(codes) < max(len(misfits), _MIN_CODES_IN_A_HEADER):
        return False
    return codes.isdisjoint(cells[1:_PROFILE_ROWS].ravel())


def _is_questions_or_units(row: np.ndarray, misfits: list[Cell]) -> bool:
    texts = [cell_text(cell) for cell in row if cell != ""]
    if not misfits:
        questions = [text for text in texts if _ENDS_AS_A_QUESTION.search(text)]
        return set(texts) == {"-"} or len(questions) > len(texts) / 2
    has_only_misfits = len(misfits) == len(texts)
    if has_only_misfits and len(set(misfits)) > 1:
        return True
    return any(_QUESTION_OR_UNIT.search(cell_text(cell)) for cell in misfits)


def _repeated_headers(cells: np.ndarray, header_row: int, profile: _DataProfile) -> list[int]:
    if not profile.value_columns:
        return []  # In a table of nothing but text, a row like the first may be data.
    copies = np.flatnonzero((cells == cells[header_row]).all(axis=1))
    return copies[copies > header_row].tolist()


def _footers(grid: CellGrid, header_row: int, profile: _DataProfile) -> dict[int, str]:
    """The totals and footnotes that close the table, from the last row upwards."""
    cells, first_row = grid.cells, header_row + 1
    kinds = {}
    stop = max(first_row, len(cells) - _ROWS_SEARCHED_FOR_FOOTERS)
    for row in range(len(cells) - 1, stop, -1):
        filled = np.flatnonzero(cells[row] != "").tolist()
        position = filled[0]
        label = cells[row, position]
        if (
            is_number(label)
            or _is_annotated_number(label)
            or profile.is_uninformative(label)
            or label in cells[:row, position]
            or profile.is_answer_in(position, label)
        ):
            break
        stands_alone = filled == [0] and profile.n_filled > 1
        follows_a_gap = grid.lines[row] > grid.lines[row - 1] + 1
        if _is_summary_label(label, above=cells[first_row:row, position]):
            kinds[row] = "summary_row"
        elif stands_alone and (follows_a_gap or _FOOTNOTE.search(label)):
            kinds[row] = "footnote"
        else:
            break
    return kinds


def _is_summary_label(label: str, above: np.ndarray) -> bool:
    """Whether the label is "Total" or the like, and not Max or Min in a column of people."""
    if not _SUMMARY_LABEL.fullmatch(normal_form(label)):
        return False
    if normal_form(label) not in ("min", "max"):
        return True
    nearest = above[-_ROWS_SEARCHED_FOR_PEOPLE:]
    return any(
        cell == "" or is_number(cell) or _SUMMARY_LABEL.fullmatch(normal_form(cell))
        for cell in nearest
    )


# The rows of data


def _warn_of_subtotals(data: CellGrid, notes: list[Note]) -> None:
    is_subtotal = pd.Index(data.cells[:, 0], dtype=object).isin(_SUBTOTAL_LABELS)
    if is_subtotal.any():
        notes.append(make_note("subtotal", line=int(data.lines[is_subtotal][0])))


def _check_widths(data: CellGrid, width: int, notes: list[Note]) -> None:
    """Refuse a line with cells beyond the table's width, and warn of lines that fall short."""
    is_filled = data.cells != ""
    long_rows = np.flatnonzero(is_filled[:, width:].any(axis=1))
    if len(long_rows):
        row = long_rows[0]
        raise InputError(
            f"Line {data.lines[row]} has {data.widths[row]} cells ({quote(*data.cells[row])}) but "
            f"the table has {width}. Correct it, or use the skip, header or delimiter option."
        )
    width_in_use = np.flatnonzero(is_filled.any(axis=0))[-1] + 1
    short_lines = data.lines[data.widths < width_in_use]
    if len(short_lines):
        notes.append(make_note("short_lines", count=len(short_lines), line=int(short_lines[0])))


def _make_columns(data: CellGrid, names: list[str], questions: list[str]) -> list[FileColumn]:
    """The columns that have a heading or a value, each under a name of its own."""
    headings = [
        _single_spaced(name) if name else question
        for name, question in zip(names, questions, strict=True)
    ]
    namer = _Namer(headings)
    columns = []
    for position, (heading, question) in enumerate(zip(headings, questions, strict=True)):
        cells = data.cells[:, position]
        if not heading and (cells == "").all():
            continue
        column = FileColumn(namer.unique_name(heading, position), cells, data.lines)
        if question != heading:
            column.record.label = question
        if heading and column.name != heading:
            column.add_note("renamed", name=quote(heading))
        elif not heading and any(headings):
            column.add_note("named_by_position")
        columns.append(column)
    return columns


class _Namer:
    """Hands out names such as "age", "age (2)" and "column 3", no two of which are alike."""

    def __init__(self, headings: list[str]) -> None:
        self.taken = set(headings)
        self.last_number: Counter[str] = Counter()

    def unique_name(self, heading: str, position: int) -> str:
        stem = heading if heading else f"column {position + 1}"
        name = stem
        is_first_with_heading = heading != "" and self.last_number[stem] == 0
        if not is_first_with_heading:
            while name in self.taken:
                self.last_number[stem] += 1
                name = f"{stem} ({self.last_number[stem]})"
        self.last_number[stem] = max(self.last_number[stem], 1)
        self.taken.add(name)
        return name


def _single_spaced(text: str) -> str:
    return " ".join(text.split())
