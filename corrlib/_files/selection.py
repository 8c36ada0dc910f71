"""Which of a file's columns to correlate, and why not the others."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from corrlib._errors import InputError
from corrlib._files.grid import check_column, quote

MOST_COLUMNS = 200
_ID = re.compile(r"(?i:(?<![^\W_])id$|^id[\W_])|[a-z]I[Dd]$")
# These name an identifier only if no value repeats: "subject" may also be a rating.
_LABEL = re.compile(
    r"(participant|respondent|subject|student|patient|person|case|record|row|obs|serial|user)"
    r"[\W_]*(id|no|nr|num|number|names?)?\W*|no\.?|nr\.?|#|unnamed: 0",
    re.IGNORECASE,
)


def choose_columns(
    frame: pd.DataFrame, x: str, y: str, columns: Sequence[str], weights: str
) -> tuple[list[str], list[str]]:
    """The columns named, or else every usable one; and a sentence on each that was passed over."""
    if bool(x) != bool(y) or (x and columns):
        raise InputError("Give both x and y, or a list of columns, or neither.")
    names = [x, y] if x else list(columns)
    named = names + [weights] * bool(weights)
    for name in named:
        check_column(name, list(frame))
        if named.count(name) > 1:
            raise InputError(f"Column {quote(name)} is named twice.")
        if reason := _as_text(frame, name):
            raise InputError(frame.attrs["problems"].get(name, f"Column {quote(name)} {reason}"))
    notes = []
    if not names:
        reasons = {n: _as_text(frame, n) or _useless(frame, n) for n in frame if n != weights}
        names = [name for name, reason in reasons.items() if not reason]
        counters = [name for name in names if _counts_rows(frame[name])]
        if len(names) - len(counters) >= 2:
            names = [name for name in names if name not in counters]
            reasons |= dict.fromkeys(counters, "only counts the rows. Name it to use it.")
        else:  # they may be ranks or times, and there is nothing else to correlate
            notes = [f"Column {name!r} was used, though it counts the rows." for name in counters]
        left_out = [f"Left out: {name!r} {reason}" for name, reason in reasons.items() if reason]
        if len(names) < 2:
            why = [*frame.attrs["problems"].values(), *left_out][:3] or frame.attrs["notes"][-1:]
            raise InputError(" ".join(["The file has fewer than two usable columns.", *why]))
        notes += left_out + [
            f"If {name!r} is the number of cases in each row, name it in the weights option."
            for name in names
            if name.lower() in ("freq", "frequency", "count", "n") and not weights
        ]
    if not 2 <= len(names) <= MOST_COLUMNS:
        raise InputError(
            f"A report takes from 2 to {MOST_COLUMNS} columns, not {len(names):,}. "
            "Choose them with the columns option."
        )
    return names, notes


def _as_text(frame: pd.DataFrame, name: str) -> str:
    column = frame[name]
    if column.dtype == "category" or pd.api.types.is_numeric_dtype(column):
        return ""
    if name in frame.attrs["problems"]:
        return "could not be read as numbers or ordered answers."
    answers = column.dropna().unique()
    if len(answers) > 12 or len(answers) == len(column):
        return f"is text, such as {quote(answers[0])}."
    return f"is text with no known order ({quote(*answers)}). The order option gives one."


def _useless(frame: pd.DataFrame, name: str) -> str:
    values = frame[name].dropna()
    if len(values) < 3:
        return "has fewer than 3 values."
    if (values == values.iloc[0]).all():
        return "is constant."
    row_names = name == "column 1" and "column 2" not in frame  # R and pandas leave them unnamed
    if _ID.search(name) or ((row_names or _LABEL.fullmatch(name)) and values.is_unique):
        whole = values.dtype != "category" and (values % 1 == 0).all()
        return "looks like an identifier. Name it to use it." if whole else ""
    return ""


def _counts_rows(column: pd.Series) -> bool:
    return column.dtype.kind == "i" and column.iloc[0] in (0, 1) and all(np.diff(column) == 1)
