"""One column of a file, on its way from cells to values."""

import copy
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from corrlib._base.errors import InputError
from corrlib._io.cells import Cell, answer_key, cell_text, is_missing_marker, quote
from corrlib._io.record import ColumnRecord
from corrlib._io.sentences import gives_order, make_note, sentence_with_subject
from corrlib._stats.data.wordings import unsure_midpoint

MAX_SCALE_SPELLINGS = 200  # A column with more distinct cells is not taken for a scale.


class FileColumn:
    """A column as its distinct cells, so that each is interpreted once however often it occurs.

    Wherever a list of integers stands for some of the cells, it holds their indices in `cells`.
    """

    def __init__(self, name: str, cells: np.ndarray, lines: np.ndarray, place: str = "line"):
        self.name = name
        self.lines = lines  # where each row is in the file
        self.place = place  # what `lines` counts: "line", or else "case" or "record"
        self.cell_of_row, distinct = pd.factorize(cells)
        self.cells: list[Cell] = distinct.tolist()
        self.counts = np.bincount(self.cell_of_row)  # the number of rows with each cell
        self.present = list(range(len(self.cells)))  # the cells that are not missing
        self.values: np.ndarray | pd.Categorical | None = None  # by row, once they are decided
        self.unit = ""  # the percent or currency sign that its numbers had
        self.record = ColumnRecord()

    def add_note(self, kind: str, **facts: str | int) -> None:
        self.record.notes.append(make_note(kind, self.name, **facts))

    def set_problem(self, kind: str, **facts: str | int) -> None:
        """Record why the column stays text, although it looked like something better."""
        self.record.problem = make_note(kind, self.name, **facts)

    def set_aside(self, kind: str, **facts: str | int) -> None:
        """Record why the column is to be used only if it is named."""
        self.record.aside = make_note(kind, self.name, **facts)

    def cells_at(self, indices: Sequence[int]) -> list[Cell]:
        return [self.cells[index] for index in indices]

    def rewritten(self, new_cells: Mapping[int, Cell]) -> "FileColumn":
        """A copy with some cells changed and a blank record, on which a reading can be tried."""
        column = copy.copy(self)
        column.cells = [new_cells.get(index, cell) for index, cell in enumerate(self.cells)]
        column.record = ColumnRecord()
        return column

    def count_rows(self, indices: list[int]) -> int:
        """The number of rows that hold one of these cells."""
        return int(self.counts[indices].sum())

    def first_line(self, index: int) -> int:
        """The line on which a cell first occurs."""
        return int(self.lines[np.argmax(self.cell_of_row == index)])

    def locate(self, indices: Sequence[int]) -> dict[str, str | int]:
        """The facts by which a reader can find these cells: the first one's line, and the rest."""
        first, *others = indices
        facts: dict[str, str | int] = {
            "cell": quote(self.cells[first]),
            "place": self.place,
            "line": self.first_line(first),
        }
        if others:
            facts["other_cells"] = quote(*self.cells_at(others))
        return facts

    def keep_rows(self, keep: np.ndarray) -> None:
        """Cut the column down to the rows for which `keep` is true."""
        self.lines = self.lines[keep]
        self.cell_of_row, remaining = pd.factorize(self.cell_of_row[keep])
        self.cells = self.cells_at(remaining)
        self.counts = np.bincount(self.cell_of_row)
        self.present = np.flatnonzero(np.isin(remaining, self.present)).tolist()
        if self.values is not None:
            self.values = self.values[keep]

    def is_on_scale(self, scale: Sequence[Cell], missing: Sequence[Cell]) -> bool:
        """Whether the column has answers, and all of them are on the scale."""
        if len(self.cells) > MAX_SCALE_SPELLINGS:
            return False
        answers = {answer_key(cell) for cell in self.cells if not is_missing_marker(cell)}
        answers -= {answer_key(cell) for cell in missing}
        return bool(answers) and answers <= {answer_key(label) for label in scale}

    def mark_missing(self, missing: Sequence[Cell], order: Sequence[Cell]) -> None:
        """Take as missing the common markers, unless `order` names them, and those in `missing`."""
        missing_keys = {answer_key(cell) for cell in missing}
        order_keys = {answer_key(label) for label in order}
        absent = set()
        for index, cell in enumerate(self.cells):
            is_marker = is_missing_marker(cell) and answer_key(cell) not in order_keys
            if is_marker or (missing_keys and answer_key(cell) in missing_keys):
                absent.add(index)
        self.present = [index for index in self.present if index not in absent]
        self._note_missing(sorted(absent))

    def _note_missing(self, absent: list[int]) -> None:
        if self.cells_at(absent) == [""]:
            self.add_note("empty_cells", count=self.count_rows(absent))
        elif absent:
            markers = []
            for index in absent:
                marker = "empty" if self.cells[index] == "" else quote(self.cells[index])
                markers.append(f"{marker} ({self.counts[index]:,})")
            self.add_note("missing_markers", markers=", ".join(markers))

    def read_as_text(self) -> None:
        """Take the cells as they are written."""
        texts = np.full(len(self.cells), None, dtype=object)
        texts[self.present] = [cell_text(cell) for cell in self.cells_at(self.present)]
        self.values = texts[self.cell_of_row]

    def read_as_ordered(self, order: Sequence[Cell], kind: str, **facts: str) -> None:
        """Take the cells as categories in an order that must cover them. `kind` says whose."""
        rank_of = {answer_key(label): rank for rank, label in enumerate(order)}
        if len(rank_of) < len(order):
            raise InputError(f"The order of column {quote(self.name)} names an answer twice.")
        keys = {index: answer_key(self.cells[index]) for index in self.present}
        strays = [index for index, key in keys.items() if key not in rank_of]
        if strays:
            problem = make_note("not_in_order", self.name, **self.locate(strays))
            raise InputError(sentence_with_subject(problem))

        labels = [cell_text(label) for label in order]
        self.add_note(kind, order=" < ".join(labels), **facts)
        ranks = np.full(len(self.cells), -1)  # pandas' code for a missing value
        ranks[self.present] = [rank_of[key] for key in keys.values()]
        self.values = pd.Categorical.from_codes(ranks[self.cell_of_row], labels, ordered=True)

    def warn_of_unsure_midpoint(self, order: Sequence[str]) -> None:
        """Say so if an order from the wording has placed an answer that may be no answer."""
        answer = unsure_midpoint(order)
        if answer and answer_key(answer) in map(answer_key, self.cells_at(self.present)):
            self.add_note("unsure_as_midpoint", answer=quote(answer))

    def read_in_given_order(self, order: Sequence[Cell]) -> None:
        """Take an order that the user gave, which settles any doubt about the labels."""
        self.record.problem = None
        self.record.notes = [
            note
            for note in self.record.notes
            if not gives_order(note) and note.kind not in ("signs_may_differ", "unsure_as_midpoint")
        ]
        self.read_as_ordered(order, "given_order")
