"""What a column's cells hold: numbers, ordered answers or text."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from corrlib._io import flags, limits
from corrlib._io.cells import MAX_EXACT_INTEGER, Cell, answer_key, cell_text, quote
from corrlib._io.columns import MAX_SCALE_SPELLINGS, FileColumn
from corrlib._io.headings import NOT_TICKED
from corrlib._io.numbers import (
    depends_on_decimal_mark,
    evident_decimal_mark,
    is_number,
    parse_number,
    parse_simple_numbers,
)
from corrlib._io.options import ReadingOptions
from corrlib._stats.data.wordings import (
    codes_run_backwards,
    is_non_answer,
    is_unsure,
    known_order,
    numbers_of_partly_labelled,
    with_unused_codes,
)

_CELLS_SEARCHED_FOR_A_NUMBER = 1000  # With no number among so many, a column is taken for words.

_Parts = TypeVar("_Parts")


class FileContext:
    """What the options and the rest of the file say, where a column leaves a doubt."""

    def __init__(
        self, columns: Collection[FileColumn], delimiter: str, options: ReadingOptions
    ) -> None:
        self.columns = columns
        self.delimiter = delimiter
        self.options = options

    @cached_property
    def decimal_mark(self) -> str | None:
        marks = {evident_decimal_mark(column.cells) for column in self.columns} - {None}
        return marks.pop() if len(marks) == 1 else None

    @cached_property
    def has_flags(self) -> bool:
        return flags.is_from_statistical_office(self.columns)


def interpret_column(column: FileColumn, context: FileContext) -> None:
    """Read numbers if all cells hold numbers, a scale if all are on one, and otherwise text."""
    searched = column.cells_at(column.present[:_CELLS_SEARCHED_FOR_A_NUMBER])
    if searched and not any(is_number(cell) or flags.split_flags(cell) for cell in searched):
        _read_answers(column)
        return
    strays = _read_numbers(column, context)
    if not strays:
        return

    for read in (_read_with_limits, _read_without_flags, _read_without_labels):
        read(column, strays, context)
        if column.values is not None:
            return
    _read_answers(column)
    if not isinstance(column.values, pd.Categorical):
        _explain_strays(column, strays)


def _read_numbers(column: FileColumn, context: FileContext) -> list[int]:
    """Give the column its values, or else return the cells that hold no number.

    If its decimal mark is in doubt, or it mixes its units, its values are text.
    """
    mark = context.options.decimal or evident_decimal_mark(column.cells_at(column.present))
    ambiguous = []
    if mark is None:
        ambiguous = [i for i in column.present if depends_on_decimal_mark(column.cells[i])]
    if ambiguous:
        mark = context.decimal_mark or _mark_of_delimiter(column, ambiguous, context.delimiter)
    numbers, cell_with_unit, strays = _parse_cells(column, mark or ".")
    if strays:
        return strays

    units = [unit for unit in cell_with_unit if unit]
    mixes_percentages = "%" in units and "" in cell_with_unit
    if ambiguous and mark is None:
        column.set_problem("ambiguous_mark", **column.locate([ambiguous[0]]))
        column.read_as_text()
    elif len(units) > 1 or mixes_percentages:
        column.set_problem("mixed_units", **column.locate(sorted(cell_with_unit.values())))
        column.read_as_text()
    else:
        if units:
            column.unit = units[0]
            column.add_note("unit_removed", unit=quote(column.unit))
        _note_punctuation(column, numbers, mark or ".", ambiguous)
        by_row = numbers[column.cell_of_row]
        are_integers = (numbers == np.round(numbers)) & (np.abs(numbers) <= MAX_EXACT_INTEGER)
        column.values = by_row.astype(np.int64) if are_integers.all() else by_row
    return []


def _mark_of_delimiter(column: FileColumn, ambiguous: list[int], delimiter: str) -> str | None:
    """The decimal mark that goes with the delimiter, if the ambiguous cells all use it."""
    mark = "," if delimiter == ";" else "."
    # Between tabs, 1.200 beside 980 may well be a whole number.
    evidence = ambiguous if delimiter in (",", ";") else column.present
    if all(mark in cell_text(cell) for cell in column.cells_at(evidence)):
        return mark
    return None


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


# Numbers with something beside them. Each function leaves the column alone unless it can read it.


def _read_with_limits(column: FileColumn, strays: list[int], context: FileContext) -> None:
    """Read measurements of which some lie beyond a limit, as "<0.5" does."""
    found = _split_all(column, strays, limits.split_limit)
    if not found:
        return
    by_row = _read_rewritten(column, {index: found[index].number for index in found}, context)
    if by_row is not None:
        numbers = np.full(len(column.cells), np.nan)
        numbers[column.cell_of_row] = by_row
        limits.read_with_limits(column, numbers, found, context.options.limit_factor)


def _read_without_flags(column: FileColumn, strays: list[int], context: FileContext) -> None:
    """Read a statistical office's numbers, such as "6118 p"."""
    found = _split_all(column, strays, flags.split_flags)
    if not found or not (flags.shows_flags_by_itself(column, found.values()) or context.has_flags):
        return
    by_row = _read_rewritten(column, {index: found[index].number for index in found}, context)
    if by_row is not None:
        counts: Counter[str] = Counter()
        for index, flagged in found.items():
            counts[flagged.flags] += column.counts[index]
        listing = ", ".join(f"{letters!r} ({count:,})" for letters, count in sorted(counts.items()))
        column.add_note("flags_removed", flags=listing)
        column.values = by_row


