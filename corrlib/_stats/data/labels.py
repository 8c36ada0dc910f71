"""Variables that sort the cases into kinds, in no order: clusters, strata, groups and factors."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.data.variables import Variable, as_variable, find_missing, index_of, name_of

# How the names of dtypes begin, in NumPy, pandas, polars and Arrow.
CATEGORICAL_DTYPES = ("categor", "dictionary")
DTYPES_BEST_SHOWN_AS_TEXT = ("bool", "date", "time")
MAX_EXACT_FLOAT = 2**53


def as_labels(data: Any, role: str) -> Variable:
    """Any values, numbered in the order of `categories`, which holds them as text."""
    variable = _as_numbers_or_factor(data, role, CATEGORICAL_DTYPES + DTYPES_BEST_SHOWN_AS_TEXT)
    if variable.categories:
        return variable
    present = ~variable.missing
    distinct, codes = np.unique(variable.values[present], return_inverse=True)
    if distinct.dtype.kind == "f" and np.any(np.abs(distinct, dtype=float) > MAX_EXACT_FLOAT):
        return _as_long_numbers(data, variable.name)
    values = np.zeros(variable.n_rows, np.intp)
    values[present] = codes
    labels = tuple(str(value).removesuffix(".0") for value in distinct.tolist())
    return replace(variable, values=values, categories=labels)


def as_covariate(data: Any, role: str) -> Variable:
    """Numbers as numbers. Text and categories, ordered or not, get `categories`."""
    return _as_numbers_or_factor(data, role, CATEGORICAL_DTYPES)


def _as_numbers_or_factor(data: Any, role: str, factor_dtypes: tuple[str, ...]) -> Variable:
    if isinstance(data, str | Mapping) or not hasattr(data, "__len__"):
        raise InputError(f"{role} must hold a value for each row, but it is {data!r:.40}.")
    with suppress(InputError):  # What has no order may still be a factor.
        variable = as_variable(data, role)
        dtype = str(getattr(data, "dtype", "")).lower()
        if variable.categories or not dtype.startswith(factor_dtypes):
            return variable
    return _as_factor(data, name_of(data, role))


def _as_long_numbers(data: Any, name: str) -> Variable:
    """Whole numbers keep every digit as text. Floats of this size have lost their last ones."""
    labels = _as_factor(data, name)
    if len(labels.categories) == 1:
        raise InputError(
            f"{name} holds numbers too long for a float to tell apart, and every one reads as "
            f"{labels.categories[0]}. Give the labels as text."
        )
    return labels


def _as_factor(data: Any, name: str) -> Variable:
    """Each value as text, in alphabetical order. Blank text is missing."""
    items = data.to_list() if hasattr(data, "to_list") else list(data)
    if any(isinstance(item, list | np.ndarray) for item in items):
        raise InputError(f"{name} must be a one-dimensional sequence of values.")
    texts = [
        "" if absent else str(item).strip()
        for item, absent in zip(items, find_missing(items), strict=True)
    ]
    labels = tuple(sorted(set(texts) - {""}))
    code_of = {label: code for code, label in enumerate(labels)}
    values = np.array([code_of.get(text, 0) for text in texts], np.intp)
    missing = np.array([text == "" for text in texts], bool)
    return Variable(name, values, missing, labels, index_of(data))
