"""What a column holds: numbers, ordered answers or text."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from corrlib._base.errors import InputError
from corrlib._io.codes import suspected_codes
from corrlib._io.grid import Cell, Doubt, as_text, quote
from corrlib._io.headings import NOT_TICKED
from corrlib._io.numbers import decimal_mark, parse, plain_numbers
from corrlib._stats.data.languages import normal_form
from corrlib._stats.data.wordings import codes_run_backwards, is_non_answer, known_order

# "None" is absent on purpose: it is an answer on several scales, and may mean zero.
_MARKERS = re.compile(
    r"|na|n/a|n\.a\.?|nan|<na>|null|\\n|\.\.?|--?|[–—?]|#(n/a|div/0!|value!|ref!|name\?|num!|null!)",
    re.IGNORECASE,
)
_PERCENTAGES = re.compile(r"%|per ?cent|pct|prozent|porcent|pourcent", re.IGNORECASE)
_MOST_ANSWERS = 200  # spellings in a column that could still be a scale


def is_missing(cell: Cell) -> bool:
    """Whether the cell is empty or holds a common marker for a missing value."""
    return isinstance(cell, str) and len(cell) < 8 and _MARKERS.fullmatch(cell) is not None


def key(cell: Cell) -> str:
    """What two spellings of one answer have in common: "Agree" and "agree", or 9 and "9.0"."""
    text = as_text(cell)
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", normal_form(text))


class Column:
    """A column as its distinct cells, so that each is interpreted once however often it occurs."""

    def __init__(self, name: str, cells: np.ndarray, lines: np.ndarray, place: str = "line"):
        self.name, self.lines, self.place = name, lines, place
        self.codes, distinct = pd.factorize(cells)
        self.cells: list[Cell] = distinct.tolist()
        self.counts = np.bincount(self.codes)
        self.present = list(range(len(self.cells)))  # the distinct cells that are not missing
        self.notes: list[str] = []
        self.problem: str | None = None
        self.label = ""  # its question text, or its variable label
        self.aside = ""  # why it is used only if it is named
        self.is_weight = False

    def fits(self, scale: Sequence[Cell], missing: Sequence[Cell]) -> bool:
        """Whether the column has answers, and all of them are on the scale."""
        if len(self.cells) > _MOST_ANSWERS:
            return False
        answers = {key(cell) for cell in self.cells if not is_missing(cell)}
        answers -= set(map(key, missing))
        return bool(answers) and answers <= set(map(key, scale))

    def drop_missing(self, missing: Sequence[Cell], order: Sequence[Cell]) -> None:
        """Set aside the common markers, unless `order` names them, and those in `missing`."""
        extra, answers = set(map(key, missing)), set(map(key, order))
        gone = {
            i
            for i, cell in enumerate(self.cells)
            if (is_missing(cell) and key(cell) not in answers) or (extra and key(cell) in extra)
        }
        self.present = [i for i in self.present if i not in gone]
        found = [f"{quote(self.cells[i]) or 'empty'} ({self.counts[i]:,})" for i in sorted(gone)]
        if found:
            self.notes.append(f"read as missing: {', '.join(found)}.")

    def as_ordered(self, order: Sequence[Cell], source: str) -> pd.Categorical:
        """The column as categories in the given order, which must cover every answer."""
        rank = {key(label): place for place, label in enumerate(order)}
        if len(rank) < len(order):
            raise InputError(f"The order of column {quote(self.name)} names an answer twice.")
        if strays := [i for i in self.present if key(self.cells[i]) not in rank]:
            raise InputError(
                f"{self._where(strays)}, which its order lacks. Add it to the order option or the "
                "missing option."
            )
        labels = [as_text(label) for label in order]
        self.notes.append(f"ordered {source}: {' < '.join(labels)}.")
        codes = self._spread([rank[key(self.cells[i])] for i in self.present], -1, int)
        return pd.Categorical.from_codes(codes, labels, ordered=True)

    def reordered(self, order: Sequence[Cell]) -> pd.Categorical:
        """The column in an order that the user gave, which settles any doubt about its labels."""
        self.notes = [note for note in self.notes if not note.startswith("ordered ")]
        self.problem = None
        return self.as_ordered(order, "as given")

    def only(self, keep: np.ndarray) -> "Column":
        """The column, cut down to these rows."""
        self.lines, (self.codes, used) = self.lines[keep], pd.factorize(self.codes[keep])
        self.present = np.flatnonzero(np.isin(used, self.present)).tolist()
        self.cells, self.counts = [self.cells[i] for i in used], np.bincount(self.codes)
        return self

    def as_text(self, problem: str | None = None) -> np.ndarray:
        """The column as it is written, with the reason if it looked like something better."""
        self.problem = problem
        return self._spread([as_text(self.cells[i]) for i in self.present], None, object)

    def interpret(
        self, decimal: str | None, hint: Callable[[], str | None], delimiter: str
    ) -> object:
        """Numbers if all cells are numbers, an ordered scale if all are on one, otherwise text.

        `hint` gives the decimal mark of the rest of the file, should this column not show its own.
        """
        cells = [self.cells[i] for i in self.present]
        mark = decimal or decimal_mark(cells)
        if not any(parse(cell, mark or ".") for cell in cells[:1000]) and cells:
            return self._as_answers()
        doubtful = [] if mark else [i for i in self.present if _two_readings(self.cells[i])]
        if doubtful and not (mark := hint() or self._usual_mark(doubtful, delimiter)):
            return self.as_text(
                f"{self._where(doubtful[:1])}, whose mark could be a decimal or a thousands "
                "separator. Set the decimal option to '.' or ','."
            )
        return self._as_numbers(mark or ".", doubtful)

    def _usual_mark(self, doubtful: list[int], delimiter: str) -> str | None:
        """The decimal mark that goes with the delimiter, if the doubtful cells all use it."""
        mark = "," if delimiter == ";" else "."
        # Between tabs, 1.200 beside 980 may well be a whole number.
        evidence = doubtful if delimiter in (",", ";") else self.present
        return mark if all(mark in as_text(self.cells[i]) for i in evidence) else None

    def _as_numbers(self, mark: str, doubtful: list[int]) -> object:
        numbers = np.full(len(self.cells), np.nan)
        present = np.array(self.present, dtype=int)
        numbers[present] = plain_numbers(map(self.cells.__getitem__, self.present), mark)
        bare = np.flatnonzero(np.abs(numbers) > 0)
        units = {"": int(bare[0])} if len(bare) else {}  # each sign, and a cell that has it
        strays = []
        for i in present[np.isnan(numbers[present])].tolist():
            if not (parsed := parse(self.cells[i], mark)):
                strays.append(i)
                continue
            numbers[i] = parsed[0]
            if parsed[0]:
                units.setdefault(parsed[1], i)
        if strays:
            answers = self._as_answers()
            if not isinstance(answers, pd.Categorical) and self._minority(strays):
                self.problem = (
                    f"{self._where(strays)} among numbers. Correct it, name it in the missing "
                    "option, or leave the line out with the skip option."
                )
            return answers
        if len(signs := units.keys() - {""}) > 1 or ("%" in units and len(units) > 1):
            return self.as_text(
                f"{self._where(sorted(units.values()))}, which are in different units. Convert "
                "them to one, or name the odd values in the missing option."
            )
        written = "\n".join(["", *(c for i in self.present if type(c := self.cells[i]) is str)])
        if signs:
            self.notes.append(f"read without the sign {quote(*signs)}.")
        if "\n(" in written:
            self.notes.append("numbers in brackets were read as negative.")
        if doubtful:
            self.notes.append(
                f"{quote(self.cells[doubtful[0]])} was read as {as_text(numbers[doubtful[0]])}; "
                "the decimal option changes that."
            )
        elif "," in written:
            self.notes.append(f"commas mark {'decimals' if mark == ',' else 'thousands'}.")
        self._note_impostors(numbers[self.codes], signs)
        whole = np.all((numbers == np.round(numbers)) & (np.abs(numbers) <= 2**53))
        return (numbers.astype(np.int64) if whole else numbers)[self.codes]

    def _note_impostors(self, numbers: np.ndarray, signs: set[str]) -> None:
        """Point out numbers that may not be data: a code for no answer, or an unlabelled total."""
        percentages = _PERCENTAGES.search(" ".join([self.name, self.label, *signs]))
        if codes := suspected_codes(numbers, bool(percentages)):
            lies, was, it_stands, it = (
                ("lie", "were", "they stand", "them")
                if codes[1:]
                else ("lies", "was", "it stands", "it")
            )
            self.notes.append(
                Doubt(
                    f"{' and '.join(map(str, codes))} {lies} far from the other values and {was} "
                    f"read as data. If {it_stands} for no answer, name {it} in the missing option."
                )
            )
        parts = numbers[:-1][np.abs(numbers[:-1]) > 0].tolist()
        if len(parts) > 3 and math.isclose(sum(parts), numbers[-1]):
            self.notes.append(
                Doubt(
                    f"{self.place} {self.lines[-1]} holds the sum of the others. If it is a total, "
                    "leave it out with the skip option."
                )
            )

    def _as_answers(self) -> object:
        if len(self.present) > _MOST_ANSWERS:
            return self.as_text()
        spellings = Counter({as_text(self.cells[i]): self.counts[i] for i in self.present})
        usual = {key(label): label for label, _ in reversed(spellings.most_common())}
        if key(NOT_TICKED) in usual and len(usual) == 2:
            return self.as_ordered(sorted(usual.values(), key=NOT_TICKED.__ne__), "as a tick box")
        if order := known_order(usual.values()):
            if codes_run_backwards(order):
                self.notes.append(
                    Doubt(
                        "follows the codes in its answers, which run against their words: "
                        f"{quote(order[0])} is lowest. The scale option changes that."
                    )
                )
            return self.as_ordered(order, "by its wording")
        answers = [label for label, _ in spellings.most_common() if not is_non_answer(label)]
        if not known_order(scale := answers):
            scale = []
            for label in answers:
                scale += [label] if known_order([*scale, label]) else []
        strays = [i for i in self.present if as_text(self.cells[i]) not in scale]
        if scale and strays and (scale == answers or self._minority(strays)):
            return self.as_text(
                f"{self._where(strays)}, with no known place among {quote(*scale)}. Name it in "
                "the missing option, or list all the answers in the order option."
            )
        return self.as_text()

    def _minority(self, strays: list[int]) -> bool:
        return bool(2 * self.counts[strays].sum() <= self.counts[self.present].sum())

    def _where(self, odd: list[int]) -> str:
        line = self.lines[np.argmax(self.codes == odd[0])]
        more = f" (and elsewhere {quote(*(self.cells[i] for i in odd[1:]))})" if odd[1:] else ""
        found = quote(self.cells[odd[0]])
        return f"Column {quote(self.name)} has {found} on {self.place} {line}{more}"

    def _spread(self, values: Sequence[object], absent: object, kind: type) -> np.ndarray:
        """One entry for each row, from one for each distinct cell that is present."""
        distinct: np.ndarray = np.full(len(self.cells), absent, dtype=kind)
        distinct[self.present] = values
        return distinct[self.codes]


def _two_readings(cell: Cell) -> bool:
    if not isinstance(cell, str) or ("." not in cell and "," not in cell):
        return False
    return parse(cell, ".") != parse(cell, ",")
