"""A DataFrame as an HTML table that is the same on every run.

Styles that carry meaning are inline, because JupyterLab strips style sheets from a notebook
that it does not yet trust.
"""

import re
from collections.abc import Mapping
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import pandas as pd
from IPython.display import display

from corrlib._base.errors import InputError, check_choice, check_int
from corrlib._report.prose import escape_html
from corrlib._report.verdicts import MARKS, VERDICTS

DIGITS = 3
MISSING = "–"
NUMERIC = re.compile(r"(?:[\d\s.,%()\[\]<>≤≥=≈±+\-−–/×*∞]|(?<=\d)e|inf|to)*")


def table(
    frame: pd.DataFrame,
    caption: str,
    *,
    digits: int | Mapping[Any, int] = DIGITS,
    marks: pd.DataFrame | None = None,
    note: str = "",
    index: bool | None = None,
    folded: bool = False,
) -> None:
    """Show every row of `frame`. The caption, the note, labels and cells are all plain text.

    `digits` is the number of decimals, for all columns or by column; a key may be one level of a
    column's label. `marks` holds verdicts under some of the frame's labels. Row labels are shown
    unless they are an unnamed 0, 1, 2, ...; `index` overrides that. A `folded` table opens when
    its caption is clicked.
    """
    if index is None:
        index = any(frame.index.names) or not frame.index.equals(pd.RangeIndex(len(frame)))
    stubs = [_stub(frame.index, level) for level in range(frame.index.nlevels)] if index else []
    columns = stubs + [
        [_format(value, _digits(digits, label)) for value in column]
        for label, column in frame.items()
    ]
    numeric = [all(NUMERIC.fullmatch(text) for text in column) for column in columns]
    verdicts = _verdicts(frame, marks)

    rows = []
    for i in range(len(frame)):
        cells = [
            _cell(
                column[i], "row" * (j < len(stubs)), numeric[j], verdicts.get((i, j - len(stubs)))
            )
            for j, column in enumerate(columns)
        ]
        starts_group = i > 0 and len(stubs) > 1 and stubs[0][i]
        rows.append(('<tr class="group">' if starts_group else "<tr>") + "".join(cells) + "</tr>")
    legend = [
        f'<span style="{style}">{symbol}&nbsp;{verdict}</span>'
        for verdict, (symbol, style) in MARKS.items()
        if verdict in verdicts.values()
    ]
    notes = " &ensp;".join(legend + [escape_html(note)] * bool(note))
    names = [_label(name) for name in frame.index.names] if index else []
    width = sum(map(_width, names + list(frame.columns), columns))
    width += 2 * len({j for (_, j), verdict in verdicts.items() if verdict in MARKS})
    outer, title = ("details", "summary") if folded else ("figure", "figcaption")
    lines = [
        f'<{outer} class="table" style="margin:1em 0;--characters:{width}">',
        f"<{title}><b>{escape_html(caption)}</b></{title}>",
        '<div class="scroll" style="overflow-x:auto"><table style="margin-left:0">',
        "<thead>",
        *_header(frame.columns, names, numeric),
        "</thead><tbody>",
        *rows,
        "</tbody></table></div>",
        (f'<p class="note">{notes}</p>' if notes else "") + f"</{outer}>",
    ]
    display({"text/html": "\n".join(lines), "text/plain": caption}, raw=True)


def _levels(label: object) -> tuple[object, ...]:
    return label if isinstance(label, tuple) else (label,)


def _label(label: object) -> str:
    return "" if label is None else f"{label:.10g}" if isinstance(label, float) else str(label)


def _stub(index: pd.Index, level: int) -> list[str]:
    """One level of the row labels, with an outer label only on its group's first row."""
    keys = [_levels(label)[: level + 1] for label in index]
    outer = level < index.nlevels - 1
    return ["" if outer and i and k == keys[i - 1] else _label(k[-1]) for i, k in enumerate(keys)]


def _digits(digits: int | Mapping[Any, int], label: object) -> int:
    if isinstance(digits, Mapping):
        digits = next((digits[k] for k in (label, *_levels(label)[::-1]) if k in digits), DIGITS)
    return check_int("digits", digits, 0, 17)


def _format(value: object, digits: int) -> str:
    if pd.isna(value) is True:
        return MISSING
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    return f"{int(value):,}" if isinstance(value, Integral) else f"{float(value):z,.{digits}f}"


def _verdicts(frame: pd.DataFrame, marks: pd.DataFrame | None) -> dict[tuple[int, int], str]:
    """Map each marked cell's position to its verdict."""
    if marks is None:
        return {}
    if unknown := [
        *(label for label in marks.index if label not in frame.index),
        *(label for label in marks.columns if label not in frame.columns),
    ]:
        raise InputError(f"marks has the label {unknown[0]!r}, which the table lacks.")
    aligned = marks.reindex(index=frame.index, columns=frame.columns)
    return {
        (i, j): check_choice("verdict", verdict, VERDICTS)
        for i, row in enumerate(aligned.to_numpy())
        for j, verdict in enumerate(row)
        if pd.notna(verdict) and verdict
    }


def _cell(text: str, scope: str, numeric: bool, verdict: str | None = None) -> str:
    symbol, mark = MARKS.get(verdict or "", ("", ""))
    style = ";".join(filter(None, ["" if numeric else "text-align:left", mark]))
    tag, attributes = ("th", f' scope="{scope}"') if scope else ("td", "")
    attributes += f' style="{style}"' * bool(style) + f' title="{verdict}"' * bool(mark)
    text = escape_html(text).replace(" ", "&nbsp;" if NUMERIC.fullmatch(text) else " ")
    return f"<{tag}{attributes}>{symbol and symbol + '&nbsp;'}{text}</{tag}>"


def _header(columns: pd.Index, names: list[str], numeric: list[bool]) -> list[str]:
    rows = []
    for level, name in enumerate(columns.names[:-1]):
        cells = [f'<th colspan="{len(names)}">{escape_html(_label(name))}</th>'] * bool(names)
        cells += [
            f'<th colspan="{len(list(group))}" class="span" style="text-align:center">'
            f"{escape_html(_label(key[-1]))}</th>"
            for key, group in groupby(label[: level + 1] for label in columns)
        ]
        rows.append(cells)
    if columns.nlevels == 1 and columns.name is not None:
        span = f'<th colspan="{len(columns)}" class="span" style="text-align:center">'
        rows.append(["<td></td>"] * len(names) + [f"{span}{escape_html(columns.name)}</th>"])
    labels = names + [_label(_levels(label)[-1]) for label in columns]
    rows.append([_cell(label, "col", right) for label, right in zip(labels, numeric, strict=True)])
    return [f"<tr>{''.join(cells)}</tr>" for cells in rows]


def _width(label: object, column: list[str]) -> int:
    """The characters that a column needs with its words wrapped, so a report can size its type."""
    words = " ".join(map(_label, _levels(label))).split()
    for text in column:
        words += [text] if NUMERIC.fullmatch(text) else text.split()
    return max(map(len, words), default=0) + 2
