"""JSON with an object for each row: a list of them, one to a line, or a list under one key."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._base.notes import Note
from corrlib._io.cells import Cell, quote, stored_cell
from corrlib._io.columns import FileColumn
from corrlib._io.delimited import decode
from corrlib._io.grid import check_size
from corrlib._io.sentences import make_note

_PREVIEW_BYTES = 1000
_MARKS_AND_PADDING = b"\0\xef\xbb\xbf\xfe\xff"  # what UTF-8, UTF-16 and UTF-32 add to plain text
_START = re.compile(rb'\s*(\[\s*[\[{]|\[\s*\]\s*$|\{\s*")')
_SPACE = re.compile(r"\s*")

_Record = dict[str, Any]


def is_json(data: bytes) -> bool:
    return bool(_START.match(data[:_PREVIEW_BYTES].translate(None, _MARKS_AND_PADDING)))


def read_json(data: bytes, encoding: str | None, notes: list[Note]) -> list[FileColumn]:
    """A column for each key. What was decided is added to `notes`."""
    text = decode(data, encoding, notes)
    # Every value follows one of these, so the count bounds what parsing will allocate.
    check_size(cells=text.count(",") + text.count("{") + text.count("["))
    try:
        records = _find_records(list(_parse(text)), notes)
        check_size(rows=len(records))
        rows = [_without_repeats(list(_flatten(record))) for record in records]
    except InputError:
        raise
    except RecursionError:
        raise InputError("The JSON is nested too deeply to be a table.") from None
    except ValueError as error:
        raise InputError(f"The JSON is damaged: {error}.") from None

    names = _column_names(rows)
    if not names:
        raise InputError("The file holds no data.")
    check_size(columns=len(names), cells=len(names) * len(rows))
    numbers = np.arange(1, len(rows) + 1)
    return [
        FileColumn(name, np.array([row.get(name, "") for row in rows], object), numbers, "record")
        for name in names
    ]


def _parse(text: str) -> Iterator[Any]:
    """Each value at the top level. There is one, unless the file is in JSON Lines."""
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)
    position = 0
    while True:
        space = _SPACE.match(text, position)
        position = space.end() if space else position
        if position == len(text):
            return
        value, position = decoder.raw_decode(text, position)
        yield value


def _without_repeats(pairs: list[tuple[str, Any]]) -> _Record:
    record = dict(pairs)
    if len(record) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"A JSON record has the key {quote(key)} twice.")
    return record


def _find_records(values: list[Any], notes: list[Note]) -> list[_Record]:
    top = values[0] if len(values) == 1 else values
    if top == []:
        raise InputError("The file holds no data.")
    if _is_list_of_records(top):
        return top
    keys = [key for key in top if _is_list_of_records(top[key])] if isinstance(top, dict) else []
    if not keys:
        raise InputError(
            'The JSON is not a list of records, such as [{"x": 1, "y": 2}, {"x": 3, "y": 4}]. From '
            'pandas, save it with to_json(orient="records").'
        )
    if len(keys) > 1:
        raise InputError(
            f"The JSON holds several lists of records ({quote(*keys)}). Save one by itself."
        )
    notes.append(make_note("records_under_key", key=quote(keys[0])))
    return top[keys[0]]


def _is_list_of_records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _flatten(record: _Record, prefix: str = "") -> Iterator[tuple[str, Cell]]:
    """The cells of a record. One inside another object has a name such as "answers.q1"."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        elif isinstance(value, list):
            yield prefix + key, json.dumps(value, ensure_ascii=False)
        else:
            yield prefix + key, stored_cell(value)


def _column_names(rows: list[_Record]) -> list[str]:
    """The keys, in the order in which they first occur."""
    return list(dict.fromkeys(name for row in rows for name in row))
