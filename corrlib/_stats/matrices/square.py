"""A matrix of correlations in square form, as factor analysis takes it."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.catalogue import definition_of

MIN_EIGENVALUE = 1e-10  # one no larger is zero but for rounding


def square_matrix(table: pd.DataFrame) -> pd.DataFrame:
    """Put a matrix's estimates in square form, with a row and a column for each variable.

    Parameters
    ----------
    table : pandas.DataFrame
        What `correlation_matrix` returns, for one coefficient and one group.

    Returns
    -------
    pandas.DataFrame
        It has 1 on its diagonal, and NaN for a pair that `table` lacks. For a coefficient that is
        not symmetric, such as Somers' D, the rows are x and the columns are y.

    Warns
    -----
    UserWarning
        If the matrix is not symmetric and positive definite. The values are left as they are.

    Notes
    -----
    Correlations that are estimated pair by pair need not fit together, and factor analysis may then
    refuse them. The usual causes are sparse tables, missing values and few cases.

    Examples
    --------
    >>> import corrlib
    >>> matrix = corrlib.correlation_matrix({"a": [1, 2, 3, 4, 5], "b": [2, 1, 3, 4, 5]})
    >>> corrlib.square_matrix(matrix).round(2)
         a    b
    a  1.0  0.9
    b  0.9  1.0
    """
    square = squared(table)
    problem = not_positive_definite(square)
    if problem:
        warnings.warn(problem, stacklevel=2)
    return square


def squared(table: pd.DataFrame) -> pd.DataFrame:
    """The square form, whether it is positive definite or not."""
    check_one_matrix(table, "square_matrix")
    names = variables_of(table)
    place = {name: number for number, name in enumerate(names)}
    rows, columns = [place[name] for name in table["x"]], [place[name] for name in table["y"]]
    values = np.full((len(names), len(names)), np.nan)
    np.fill_diagonal(values, 1)
    values[rows, columns] = table["estimate"]
    if "reverse_estimate" in table:
        values[columns, rows] = table["reverse_estimate"]
    elif not definition_of(table["method"].iloc[0]).role_of_y:
        values[columns, rows] = table["estimate"]
    return pd.DataFrame(values, names, names)


def not_positive_definite(square: pd.DataFrame) -> str:
    """A sentence on why the matrix is unfit for factor analysis, or nothing."""
    if not np.allclose(square, square.T, equal_nan=True):
        return "The matrix is not symmetric, so factor analysis cannot use it. Its rows are x."
    n_gaps = int(square.isna().to_numpy().sum()) // 2
    if n_gaps:
        return f"The matrix lacks {n_gaps:,} of its pairs, so it is not positive definite."
    least = np.linalg.eigvalsh(square)[0]
    if least > MIN_EIGENVALUE:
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
