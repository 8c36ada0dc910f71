"""How each column of a user's file was read and used: a table, or lines for a terminal."""

from collections import defaultdict

import pandas as pd

from corrlib._base.notes import Note
from corrlib._io.record import ColumnRecord, ReadingRecord, without_attrs
from corrlib._io.selection import Selection, rejected_columns
from corrlib._io.sentences import (
    gives_order,
    list_names,
    order_source_sentence,
    sentence,
    shared_sentences,
)
from corrlib._report.wording import shorten
from corrlib._stats.data.variables import detection_limits

_ROLE_DESCRIPTIONS = {
    "weights": "Counts the cases in each row.",
    "sampling_weights": "The sampling weight.",
    "cluster": "Names the clusters.",
    "strata": "Names the strata.",
    "covariates": "A covariate.",
    "factors": "A covariate, as a factor.",
    "by": "Names the groups.",
}

# A table has room for most questions in full. A terminal has much less.
_MAX_NAME_LENGTH_IN_TABLE = 200
_MAX_NAME_LENGTH_IN_TERMINAL = 40
_MAX_NAMES_PER_LINE = 4
_MAX_LINES_OF_A_KIND = 8


def variables(frame: pd.DataFrame, chosen: Selection) -> pd.DataFrame:
    """Describe each column of a file: what it holds, how it was read, and what use it has.

    Parameters
    ----------
    frame : pandas.DataFrame
        A table from `corrlib.read_table`.
    chosen : Selection
        What `select` made of that table.

    Returns
    -------
    pandas.DataFrame
        A row for each column of the file, with those in use first. Its columns are:

        `"Variable"`
            The name, and any question text or variable label.
        `"Kind"`
            `"number"`, `"ordered"` or `"text"`.
        `"n"`, `"Missing"`
            The numbers of rows with and without a value. They are not weighted.
        `"Values and notes"`
            The range and the median, or the count of each answer. Then comes the column's role
            and how it was read, or why it was left out.

    See Also
    --------
    reading_notes : A short form for a terminal.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import corrlib
    >>> from corrlib import analysis
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sleep.csv")
    ...     _ = path.write_text("id,hours,rested\\n11,7,Yes\\n14,5,No\\n17,,No\\n19,8,Yes\\n")
    ...     frame = corrlib.read_table(path)
    >>> table = analysis.variables(frame, analysis.select(frame))
    >>> table[["Variable", "Kind", "n", "Missing"]]
      Variable     Kind  n  Missing
    0    hours   number  3        1
    1   rested  ordered  4        0
    2       id   number  4        0
    >>> print(*table["Values and notes"], sep="\\n")
    5 to 8, median 7.
    No (2) < Yes (2). Ordered by its wording.
    11 to 19, median 15.5. Left out: it looks like an identifier. Name it to use it.
    """
    record, table = ReadingRecord.of(frame), without_attrs(frame)
    rows = []
    for name in [*chosen.names, *chosen.roles, *chosen.left_out]:
        column, about = table[name], record.column(name)
        rows.append(
            {
                "Variable": _name_with_label(name, about.label),
                "Kind": _kind_of_values(column),
                "n": int(column.count()),
                "Missing": int(column.isna().sum()),
                "Values and notes": " ".join(_remarks(name, column, about, chosen)),
            }
        )
    return pd.DataFrame(rows)


def reading_notes(frame: pd.DataFrame, chosen: Selection) -> list[str]:
    """Say in a few lines how the answers were ordered, and why columns were left out.

    Each order and each reason is given once, with the columns that share it.

    Parameters
    ----------
    frame : pandas.DataFrame
        A table from `corrlib.read_table`.
    chosen : Selection
        What `select` made of that table.

    Returns
    -------
    list of str
        Lines for a terminal: up to eight orders, and then up to eight reasons. No reasons are given
        if the columns to correlate were named.

    See Also
    --------
    variables : The whole account, as a table.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import corrlib
    >>> from corrlib import analysis
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sleep.csv")
    ...     _ = path.write_text("wave,calm,rested\\n1,No,Yes\\n1,Yes,No\\n1,No,No\\n")
    ...     frame = corrlib.read_table(path)
    >>> print(*analysis.reading_notes(frame, analysis.select(frame)), sep="\\n")
    Columns 'calm', 'rested': ordered by its wording: No < Yes.
    Left out: 'wave' is constant.
    """
    record = ReadingRecord.of(frame)
    return _order_lines(record, chosen) + _left_out_lines(record, chosen)


