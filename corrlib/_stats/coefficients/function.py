"""A coefficient that a user wrote as a function of (x, y), made to work on tables of counts."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from corrlib._base.errors import InputError
from corrlib._stats.coefficients.catalogue import DEFINITIONS
from corrlib._stats.coefficients.table import Stack

MOST_CASES = 10_000_000  # the function is given every one
AT_ONCE = 2**18  # cases in one call of a vectorised function
ROUNDING = 1e-9


class OwnFunction:
    def __init__(self, function: Callable) -> None:
        self.function = function
        named = getattr(function, "func", function)  # through a functools.partial
        name = str(getattr(named, "__name__", type(named).__name__))
        self.name = f"{name}()" if name in DEFINITIONS else name  # never mistaken for ours
        axis = None
        with suppress(TypeError, ValueError):  # some compiled functions have no signature
            axis = inspect.signature(function).parameters.get("axis")
        self._for_one = {"axis": -1} if axis and axis.default is axis.empty else {}
        self._vectorised = None if axis else False  # None until it has been tried

    def __call__(self, stack: Stack) -> np.ndarray:
        """The value for each table, as [layer, lane]. It is NaN if a variable is constant."""
        layers, lanes = max(map(len, stack[:3])), stack.counts.shape[2]
        n, tables = _size(stack), np.arange(layers * lanes)
        step = max(1, AT_ONCE // n)
        values = [self._rows(*_cases(stack, tables[i : i + step])) for i in tables[::step]]
        return np.concatenate(values).reshape(layers, lanes)

    def checked(self, sample: Stack) -> float:
        """The value for one sample, which must not depend on the order of its cases.

        The library keeps counts and not rows, so the function cannot be given the user's order.
        """
        _size(sample)
        (x,), (y,) = _cases(sample, np.arange(1))
        order = np.random.default_rng(0).permutation(len(x))
        value, *others = (
            self._one(x[rows], y[rows]) for rows in (order, order[::-1], np.sort(order))
        )
        if not np.allclose(others, value, rtol=0, atol=1e-6, equal_nan=True):
            raise InputError(
                f"The function {self.name} gave different values for the same cases in another "
                "order. It must not be random, or break ties by position."
            )
        return float(self._in_range(np.array(value)))

    def _rows(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        values, varies = np.full(len(x), np.nan), (np.ptp(x, axis=1) > 0) & (np.ptp(y, axis=1) > 0)
        x, y = x[varies], y[varies]
        if self._vectorised is None and len(x) > 2:
            self._vectorised = self._handles_rows(x[:3], y[:3])
        if self._vectorised and len(x) > 1:
            values[varies] = self._call(x, y, axis=-1)
        else:
            values[varies] = list(map(self._one, x, y))
        return self._in_range(values)

    def _handles_rows(self, x: np.ndarray, y: np.ndarray) -> bool:
        """An `axis` argument may mean something else, as it does in `scipy.stats.spearmanr`."""
        each = [self._one(a.copy(), b.copy()) for a, b in zip(x, y, strict=True)]
        try:
            together = self._call(x.copy(), y.copy(), axis=-1)
        except InputError:
            return False
        return np.allclose(together, each, rtol=0, atol=ROUNDING, equal_nan=True)

    def _one(self, x: np.ndarray, y: np.ndarray) -> float:
        return float(self._call(x, y, **self._for_one))

    def _call(self, x: np.ndarray, y: np.ndarray, **options: Any) -> np.ndarray:
        try:
            with np.errstate(divide="ignore", invalid="ignore"):  # NaN is counted, and reported
                result = self.function(x, y, **options)
        except Exception as error:
            raise InputError(
                f"The function {self.name} raised {type(error).__name__}: {error}. To pass over "
                "a sample on which it is undefined, it can return NaN."
            ) from error
        result = getattr(result, "statistic", result)  # as SciPy's functions return it
        with suppress(ValueError):  # a ragged sequence
            values = np.asarray(result)
            if values.dtype.kind in "iuf" and values.shape == x.shape[:-1]:
                return values
        raise InputError(
            f"The function {self.name} must return one number for a sample, but it returned "
            f"{' '.join(repr(result).split()):.80}."
        )

    def _in_range(self, values: np.ndarray) -> np.ndarray:
        if (outside := values[np.abs(values) > 1 + ROUNDING]).size:
            raise InputError(
                f"The function {self.name} returned {outside[0]:g} for the sample or a resample of "
                "it, but a correlation lies between -1 and 1."
            )
        return np.clip(values, -1, 1)


def _size(stack: Stack) -> int:
    if (n := int(stack.counts[0, :, 0].sum())) > MOST_CASES:
        raise InputError(f"A function can be given at most {MOST_CASES:,} cases, not {n:,}.")
    return n


def _cases(stack: Stack, tables: np.ndarray) -> list[np.ndarray]:
    """The values of x and of y in these tables, each as [table, case]."""
    layer, lane = np.divmod(tables, stack.counts.shape[2])
    counts = stack.counts[layer % len(stack.counts), :, lane].ravel()
    return [
        np.repeat(values[levels[layer % len(levels)]].ravel(), counts).reshape(len(tables), -1)
        for levels, values in ((stack.x, stack.x_values), (stack.y, stack.y_values))
    ]
