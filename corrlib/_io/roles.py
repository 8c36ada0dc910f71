"""What a column's name says that it is: a tool's record, an identifier, a code or a weight."""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from corrlib._base.notes import Note
from corrlib._io.cells import cell_text, quote
from corrlib._io.columns import FileColumn
from corrlib._io.sentences import make_note
from corrlib._stats.data.languages import unaccented
from corrlib._stats.data.variables import detection_limits
from corrlib._stats.data.wordings import rests_on_codes

_PATTERNS = tomllib.loads(Path(__file__).with_name("tools.toml").read_text("utf-8"))
_TOOLS = _PATTERNS["tools"]
_NAMES = _PATTERNS["names"]

# The columns in which Qualtrics marks a response that came from no respondent, and its marks, in
# words and in codes.
_TRIAL_MARKS = {
    "status": {"survey preview", "survey test", "spam", "preview spam", "1", "2", "8", "9"},
    "distribution ?channel": {"preview", "test"},
}

# A name alone can mislead, so the numbers must suit it too.
_WEIGHT_MEAN_TOLERANCE = 0.03  # Survey weights are often scaled to a mean of 1.
_MIN_LARGEST_IDENTIFIER = 1000  # Telephone numbers and postcodes run to four digits or more.
_MAX_FIRST_CODE = 9  # Codes start low. A "state" that does not may be a score for anxiety.
_MIN_UNORDERED_CATEGORIES = 3  # With two, an order decides no more than a sign.
_MAX_UNORDERED_CATEGORIES = 300


def set_aside_tool_records(columns: Sequence[FileColumn], notes: list[Note]) -> None:
    """Mark the columns that a survey tool added, and add to `notes` one on its trial responses."""
    own_columns = {
        tool: [column for column in columns if _is_called(column, *patterns["own"])]
        for tool, patterns in _TOOLS.items()
    }
    tool = max(own_columns, key=lambda candidate: len(own_columns[candidate]))
    if not own_columns[tool]:
        return
    for column in columns:
        if column in own_columns[tool] or _is_called(column, *_TOOLS[tool]["common"]):
            column.set_aside("survey_tool_record", tool=tool)
    if tool == "Qualtrics":
        warning = _find_trial_responses(columns)
        if warning:
            notes.append(warning)


def _find_trial_responses(columns: Sequence[FileColumn]) -> Note | None:
    """A warning from the first column that marks previews, tests or spam."""
    for pattern, marks in _TRIAL_MARKS.items():
        for column in columns:
            if not _is_called(column, pattern):
                continue
            marked = [i for i in column.present if cell_text(column.cells[i]).lower() in marks]
            if marked:
                count = column.count_rows(marked)
                return make_note(
                    "trial_response" if count == 1 else "trial_responses",
                    count=count,
                    place=column.place,
                    line=column.first_line(marked[0]),
                    name=column.name,
                    cells=quote(*column.cells_at(marked)),
                )
    return None


def mark_saved_weight(column: FileColumn) -> None:
    """Mark the variable by which an SPSS file was weighted when it was saved."""
    column.record.is_weight = True
    column.set_aside("saved_weight")
    column.add_note("saved_weight_not_applied")


def set_aside_if_not_amounts(column: FileColumn) -> None:
    """Set aside, and perhaps warn of, numbers that by their name are not amounts."""
    numbers = _numbers_or_codes(column)
    if column.record.aside or len(numbers) == 0:
        return
    are_whole = bool(np.all(numbers == np.round(numbers)))
    if _is_survey_weight(column, numbers, are_whole):
        column.record.is_weight = True
        column.set_aside("survey_weight")
        column.add_note("survey_weight_not_applied")
    elif are_whole and _is_long_identifier(column, numbers):
        column.set_aside("identifier")
    elif are_whole and _holds_unordered_codes(column, numbers):
        column.set_aside("unordered_codes")
        column.add_note("meaningless_correlation")


def _numbers_or_codes(column: FileColumn) -> np.ndarray:
    """A column's numbers, or the ranks of answers that only their codes put in order, or none."""
    values = column.values
    if isinstance(values, pd.Categorical) and len(values.categories) <= _MAX_UNORDERED_CATEGORIES:
        labels = values.remove_unused_categories().categories
        if rests_on_codes(list(labels)) and not detection_limits(list(labels)):
            return values.codes[values.codes >= 0]
    if isinstance(values, np.ndarray) and values.dtype.kind in "if":
        return values[~np.isnan(values)]
    return np.array([])


def _is_survey_weight(column: FileColumn, numbers: np.ndarray, are_whole: bool) -> bool:
    if _has_name_from(column, "sampling_weights"):
        return True
    if are_whole or numbers.min() < 0:
        return False
    has_mean_of_one = abs(numbers.mean() - 1) < _WEIGHT_MEAN_TOLERANCE
    return has_mean_of_one and _has_name_from(column, "possible_weights")


def _is_long_identifier(column: FileColumn, numbers: np.ndarray) -> bool:
    return _has_name_from(column, "identifiers") and numbers.max() >= _MIN_LARGEST_IDENTIFIER


def _holds_unordered_codes(column: FileColumn, numbers: np.ndarray) -> bool:
    by_name = _has_name_from(column, "unordered") and numbers.min() <= _MAX_FIRST_CODE
    by_question = _is_called(column, _NAMES["unordered_questions"])
    if not (by_name or by_question):
        return False
    return _MIN_UNORDERED_CATEGORIES <= len(np.unique(numbers)) <= _MAX_UNORDERED_CATEGORIES


def _is_called(column: FileColumn, *patterns: str) -> bool:
    """Whether one of the patterns fits the column's whole name or its whole label."""
    pattern = "|".join(patterns)
    texts = [text for text in (column.name, column.record.label) if text]
    return any(re.fullmatch(pattern, unaccented(text)) for text in texts)


def _has_name_from(column: FileColumn, list_name: str) -> bool:
    """Whether the words of a name such as "homeZip_2" are on a list, but for any affixes."""
    spaced = re.sub("([a-z])([A-Z])", r"\1 \2", column.name)
    words = " ".join(re.findall(r"[^\W\d_]+|\d+", spaced))
    affix = _NAMES["affixes"]
    pattern = f"(({affix}) )?({_NAMES[list_name]})( ({affix}))*"
    return re.fullmatch(pattern, unaccented(words)) is not None
