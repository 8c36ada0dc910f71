"""A DataFrame as an HTML table that is the same on every run.

Styles that carry meaning are inline, because JupyterLab strips style sheets from a notebook
that it does not yet trust.
"""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import pandas as pd

from corrlib._base.errors import InputError, check_choice, check_int
from corrlib._report.outputs.display import display
from corrlib._report.outputs.prose import escape_html
from corrlib._report.verdicts import MARKS, VERDICTS

DEFAULT_DIGITS = 3
MAX_DIGITS = 17  # as many significant digits as a float has
MISSING_CELL = "–"
CELL_PADDING = 2  # characters
MARK_WIDTH = 2  # characters: a symbol and a space
# Text that is set like a number, such as "< .001", "[.1, .2]" or "3 to 5".
_LIKE_A_NUMBER = re.compile(r"(?:[\d\s.,%()\[\]<>≤≥=≈±+\-−–/×*∞]|(?<=\d)e|inf|to)*")


def table(
    frame: pd.DataFrame,
    caption: str,
    *,
    digits: int | Mapping[Any, int] = DEFAULT_DIGITS,
    marks: pd.DataFrame | None = None,
    note: str = "",
    index: bool | None = None,
    folded: bool = False,
) -> None:
    """Show every row of a DataFrame as a table with a caption.

    The caption, the note, the labels and the cells are all plain text, so write ρ and not TeX.

    Parameters
    ----------
    frame : pandas.DataFrame
        The table. Its rows and its columns may have several levels of labels.
    caption : str
        What the table shows.
    digits : int or mapping, default 3
        The number of decimals, from 0 to 17, for all columns or by column. A key is a column's
        label or one level of it, and a column with no key gets 3. Integers have no decimals.
    marks : pandas.DataFrame, optional
        Verdicts of `corrlib.audit`, under some of the labels of `frame`. Each cell whose verdict
        is not "reproduced" gets a symbol and a colour, which a legend explains.
    note : str, default ""
        A note to show under the table.
    index : bool, optional
        Whether to show the rows' labels. By default they are shown unless they are an unnamed
        0, 1, 2 and so on.
    folded : bool, default False
        Whether to hide the table until its caption is clicked.

    Raises
    ------
    InputError
        If `digits` is out of range, or `marks` has an unknown verdict or a label that `frame`
        lacks.

    Examples
    --------
    A notebook shows the table. Anywhere else, the output is printed as a dictionary.

    >>> import pandas as pd
    >>> from corrlib import notebook as nb
    >>> frame = pd.DataFrame({"n": [15], "r": [0.7764]})
    >>> nb.table(frame, "The law schools.", digits={"r": 2})  # doctest: +ELLIPSIS
    {'text/html': '<figure ...<td>15</td><td>0.78</td>...', 'text/plain': 'The law schools.'}
    """
    if index is None:
        index = any(frame.index.names) or not frame.index.equals(pd.RangeIndex(len(frame)))
    stubs = _stub_columns(frame.index) if index else []
    body = _body_columns(frame, digits, marks)
    width = sum(column.width for column in stubs + body)
    outer_tag, caption_tag = ("details", "summary") if folded else ("figure", "figcaption")
    lines = [
        f'<{outer_tag} class="table" style="margin:1em 0;--characters:{width}">',
        f"<{caption_tag}><b>{escape_html(caption)}</b></{caption_tag}>",
        '<div class="scroll" style="overflow-x:auto"><table style="margin-left:0">',
        "<thead>",
        *_spanning_rows(frame.columns, len(stubs)),
        _heading_row(stubs + body),
        "</thead><tbody>",
        *(_body_row(stubs, body, row) for row in range(len(frame))),
        "</tbody></table></div>",
        f"{_footnote(body, note)}</{outer_tag}>",
    ]
    display({"text/html": "\n".join(lines), "text/plain": caption})


@dataclass
class _TextColumn:
    """A column as it will be shown."""

    label: Hashable
    texts: list[str]
    marked: dict[int, str] = field(default_factory=dict)  # by row, each verdict that has a mark

    @cached_property
    def is_numeric(self) -> bool:
        return all(_LIKE_A_NUMBER.fullmatch(text) for text in self.texts)

    @property
    def width(self) -> int:
        """The characters that it needs with its words wrapped, so a report can size its type."""
        words = " ".join(_format_label(level) for level in _levels(self.label)).split()
        for text in self.texts:
            words += [text] if _LIKE_A_NUMBER.fullmatch(text) else text.split()
        width = max(map(len, words), default=0) + CELL_PADDING
        return width + MARK_WIDTH if self.marked else width


def _stub_columns(index: pd.Index) -> list[_TextColumn]:
    """A column for each level of row labels. An outer label stands on its group's first row."""
    columns = []
    for level, name in enumerate(index.names):
        is_outer = level < index.nlevels - 1
        texts, previous_group = [], None
        for label in index:
            group = _levels(label)[: level + 1]
            texts.append("" if is_outer and group == previous_group else _format_label(group[-1]))
            previous_group = group
        columns.append(_TextColumn(_format_label(name), texts))
    return columns


