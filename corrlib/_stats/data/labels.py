"""Variables that sort the cases into kinds, in no order: clusters, strata, groups and factors."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.data.columns import Column, as_column, name_of


def as_labels(data: Any, role: str) -> Column:
    """Any values, numbered in the order of `categories`, which holds them as text."""
    column = as_covariate(data, role, as_text=("bool", "date", "time"))
    if column.categories:
        return column
    distinct, codes = np.unique(column.values[~column.missing], return_inverse=True)
    values = np.zeros(len(column.values), np.intp)
    values[~column.missing] = codes
    labels = tuple(str(value).removesuffix(".0") for value in distinct.tolist())
    return Column(column.name, values, column.missing, labels, column.index)


def as_covariate(data: Any, role: str, as_text: tuple[str, ...] = ()) -> Column:
    """Numbers as numbers. Text and categories, ordered or not, get `categories`; and so do
    the types whose names start with any of `as_text`."""
    if isinstance(data, str | Mapping) or not hasattr(data, "__len__"):
        raise InputError(f"{role} must hold a value for each row, but it is {data!r:.40}.")
    with suppress(InputError):
        column = as_column(data, role)
        kind = str(getattr(data, "dtype", "")).lower()
        if column.categories or not kind.startswith(("categor", "dictionary", *as_text)):
            return column
    pandas, name = sys.modules.get("pandas"), name_of(data, role)
    items = data.to_list() if hasattr(data, "to_list") else list(data)
    if any(isinstance(item, list | np.ndarray) for item in items):
        raise InputError(f"{name} must be a one-dimensional sequence of values.")
    not_available = getattr(pandas, "NA", None)
    texts = ["" if v is None or v is not_available or v != v else str(v).strip() for v in items]
    labels = tuple(sorted(set(texts) - {""}))
    number = {label: place for place, label in enumerate(labels)}
    values = np.array([number.get(text, -1) for text in texts], np.intp)
    index = data.index if pandas and isinstance(data, pandas.Series) else None
    return Column(name, np.maximum(values, 0), values < 0, labels, index)


def named_columns(frame: Any) -> dict[Any, Any] | None:
    """The columns of a DataFrame, a dict or a two-dimensional array. None for anything else."""
    if hasattr(frame, "collect_schema") and hasattr(frame, "collect"):  # a polars LazyFrame
        frame = frame.collect()
    if isinstance(frame, np.ndarray):
        return dict(enumerate(frame.T)) if frame.ndim == 2 else None
    if isinstance(frame, Mapping):
        return dict(frame)
    if not hasattr(frame, "columns"):
        return None
    names = list(frame.column_names if hasattr(type(frame), "column_names") else frame.columns)
    if len(set(names)) < len(names):
        raise InputError(f"More than one column is named {max(names, key=names.count)!r}.")
    return {name: frame[name] for name in names}
