"""What a matrix knows beyond its rows. A DataFrame carries it in `attrs`, as plain values."""

import json
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import asdict, astuple, dataclass
from typing import TYPE_CHECKING, Any

from corrlib._base.notes import Note, Remedy

if TYPE_CHECKING:
    import pandas

NOTES_FORMAT_VERSION = 1  # A table with another is read by its sentences alone.


@dataclass(frozen=True)
class VariableSummary:
    """One variable in one group. With fewer than two cases it has `n` alone."""

    group: str | None
    name: Any
    n: int
    mean: float | None = None
    sd: float | None = None
    quartiles: list[float] | list[str] | None = None  # words, for ordered answers


@dataclass(frozen=True)
class MatrixRecord:
    tests: int | None = None  # how many p-values were adjusted together; None if that is lost
    missing: str = "pairwise"
    variables: tuple[VariableSummary, ...] = ()
    within: bool = False  # the correlations are within clusters
    partial: bool = False  # they control for covariates
    packed_notes: str = ""  # as text, because pandas copies `attrs` at every step

    def notes(self) -> dict[Hashable, list[Note]]:
        """The notes behind the cautions, for each row's label in the index."""
        stored = json.loads(self.packed_notes or "{}")
        if stored.get("format_version") != NOTES_FORMAT_VERSION:
            return {}
        return {
            row: [
                Note(kind, facts, column, Remedy(*remedy) if remedy else None)
                for kind, facts, column, remedy in notes
            ]
            for notes, rows in stored["notes"]
            for row in rows
        }

    def to_attrs(self) -> dict[str, Any]:
        variables = [
            {
                name: value
                for name, value in asdict(v).items()
                if value is not None or name == "group"
            }
            for v in self.variables
        ]
        attrs = {"tests": self.tests, "missing": self.missing, "variables": variables}
        if self.within or self.partial:
            attrs |= {"within": self.within, "partial": self.partial}
        if self.packed_notes:
            attrs["cautions_as_data"] = self.packed_notes
        return attrs

    @classmethod
    def of(cls, table: "pandas.DataFrame") -> "MatrixRecord":
        """The record of a matrix. One that was saved as CSV has lost all that no column holds."""
        attrs = table.attrs
        estimands = table["estimand"].dropna() if "estimand" in table else []
        estimand = next(iter(estimands), "")
        return cls(
            tests=attrs.get("tests"),
            missing=attrs.get("missing", "pairwise"),
            variables=tuple(VariableSummary(**summary) for summary in attrs.get("variables", ())),
            within=attrs.get("within", estimand.startswith("within")),
            partial=attrs.get("partial", "controlling" in estimand),
            packed_notes=attrs.get("cautions_as_data", ""),
        )


def pack_notes(by_row: Sequence[list[Note] | float | None]) -> str:
    """As JSON: each distinct list of notes, with the rows that have it."""
    rows_of = defaultdict(list)
    for row, notes in enumerate(by_row):
        if isinstance(notes, list):
            fields = [(n.kind, n.facts, n.column, n.remedy and astuple(n.remedy)) for n in notes]
            rows_of[json.dumps(fields, default=lambda number: number.item())].append(row)
    entries = [(json.loads(notes), rows) for notes, rows in rows_of.items()]
    return json.dumps({"format_version": NOTES_FORMAT_VERSION, "notes": entries}) if entries else ""
