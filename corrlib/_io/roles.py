"""What a column's name says that it is: a tool's record, an identifier, a code or a weight."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from corrlib._io.columns import Column
from corrlib._io.grid import Doubt, as_text, quote
from corrlib._stats.data.languages import unaccented
from corrlib._stats.data.wordings import rests_on_codes

KNOWN = tomllib.loads(Path(__file__).with_name("tools.toml").read_text("utf-8"))
NAMES = KNOWN["names"]
# Qualtrics' responses that came from no respondent, in words and in codes.
_TRIALS = {
    "status": {"survey preview", "survey test", "spam", "preview spam", "1", "2", "8", "9"},
    "distribution ?channel": {"preview", "test"},
}


def set_aside_the_tools_own(columns: Sequence[Column]) -> Iterator[str]:
    """Mark the columns that a survey tool added, and point out its trial responses."""
    own = {
        tool: [column for column in columns if _called(column, "|".join(names["own"]))]
        for tool, names in KNOWN["tools"].items()
    }
    tool = max(own, key=lambda name: len(own[name]))
    if not own[tool]:
        return
    for column in columns:
        if column in own[tool] or _called(column, "|".join(KNOWN["tools"][tool]["common"])):
            column.aside = f"looks like a record that {tool} keeps."
    if tool == "Qualtrics":
        yield from _trials(columns)


def _trials(columns: Sequence[Column]) -> Iterator[str]:
    for name, marks in _TRIALS.items():
        for column in (column for column in columns if _called(column, name)):
            found = [i for i in column.present if as_text(column.cells[i]).lower() in marks]
            if rows := int(column.counts[found].sum()):
                yield Doubt(
                    f"The results include {rows:,} preview, test or spam response{'s' * (rows > 1)}"
                    f", the first on {column.place} {column.lines[column.codes == found[0]][0]}. "
                    f"To leave them out, give the exclude option {column.name!r} with "
                    f"{quote(*(column.cells[i] for i in found))}."
                )
                return


def judge_numbers(column: Column, values: object) -> None:
    """Set aside, or warn of, numbers that by their name are not amounts."""
    if isinstance(values, pd.Categorical) and rests_on_codes(list(values.categories)):
        values = values.codes[values.codes >= 0]
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "if":
        return
    numbers = values[~np.isnan(values)]
    if column.aside or not len(numbers):
        return
    whole = bool(np.all(numbers == np.round(numbers)))
    words = " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub("([a-z])([A-Z])", r"\1 \2", column.name)))

    def named(kind: str) -> bool:
        affix = NAMES["affixes"]
        return bool(re.fullmatch(f"(({affix}) )?({NAMES[kind]})( ({affix}))*", unaccented(words)))

    unordered = named("unordered") and numbers.min() < 10  # "state" may be a score for anxiety
    unordered = unordered or _called(column, NAMES["unordered_questions"])
    about_one = not whole and numbers.min() >= 0 and abs(numbers.mean() - 1) < 0.03
    if named("sampling_weights") or (about_one and named("possible_weights")):
        mark_weight(column, "looks like a survey weight")
    elif whole and named("identifiers") and numbers.max() > 999:
        column.aside = "looks like an identifier."
    elif whole and unordered and 2 < len(np.unique(numbers)) <= 300:
        column.aside = "seems to hold codes for categories that have no order."
        column.notes.append(Doubt(f"{column.aside} A correlation with such codes has no meaning."))


def mark_weight(column: Column, because: str) -> None:
    column.aside, column.is_weight = f"{because}.", True
    column.notes.append(
        Doubt(
            f"{because}, and was not applied. Name it in the weights option if it counts cases, or "
            "in the sampling-weights option if it is a survey weight."
        )
    )


def _called(column: Column, pattern: str) -> bool:
    texts = (unaccented(text) for text in (column.name, column.label) if text)
    return any(re.fullmatch(pattern, text) for text in texts)
