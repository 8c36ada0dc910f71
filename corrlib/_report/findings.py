"""A user's results as a table to read, and as sentences for a report or a terminal."""

from collections.abc import Iterable
from dataclasses import fields

import pandas as pd

from corrlib._base.text import format_apa, format_p, format_percent
from corrlib._report.heat_map import shorten
from corrlib._report.methods import span, with_test
from corrlib._report.prose import escape
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.results import Correlation
from corrlib._stats.square import not_positive_definite, squared, variables_of

LONGEST_LIST = 80  # characters, of the rows that a caution names
MOST_CAUTIONS = 8


def strongest(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """The pairs whose estimates are farthest from zero, from the strongest down."""
    return table.sort_values("estimate", key=lambda r: -r.abs().round(12), kind="stable")[:count]


def clearest(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """The rows with the smallest p-values."""
    return table.sort_values("pvalue", kind="stable")[:count]


def headline(table: pd.DataFrame) -> str:
    """One pair as a sentence in APA style; many pairs, or differences, as a summary of them all."""
    found = table.dropna(subset="pvalue")
    first = found.iloc[0]
    alpha = 1 - first.confidence_level
    clear = f"{(found.pvalue_adjusted < alpha).sum():,} of the {len(found):,}"
    level = f"p < {format_apa(alpha, 10).rstrip('0')}, " + (
        "not adjusted" if first.adjust == "none" else "adjusted for their number"
    )
    if "difference" in table:
        if len(table) > 1:
            return f"The test rules out zero for {clear} differences between groups ({level})."
        return (
            f"The coefficient for {first.group} minus that for {first.other} was "
            f"{first.difference:z.2f}, {format_percent(first.confidence_level)} CI "
            f"[{first.low:z.2f}, {first.high:z.2f}], {format_p(first.pvalue)}."
        )
    if len(table) == 1:
        row = found.to_dict("records")[0]
        result = Correlation(**{f.name: row[f.name] for f in fields(Correlation) if f.name in row})
        dropped = f" Cases dropped for a missing value: {first.n_dropped:,}." * bool(
            first.n_dropped
        )
        return f"For {first.x} and {first.y}, {result.apa()}{dropped}"
    label = ", ".join(filter(None, [definition_of(first.method).label, first.get("estimand")]))
    low, high = (format_apa(value, 2) for value in found.estimate.quantile([0, 1]))
    undefined = f" For {len(table) - len(found):,} more it is undefined." * (
        len(found) < len(table)
    )
    return (
        f"Among {len(variables_of(table))} columns, the estimates ({label}) run from {low} to "
        f"{high}, and their median size is {format_apa(found.estimate.abs().median(), 2)}. "
        f"The test rules out zero for {clear} pairs ({level}).{undefined} "
        f"Each pair has {span(found.n)} "
        "cases."
    )


def for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """Results as a journal prints them: labelled by pair in a matrix, otherwise by coefficient."""
    found = table.dropna(subset="pvalue")
    size, show = (
        ("difference", "{:z.3f}".format) if "difference" in table else ("estimate", format_apa)
    )
    columns = {name: table[name] for name in ("x", "y") if name in table}
    if "group" in table:
        columns["Group"] = (
            table.group + " minus " + table.other if "other" in table else table.group
        )
    if "x" in table:
        columns["n"] = table.n.dropna().map("{:,.0f}".format)
    else:
        columns["Coefficient"] = table.method.map(lambda method: definition_of(method).label)
    if len(found):
        limits = "[" + found.low.map(show) + ", " + found.high.map(show) + "]"
        columns[size.capitalize()] = found[size].map(show)
        columns[f"{format_percent(found.confidence_level.iloc[0])} interval"] = limits
    if "se" in table:
        columns["SE"] = found.se.dropna().map(format_apa)
    if "g2" in table:
        columns["G² (df)"] = found.g2.map("{:.1f}".format) + found.g2_df.map(" ({:.0f})".format)
    columns["p"] = found.pvalue.map(_p)
    if "x" not in table:
        columns |= {"Interval": table.interval, "Test": with_test(table).test}
    elif table.attrs.get("tests", len(table)) > 1:
        columns["Adjusted p"] = found.pvalue_adjusted.map(_p)
    return pd.DataFrame(columns, index=table.index).reset_index(drop=True)


def cautions(table: pd.DataFrame) -> list[str]:
    """Each caution in a table of results once, with the rows that it is about."""
    about = (
        table.x.map(shorten) + " and " + table.y.map(shorten)
        if "x" in table
        else for_reading(table).Coefficient
    )
    about = about + " in " + table.group if "group" in table else about
    said = []
    for text, rows in sorted(about.groupby(table.cautions, sort=False), key=lambda g: -len(g[1])):
        named = "; ".join(rows)
        if len(rows) > 1 and len(named) > LONGEST_LIST:
            named = f"{len(rows):,} pairs, such as {rows.iloc[0]}"
        said += [
            f"Caution for {'every row' if len(rows) == len(table) > 2 else named}: {text}"
        ] * bool(text)
    if len(said) > MOST_CAUTIONS:
        said[MOST_CAUTIONS:] = [
            f"There are {len(said) - MOST_CAUTIONS:,} more cautions, which the CSV of results has."
        ]
    if table.method.iloc[0] == "polychoric" and "x" in table and "group" not in table:
        square = squared(table)
        whole = len(table) == len(square) * (len(square) - 1) // 2 > 1
        said += filter(None, [not_positive_definite(square) * whole])
    return said


def bullets(sentences: Iterable[str]) -> str:
    """Plain sentences as a Markdown list."""
    return "\n".join(f"- {escape(sentence)}" for sentence in sentences)


def _p(pvalue: float) -> str:
    return format_p(pvalue).removeprefix("p ").removeprefix("= ")
