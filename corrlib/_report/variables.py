"""How each column of a user's file was read and used: a table, or lines for a terminal."""

from collections import defaultdict

import pandas as pd

from corrlib._io.grid import quote
from corrlib._io.record import by_note, listed
from corrlib._io.selection import Selection
from corrlib._report.heat_map import shorten

ROLES = {
    "weights": "Counts the cases in each row.",
    "sampling_weights": "The sampling weight.",
    "cluster": "Names the clusters.",
    "strata": "Names the strata.",
    "covariates": "A covariate.",
    "factors": "A covariate, as a factor.",
    "by": "Names the groups.",
}
_SHOWN_ELSEWHERE = ("read as missing: empty", "ordered ")


def variables(frame: pd.DataFrame, chosen: Selection) -> pd.DataFrame:
    """A row for each column of the file, with those in use first. It counts rows, unweighted."""
    about, problems, rows = frame.attrs["variables"], frame.attrs["problems"], []
    plain = pd.DataFrame(frame)  # without the attrs, which pandas would copy for every column
    for name in [*chosen.names, *chosen.roles, *chosen.left_out]:
        column, notes = plain[name], about[name]["notes"]
        ordering = [n for n in notes if n.startswith("ordered ")]
        remarks = [ROLES.get(chosen.roles.get(name, ""), "")]
        if name in chosen.left_out:
            remarks.append(f"Left out: it {_reason(name, chosen, problems)}")
        else:
            remarks += [f"Ordered{note.partition(':')[0][7:]}." for note in ordering]
            remarks += [
                note[0].upper() + note[1:]
                for note in notes
                if not note.startswith(_SHOWN_ELSEWHERE) or "), " in note
            ]
        values = "" if about[name]["aside"] and name in chosen.left_out else _values(column)
        label = about[name]["label"]
        rows.append(
            {
                "Variable": shorten(name, 200) + f": {shorten(label, 200)}" * bool(label),
                "Kind": _kind(column),
                "n": int(column.count()),
                "Missing": int(column.isna().sum()),
                "Values and notes": " ".join(filter(None, [values and f"{values}.", *remarks])),
            }
        )
    return pd.DataFrame(rows)


def reading_notes(frame: pd.DataFrame, chosen: Selection) -> list[str]:
    """The same for a terminal: each order and each reason once, with the columns that share it."""
    about, problems = frame.attrs["variables"], frame.attrs["problems"]
    orders = {
        name: [n for n in about[name]["notes"] if n.startswith("ordered ")] for name in chosen.names
    }
    reasons = defaultdict(list)
    for name, reason in chosen.left_out.items():
        if reason != "was not named.":
            reasons[_reason(name, chosen, problems)].append(shorten(name, 40))
    lines = [
        f"Left out: {listed(names, 4)}{'. Each' * (len(names) > 1)} {reason}"
        for reason, names in reasons.items()
    ]
    if len(lines) > 8:
        lines[8:] = ["The report's table of the variables has more."]
    return by_note({shorten(name, 40): own for name, own in orders.items()}, 4)[:8] + lines


def _reason(name: str, chosen: Selection, problems: dict[str, str]) -> str:
    """Why a column was left out, as a sentence without its subject."""
    return problems.get(name, chosen.left_out[name]).removeprefix(f"Column {quote(name)} ")


def _kind(column: pd.Series) -> str:
    if column.dtype == "category":
        return "ordered"
    return "number" if pd.api.types.is_numeric_dtype(column) else "text"


def _values(column: pd.Series) -> str:
    if not column.count():
        return ""
    if column.dtype == "category":
        counts = column.value_counts(sort=False)
        return " < ".join(f"{answer} ({count:,})" for answer, count in counts.items())
    if pd.api.types.is_numeric_dtype(column):
        low, middle, high = (f"{value:.6g}" for value in column.astype(float).quantile([0, 0.5, 1]))
        return f"{low} to {high}, median {middle}"
    return ""