def _read_without_labels(column: FileColumn, strays: list[int], context: FileContext) -> None:
    """Read a scale of numbers of which some have a label, as in "1 = none", "2", "10 = worst"."""
    if len(column.present) > MAX_SCALE_SPELLINGS:
        return
    answers = {index: cell_text(column.cells[index]) for index in column.present}
    number_of = numbers_of_partly_labelled(answers.values())
    if not number_of:
        return
    numbers = {index: float(number_of[answer]) for index, answer in answers.items()}
    column.values = _read_rewritten(column, numbers, context)
    labelled = sorted((answers[index] for index in strays), key=number_of.__getitem__)
    column.add_note("labels_removed", answers=quote(*labelled))
    if codes_run_backwards(labelled):
        column.add_note("codes_against_words", lowest=quote(labelled[0]))


def _split_all(
    column: FileColumn, strays: list[int], split: Callable[[Cell], _Parts | None]
) -> dict[int, _Parts]:
    """The parts of each of these cells, or nothing unless every one of them has such parts."""
    found = {}
    for index in strays:
        parts = split(column.cells[index])
        if parts is None:
            return {}
        found[index] = parts
    return found


def _read_rewritten(
    column: FileColumn, new_cells: Mapping[int, Cell], context: FileContext
) -> np.ndarray | None:
    """Each row's number once these cells are changed, or None. A doubt makes the column text."""
    trial = column.rewritten(new_cells)
    if _read_numbers(trial, context):
        return None
    if trial.record.problem:
        column.record.problem = trial.record.problem
        column.read_as_text()
        return None
    column.record.notes += trial.record.notes
    column.unit = trial.unit
    return np.asarray(trial.values)


def _explain_strays(column: FileColumn, strays: list[int]) -> None:
    """Record a problem if the column is mostly numbers. It names the cells that are to blame."""
    others = [index for index in strays if not limits.split_limit(column.cells[index])]
    unstated = [index for index in others if limits.is_unstated_limit(column.cells[index])]
    if not _are_at_most_half(column, sorted(set(others) - set(unstated))):
        return
    if unstated:
        column.set_problem("unstated_limit", **column.locate(unstated))
    else:
        column.set_problem("text_among_numbers", **column.locate(others or strays))


# Words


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
        column.warn_of_unsure_midpoint(order)
        column.read_as_ordered(with_unused_codes(order), "wording_order")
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
    for answer in sorted(answers, key=is_unsure):  # "Unsure" gives way to "Neutral".
        if known_order([*scale, answer]):
            scale.append(answer)
    return scale


def _are_at_most_half(column: FileColumn, strays: list[int]) -> bool:
    """Whether these cells fill no more than half of the rows that are not missing."""
    return column.count_rows(strays) <= column.count_rows(column.present) / 2
