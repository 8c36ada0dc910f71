"""A user's results as a table to read, and as sentences for a report or a terminal."""

from collections.abc import Iterable, Sequence
from dataclasses import fields

import pandas as pd

from corrlib._base.text import format_alpha, format_apa, format_p, format_percent
from corrlib._report.outputs.prose import escape
from corrlib._report.wording import format_range, name_coefficient, name_tests
from corrlib._stats.coefficients.catalogue import definition_of
from corrlib._stats.matrices.record import MatrixRecord
from corrlib._stats.matrices.square import variables_of
from corrlib._stats.results import Correlation

MIN_PRINTED_P = 0.001  # APA style gives a smaller p-value as "< .001".
TIE_DECIMALS = 12  # Estimates that differ by rounding error alone are tied.


def strongest(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """Pick the pairs whose estimates are farthest from zero.

    Parameters
    ----------
    table : pandas.DataFrame
        What `corrlib.correlation_matrix` returns.
    count : int
        How many rows to keep, at most.

    Returns
    -------
    pandas.DataFrame
        Those rows, from the strongest down. Ties keep their order, and undefined pairs come last.

    Examples
    --------
    >>> from corrlib import analysis, correlation_matrix
    >>> data = {"a": [1, 2, 3, 4, 5], "b": [5, 3, 4, 1, 2], "c": [2, 1, 3, 4, 5]}
    >>> analysis.strongest(correlation_matrix(data), 2)[["x", "y", "estimate"]]
       x  y  estimate
    1  a  c       0.9
    0  a  b      -0.8
    """
    return table.sort_values(
        "estimate", key=lambda r: -r.abs().round(TIE_DECIMALS), kind="stable"
    ).head(count)


def clearest(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """Pick the rows with the smallest p-values.

    Parameters
    ----------
    table : pandas.DataFrame
        What `corrlib.correlation_matrix` returns: pairs, or differences between groups.
    count : int
        How many rows to keep, at most.

    Returns
    -------
    pandas.DataFrame
        Those rows, from the smallest p-value up. Ties keep their order, and undefined rows come
        last.

    Examples
    --------
    >>> from corrlib import analysis, correlation_matrix
    >>> data = {"a": [1, 2, 3, 4, 5], "b": [5, 3, 4, 1, 2], "c": [2, 1, 3, 4, 5]}
    >>> analysis.clearest(correlation_matrix(data), 1)[["x", "y", "pvalue"]].round(3)
       x  y  pvalue
    1  a  c   0.083
    """
    return table.sort_values("pvalue", kind="stable").head(count)


def headline(table: pd.DataFrame) -> str:
    """Put the main result into words.

    Parameters
    ----------
    table : pandas.DataFrame
        What `corrlib.correlation_matrix` returns: pairs, or differences between groups.

    Returns
    -------
    str
        Plain text. One pair or one difference is reported in APA style, and several are summed up.

    Examples
    --------
    >>> from corrlib import analysis, correlation_matrix
    >>> data = {"a": [1, 2, 3, 4, 5], "b": [5, 3, 4, 1, 2], "c": [2, 1, 3, 4, 5]}
    >>> print(analysis.headline(correlation_matrix(data, "pearson")).replace(". ", ".\\n"))
    Among 3 columns, the estimates (Pearson's r) run from -.80 to .90, and their median size is .80.
    The test rules out zero for 0 of the 3 pairs (p < .05, adjusted for their number).
    Each pair has 5 cases.
    """
    tested = table.dropna(subset="pvalue")
    if "difference" in table:
        if len(table) == 1:
            return _report_difference(tested.iloc[0])
        return _count_rejections(tested, "differences between groups")
    if len(table) == 1:
        return _report_pair(tested)
    return _summarise_pairs(table, tested)


def plain_words(table: pd.DataFrame, group_cautions: Sequence[str] = ()) -> str:
    """Say what the strongest result means, with no statistical terms.

    Parameters
    ----------
    table : pandas.DataFrame
        What `corrlib.correlation_matrix` returns, without `by`.
    group_cautions : sequence of str, optional
        What `group_cautions` returns for that table.

    Returns
    -------
    str
        A sentence on the strongest pair that the adjusted test supports, or that there is none. A
        second points to the cautions, if that answer changes under another assumption.

    Examples
    --------
    >>> from corrlib import analysis, correlation_matrix
    >>> data = {"age": [1, 2, 3, 4, 5, 6], "naps": [9, 7, 6, 4, 2, 1]}
    >>> analysis.plain_words(correlation_matrix(data))
    'Where age is higher, naps tends to be lower.'
    """
    tested = table.dropna(subset="pvalue")
    found = tested[tested["pvalue_adjusted"] < 1 - tested["confidence_level"]]
    row = strongest(tested if found.empty else found, 1).iloc[0]
    if found.empty:
        subject = f"{row['x']} and {row['y']}" if len(table) == 1 else "any two columns"
        text = f"The data do not show that {subject} rise or fall together, though they may."
    elif len(table) == 1:
        text = f"Where {_tendency(row)}."
    else:
        text = f"The strongest finding is that where {_tendency(row)}."
    notes = MatrixRecord.of(table).notes().get(row.name, [])
    if group_cautions or any("change" in note.facts for note in notes):
        text += " But read the cautions before you rely on that."
    return text


def _tendency(row: pd.Series) -> str:
    is_above = row["estimate"] > definition_of(row["method"]).null_value(row["n"])
    text = f"{row['x']} is higher, {row['y']} tends to be {'higher' if is_above else 'lower'}"
    if isinstance(row.get("estimand"), str) and row["estimand"]:
        text += f" ({row['estimand']})"
    return text


def _report_difference(row: pd.Series) -> str:
    return (
        f"The coefficient for {row.group} minus that for {row.other} was "
        f"{row.difference:z.2f}, {format_percent(row.confidence_level)} CI "
        f"[{row.low:z.2f}, {row.high:z.2f}], {format_p(row.pvalue)}."
    )


def _report_pair(tested: pd.DataFrame) -> str:
    row = tested.to_dict("records")[0]
    names = [field.name for field in fields(Correlation) if field.name in row]
    result = Correlation(**{name: row[name] for name in names})
    text = f"For {row['x']} and {row['y']}, {result.apa()}"
    if row["n_dropped"]:
        text += f" Cases dropped for a missing value: {row['n_dropped']:,}."
    return text


def _summarise_pairs(table: pd.DataFrame, tested: pd.DataFrame) -> str:
    estimates = tested["estimate"]
    sentences = [
        f"Among {len(variables_of(table))} columns, the estimates "
        f"({name_coefficient(tested.iloc[0])}) run from {format_apa(estimates.min(), 2)} to "
        f"{format_apa(estimates.max(), 2)}, and their median size is "
        f"{format_apa(estimates.abs().median(), 2)}.",
        _count_rejections(tested, "pairs"),
    ]
    if len(tested) < len(table):
        sentences.append(f"For {len(table) - len(tested):,} more it is undefined.")
    sentences.append(f"Each pair has {format_range(tested['n'])} cases.")
    return " ".join(sentences)


def _count_rejections(tested: pd.DataFrame, things: str) -> str:
    first = tested.iloc[0]
    alpha = 1 - first.confidence_level
    n_rejected = (tested["pvalue_adjusted"] < alpha).sum()
    adjustment = "not adjusted" if first.adjust == "none" else "adjusted for their number"
    return (
        f"The test rules out zero for {n_rejected:,} of the {len(tested):,} {things} "
        f"(p < {format_alpha(alpha)}, {adjustment})."
    )


def for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """Format results as a journal prints them.

    Parameters
    ----------
    table : pandas.DataFrame
        What `corrlib.correlation_matrix` returns, or some of its rows. It may also be several
        coefficients for one pair, each from `to_frame` of what `corrlib.correlate` returns.

    Returns
    -------
    pandas.DataFrame
        The estimates, intervals, standard errors and p-values as text, for
        `corrlib.notebook.table`. The rows of a matrix are labelled by pair and group, and others
        by coefficient. The cells of an undefined pair are NaN.

    Examples
    --------
    >>> from corrlib import analysis, correlation_matrix
    >>> data = {"a": [1, 2, 3, 4, 5], "b": [2, 1, 3, 4, 5]}
    >>> analysis.for_reading(correlation_matrix(data, "pearson", interval="fisher", null="t"))
       x  y  n Estimate  95% interval    SE     p
    0  a  b  5     .900  [.086, .993]  .137  .037
    """
    is_matrix = "x" in table
    tested = table.dropna(subset="pvalue")
    columns = _label_columns(table)
    if len(tested):
        columns |= _estimate_columns(tested)
    if "se" in table:
        columns["SE"] = tested["se"].dropna().map(format_apa)
    if "g2" in table:
        statistic = tested["g2"].map("{:.1f}".format)
        columns["G² (df)"] = statistic + tested["g2_df"].map(" ({:.0f})".format)
    columns["p"] = tested["pvalue"].map(_format_p_cell)
    if not is_matrix:
        columns["Interval"] = table["interval"]
        columns["Test"] = name_tests(table)
    elif _count_tests(table) > 1:
        columns["Adjusted p"] = tested["pvalue_adjusted"].map(_format_p_cell)
    return pd.DataFrame(columns, index=table.index).reset_index(drop=True)


def _label_columns(table: pd.DataFrame) -> dict[str, pd.Series]:
    """The columns that say what each row is about."""
    columns = {name: table[name] for name in ("x", "y") if name in table}
    if "group" in table:
        columns["Group"] = table["group"]
        if "other" in table:
            columns["Group"] = table["group"] + " minus " + table["other"]
    if "x" in table:
        columns["n"] = table["n"].dropna().map("{:,.0f}".format)
    else:
        columns["Coefficient"] = table["method"].map(lambda method: definition_of(method).label)
    return columns


def _estimate_columns(tested: pd.DataFrame) -> dict[str, pd.Series]:
    quantity = "difference" if "difference" in tested else "estimate"
    # A difference can exceed 1, so it keeps its leading zero.
    format_value = "{:z.3f}".format if quantity == "difference" else format_apa
    low, high = tested["low"].map(format_value), tested["high"].map(format_value)
    level = format_percent(tested["confidence_level"].iloc[0])
    return {
        quantity.capitalize(): tested[quantity].map(format_value),
        f"{level} interval": "[" + low + ", " + high + "]",
    }


def _format_p_cell(pvalue: float) -> str:
    return f"< {format_apa(MIN_PRINTED_P)}" if pvalue < MIN_PRINTED_P else format_apa(pvalue)


def _count_tests(table: pd.DataFrame) -> int:
    """How many p-values were adjusted together. The table may hold only some of them."""
    tests = MatrixRecord.of(table).tests
    return len(table) if tests is None else tests


def bullets(sentences: Iterable[str]) -> str:
    """Make a Markdown list of plain sentences, for `corrlib.notebook.say`.

    Parameters
    ----------
    sentences : iterable of str
        The items. Each is escaped, so it may hold a user's text.

    Returns
    -------
    str
        The list, with one item on each line.

    Examples
    --------
    >>> from corrlib import analysis
    >>> print(analysis.bullets(["Few cases", "A column named *x*"]))
    - Few cases
    - A column named &#42;x&#42;
    """
    return "\n".join(f"- {escape(sentence)}" for sentence in sentences)
