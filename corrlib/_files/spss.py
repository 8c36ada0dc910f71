"""SPSS files: value labels, user-missing codes and levels of measurement."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyreadstat

from corrlib._errors import InputError
from corrlib._files.columns import Column
from corrlib._files.grid import LIMITS, Cell, as_text, check_size, quote, tidy
from corrlib._sample.wordings import is_non_answer, known_order, normal_form


def load_spss(data: bytes, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    """The stored codes, user-missing ones included, and pyreadstat's metadata."""
    try:
        _, meta = pyreadstat.read_sav(io.BytesIO(data), metadataonly=True, encoding=encoding)
        columns, rows = meta.number_columns or 1, meta.number_rows or 0
        check_size(rows=rows, columns=columns, cells=rows * columns)
        most = min(LIMITS["rows"], LIMITS["cells"] // columns) + 1  # some files state no count
        frame, meta = pyreadstat.read_sav(
            io.BytesIO(data), user_missing=True, encoding=encoding, row_limit=0 if rows else most
        )
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
        raise InputError(
            f"The SPSS file is damaged or needs the encoding option: {quote(str(error))}."
        ) from None
    check_size(rows=len(frame), cells=frame.size)
    if frame.empty:
        raise InputError("The file holds no data.")
    return frame, meta


def spss_column(
    series: pd.Series, meta: Any, missing: Sequence[Cell], order: Sequence[Cell]
) -> tuple[Column, object]:
    """A variable with its labels applied, and its values if the labels decide them."""
    name = str(series.name)
    codes, stored = pd.factorize(series)
    seen = [tidy(code) for code in stored]
    labels = {
        tidy(code): as_text(tidy(label))
        for code, label in meta.variable_value_labels.get(name, {}).items()
        if tidy(label) not in ("", as_text(tidy(code)))
    }
    named = {normal_form(as_text(marker)) for marker in missing}
    spans = [(span["lo"], span["hi"]) for span in meta.missing_ranges.get(name, [])]
    gone = {
        code
        for code in [*seen, *labels]
        if any(isinstance(code, type(lo)) and lo <= code <= hi for lo, hi in spans)
        or (code in labels and named & {normal_form(labels[code]), normal_form(as_text(code))})
    }
    kept = [code for code in seen if code not in gone and code != ""]
    shown, scale = _choose_labels(labels, gone, kept, meta.variable_measure.get(name))
    if order and {as_text(code) for code in kept} <= {as_text(label) for label in order}:
        shown = {}  # the order is given in codes
    cells = np.array([*("" if c in gone else shown.get(c, c) for c in seen), ""], dtype=object)
    column = Column(name, cells[codes], np.arange(1, len(series) + 1), "case")
    column.drop_missing(missing, order or list(shown.values()))
    counts = np.bincount(codes + 1)[1:]
    if dropped := [
        " ".join(filter(None, [as_text(code), quote(labels.get(code, "")), f"({count:,})"]))
        for code, count in zip(seen, counts, strict=True)
        if code in gone
    ]:
        column.notes.append(f"emptied the missing codes: {', '.join(dropped)}.")
    if order or not shown:
        if labels.keys() - gone and not order:
            column.notes.append("read as its codes, because only some of them have labels.")
        return column, None
    if unsure := [labels[code] for code in kept if is_non_answer(labels.get(code, ""))]:
        return column, column.as_text(
            f"Column {quote(name)} has {quote(*unsure)}, not declared missing in SPSS. Name it in "
            "the missing option, or list all the answers in the order option."
        )
    if scale is None:
        return column, column.as_text(
            f"Column {quote(name)} has labels in no known order ({quote(*shown.values())}) and is "
            "not marked ordinal in SPSS. If they have an order, give it in the order option."
        )
    agrees = scale == list(shown.values())
    source = "by its SPSS codes" if agrees else "by its wording, unlike its SPSS codes"
    return column, column.as_ordered(scale, source)


def _choose_labels(
    labels: Mapping[Cell, str], gone: set[Cell], kept: list[Cell], measure: str | None
) -> tuple[dict[Cell, str], list[str] | None]:
    """The labels to show in place of codes, in the codes' order, and their order as a scale."""
    shown = {
        code: labels[code]
        for code in sorted(labels)
        if code not in gone and (code in kept or not is_non_answer(labels[code]))
    }
    if len(set(map(normal_form, shown.values()))) < len(shown):
        shown = {code: f"{label} ({as_text(code)})" for code, label in shown.items()}
    scale = known_order(shown.values())
    numeric = all(isinstance(code, float) for code in shown)
    if not scale and (len(shown) <= 2 or (numeric and measure in ("ordinal", "scale"))):
        scale = list(shown.values())
    if scale and not any(map(is_non_answer, scale)) and not shown.keys() >= set(kept):
        return {}, None
    return shown, scale
