"""The cautions of a table of results: each thing once, the worst first, with the flag to use."""

import json
import shlex
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from math import comb
from typing import NamedTuple

import pandas as pd

from corrlib._base.notes import Note, Remedy
from corrlib._base.text import join_words, plural
from corrlib._io.record import ReadingRecord
from corrlib._report.wording import shorten
from corrlib._stats.cautions import as_cautions
from corrlib._stats.cautions.sentences import SENTENCES
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.matrices.record import MatrixRecord
from corrlib._stats.matrices.square import not_positive_definite, squared

MAX_CAUTIONS = 8
MAX_SUBJECT_LENGTH = 80  # characters, of the list of rows that a caution names
MAX_ROWS_ALWAYS_NAMED = 2  # A caution about all of a longer table is for "every row".
MAX_COLUMNS_NAMED = 6
MAX_CHANCE_IN_TABLE = 0.02  # Among many pairs, a few will show a pattern by chance alone.
OPTIONS_WITH_FLAGS = ("interval", "null", "method", "curved")


class Instance(NamedTuple):
    """One caution of one row."""

    row: str  # its name in a sentence
    columns: tuple[Hashable, ...]
    caution: Note | str  # text, where the note behind it is not known

    @property
    def change(self) -> float:
        return self.caution.facts.get("change", 0) if isinstance(self.caution, Note) else 0


def cautions(table: pd.DataFrame, frame: pd.DataFrame | None = None) -> list[str]:
    """List each caution in a table of results once, with the rows that it is about.

    Parameters
    ----------
    table : pandas.DataFrame
        Results, as for `for_reading`.
    frame : pandas.DataFrame, optional
        The table from `corrlib.read_table` whose rows were correlated. With it, the sentences name
        the lines of the file and the flags of `corrlib analyze`.

    Returns
    -------
    list of str
        Plain sentences. Those that change an estimate most come first, each with the numbers of its
        worst pair, and then the commonest. After eight, the rest are only counted. If a whole
        polychoric matrix is not positive definite, a last sentence says so.

    See Also
    --------
    group_cautions : What the other columns of a file reveal.

    Examples
    --------
    >>> from corrlib import analysis, correlation_matrix
    >>> data = {"a": [1, 2, 3, 4, 5], "b": [2, 1, 3, 4, 5], "c": [7, 7, 7, 7, 7]}
    >>> analysis.cautions(correlation_matrix(data))[0]
    "Caution for a and c; b and c: The correlation is undefined, because 'c' is constant."
    """
    by_cause = defaultdict(list)
    for instance in _instances(table):
        by_cause[_cause(instance.caution)].append(instance)
    causes = [sorted(found, key=lambda each: -each.change) for found in by_cause.values()]
    causes.sort(key=lambda found: (-found[0].change, -len(found)))
    sentences = [_sentence(found, len(table), frame) for found in causes[:MAX_CAUTIONS]]
    if len(causes) > MAX_CAUTIONS:
        n_more = len(causes) - MAX_CAUTIONS
        sentences.append(f"There are {n_more:,} more cautions, which the CSV of results has.")
    if problem := _unfit_for_factor_analysis(table):
        sentences.append(problem)
    return sentences


def _instances(table: pd.DataFrame) -> Iterator[Instance]:
    notes_of = MatrixRecord.of(table).notes()
    for label, row in zip(table.index, table.to_dict("records"), strict=True):
        text, notes = row["cautions"], notes_of.get(label, [])
        if not (isinstance(text, str) and text):
            continue
        columns = (row["x"], row["y"]) if "x" in row else ()
        name = " and ".join(map(shorten, columns)) or definition_of(row["method"]).label
        if "group" in row:
            name += f" in {row['group']}"
        if " ".join(as_cautions(notes)) == text:  # or else the rows have been numbered afresh
            for note in notes:
                if note.facts.get("chance", 0) * len(table) <= MAX_CHANCE_IN_TABLE:
                    yield Instance(name, columns, note)
        else:
            yield Instance(name, columns, text)


