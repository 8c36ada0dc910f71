"""The phrases and labels that the parts of a report share."""

import pandas as pd

from corrlib._stats.coefficients.catalogue import definition_of


def shorten(name: object, max_length: int = 30) -> str:
    """A label that fits. Long names often differ only at the end, so the middle goes."""
    text = " ".join(str(name).split())
    if len(text) <= max_length:
        return text
    half = max_length // 2
    return f"{text[: half - 1]}…{text[-half:]}"


def format_range(counts: pd.Series) -> str:
    """The least and the greatest, as in "38 to 40", or one count if they are equal."""
    least, greatest = int(counts.min()), int(counts.max())
    return f"{least:,}" if least == greatest else f"{least:,} to {greatest:,}"


def name_coefficient(row: pd.Series) -> str:
    """A result's coefficient and estimand, as in "Pearson's r, within clusters"."""
    parts = [definition_of(row["method"]).label]
    estimand = row.get("estimand")
    if isinstance(estimand, str) and estimand:  # A CSV file gives back an empty one as NaN.
        parts.append(estimand)
    return ", ".join(parts)


def name_jackknife_units(results: pd.DataFrame) -> str:
    """The units that the jackknife left out, in the pair that has the most of them."""
    units = results.loc[results["df"].idxmax(), "design"]
    return f"up to {units}" if results["design"].nunique() > 1 else units


def is_by_formula(results: pd.DataFrame) -> bool:
    """Whether a design's intervals are the textbook's, so that its df are not the jackknife's."""
    return bool(results["interval"].eq("fisher").all())


def name_tests(results: pd.DataFrame) -> pd.Series:
    """The test behind each p-value, such as "score" or "exact permutation"."""
    is_exact = results["exact"].eq(True)  # An undefined pair has NaN here.
    return results["null"].mask(is_exact, "exact " + results["null"])
