"""What `corrlib analyze` takes from its notebook: the terminal's text, the CSV and a table."""

from collections.abc import Mapping, Sequence

import pandas as pd

from corrlib._report.findings import bullets, clearest, for_reading, strongest
from corrlib._report.outputs.display import display
from corrlib._report.outputs.prose import escape_formula
from corrlib._report.wording import shorten

CSV_COLUMNS = [
    "x", "y", "method", "n", "n_dropped", "estimate", "low", "high", "se", "pvalue",
    "pvalue_adjusted", "adjust", "confidence_level", "interval", "n_resamples", "n_redrawn",
    "null", "exact", "se_method", "m", "top", "cautions",
]  # fmt: skip
# A file is of version 2 if it has any of these, or a byte-order mark.
VERSION_2_COLUMNS = ["group", "other", "estimand", "design", "df", "g2", "g2_df", "g2_pvalue"]
BYTE_ORDER_MARK = "\ufeff"  # Without it, Excel garbles any text beyond ASCII.
MAX_PRINTED_ROWS = 15


def hand_over(
    table: pd.DataFrame,
    notes: list[str],
    verdict: list[str],
    source: Mapping[str, object],
    by_group: Sequence[pd.DataFrame] = (),
    journal: str = "",
) -> None:
    """Show where the results came from, and pass them to the command `corrlib analyze`.

    Only `source` is shown. The rest travels in the output's metadata, which holds the lines that
    the command prints, and the files for `--csv` and `--table`.

    Parameters
    ----------
    table : pandas.DataFrame
        What `corrlib.correlation_matrix` returns for all the cases together. The CSV has every
        row, and the terminal the 15 strongest.
    notes : list of str
        The lines to print before the results.
    verdict : list of str
        The lines to print after them, such as the headline and the cautions.
    source : mapping
        Facts about the run by name, such as the file and the seed. Each is shown, and becomes a
        column of the CSV.
    by_group : sequence of pandas.DataFrame, default ()
        The results in each group and the differences between groups, if there are groups.
    journal : str, default ""
        The text for `--table`, from one of the methods of a `corrlib.JournalTable`.

    Examples
    --------
    A notebook shows the list. Anywhere else, the output is printed as a dictionary.

    >>> from corrlib import analysis, correlation_matrix
    >>> table = correlation_matrix({"a": [1, 2, 3, 4, 5], "b": [2, 1, 3, 4, 5]})
    >>> analysis.hand_over(table, ["5 rows."], [analysis.headline(table)], {"seed": 1})
    {'text/markdown': '- seed&#58; 1'}
    """
    tables = [table, *by_group]
    metadata = {
        "printed": printed_lines(tables, notes, verdict),
        "csv": _results_csv(tables, source).splitlines(keepends=True),
    }
    if journal:
        metadata["table"] = journal.splitlines(keepends=True)
    facts = bullets(f"{name}: {value}" for name, value in source.items())
    display({"text/markdown": facts}, metadata={"corrlib": metadata})


def printed_lines(tables: list[pd.DataFrame], notes: list[str], verdict: list[str]) -> list[str]:
    """The result as the terminal shows it."""
    lines = list(notes)
    for table in tables:
        lines += ["", *_terminal_lines(table)]
    return [*lines, "", *verdict]


def _terminal_lines(table: pd.DataFrame) -> list[str]:
    if "group" in table and len(table) <= MAX_PRINTED_ROWS:
        return _as_text(table)  # in its own order, with each pair's groups together
    if "difference" in table:
        shown, superlative = clearest(table, MAX_PRINTED_ROWS), "clearest"
    else:
        shown, superlative = strongest(table, MAX_PRINTED_ROWS), "strongest"
    lines = _as_text(shown)
    if len(shown) < len(table):
        lines.append(f"These are the {superlative} {len(shown)} of {len(table):,}.")
    return lines


def _as_text(table: pd.DataFrame) -> list[str]:
    cells = for_reading(table).fillna("-").map(shorten)
    return cells.to_string(index=False).splitlines()


def _results_csv(tables: list[pd.DataFrame], source: Mapping[str, object]) -> str:
    results = pd.concat([table.rename(columns={"difference": "estimate"}) for table in tables])
    added = {name: results[name].to_numpy() for name in VERSION_2_COLUMNS if name in results}
    rows = results[CSV_COLUMNS].assign(**source, format_version=1, **added).map(escape_formula)
    texts = rows.select_dtypes(exclude="number").to_numpy().ravel()
    is_ascii = all(str(text).isascii() for text in texts)
    if added or not is_ascii:
        rows["format_version"] = 2
    csv = rows.to_csv(index=False, float_format="%.12g", lineterminator="\n")
    return csv if is_ascii else BYTE_ORDER_MARK + csv
