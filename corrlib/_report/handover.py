"""What `corrlib analyze` takes from its notebook: the terminal's text, the CSV and a table."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from IPython.display import display

from corrlib._report.findings import bullets, clearest, for_reading, strongest
from corrlib._report.heat_map import shorten
from corrlib._report.prose import inert

CSV_COLUMNS = [
    *("x", "y", "method", "n", "n_dropped", "estimate", "low", "high", "se", "pvalue"),
    *("pvalue_adjusted", "adjust", "confidence_level", "interval", "n_resamples", "n_redrawn"),
    *("null", "exact", "se_method", "m", "top", "cautions"),
]
# A file is of version 2 if it has any of these, or a byte-order mark.
ADDED_COLUMNS = ["group", "other", "estimand", "design", "df", "g2", "g2_df", "g2_pvalue"]
MOST_PRINTED = 15


def hand_over(
    table: pd.DataFrame,
    notes: list[str],
    verdict: list[str],
    source: Mapping[str, Any],
    by_group: Sequence[pd.DataFrame] = (),
    journal: str = "",
) -> None:
    """Show `source`, and leave the rest in the output's metadata."""
    lines = [
        *notes,
        *(line for part in (table, *by_group) for line in _printed(part)),
        "",
        *verdict,
    ]
    handed = {"printed": lines, "csv": _csv([table, *by_group], source).splitlines(True)}
    display(
        {"text/markdown": bullets(f"{name}: {value}" for name, value in source.items())},
        metadata={"corrlib": handed | ({"table": journal.splitlines(True)} if journal else {})},
        raw=True,
    )


def _printed(table: pd.DataFrame) -> list[str]:
    pick, which = (clearest, "clearest") if "difference" in table else (strongest, "strongest")
    few = "group" in table and len(table) <= MOST_PRINTED
    shown = for_reading(table if few else pick(table, MOST_PRINTED)).fillna("-")
    lines = ["", *shown.map(shorten).to_string(index=False).splitlines()]
    if len(shown) < len(table):
        lines.append(f"These are the {which} {len(shown)} of {len(table):,}.")
    return lines


def _csv(tables: list[pd.DataFrame], source: Mapping[str, Any]) -> str:
    found = pd.concat([part.rename(columns={"difference": "estimate"}) for part in tables])
    added = [name for name in ADDED_COLUMNS if name in found]
    rows = (
        found[CSV_COLUMNS]
        .assign(**source, format_version=1, **{n: found[n].to_numpy() for n in added})
        .map(inert)
    )
    # Without a byte-order mark, Excel garbles any text beyond ASCII.
    mark = "\ufeff" * any(
        not str(cell).isascii() for cell in rows.select_dtypes(exclude="number").to_numpy().ravel()
    )
    rows["format_version"] = 2 if added or mark else 1
    return mark + rows.to_csv(index=False, float_format="%.12g", lineterminator="\n")
