"""A matrix of correlations in square form, as factor analysis takes it."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from corrlib._base.errors import InputError


def square_matrix(table: pd.DataFrame) -> pd.DataFrame:
    """What `correlation_matrix` returns, with a row and a column for each variable.

    Correlations that are estimated pair by pair need not fit together. If the matrix is not
    positive definite a warning says so, and the values are left as they are.

    >>> from corrlib import correlation_matrix
    >>> square_matrix(correlation_matrix({"a": [1, 2, 3, 4, 5], "b": [2, 1, 3, 4, 5]})).round(2)
         a    b
    a  1.0  0.9
    b  0.9  1.0
    """
    square = squared(table)
    if problem := not_positive_definite(square):
        warnings.warn(problem, stacklevel=2)
    return square


def squared(table: pd.DataFrame) -> pd.DataFrame:
    """The same, unchecked. A pair that the table lacks is NaN."""
    check_one_matrix(table, "square_matrix")
    names = variables_of(table)
    place = {name: i for i, name in enumerate(names)}
    across, down = ([place[name] for name in table[side]] for side in "xy")
    values = np.where(np.eye(len(names)), 1.0, np.nan)
    values[across, down] = values[down, across] = table["estimate"]
    return pd.DataFrame(values, names, names)


def not_positive_definite(square: pd.DataFrame) -> str:
    """A sentence on why the matrix is unfit for factor analysis, or nothing."""
    if gaps := int(square.isna().to_numpy().sum()) // 2:
        return f"The matrix lacks {gaps:,} of its pairs, so it is not positive definite."
    if (least := np.linalg.eigvalsh(square)[0]) > 1e-10:
        return ""
    return (
        f"The matrix is not positive definite: its smallest eigenvalue is {least:z.3f}. Factor "
        "analysis may refuse it. The usual causes are sparse tables, missing values and few cases."
    )


def check_one_matrix(table: Any, caller: str) -> None:
    if not isinstance(table, pd.DataFrame) or {"x", "y", "method", "estimate"} - set(table):
        raise InputError(f"{caller} takes the table that correlation_matrix returns.")
    if table["method"].nunique() != 1 or table.duplicated(["x", "y"]).any():
        raise InputError(f"{caller} needs one coefficient, one group, and one row for each pair.")


def variables_of(table: pd.DataFrame) -> list[Any]:
    """In the columns' own order, however the rows were sorted since."""
    table = table.sort_index()
    return list(dict.fromkeys([*table["x"], *table["y"]]))
