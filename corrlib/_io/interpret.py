"""What a column's cells hold: numbers, ordered answers or text."""

import math
import re
from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from corrlib._io.cells import MAX_EXACT_INTEGER, answer_key, cell_text, quote
from corrlib._io.columns import MAX_SCALE_SPELLINGS, FileColumn
from corrlib._io.headings import NOT_TICKED
from corrlib._io.missing_codes import suspected_codes
from corrlib._io.numbers import (
    depends_on_decimal_mark,
    evident_decimal_mark,
    parse_number,
    parse_simple_numbers,
)
from corrlib._stats.data.wordings import codes_run_backwards, is_non_answer, known_order

_PERCENTAGE_WORDS = re.compile(r"%|per ?cent|pct|prozent|porcent|pourcent", re.IGNORECASE)
_CELLS_SEARCHED_FOR_A_NUMBER = 1000  # With no number among so many, a column is taken for words.
_MIN_TERMS_OF_A_TOTAL = 4  # The sum of fewer values is not pointed out as a total.


def interpret_column(
    column: FileColumn,
    decimal: str | None,
    mark_of_file: Callable[[], str | None],
    delimiter: str,
) -> None:
    """Read numbers if all cells are numbers, a scale if all are on one, and otherwise text.

    `mark_of_file` gives the decimal mark of the other columns, should this one not show its own.
    """
    cells = column.cells_at(column.present)
    mark = decimal or evident_decimal_mark(cells)
    searched = cells[:_CELLS_SEARCHED_FOR_A_NUMBER]
    if cells and not any(parse_number(cell, mark or ".") for cell in searched):
        _read_answers(column)
        return

    ambiguous = []
    if mark is None:
        ambiguous = [i for i in column.present if depends_on_decimal_mark(column.cells[i])]
    if ambiguous:
        mark = mark_of_file() or _mark_of_delimiter(column, ambiguous, delimiter)
        if mark is None:
            column.set_problem("ambiguous_mark", **column.locate([ambiguous[0]]))
            column.read_as_text()
            return
    _read_numbers(column, mark or ".", ambiguous)


def _mark_of_delimiter(column: FileColumn, ambiguous: list[int], delimiter: str) -> str | None:
    """The decimal mark that goes with the delimiter, if the ambiguous cells all use it."""
    mark = "," if delimiter == ";" else "."
    # Between tabs, 1.200 beside 980 may well be a whole number.
    evidence = ambiguous if delimiter in (",", ";") else column.present
    if all(mark in cell_text(cell) for cell in column.cells_at(evidence)):
        return mark
    return None


def _read_numbers(column: FileColumn, mark: str, ambiguous: list[int]) -> None:
    """Read a column that has numbers, unless it also has words or mixes its units."""
    numbers, cell_with_unit, strays = _parse_cells(column, mark)
    if strays:
        _read_answers(column)
        if not isinstance(column.values, pd.Categorical) and _are_at_most_half(column, strays):
            column.set_problem("text_among_numbers", **column.locate(strays))
        return

    units = [unit for unit in cell_with_unit if unit]
    mixes_percentages = "%" in units and "" in cell_with_unit
    if len(units) > 1 or mixes_percentages:
        column.set_problem("mixed_units", **column.locate(sorted(cell_with_unit.values())))
        column.read_as_text()
        return

    unit = units[0] if units else ""
    if unit:
        column.add_note("unit_removed", unit=quote(unit))
    _note_punctuation(column, numbers, mark, ambiguous)
    by_row = numbers[column.cell_of_row]
    _warn_of_missing_codes(column, by_row, unit)
    _warn_of_total(column, by_row)
    are_integers = np.all((numbers == np.round(numbers)) & (np.abs(numbers) <= MAX_EXACT_INTEGER))
    column.values = by_row.astype(np.int64) if are_integers else by_row


