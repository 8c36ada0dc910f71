"""Which of a file's columns to correlate, why not the others, and what to warn of."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from corrlib._base.errors import InputError
from corrlib._io.grid import check_column, quote
from corrlib._io.numbers import parse
from corrlib._io.record import by_note

MOST_COLUMNS = 200
WEIGHTS, COVARIATES = ("weights", "sampling_weights"), "covariates"
_ID = re.compile(r"(?i:(?<![^\W_])id$|^id[\W_])|[a-z]I[Dd]$")
_PERSON = "participant|respondent|subject|student|patient|person|case|record|user"
# These name an identifier only if no value repeats: "subject" may also be a rating.
_LABEL = re.compile(
    rf"({_PERSON}|row|obs|serial)[\W_]*(id|no|nr|num|number|names?)?\W*|no\.?|nr\.?|#|unnamed: 0",
    re.IGNORECASE,
)
_NAME_IT = " Name it to use it."


@dataclass(frozen=True)
class Selection:
    names: list[str]  # the columns to correlate
    roles: dict[str, str]  # the option that names each other column in use
    left_out: dict[str, str]  # why each of the rest is not used
    warnings: list[str]  # whatever could change a result


def select(
    frame: pd.DataFrame,
    x: str = "",
    y: str = "",
    columns: Sequence[str] = (),
    against: Sequence[str] = (),
    **others: str | Sequence[str],
) -> Selection:
    """The columns named, or else every usable one. `others` name columns with another role."""
    if bool(x) != bool(y) or (x and (columns or against)):
        raise InputError("Give both x and y, or a list of columns, or neither.")
    names = [x, y] if x else list(columns)
    in_roles = [
        (name, role)
        for role, given in others.items()
        for name in ([given] if isinstance(given, str) else given)
        if name
    ]
    roles = dict(in_roles)
    for name in [*names, *against, *roles]:
        check_column(name, list(frame))
        if [*names, *against, *set(roles)].count(name) > 1:
            raise InputError(f"Column {quote(name)} is named twice.")
    for name, role in [*in_roles, *((name, "") for name in [*names, *against])]:
        if _must_be_ordered(frame, name, role) and (reason := _as_text(frame, name)):
            raise InputError(frame.attrs["problems"].get(name, f"Column {quote(name)} {reason}"))
    rest = [name for name in frame if name not in (*names, *against, *roles)]
    left_out, warnings = dict.fromkeys(rest, "was not named."), list[str]()
    if not names:
        names, left_out, warnings = _usable(frame, rest, 1 if against else 2)
    names += against
    if not 2 <= len(names) <= MOST_COLUMNS:
        raise InputError(
            f"A report takes from 2 to {MOST_COLUMNS} columns, not {len(names):,}. "
            "Choose them with the columns option."
        )
    warnings = [
        *_of_the_reading(frame, names, roles),
        *warnings,
        *_of_the_design(frame, names, roles),
    ]
    return Selection(names, roles, left_out, warnings)


def _usable(
    frame: pd.DataFrame, candidates: list[str], fewest: int
) -> tuple[list[str], dict[str, str], list[str]]:
    reasons = {n: _aside(frame, n) or _as_text(frame, n) or _useless(frame, n) for n in candidates}
    names = [name for name, reason in reasons.items() if not reason]
    counters, warnings = [name for name in names if _counts_rows(frame[name])], []
    if len(names) - len(counters) >= fewest:
        names = [name for name in names if name not in counters]
        reasons |= dict.fromkeys(counters, "only counts the rows." + _NAME_IT)
    else:  # they may be ranks or times, and there is nothing else to correlate
        warnings = [f"Column {name!r} was used, though it counts the rows." for name in counters]
    left_out = {name: reason for name, reason in reasons.items() if reason}
    if len(names) < fewest:
        passed_over = [f"Left out: {name!r} {reason}" for name, reason in left_out.items()]
        why = [*frame.attrs["problems"].values(), *passed_over][:3] or frame.attrs["notes"][-1:]
        raise InputError(" ".join(["The file has fewer than two usable columns.", *why]))
    return names, left_out, warnings


def _of_the_reading(frame: pd.DataFrame, names: list[str], roles: Mapping[str, str]) -> list[str]:
    """The reader's warnings about the file, about the numbers in use, and about an idle weight."""
    numbers = {*names, *(name for name in roles if roles[name] in (*WEIGHTS, COVARIATES))}
    concerned = {
        name: about["warnings"]
        for name, about in frame.attrs.get("variables", {}).items()
        if (roles.get(name) not in WEIGHTS if about["is_weight"] else name in numbers)
    }
    return [*frame.attrs.get("layout", {}).get("warnings", ()), *by_note(concerned, 8)]


def _of_the_design(
    frame: pd.DataFrame, names: list[str], roles: Mapping[str, str]
) -> Iterator[str]:
    for name in frame:
        column, options = frame[name], roles.values()
        if (
            name in names
            and name.lower() in ("freq", "frequency", "count", "n")
            and "weights" not in options
        ):
            yield f"If {name!r} is the number of cases in each row, name it in the weights option."
        person = re.fullmatch(rf"({_PERSON}|study|)[\W_]*id", name, re.IGNORECASE)
        if person and "cluster" not in options and 2 < column.nunique() < 0.8 * column.count():
            yield (
                f"Column {name!r} has {column.nunique():,} values in {column.count():,} rows. If "
                "rows with one value belong together, name it in the cluster option; otherwise "
                "the intervals may be too narrow."
            )


def _must_be_ordered(frame: pd.DataFrame, name: str, role: str) -> bool:
    """A covariate may be text, but numbers with a slip among them must not become a factor."""
    if role == COVARIATES and name in frame.attrs["problems"]:
        return bool(
            frame[name].dropna().map(lambda cell: bool(parse(cell, ".") or parse(cell, ","))).mean()
            >= 0.5
        )
    return role in ("", *WEIGHTS)


def _aside(frame: pd.DataFrame, name: str) -> str:
    reason = frame.attrs.get("variables", {}).get(name, {}).get("aside", "")
    return reason and reason + _NAME_IT


def _as_text(frame: pd.DataFrame, name: str) -> str:
    column = frame[name]
    if column.dtype == "category" or pd.api.types.is_numeric_dtype(column):
        return ""
    if name in frame.attrs["problems"]:
        return "could not be read as numbers or ordered answers."
    answers = column.dropna().unique()
    if len(answers) == 1:
        return "is constant."
    if len(answers) > 12 or len(answers) == column.count():
        return "is free text."  # It may be a name or an address, so none of it is shown.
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
        return "looks like an identifier." + _NAME_IT if whole else ""
    return ""


def _counts_rows(column: pd.Series) -> bool:
    return column.dtype.kind == "i" and column.iloc[0] in (0, 1) and all(np.diff(column) == 1)
