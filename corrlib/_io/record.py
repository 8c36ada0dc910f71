"""The record of a reading, which a DataFrame carries in `attrs`. It holds only what JSON can."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from corrlib._io.columns import Column
from corrlib._io.grid import Doubt


def with_record(values: dict[str, object], columns: list[Column], notes: list[str]) -> pd.DataFrame:
    """The table, with the notes on the whole file and on each column."""
    if len(columns) == 1:
        notes.append("Only one column was found. If there should be more, check the delimiter.")
    variables = {
        column.name: {
            "label": column.label,
            "aside": column.aside,
            "is_weight": column.is_weight,
            "notes": _routine(column.notes),
            "warnings": _doubts(column.notes),
        }
        for column in columns
    }
    frame = pd.DataFrame(values)
    frame.attrs = {
        "notes": [*map(str, notes), *by_note({c.name: c.notes for c in columns})],
        "warnings": _doubts(notes) + by_note({c.name: _doubts(c.notes) for c in columns}),
        "problems": {column.name: column.problem for column in columns if column.problem},
        "layout": {"notes": _routine(notes), "warnings": _doubts(notes)},
        "variables": variables,
    }
    return frame


def by_note(notes: Mapping[str, Iterable[str]], most: int | None = None) -> list[str]:
    """Each note once, after the columns that share it, or after the first `most` of them."""
    shared = defaultdict(list)
    for name, own in notes.items():
        for note in own:
            shared[note].append(name)
    return [
        f"Column{'s' * (len(names) > 1)} {listed(names, most)}: {note}"
        for note, names in shared.items()
    ]


def listed(names: Sequence[str], most: int | None) -> str:
    shown = [repr(name) for name in names[:most]]  # in full: questions often start alike
    return ", ".join(shown) + f" and {len(names) - len(shown):,} more" * (len(shown) < len(names))


def _doubts(notes: list[str]) -> list[str]:
    return [str(note) for note in notes if isinstance(note, Doubt)]


def _routine(notes: list[str]) -> list[str]:
    return [note for note in notes if not isinstance(note, Doubt)]
