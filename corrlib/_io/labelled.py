"""A variable of an SPSS, Stata or SAS file: its labels, missing codes and level of measurement."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from corrlib._io.cells import Cell, cell_text, clean_cell, quote
from corrlib._io.columns import FileColumn
from corrlib._stats.data.languages import normal_form
from corrlib._stats.data.wordings import is_non_answer, known_order

if TYPE_CHECKING:
    from pyreadstat import metadata_container

_MAX_ALWAYS_ORDERED = 2  # With so few categories, an order decides no more than a sign.
_MAX_NOMINAL_CATEGORIES = 29  # More distinct numbers are taken for amounts, however marked.


class _Variable:
    """A variable's codes, and what the file and the missing option say of them."""

    def __init__(
        self, stored: pd.Series, metadata: "metadata_container", missing: Sequence[Cell]
    ) -> None:
        self.name = str(stored.name)
        self.is_numeric = stored.dtype.kind in "if"
        self.measure = metadata.variable_measure.get(self.name)
        self.code_of_row, distinct = pd.factorize(stored)  # -1 where a row has no value
        self.codes = [clean_cell(code) for code in distinct]
        self.labels = _value_labels(metadata, self.name)
        declared = _declared_missing([*self.codes, *self.labels], metadata, self.name)
        self.missing_codes = declared | _named_as_missing(self.labels, missing)
        self.answer_codes = [
            code for code in self.codes if code not in self.missing_codes and code != ""
        ]

    def non_answer_codes(self) -> list[Cell]:
        """The codes in use that are not missing, though their labels say "Don't know" or so."""
        return [code for code in self.answer_codes if is_non_answer(self.labels.get(code, ""))]

    def cells(self, shown: Mapping[Cell, str]) -> np.ndarray:
        """For each row, its label if that is shown, nothing if it is missing, or else its code."""
        cells = ["" if code in self.missing_codes else shown.get(code, code) for code in self.codes]
        cells.append("")  # for the rows with index -1
        return np.array(cells, dtype=object)[self.code_of_row]


def labelled_column(
    stored: pd.Series,
    metadata: "metadata_container",
    program: str,
    missing: Sequence[Cell],
    order: Sequence[Cell],
) -> FileColumn:
    """A variable with its labels applied. It has its values too, if the labels decide them."""
    variable = _Variable(stored, metadata, missing)
    shown, scale = _choose_labels(variable)
    if order and _is_order_of_codes(order, variable):
        shown = {}

    cases = np.arange(1, len(stored) + 1)
    column = FileColumn(variable.name, variable.cells(shown), cases, place="case")
    variable_label = metadata.column_names_to_labels.get(variable.name) or ""
    column.record.label = " ".join(variable_label.split())
    column.mark_missing(missing, order if order else list(shown.values()))
    _note_missing_codes(column, variable)

    if order:
        return column  # The user's order is applied later, as it is to any file's columns.
    if shown:
        _read_labels(column, variable, list(shown.values()), scale, program)
    else:
        _note_reading_as_codes(column, variable)
    return column


def _value_labels(metadata: "metadata_container", name: str) -> dict[Cell, str]:
    """The label of each code, unless it is blank or only repeats the code."""
    labels = {}
    for stored_code, stored_label in metadata.variable_value_labels.get(name, {}).items():
        code, label = clean_cell(stored_code), clean_cell(stored_label)
        if label not in ("", cell_text(code)):
            labels[code] = cell_text(label)
    return labels


def _declared_missing(
    codes: Sequence[Cell], metadata: "metadata_container", name: str
) -> set[Cell]:
    """The codes in one of SPSS's missing ranges, and Stata's and SAS's letters for missing."""
    # pyreadstat also takes bare codes when it writes a file, but it reads each one as a range.
    stored = cast(list[dict[str, Cell]], metadata.missing_ranges.get(name, []))
    ranges: list[tuple[object, object]] = [(ends["lo"], ends["hi"]) for ends in stored]
    declared = {code for code in codes if any(_is_between(code, low, high) for low, high in ranges)}
    if metadata.readstat_variable_types.get(name) != "string":
        # pyreadstat lists only the letters in use, so they are told by being no numbers.
        declared |= {code for code in codes if isinstance(code, str) and code != ""}
    return declared


