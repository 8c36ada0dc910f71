"""Where the table lies in a grid: titles, column names, question text, totals and footnotes."""

import re
from collections.abc import Collection
from functools import lru_cache

import numpy as np
import pandas as pd

from corrlib._base.errors import InputError
from corrlib._io.columns import is_missing
from corrlib._io.grid import Cell, Doubt, Grid, as_text, quote
from corrlib._io.headings import fill_in_ticks, joined, spans_options
from corrlib._io.numbers import parse
from corrlib._stats.data.languages import normal_form
from corrlib._stats.data.wordings import is_non_answer, known_order

_TOP = 200  # the names must be among this many rows, and this many columns are looked at
_TOTAL = re.compile(
    r"((grand|sub|column) ?)?(totals?|totale|totaal|sum|summe|gesamt|mean|average|avg|median|sd"
    r"|std\.? ?dev\.?|standard deviation|min|max|count)( ?\(.*\))?:?"
)
_SUBTOTALS = ["Total", "total", "TOTAL", "Subtotal", "subtotal", "SUBTOTAL"]
_QUESTION = re.compile(r"\?|\S \S+ \S|^[(\[].*[)\]]$|^(Open-Ended )?Response$")
_IMPORT_ID = re.compile(r"""\{["']ImportId["']""")  # Qualtrics' third row
_FOOTNOTE = re.compile(r"^\W|:|\S \S+ \S")


def _is_number(cell: Cell) -> bool:
    return bool(parse(cell, ".") or parse(cell, ","))


@lru_cache(maxsize=1024)
def is_value(cell: Cell) -> bool:
    """Whether the cell is a number or a Likert answer, and so unlikely to be a heading."""
    return _is_number(cell) or known_order([as_text(cell)]) is not None


