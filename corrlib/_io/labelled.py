"""A variable of an SPSS, Stata or SAS file: its labels, missing codes and level of measurement."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from corrlib._io.columns import Column
from corrlib._io.grid import Cell, Doubt, as_text, quote, tidy
from corrlib._stats.data.languages import normal_form
from corrlib._stats.data.wordings import is_non_answer, known_order


def labelled_column(
    series: pd.Series, meta: Any, program: str, missing: Sequence[Cell], order: Sequence[Cell]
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
    spans += [(letter, letter) for letter in meta.missing_user_values.get(name, [])]
    gone = {
        code
        for code in [*seen, *labels]
        if any(isinstance(code, type(lo)) and lo <= code <= hi for lo, hi in spans)
        or (code in labels and named & {normal_form(labels[code]), normal_form(as_text(code))})
    }
    kept = [code for code in seen if code not in gone and code != ""]
    measure = meta.variable_measure.get(name)
    shown, scale = _choose_labels(labels, gone, kept, measure)
    if order and {as_text(code) for code in kept} <= {as_text(label) for label in order}:
        shown = {}  # the order is given in codes
    cells = np.array([*("" if c in gone else shown.get(c, c) for c in seen), ""], dtype=object)
    column = Column(name, cells[codes], np.arange(1, len(series) + 1), "case")
    column.label = " ".join((meta.column_names_to_labels.get(name) or "").split())
    column.drop_missing(missing, order or list(shown.values()))
    counts = np.bincount(codes + 1)[1:]
    if dropped := [
        " ".join(filter(None, [as_text(code), quote(labels.get(code, "")), f"({count:,})"]))
        for code, count in zip(seen, counts, strict=True)
        if code in gone
    ]:
        column.notes.append(f"emptied the missing codes: {', '.join(dropped)}.")
    if order or not shown:
        if declines := [as_text(c) for c in kept if is_non_answer(labels.get(c, "")) and not order]:
            column.notes.append(
                Doubt(
                    f"{' and '.join(declines)} means no answer by its label, but was read as data. "
                    "Name it in the missing option."
                )
            )
        if labels.keys() - gone and not order:
            column.notes.append("read as its codes, because only some of them have labels.")
        elif (
            not order and measure == "nominal" and series.dtype.kind in "if" and 2 < len(kept) < 30
        ):
            column.notes.append(
                Doubt(
                    "marked nominal in SPSS. If its numbers are only codes for categories, a "
                    "correlation has no meaning."
                )
            )
        return column, None
    if unsure := [labels[code] for code in kept if is_non_answer(labels.get(code, ""))]:
        return column, column.as_text(
            f"Column {quote(name)} has {quote(*unsure)}, not declared missing in {program}. Name "
            "it in the missing option, or list all the answers in the order option."
        )
    if scale is None:
        return column, column.as_text(
            f"Column {quote(name)} has labels in no known order ({quote(*shown.values())})"
            + " and is not marked ordinal in SPSS" * (program == "SPSS")
            + ". If they have an order, give it in the order option or the scale option."
        )
    if scale == list(shown.values()):
        return column, column.as_ordered(scale, f"by its {program} codes")
    column.notes.append(
        Doubt(
            "ordered by the wording and not by the codes, so signs may differ from those in "
            f"{program}."
        )
    )
    return column, column.as_ordered(scale, f"by its wording, unlike its {program} codes")


def _choose_labels(
    labels: Mapping[Cell, str], gone: set[Cell], kept: list[Cell], measure: str | None
) -> tuple[dict[Cell, str], list[str] | None]:
    """The labels to show in place of codes, in the codes' order, and their order as a scale."""
    shown = {
        code: labels[code]
        for code in sorted(labels.keys() - gone, key=lambda code: (isinstance(code, str), code))
        if code in kept or not is_non_answer(labels[code])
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