def _body_columns(
    frame: pd.DataFrame, digits: int | Mapping[Any, int], marks: pd.DataFrame | None
) -> list[_TextColumn]:
    columns = []
    for label, values in frame.items():
        texts = [_format_value(value, _digits_for(label, digits)) for value in values]
        columns.append(_TextColumn(label, texts))
    if marks is not None:
        for row, verdicts in enumerate(_aligned(marks, frame).to_numpy()):
            for column, verdict in zip(columns, verdicts, strict=True):
                if pd.notna(verdict) and verdict:
                    check_choice("verdict", verdict, VERDICTS)
                    if verdict in MARKS:
                        column.marked[row] = verdict
    return columns


def _aligned(marks: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    """The marks in the frame's own shape."""
    unknown = [label for label in marks.index if label not in frame.index]
    unknown += [label for label in marks.columns if label not in frame.columns]
    if unknown:
        raise InputError(f"marks has the label {unknown[0]!r}, which the table lacks.")
    return marks.reindex(index=frame.index, columns=frame.columns)


def _digits_for(label: Hashable, digits: int | Mapping[Any, int]) -> int:
    """A column's decimals. Its whole label is looked up first, then each level from the inmost."""
    if isinstance(digits, Mapping):
        keys = [key for key in (label, *reversed(_levels(label))) if key in digits]
        digits = digits[keys[0]] if keys else DEFAULT_DIGITS
    return check_int("digits", digits, 0, MAX_DIGITS)


def _levels(label: Hashable) -> tuple[Hashable, ...]:
    return label if isinstance(label, tuple) else (label,)


def _format_label(label: Hashable) -> str:
    if label is None:
        return ""
    return f"{label:.10g}" if isinstance(label, float) else str(label)


def _format_value(value: object, digits: int) -> str:
    if pd.isna(value) is True:  # For a cell that holds a list, pandas answers with an array.
        return MISSING_CELL
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    if isinstance(value, Integral):
        return f"{int(value):,}"
    return f"{float(value):z,.{digits}f}"


def _spanning_rows(labels: pd.Index, n_stubs: int) -> list[str]:
    """The rows above the headings: one for each outer level, or one for the name of them all."""
    if labels.nlevels == 1 and labels.name is not None:
        blanks = "<td></td>" * n_stubs
        return [f"<tr>{blanks}{_spanning_cell(str(labels.name), len(labels))}</tr>"]
    rows = []
    for level, name in enumerate(labels.names[:-1]):
        cells = []
        if n_stubs:
            cells.append(f'<th colspan="{n_stubs}">{escape_html(_format_label(name))}</th>')
        for group, members in groupby(label[: level + 1] for label in labels):
            cells.append(_spanning_cell(_format_label(group[-1]), len(list(members))))
        rows.append(f"<tr>{''.join(cells)}</tr>")
    return rows


def _spanning_cell(text: str, n_columns: int) -> str:
    attributes = f'colspan="{n_columns}" class="span" style="text-align:center"'
    return f"<th {attributes}>{escape_html(text)}</th>"


def _heading_row(columns: list[_TextColumn]) -> str:
    cells = []
    for column in columns:
        heading = _format_label(_levels(column.label)[-1])
        cells.append(_cell(heading, column.is_numeric, scope="col"))
    return f"<tr>{''.join(cells)}</tr>"


def _body_row(stubs: list[_TextColumn], body: list[_TextColumn], row: int) -> str:
    cells = [_cell(stub.texts[row], stub.is_numeric, scope="row") for stub in stubs]
    for column in body:
        cells.append(_cell(column.texts[row], column.is_numeric, verdict=column.marked.get(row)))
    starts_group = row > 0 and len(stubs) > 1 and stubs[0].texts[row] != ""
    opening = '<tr class="group">' if starts_group else "<tr>"
    return f"{opening}{''.join(cells)}</tr>"


def _cell(text: str, align_right: bool, *, scope: str = "", verdict: str | None = None) -> str:
    """One cell. With a `scope`, it is the heading of its "row" or its "col"."""
    content = escape_html(text)
    if _LIKE_A_NUMBER.fullmatch(text):
        content = content.replace(" ", "&nbsp;")
    styles = [] if align_right else ["text-align:left"]
    if verdict:
        content = f"{MARKS[verdict].symbol}&nbsp;{content}"
        styles.append(MARKS[verdict].style)

    tag, attributes = ("th", f' scope="{scope}"') if scope else ("td", "")
    if styles:
        attributes += f' style="{";".join(styles)}"'
    if verdict:
        attributes += f' title="{verdict}"'
    return f"<{tag}{attributes}>{content}</{tag}>"


def _footnote(body: list[_TextColumn], note: str) -> str:
    """The legend of the marks in use, and then the note."""
    in_use = {verdict for column in body for verdict in column.marked.values()}
    parts = [
        f'<span style="{mark.style}">{mark.symbol}&nbsp;{verdict}</span>'
        for verdict, mark in MARKS.items()
        if verdict in in_use
    ]
    if note:
        parts.append(escape_html(note))
    return f'<p class="note">{" &ensp;".join(parts)}</p>' if parts else ""
