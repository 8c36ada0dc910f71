"""One variable, from any container, as numbers in the right order plus a mask of missing rows."""

import sys
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.data.languages import normal_form
from corrlib._stats.data.wordings import known_order


@dataclass(frozen=True)
class Column:
    name: str
    values: np.ndarray  # integers stay integers, so that those above 2**53 keep their order
    missing: np.ndarray
    categories: tuple[str, ...] = ()  # from low to high, when the values are category numbers
    index: Any = None  # a pandas index, kept to catch misaligned Series

    def only(self, rows: np.ndarray) -> "Column":
        return Column(self.name, self.values[rows], self.missing[rows], self.categories)


def name_of(data: Any, role: str) -> str:
    label = getattr(data, "name", None)
    return role if label is None or label == "" else repr(label)


def as_column(data: Any, role: str) -> Column:
    """Read a list, an array, a masked array, or a pandas or polars column."""
    if isinstance(data, Column):
        return data
    name = name_of(data, role)
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    index = data.index if pandas and isinstance(data, pandas.Series) else None
    if pandas and isinstance(data, pandas.Series | pandas.Index):
        data = data.array
    arrow_type = getattr(getattr(data, "dtype", None), "pyarrow_dtype", getattr(data, "type", None))
    if getattr(arrow_type, "ordered", False):  # an Arrow dictionary
        arrow = data.__arrow_array__() if hasattr(data, "__arrow_array__") else data
        data, pandas = arrow.to_pandas().array, sys.modules["pandas"]
    if pandas and isinstance(data, pandas.api.extensions.ExtensionArray):
        missing = np.asarray(data.isna())
        if isinstance(data, pandas.Categorical) and data.ordered:
            return Column(name, data.codes, missing, tuple(map(str, data.categories)), index)
        present = data[~missing]
        present = present.asi8 if data.dtype.kind in "mM" and hasattr(data, "asi8") else present
    elif polars and isinstance(data, polars.Series):
        missing = data.is_null().to_numpy()
        if data.dtype == polars.Enum:
            codes = data.to_physical().fill_null(0).to_numpy()
            return Column(name, codes, missing, tuple(data.dtype.categories))
        present = data.drop_nulls().to_numpy()
    else:
        present, missing = _unmask(data, name)
    numbers, absent, categories = _as_numbers(np.asarray(present), name)
    if missing.any():
        values, unknown = np.zeros(len(missing), numbers.dtype), missing.copy()
        values[~missing], unknown[~missing] = numbers, absent
        numbers, absent = values, unknown
    return Column(name, numbers, absent, categories, index)


def check_paired(columns: list[Column]) -> None:
    """Refuse columns whose rows cannot be the same cases."""
    first = columns[0]
    for other in columns[1:]:
        if len(other.values) != len(first.values):
            raise InputError(
                f"{first.name} and {other.name} must have the same length, "
                f"but they have {len(first.values):,} and {len(other.values):,} values."
            )
    indexed = [column for column in columns if column.index is not None]
    for other in indexed[1:]:
        if not other.index.equals(indexed[0].index):
            raise InputError(
                f"{indexed[0].name} and {other.name} have different indexes. Align them by label "
                "with `x, y = x.align(y, join='inner')`, or pair them by position with "
                "`.to_numpy()`."
            )


def _unmask(data: Any, name: str) -> tuple[np.ndarray, np.ndarray]:
    try:
        array = np.asarray(data)
    except ValueError:
        raise InputError(f"{name} must be a flat sequence of values, not nested lists.") from None
    if array.ndim != 1:
        found = f"has shape {array.shape}" if array.ndim else f"is a {type(data).__name__}"
        raise InputError(f"{name} must be a one-dimensional sequence of values, but it {found}.")
    if array.dtype.kind == "U":  # NumPy would turn a NaN among words into the word "nan"
        array = np.asarray(data, dtype=object)
    if np.ma.isMaskedArray(data):
        missing = np.ma.getmaskarray(data)
        return array[~missing], missing
    return array, np.zeros(len(array), bool)


def _as_numbers(array: np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    kind = array.dtype.kind
    if array.ndim == 1:
        if kind in "biu":
            return array.view(np.uint8) if kind == "b" else array, np.zeros(len(array), bool), ()
        if kind == "f":
            return array, np.isnan(array), ()
        if kind in "mM":
            return array.view(np.int64), np.isnat(array), ()
        if kind in "OUT":
            return _from_objects(array.tolist(), name)
    raise InputError(f"{name} must hold real numbers or ordered categories, not {array.dtype}.")


def _from_objects(items: list[Any], name: str) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    not_available = getattr(sys.modules.get("pandas"), "NA", None)
    missing = np.array([v is None or v is not_available or v != v for v in items], bool)
    present = [item for item, absent in zip(items, missing, strict=True) if not absent]
    categories: tuple[str, ...] = ()
    if all(isinstance(item, Real | Decimal | np.bool_) for item in present):
        numbers = np.array(present)
        numbers = numbers if numbers.dtype.kind in "iuf" else numbers.astype(float)
    elif all(isinstance(item, str) for item in present):
        numbers, categories = _from_words(present, name)
    elif len(kinds := {_moment(item)[0] for item in present}) == 1 and kinds != {""}:
        numbers = np.array([_moment(item)[1] // timedelta(microseconds=1) for item in present])
    elif "" not in kinds:
        raise InputError(f"{name} mixes {' and '.join(sorted(kinds))}, which have no common order.")
    else:
        odd = next(item for item in present if not isinstance(item, Real | Decimal))
        raise InputError(f"{name} must hold numbers or ordered categories, but it holds {odd!r}.")
    values = np.zeros(len(items), numbers.dtype)
    values[~missing] = numbers
    return values, missing, categories


def _moment(item: object) -> tuple[str, timedelta]:
    """What kind of time this is, if any, and how far it lies from that kind's origin."""
    if isinstance(item, datetime) and item.utcoffset() is not None:
        return "dates with a time zone", item - datetime(1970, 1, 1, tzinfo=UTC)
    if isinstance(item, date):
        moment = item if isinstance(item, datetime) else datetime.combine(item, time())
        return "dates", moment - datetime(1970, 1, 1)
    if isinstance(item, time) and not item.tzinfo:
        return "times of day", datetime.combine(date.min, item) - datetime.min
    return ("durations", item) if isinstance(item, timedelta) else ("", timedelta())


def _from_words(words: list[str], name: str) -> tuple[np.ndarray, tuple[str, ...]]:
    forms = {word: normal_form(word) for word in sorted(set(words))}
    spellings = {form: word for word, form in forms.items()}
    order = known_order(spellings.values())
    if order is None:
        some = ", ".join(map(repr, list(forms)[:4]))
        raise InputError(
            f"{name} holds text with no known order ({some}). Give the order, lowest first, with "
            "`pandas.Categorical(values, categories=[...], ordered=True)`, or use numbers."
        )
    position = {forms[word]: i for i, word in enumerate(order)}
    return np.array([position[forms[word]] for word in words]), tuple(order)
