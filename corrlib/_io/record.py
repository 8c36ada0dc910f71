"""What the reader knows beyond a table's values. A DataFrame carries it in `attrs`.

pandas calls `attrs` experimental, so this module alone knows what goes where in it. It holds only
what JSON can, as `to_parquet` needs.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from corrlib._base.notes import Note
from corrlib._io.lines import RowLines
from corrlib._io.sentences import (
    is_warning,
    make_note,
    sentence,
    sentence_with_subject,
    shared_sentences,
)

# The other keys hold sentences, for people. This one gives the kind and the facts behind each. It
# is one JSON text, because pandas copies every list and dict in `attrs` whenever a column is taken.
_NOTES_AS_DATA = "notes_as_data"
_FORMAT_VERSION = 1  # of that text. A frame with another is read by its sentences alone.
_ROW_LINES = "row_lines"  # one JSON text too


@dataclass
class ColumnRecord:
    """What the reader knows of one column."""

    label: str = ""  # its question text, or its variable label
    is_weight: bool = False
    notes: list[Note] = field(default_factory=list)
    problem: Note | None = None  # why it was left as text, if it looked like something better
    aside: Note | None = None  # why it is used only if it is named

    @property
    def decisions(self) -> list[Note]:
        return _decisions(self.notes)

    @property
    def warnings(self) -> list[Note]:
        return _warnings(self.notes)


@dataclass(frozen=True)
class ReadingRecord:
    """The notes on a whole file, the record of each of its columns, and the line of each row."""

    notes: list[Note]
    columns: dict[str, ColumnRecord]
    rows: RowLines | None = None

    @property
    def warnings(self) -> list[Note]:
        return _warnings(self.notes)

    @property
    def problems(self) -> dict[str, Note]:
        return {name: column.problem for name, column in self.columns.items() if column.problem}

    def column(self, name: str) -> ColumnRecord:
        """The record of a column, which is blank if the reader never saw it."""
        return self.columns.get(name, ColumnRecord())

    @property
    def place(self) -> str | None:
        """What `lines_of` counts: "line", "case" or "record". None if the lines are unknown."""
        return self.rows.place if self.rows else None

    @property
    def can_skip(self) -> bool:
        """Whether the lines are known, and the file is of a format that takes the skip option."""
        return self.place == "line"

    def lines_of(self, positions: Iterable[int]) -> list[int] | None:
        """The file's line for the row at each of these positions, which count from 0."""
        return self.rows.at(positions) if self.rows else None

    def skip_for(self, positions: Iterable[int]) -> list[int] | None:
        """The whole value of the skip option that gives the same table without these rows."""
        if self.rows is None or not self.can_skip:
            return None
        return sorted({*self.rows.left_out, *self.rows.at(positions)})

    def to_attrs(self) -> dict[str, Any]:
        column_notes = {name: column.notes for name, column in self.columns.items()}
        column_warnings = {name: column.warnings for name, column in self.columns.items()}
        attrs = {
            "notes": _sentences(self.notes) + shared_sentences(column_notes),
            "warnings": _sentences(self.warnings) + shared_sentences(column_warnings),
            "problems": {name: sentence_with_subject(note) for name, note in self.problems.items()},
            "layout": {
                "notes": _sentences(_decisions(self.notes)),
                "warnings": _sentences(self.warnings),
            },
            "variables": {name: _column_attrs(column) for name, column in self.columns.items()},
            _NOTES_AS_DATA: _notes_as_json(self),
        }
        if self.rows:
            attrs[_ROW_LINES] = self.rows.to_json()
        return attrs

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "ReadingRecord":
        """The record that a frame carries, which is blank if it has no `attrs`.

        A sentence with no data behind it, such as one that a user added, is kept word for word.
        """
        data_of_sentence = _data_of_sentences(frame)

        def note_of(text: str, column: str, fallback_kind: str) -> Note:
            if text in data_of_sentence:
                return make_note(column=column, **data_of_sentence[text])
            return make_note(fallback_kind, column, text=text)

        def notes_of(about: Mapping[str, Any], column: str) -> list[Note]:
            decisions = [note_of(text, column, "verbatim") for text in about.get("notes", [])]
            warnings = [
                note_of(text, column, "verbatim_warning") for text in about.get("warnings", [])
            ]
            return decisions + warnings

        columns = {}
        for name, about in frame.attrs.get("variables", {}).items():
            aside = about.get("aside")
            columns[name] = ColumnRecord(
                label=about.get("label", ""),
                is_weight=about["is_weight"],
                notes=notes_of(about, name),
                aside=note_of(aside, name, "verbatim_aside") if aside else None,
            )
        for name, text in frame.attrs.get("problems", {}).items():
            columns.setdefault(name, ColumnRecord()).problem = note_of(text, name, "verbatim")
        return cls(notes_of(frame.attrs.get("layout", {}), column=""), columns, _row_lines(frame))


def _row_lines(frame: pd.DataFrame) -> RowLines | None:
    """The lines, unless the frame shows that rows have since been dropped, added or moved."""
    rows = RowLines.from_json(frame.attrs.get(_ROW_LINES, "{}"))
    if rows is None or not frame.index.equals(pd.RangeIndex(rows.n_rows)):
        return None
    return rows


def last_sentence(frame: pd.DataFrame) -> str | None:
    """The last of all the reader's notes, if it made any."""
    sentences = frame.attrs.get("notes")
    return sentences[-1] if sentences else None


def without_attrs(frame: pd.DataFrame) -> pd.DataFrame:
    """The same columns without the `attrs`, which pandas would copy for each one that is taken."""
    return pd.DataFrame(frame)


def _decisions(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if not is_warning(note)]


def _warnings(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if is_warning(note)]


def _sentences(notes: Iterable[Note]) -> list[str]:
    return [sentence(note) for note in notes]


def _column_attrs(column: ColumnRecord) -> dict[str, Any]:
    return {
        "label": column.label,
        "aside": sentence(column.aside) if column.aside else "",
        "is_weight": column.is_weight,
        "notes": _sentences(column.decisions),
        "warnings": _sentences(column.warnings),
    }


def _notes_as_json(record: ReadingRecord) -> str:
    """The kind and the facts of every note, under the sentence that stands for it in `attrs`."""
    notes = {sentence(note): note for note in record.notes}
    for column in record.columns.values():
        notes |= {sentence(note): note for note in column.notes}
        if column.aside:
            notes[sentence(column.aside)] = column.aside
        if column.problem:
            notes[sentence_with_subject(column.problem)] = column.problem
    data = {text: {"kind": note.kind, **note.facts} for text, note in notes.items()}
    # `concat` keeps `attrs` only if they are equal, which must not turn on the order of columns.
    return json.dumps({"format_version": _FORMAT_VERSION, "notes": data}, sort_keys=True)


def _data_of_sentences(frame: pd.DataFrame) -> dict[str, Any]:
    stored = json.loads(frame.attrs.get(_NOTES_AS_DATA, "{}"))
    return stored["notes"] if stored.get("format_version") == _FORMAT_VERSION else {}