def _name_with_label(name: str, label: str) -> str:
    text = shorten(name, _MAX_NAME_LENGTH_IN_TABLE)
    if label:
        text += f": {shorten(label, _MAX_NAME_LENGTH_IN_TABLE)}"
    return text


def _kind_of_values(column: pd.Series) -> str:
    if column.dtype == "category":
        return "ordered"
    return "number" if pd.api.types.is_numeric_dtype(column) else "text"


def _remarks(name: str, column: pd.Series, about: ColumnRecord, chosen: Selection) -> list[str]:
    """The sentences on a column's values, its role, and its reading or why it was left out."""
    is_left_out = name in chosen.left_out
    remarks = []
    summary = _summarise_values(column)
    if summary and not (is_left_out and about.aside):
        remarks.append(f"{summary}.")
    role = chosen.roles.get(name)
    if role in _ROLE_DESCRIPTIONS:
        remarks.append(_ROLE_DESCRIPTIONS[role])
    if is_left_out:
        remarks.append(f"Left out: it {_full_reason(chosen.left_out[name], about)}")
        return remarks

    remarks += [order_source_sentence(note) for note in about.decisions if gives_order(note)]
    for note in about.decisions:
        if not _is_shown_elsewhere(note):
            text = sentence(note)
            remarks.append(text[0].upper() + text[1:])
    return remarks


def _summarise_values(column: pd.Series) -> str:
    """The count of each answer, or the range and the median. Text is not shown."""
    if column.count() == 0:
        return ""
    if column.dtype == "category":
        counts = column.value_counts(sort=False)
        if detection_limits([str(answer) for answer in counts.index]):
            ranked = column.dropna().sort_values()
            median = ranked.iloc[(len(ranked) - 1) // 2]
            return f"{ranked.iloc[0]} to {ranked.iloc[-1]}, median {median}"
        return " < ".join(f"{answer} ({count:,})" for answer, count in counts.items())
    if pd.api.types.is_numeric_dtype(column):
        lowest, median, highest = column.astype(float).quantile([0, 0.5, 1])
        return f"{lowest:.6g} to {highest:.6g}, median {median:.6g}"
    return ""


def _is_shown_elsewhere(note: Note) -> bool:
    """Whether the rest of the row says it: the count of empty cells, or the order of answers."""
    if gives_order(note):
        # An order is given again if an answer reads like "Rarely (once a month), or less".
        return "), " not in note.facts["order"]
    return note.kind == "empty_cells"


def _full_reason(reason: str, about: ColumnRecord) -> str:
    """Why a column was left out, without a subject. A problem in reading it says the most."""
    if about.problem is None:
        return reason
    if about.problem.kind == "verbatim":  # a whole sentence, which cannot follow "it"
        return f"{reason} {sentence(about.problem)}"
    return sentence(about.problem)


def _order_lines(record: ReadingRecord, chosen: Selection) -> list[str]:
    orders = {}
    for name in chosen.names:
        short_name = shorten(name, _MAX_NAME_LENGTH_IN_TERMINAL)
        orders[short_name] = [
            note
            for note in record.column(name).notes
            if gives_order(note) or note.kind == "limits_ranked"
        ]
    return shared_sentences(orders, _MAX_NAMES_PER_LINE)[:_MAX_LINES_OF_A_KIND]


def _left_out_lines(record: ReadingRecord, chosen: Selection) -> list[str]:
    names_by_reason = defaultdict(list)
    for name, reason in rejected_columns(chosen).items():
        short_name = shorten(name, _MAX_NAME_LENGTH_IN_TERMINAL)
        names_by_reason[_full_reason(reason, record.column(name))].append(short_name)

    lines = []
    for reason, names in names_by_reason.items():
        listing = list_names(names, _MAX_NAMES_PER_LINE)
        if len(names) == 1:
            lines.append(f"Left out: {listing} {reason}")
        else:
            lines.append(f"Left out: {listing}. Each {reason}")
    if len(lines) > _MAX_LINES_OF_A_KIND:
        return [*lines[:_MAX_LINES_OF_A_KIND], "The report's table of the variables has more."]
    return lines