def _cause(caution: Note | str) -> Hashable:
    """What two cautions share if they say the same thing."""
    if isinstance(caution, str):
        return caution
    facts = caution.facts
    if "codes" in facts:
        return json.dumps(facts["codes"][0][1])
    if "positions" in facts:
        return tuple(facts["positions"])
    if "change" in facts or "p" in facts:
        return caution.kind
    return caution.sentence(SENTENCES)


def _sentence(found: list[Instance], n_rows: int, frame: pd.DataFrame | None) -> str:
    worst, rows = found[0], list(dict.fromkeys(each.row for each in found))
    if isinstance(worst.caution, str):
        return f"Caution for {_subject(rows, n_rows)}: {worst.caution}"
    (text,) = as_cautions([worst.caution]) if frame is None else [_for_command(found, frame)]
    if all(each.caution == worst.caution for each in found):
        return f"Caution for {_subject(rows, n_rows)}: {text}"
    columns = list(dict.fromkeys(shorten(name) for each in found[1:] for name in each.columns))
    if len(columns) > MAX_COLUMNS_NAMED:
        columns[MAX_COLUMNS_NAMED - 1 :] = [f"{len(columns) - MAX_COLUMNS_NAMED + 1:,} others"]
    others = f"{len(rows) - 1:,} more {plural('result', len(rows) - 1)}"
    return f"Caution for {worst.row}: {text} It affects {others}, among {join_words(columns)}."


def _subject(rows: list[str], n_rows: int) -> str:
    """The rows that share a caution: all by name if they are few, or else in brief."""
    if len(rows) == n_rows and n_rows > MAX_ROWS_ALWAYS_NAMED:
        return "every row"
    listed = "; ".join(rows)
    if len(rows) > 1 and len(listed) > MAX_SUBJECT_LENGTH:
        return f"{len(rows):,} pairs, such as {rows[0]}"
    return listed


def _for_command(found: list[Instance], frame: pd.DataFrame) -> str:
    """The worst instance's sentence, with lines for positions and flags for arguments."""
    note, advice = found[0].caution, ""
    assert isinstance(note, Note)
    if note.remedy and note.remedy.option in OPTIONS_WITH_FLAGS:
        value = "" if note.remedy.value is True else f" {note.remedy.value}"
        note = replace(note, remedy=Remedy(f"--{note.remedy.option}{value}"))
    if note.kind == "code_decides":
        advice = f"If that stands for no answer, use {_missing_flags(found)}."
    elif note.kind == "series":
        advice = "Use --changes, or name blocks of time with --cluster."
    elif note.kind == "trend":
        advice = "For that, add a column that numbers the blocks, and name it with --cluster."
    elif note.kind == "survey_weights":
        advice = "If so, use --sampling-weights in place of --weights."
    elif note.kind == "rows_decide":
        record, positions = ReadingRecord.of(frame), note.facts.get("positions", [])
        advice = "Check for mistakes, totals and codes."
        if lines := record.lines_of(positions):
            rows = f"{plural('line', len(lines))} {join_words([str(line) for line in lines])}"
            note = replace(note, facts={**note.facts, "rows": rows})
        if positions and (skip := record.skip_for(positions)):
            advice += f" To see that result, use --skip {' '.join(map(str, skip))}."
    return f"{note.sentence(SENTENCES)} {advice}".strip()


def _missing_flags(found: list[Instance]) -> str:
    codes: dict[Hashable, dict[str, None]] = defaultdict(dict)
    for each in found:
        assert isinstance(each.caution, Note)
        for side, values in each.caution.facts["codes"]:
            codes[each.columns[side]] |= dict.fromkeys(values)
    if len(codes) > MAX_COLUMNS_NAMED:
        values = {value: None for values in codes.values() for value in values}
        return shlex.join(["--missing", *values])
    return " ".join(shlex.join(["--missing-in", str(name), *codes[name]]) for name in codes)


def _unfit_for_factor_analysis(table: pd.DataFrame) -> str:
    """A sentence if this is a whole polychoric matrix that is not positive definite."""
    if table["method"].iloc[0] != "polychoric" or "x" not in table or "group" in table:
        return ""
    square = squared(table)
    has_every_pair = len(table) == comb(len(square), 2)
    return not_positive_definite(square) if has_every_pair and len(table) > 1 else ""
