"""The table that journals print: numbered variables, their summaries, and a lower triangle."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from corrlib._base.errors import check_choice
from corrlib._base.text import format_apa, format_percent
from corrlib._report.methods import span
from corrlib._report.typeset import Cell, JournalTable, Panel
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.square import check_one_matrix, variables_of

FIRST_PANEL, LATER_PANELS = 4, 6  # columns of coefficients that fit across a page
STARS = {"*": 0.05, "**": 0.01, "***": 0.001}
ADJUSTED = {
    "holm": "after Holm's adjustment for {:,} tests",
    "bonferroni": "after Bonferroni's adjustment for {:,} tests",
    "benjamini_hochberg": "after Benjamini and Hochberg's adjustment for {:,} tests",
    "none": "not adjusted for the {:,} tests",
}


def journal_table(table: pd.DataFrame, *, summary: str = "auto") -> JournalTable:
    """Lay out what `correlation_matrix` returns for a manuscript.

    `summary` is "mean" for M and SD, or "median". "auto" takes means for Pearson's r alone. The
    result shows in a notebook, and has `to_html`, `to_latex` and `to_markdown`.

    >>> from corrlib import correlation_matrix
    >>> matrix = correlation_matrix({"a": [1, 2, 3, 4, 5], "b": [2, 1, 3, 4, 5]}, "pearson")
    >>> journal_table(matrix).to_markdown().splitlines()[2]
    '| 1\\\\. a | 5 | 3.00 | 1.58 | — |'
    """
    grouped = isinstance(table, pd.DataFrame) and "group" in table and len(table)
    parts = list(table.groupby("group", sort=False)) if grouped else [(None, table)]
    for _, part in parts:
        check_one_matrix(part, "journal_table")
    if check_choice("summary", summary, ("auto", "mean", "median")) == "auto":
        summary = "mean" if definition_of(table["method"].iloc[0]).uses_values else "median"
    known = table.attrs.get("variables", [])  # A table that was saved as CSV has lost them.
    panels = [
        panel
        for group, part in parts
        for panel in _panels(
            part, group, {v["name"]: v for v in known if v["group"] == group}, summary
        )
    ]
    return JournalTable(tuple(panels), _note(table, summary if known else ""))


def _panels(table: pd.DataFrame, group: Any, known: dict, summary: str) -> Iterator[Panel]:
    names, xs, ys = variables_of(table), set(table["x"]), set(table["y"])
    across = ys if xs.isdisjoint(ys) and len(ys) < len(xs) else xs
    names.sort(key=lambda name: name not in across)
    cells: dict[tuple[Any, Any], Cell] = {(name, name): ("—",) for name in names}
    for row in table.itertuples():
        cells[(row.x, row.y) if across is xs else (row.y, row.x)] = _coefficient(row)
    headings = (["n", "M", "SD"] if summary == "mean" else ["n", "Mdn"]) if known else []
    edges = [0, *range(FIRST_PANEL, len(across), LATER_PANELS), len(across)]
    for start, stop in zip(edges, edges[1:], strict=False):
        rows = []
        for number, name in enumerate(names, 1):
            found = [cells.get((other, name), ()) for other in names[start:stop]]
            alone = _alone(known[name], summary) if known and not start else []
            if not start or any(cell and cell != ("—",) for cell in found):
                rows.append(((f"{number}. {name}",), *alone, *found))
        title = ", ".join(filter(None, [group, "continued" * bool(start)]))
        numbers = map(str, range(start + 1, stop + 1))
        yield Panel(
            title if group else title.capitalize(),
            ("Variable", *headings * (not start), *numbers),
            tuple(rows),
        )


def _coefficient(row: Any) -> Cell:
    if pd.isna(row.estimate):
        return ("undefined",)
    estimate, low, high = (
        _minus(format_apa(value, 2)) for value in (row.estimate, row.low, row.high)
    )
    stars = "*" * sum(row.pvalue_adjusted < level for level in STARS.values())
    return estimate + stars, f"[{low}, {high}]"


def _alone(variable: dict[str, Any], summary: str) -> list[Cell]:
    n = (f"{variable['n']:,}",)
    if "mean" not in variable:
        return [n, (), ()] if summary == "mean" else [n, ()]
    if summary == "mean":
        small = 0 < variable["sd"] < 0.1
        return [
            n,
            *((_minus(format(variable[k], ".3g" if small else "z,.2f")),) for k in ("mean", "sd")),
        ]
    lower, median, upper = variable["quartiles"]
    if isinstance(median, str):
        return [n, (median,)]
    lower, median, upper = (
        _minus(f"{v:z.{4 if abs(v) < 1000 else 9}g}") for v in (lower, median, upper)
    )
    return [n, (median, f"[{lower}, {upper}]")]


def _minus(number: str) -> str:
    return number.replace("-", "−")


def _note(table: pd.DataFrame, summary: str) -> str:
    found = table.dropna(subset="estimate")
    if found.empty:
        return "No coefficient is defined."
    first, variables = found.iloc[0], table.attrs.get("variables", [])
    definition = definition_of(first["method"])
    methods = " or ".join(found["interval"].unique()).replace("_", " ")
    what = ", ".join(filter(None, [definition.label, first.get("estimand", "")]))
    sentences = [
        f"{what}, with its {format_percent(first['confidence_level'])} confidence interval "
        f"({methods} method)"
    ]
    if "design" in found:
        most = found.loc[found["df"].idxmax()]
        sentences.append(
            f"The jackknife is over {'up to ' * (found['design'].nunique() > 1)}{most['design']}; "
            f"df = {span(found['df'])}"
        )
    if definition.role_of_y:
        sentences.append(f"In each pair, the later variable in the data {definition.role_of_y}")
    deleted = f", after {table.attrs.get('missing', 'pairwise')} deletion" * bool(
        found["n_dropped"].any()
    )
    sentences.append(f"Each coefficient rests on {span(found['n'])} cases{deleted}")
    in_words = [isinstance(v["quartiles"][0], str) for v in variables if "quartiles" in v]
    if summary == "median":
        sentences.append(
            "Mdn is the median" + ", with the quartiles below it" * (not all(in_words))
        )
    elif summary and any(in_words):
        sentences.append(
            "M and SD score a variable's ordered answers 1, 2, 3 and so on, from the lowest that "
            "it lists"
        )
    tests = table.attrs.get("tests", len(found))
    key = ", ".join(f"{stars}p < {format_apa(level).rstrip('0')}" for stars, level in STARS.items())
    adjusted = f", {ADJUSTED[first['adjust']].format(tests)}; intervals are not adjusted" * (
        tests > 1
    )
    return ". ".join([*sentences, f"{key}, two-sided{adjusted}."])
