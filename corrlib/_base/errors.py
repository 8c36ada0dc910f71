"""The library's one exception, and the checks of options that raise it."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any


class InputError(ValueError):
    """The data or an option cannot be used. The message names the cause.

    It is a `ValueError`, and the only exception that corrlib defines for its users.

    Examples
    --------
    >>> import corrlib
    >>> corrlib.correlate([1, 2, 3], [1, 3, 2], "spearmann")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    corrlib.InputError: Unknown method 'spearmann'. Did you mean 'spearman'? Choose from: ...
    """

    __module__ = "corrlib"


def check_choice(name: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is one of `choices`; otherwise list them, nearest first."""
    choices = list(choices)
    if isinstance(value, str) and value in choices:
        return value
    nearest = get_close_matches(str(value).lower(), choices, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise InputError(f"Unknown {name} {value!r}.{hint} Choose from: {', '.join(choices)}.")


def check_nonempty(name: str, values: Iterable[Any]) -> list[Any]:
    """Return the distinct `values`, if there are any."""
    distinct = list(dict.fromkeys(values))
    if not distinct:
        raise InputError(f"{name} needs at least one value.")
    return distinct


def check_int(name: str, value: object, least: int, most: int) -> int:
    """Return `value` if it is a whole number from `least` to `most`."""
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}.")


def check_between(name: str, value: object, low: float = 0, high: float = 1) -> float:
    """Return `value` if it is a number strictly between `low` and `high`."""
    if isinstance(value, Real) and not isinstance(value, bool) and low < float(value) < high:
        return float(value)
    raise InputError(f"{name} must be a number above {low:g} and below {high:g}, not {value!r}.")