def _is_between(code: Cell, low: Any, high: Any) -> bool:
    """The ends are both numbers or both text, and a code of the other type is not between them."""
    return isinstance(code, type(low)) and low <= code <= high


def _named_as_missing(labels: Mapping[Cell, str], missing: Sequence[Cell]) -> set[Cell]:
    """The labelled codes that the missing option names, by code or by label."""
    named = {normal_form(cell_text(cell)) for cell in missing}
    return {
        code
        for code, label in labels.items()
        if normal_form(label) in named or normal_form(cell_text(code)) in named
    }


def _is_order_of_codes(order: Sequence[Cell], variable: _Variable) -> bool:
    ordered = {cell_text(cell) for cell in order}
    return all(cell_text(code) in ordered for code in variable.answer_codes)


def _choose_labels(variable: _Variable) -> tuple[dict[Cell, str], list[str] | None]:
    """The labels to show in place of codes, in the codes' order, and their order as a scale."""
    labelled_codes = variable.labels.keys() - variable.missing_codes
    shown = {}
    for code in sorted(labelled_codes, key=_numbers_before_text):
        label = variable.labels[code]
        if code in variable.answer_codes or not is_non_answer(label):
            shown[code] = label
    if len({normal_form(label) for label in shown.values()}) < len(shown):
        # Two codes share a label, so each label gets its code.
        shown = {code: f"{label} ({cell_text(code)})" for code, label in shown.items()}

    scale = known_order(shown.values())
    if not scale and _codes_give_order(shown, variable.measure):
        scale = list(shown.values())
    is_partly_labelled = any(code not in shown for code in variable.answer_codes)
    if scale and is_partly_labelled and not any(is_non_answer(label) for label in scale):
        return {}, None  # such as a scale with labels at its ends alone
    return shown, scale


def _numbers_before_text(code: Cell) -> tuple[bool, Cell]:
    return isinstance(code, str), code


def _codes_give_order(shown: Mapping[Cell, str], measure: str | None) -> bool:
    if len(shown) <= _MAX_ALWAYS_ORDERED:
        return True
    return measure in ("ordinal", "scale") and all(isinstance(code, float) for code in shown)


def _note_missing_codes(column: FileColumn, variable: _Variable) -> None:
    counts = np.bincount(variable.code_of_row[variable.code_of_row >= 0])
    entries = []
    for code, count in zip(variable.codes, counts, strict=True):
        if code in variable.missing_codes:
            parts = [cell_text(code), quote(variable.labels.get(code, "")), f"({count:,})"]
            entries.append(" ".join(part for part in parts if part))
    if entries:
        column.add_note("declared_missing", codes=", ".join(entries))


def _note_reading_as_codes(column: FileColumn, variable: _Variable) -> None:
    """Say what may be wrong with taking a variable's codes for numbers."""
    non_answers = [cell_text(code) for code in variable.non_answer_codes()]
    if non_answers:
        column.add_note("non_answer_as_data", codes=" and ".join(non_answers))
    may_be_categories = _MAX_ALWAYS_ORDERED < len(variable.answer_codes) <= _MAX_NOMINAL_CATEGORIES
    if variable.labels.keys() - variable.missing_codes:
        column.add_note("partly_labelled")
    elif variable.measure == "nominal" and variable.is_numeric and may_be_categories:
        column.add_note("nominal")


def _read_labels(
    column: FileColumn,
    variable: _Variable,
    labels: list[str],
    scale: list[str] | None,
    program: str,
) -> None:
    """Read the labels, which come in their codes' order, as a scale or else as text in doubt."""
    non_answers = [variable.labels[code] for code in variable.non_answer_codes()]
    if non_answers:
        column.set_problem("undeclared_non_answer", labels=quote(*non_answers), program=program)
        column.read_as_text()
    elif scale is None:
        # Only SPSS records whether a variable is ordinal.
        kind = "unordered_spss_labels" if program == "SPSS" else "unordered_labels"
        column.set_problem(kind, labels=quote(*labels))
        column.read_as_text()
    elif scale == labels:
        column.read_as_ordered(scale, "code_order", program=program)
    else:
        column.add_note("signs_may_differ", program=program)
        column.warn_of_unsure_midpoint(scale)
        column.read_as_ordered(scale, "wording_order_unlike_codes", program=program)
