"""Where each row of a table lies in its file, in a form small enough to travel with the frame."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

_FORMAT_VERSION = 1  # of the JSON text. The lines of a frame with another are unknown.


@dataclass(frozen=True)
class RowLines:
    """The line of each row, as runs of equal steps: 2, 3, 4, 6 is [2, 1, 2] by [1, 2, 1]."""

    steps: list[int]  # from one row's line to the next, starting at 0
    run_lengths: list[int]  # how often each step is taken
    place: str  # what is counted: "line", or "case" or "record" in a file that has no lines
    left_out: list[int]  # the lines that the skip option named, or that the reader chose instead

    @classmethod
    def from_lines(cls, lines: np.ndarray, place: str, left_out: Iterable[int]) -> "RowLines":
        steps = np.diff(lines, prepend=0)
        starts = np.flatnonzero(np.diff(steps, prepend=0))
        run_lengths = np.diff(starts, append=len(steps))
        return cls(steps[starts].tolist(), run_lengths.tolist(), place, sorted(map(int, left_out)))

    @classmethod
    def from_json(cls, text: str) -> "RowLines | None":
        stored = json.loads(text)
        if stored.pop("format_version", None) != _FORMAT_VERSION:
            return None
        return cls(**stored)

    def to_json(self) -> str:
        return _IgnoredByConcat(json.dumps({"format_version": _FORMAT_VERSION, **vars(self)}))

    @property
    def n_rows(self) -> int:
        return sum(self.run_lengths)

    def at(self, positions: Iterable[int]) -> list[int]:
        lines = np.repeat(self.steps, self.run_lengths).cumsum()
        return lines[list(positions)].tolist()


class _IgnoredByConcat(str):
    """Text that equals any other of its class.

    `pandas.concat` drops all the `attrs` unless they are equal. Files with the same notes must keep
    them when they are stacked, though their lines differ. The stack is longer than its first file,
    so its lines count as unknown.
    """

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _IgnoredByConcat) or super().__eq__(other)

    def __deepcopy__(self, memo: object) -> "_IgnoredByConcat":
        return self

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """It is pickled as plain text, so that a pickled frame opens without corrlib."""
        return str, (str(self),)