def _parse_cells(column: FileColumn, mark: str) -> tuple[np.ndarray, dict[str, int], list[int]]:
    """The number in each distinct cell, one cell with each unit, and the cells with no number.

    A bare number has the unit "". Zero is the same in any unit, so it counts for none.
    """
    numbers = np.full(len(column.cells), np.nan)
    present = np.array(column.present, dtype=int)
    numbers[present] = parse_simple_numbers(column.cells_at(column.present), mark)
    cell_with_unit = {}
    nonzero = np.flatnonzero(np.abs(numbers) > 0)
    if len(nonzero):
        cell_with_unit[""] = int(nonzero[0])

    strays = []
    unparsed = present[np.isnan(numbers[present])]
    for index in unparsed.tolist():
        parsed = parse_number(column.cells[index], mark)
        if parsed is None:
            strays.append(index)
            continue
        number, unit = parsed
        numbers[index] = number
        if number != 0:
            cell_with_unit.setdefault(unit, index)
    return numbers, cell_with_unit, strays


def _note_punctuation(
    column: FileColumn, numbers: np.ndarray, mark: str, ambiguous: list[int]
) -> None:
    """Say what was made of brackets, commas and points."""
    texts = [cell for cell in column.cells_at(column.present) if type(cell) is str]
    one_to_a_line = "\n" + "\n".join(texts)  # One long text is much quicker to search than many.
    if "\n(" in one_to_a_line:
        column.add_note("brackets")
    if ambiguous:
        example = ambiguous[0]
        column.add_note(
            "decimal_mark_assumed",
            cell=quote(column.cells[example]),
            number=cell_text(numbers[example]),
        )
    elif "," in one_to_a_line:
        column.add_note("decimal_commas" if mark == "," else "thousands_commas")


def _warn_of_missing_codes(column: FileColumn, numbers: np.ndarray, unit: str) -> None:
    description = f"{column.name} {column.record.label} {unit}"
    codes = suspected_codes(numbers, percentages=bool(_PERCENTAGE_WORDS.search(description)))
    if codes:
        kind = "suspected_code" if len(codes) == 1 else "suspected_codes"
        column.add_note(kind, codes=" and ".join(str(code) for code in codes))


def _warn_of_total(column: FileColumn, numbers: np.ndarray) -> None:
    """Point out a last row that is the sum of the others."""
    above, last = numbers[:-1], numbers[-1]
    terms = above[np.abs(above) > 0].tolist()
    if len(terms) >= _MIN_TERMS_OF_A_TOTAL and math.isclose(sum(terms), last):
        column.add_note("unlabelled_total", place=column.place, line=int(column.lines[-1]))


def _read_answers(column: FileColumn) -> None:
    """Read a column of words: as ordered answers if their order is known, and otherwise as text."""
    if len(column.present) > MAX_SCALE_SPELLINGS:
        column.read_as_text()
        return
    counts = Counter({cell_text(column.cells[i]): column.counts[i] for i in column.present})
    commonest_first = [spelling for spelling, _ in counts.most_common()]
    # Of the spellings of one answer, the commonest comes last here, and so is the one kept.
    usual_spelling = {answer_key(spelling): spelling for spelling in reversed(commonest_first)}

    if len(usual_spelling) == 2 and answer_key(NOT_TICKED) in usual_spelling:
        first, second = usual_spelling.values()
        ticks = [second, first] if second == NOT_TICKED else [first, second]
        column.read_as_ordered(ticks, "tick_box_order")
        return

    order = known_order(usual_spelling.values())
    if order:
        if codes_run_backwards(order):
            column.add_note("codes_against_words", lowest=quote(order[0]))
        column.read_as_ordered(order, "wording_order")
        return

    _check_for_near_scale(column, commonest_first)
    column.read_as_text()


def _check_for_near_scale(column: FileColumn, spellings: list[str]) -> None:
    """Record a problem if the column would be a scale but for some cells, such as "Don't know"."""
    answers = [spelling for spelling in spellings if not is_non_answer(spelling)]
    scale = _answers_on_one_scale(answers)
    strays = [index for index in column.present if cell_text(column.cells[index]) not in scale]
    if scale and strays and (scale == answers or _are_at_most_half(column, strays)):
        column.set_problem("off_the_scale", scale=quote(*scale), **column.locate(strays))


def _answers_on_one_scale(answers: list[str]) -> list[str]:
    """All the answers if they have a known order; else each that fits with those before it."""
    if known_order(answers):
        return answers
    scale: list[str] = []
    for answer in answers:
        if known_order([*scale, answer]):
            scale.append(answer)
    return scale


def _are_at_most_half(column: FileColumn, strays: list[int]) -> bool:
    """Whether these cells fill no more than half of the rows that are not missing."""
    return column.count_rows(strays) <= column.count_rows(column.present) / 2