class _Body:
    """What rows of data look like, judged from the middle of the grid."""

    def __init__(self, cells: np.ndarray, declared: Collection[str]) -> None:
        sample = cells[len(cells) // 2 :][:50]
        self.declared = declared
        self.filled = int(np.median((sample != "").sum(axis=1)))
        self.answers: dict[int, set[str]] = {}  # an empty set for a column of numbers
        for place, column in enumerate(sample.T[:_TOP]):
            given = [cell for cell in column if not self.says_nothing(cell)]
            values = [cell for cell in given if is_value(cell)]
            if values and 2 * len(values) >= len(given):
                self.answers[place] = {cell for cell in values if not _is_number(cell)}

    def says_nothing(self, cell: Cell) -> bool:
        """Whether the cell is missing or declared, and so no sign of a heading or a footnote."""
        text = as_text(cell)
        declines = is_non_answer(text) and len(text) < 25
        return is_missing(cell) or declines or normal_form(text) in self.declared

    def compare(self, row: np.ndarray) -> tuple[int, list[Cell]]:
        """In the columns of numbers and answers: how many cells fit, and those that do not."""
        fitting, odd = 0, []
        for place, answers in self.answers.items():
            if not self.says_nothing(cell := row[place]):
                if (
                    _is_number(cell)
                    or cell in answers
                    or (answers and known_order({as_text(cell), *answers}))
                ):
                    fitting += 1
                else:
                    odd.append(cell)
        return fitting, odd

    def is_named_by(self, row: np.ndarray) -> bool:
        """Whether a row holds names although some could be answers, as "satisfied" could."""
        cells = {place: row[place] for place in self.answers if not self.says_nothing(row[place])}
        return not any(map(_is_number, cells.values())) and any(
            all(answer[0].isupper() != cell[0].isupper() for answer in self.answers[place])
            for place, cell in cells.items()
        )


def find_table(
    grid: Grid,
    header: int | None,
    skip: Collection[int] | None,
    declared: Collection[str],
    notes: list[str],
) -> tuple[list[str], list[str], np.ndarray, np.ndarray]:
    """The column names, any question text, the cells of the data and the line of each row.

    `declared` holds the normal forms of labels that the user's options show to be data.
    """
    rows = np.flatnonzero(~np.isin(grid.lines, list(skip or ())))
    if skip:
        notes.append(f"Lines left out by the skip option: {len(grid.lines) - len(rows):,}.")
    cells, lines, widths = grid.cells[rows], grid.lines[rows], grid.widths[rows]
    if not len(cells):
        raise InputError("The skip option leaves no rows.")
    body = _Body(cells, declared)
    if header and header not in lines:
        raise InputError(f"The header option names line {header}, which is empty or skipped.")
    if header is None:
        top = _find_header(cells, lines, body)
    else:
        top = int(np.searchsorted(lines, header)) if header else -1
    names = [as_text(cell) for cell in cells[top]] if top >= 0 else [""] * cells.shape[1]
    questions = [""] * len(names)
    if top < 0:
        notes.append(
            Doubt(
                f"Line {lines[0]} was read as data and the columns were numbered. If it holds "
                f"their names, set the header option to {lines[0]}."
            )
        )
    elif top:
        notes.append(
            f"The column names are on line {lines[top]}; what stands above them was left out "
            f"({quote(*cells[:top].ravel()[:_TOP])}). The header option chooses another line."
        )
    keep = np.arange(len(cells)) > top
    if top >= 0 and spans_options(cells[top:]):
        names, keep[top + 1] = joined(cells[top:]), False
        fill_in_ticks(cells[top:])
        notes.append(f"The names join the questions on line {lines[top]} to the options below.")
    if skip is None:
        for row, what in _not_data(cells, lines, top, body).items():
            if not keep[row]:
                continue
            keep[row] = False
            if _has_import_ids(cells[row]):
                notes.append(f"Line {lines[row]} holds Qualtrics' identifiers, and was left out.")
                continue
            notes.append(
                f"Line {lines[row]} ({quote(*cells[row, :3])}) was left out as {what}. "
                "To choose the lines left out yourself, use the skip option."
            )
            if row == top + 1:
                questions = [" ".join(as_text(cell).split()) for cell in cells[row]]
                names = [name or text for name, text in zip(names, questions, strict=True)]
    if not keep.any():
        raise InputError(f"There are no rows of data below the names on line {lines[top]}.")
    for line in lines[keep & pd.Index(cells[:, 0], dtype=object).isin(_SUBTOTALS)][:1]:
        notes.append(
            Doubt(f"Line {line} looks like a total but was kept. The skip option leaves it out.")
        )
    width = widths[max(top, 0)]
    _check_widths(cells[keep], lines[keep], widths[keep], width, notes)
    return names[:width], questions[:width], cells[keep, :width], lines[keep]


def _find_header(cells: np.ndarray, lines: np.ndarray, body: _Body) -> int:
    """The row of column names, or -1 if the table has none."""
    if any(map(_has_import_ids, cells[1:3])):
        return 0
    for row in range(min(len(cells), 10)):
        if spans_options(cells[row:]):
            return row
    headings, first_full = [], None
    for row, found in enumerate(cells[:_TOP]):
        filled = [cell for cell in found if cell != ""]
        # The heading of a column of row names is often left blank.
        if 2 * (len(filled) + (found[0] == "" and found[-1] != "")) <= body.filled:
            continue
        if as_text(filled[0]).startswith("# ") and len(filled) < body.filled:
            continue
        if not body.answers:
            return row
        first_full = row if first_full is None else first_full
        fitting, odd = body.compare(found)
        if (
            len(odd) > fitting
            or (not fitting and found[0] == "")
            or (first_full == row and body.is_named_by(found))
        ):
            headings.append(row)
        elif fitting and len(filled) >= body.filled and not as_text(filled[0]).endswith(":"):
            break
    if headings:
        # The most names; then the row that fewest blank lines part from the data; then the first.
        blanks = lines[:_TOP] - np.arange(len(lines[:_TOP]))
        if any("\n" in as_text(cell) for cell in cells[: headings[-1]].ravel()):
            blanks[:] = 0  # cells of several lines, not blank lines, made the gaps
        return max(headings, key=lambda row: (len(set(cells[row]) - {""}), blanks[row], -row))
    row = first_full or 0
    texts = [as_text(cell) for cell in cells[row]]
    counting = len(texts) > 2 and texts == [str(n + 1) for n in range(len(texts))]
    years = all(re.fullmatch(r"(19|20)\d\d", text) for text in texts)
    if row or counting or years or not all(t and (is_value(t) or is_missing(t)) for t in texts):
        raise InputError(
            f"Line {lines[row]} ({quote(*texts)}) could be column names or data. Set the header "
            "option to the number of the line with the names, or to 0 if there are none."
        )
    return -1


def _not_data(cells: np.ndarray, lines: np.ndarray, top: int, body: _Body) -> dict[int, str]:
    """The rows below the names that hold no data, and what each is."""
    found = {}
    if top >= 0:
        for row in range(top + 1, min(top + 4, len(cells))):
            if not _is_heading(cells[row : row + 2], body):
                break
            found[row] = "a further header row, such as question text or units"
        for row in np.flatnonzero((cells == cells[top]).all(axis=1)).tolist():
            if row > top and body.answers:
                found[row] = "a repeat of the column names"
    for row in range(len(cells) - 1, max(top + 1, len(cells) - _TOP), -1):
        place, *others = np.flatnonzero(cells[row] != "").tolist()
        label = cells[row, place]
        if _is_number(label) or body.says_nothing(label) or label in cells[:row, place]:
            break
        if body.answers.get(place) and known_order({label, *body.answers[place]}):
            break
        apart = lines[row] > lines[row - 1] + 1
        if _TOTAL.fullmatch(normal_form(label)) and _summarises(cells[top + 1 : row + 1], place):
            found[row] = "a row of totals or other summaries"
        elif not others and not place and body.filled > 1 and (apart or _FOOTNOTE.search(label)):
            found[row] = "a footnote"
        else:
            break
    return found


def _summarises(cells: np.ndarray, place: int) -> bool:
    """False where the label is as likely a person's name: Max, or Min, in a column of names."""
    above = cells[max(len(cells) - 20, 0) : -1, place]
    return normal_form(cells[-1, place]) not in ("min", "max") or any(
        cell == "" or _is_number(cell) or _TOTAL.fullmatch(normal_form(cell)) for cell in above
    )


def _is_heading(rows: np.ndarray, body: _Body) -> bool:
    """Whether the first of `rows` is question text, units or Qualtrics' row of identifiers."""
    if any(map(_has_import_ids, rows)):
        return True
    texts = [as_text(cell) for cell in rows[0] if cell != ""]
    fitting, odd = body.compare(rows[0])
    if not odd:
        asking = sum(bool(re.search(r"\w ?\?$", text)) for text in texts)
        return set(texts) == {"-"} or (not fitting and 2 * asking > len(texts))
    nameless = len(odd) == len(texts) and len(set(odd)) > 1
    return not fitting and (nameless or any(_QUESTION.search(as_text(cell)) for cell in odd))


def _has_import_ids(row: np.ndarray) -> bool:
    return bool(_IMPORT_ID.match(as_text(row[0])))


def _check_widths(
    cells: np.ndarray, lines: np.ndarray, widths: np.ndarray, width: int, notes: list[str]
) -> None:
    for row in np.flatnonzero((cells[:, width:] != "").any(axis=1))[:1]:
        raise InputError(
            f"Line {lines[row]} has {widths[row]} cells ({quote(*cells[row])}) but the table has "
            f"{width}. Correct it, or use the skip, header or delimiter option."
        )
    needed = np.flatnonzero((cells != "").any(axis=0))[-1] + 1
    if len(short := lines[widths < needed]):
        notes.append(
            Doubt(
                f"Lines with too few cells ({len(short):,}, the first being line {short[0]}) were "
                "taken to lack their last ones. If others are absent, use the skip option."
            )
        )
