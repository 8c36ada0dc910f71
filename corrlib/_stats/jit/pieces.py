"""What a loop is made of, if it is to run both interpreted and compiled.

Compiled, a loop visits one lane at a time, and its variables are numbers. Interpreted, it visits
all the lanes in one step, and they are arrays. So it says `where` and `anywhere` in place of `if`.
These are the interpreted forms; `compiler.py` has the compiled ones.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

MAX_SCALAR_LANES = 3  # up to here, numbers are quicker than arrays

unregistered: list[Callable] = []  # pieces that the compiler has yet to hear of


def inlined(function: Callable) -> Any:
    """Mark a piece of a loop. Compiled, it is inlined, so constants of its caller fold into it."""
    unregistered.append(function)
    return function


def each_lane(lanes: int, level: Any = 0) -> Iterable[Any]:
    """The indexes that visit every lane.

    A loop that looks up a cell's y passes that `level`, which among permutations differs by lane.
    A loop that must branch on a lane's values takes `range(lanes)` instead, and interprets slowly.
    """
    if isinstance(level, np.ndarray):
        return [np.arange(lanes)]
    return range(lanes) if lanes <= MAX_SCALAR_LANES else [slice(None)]


def where(condition: Any, chosen: Any, otherwise: Any) -> Any:
    if isinstance(condition, np.ndarray):
        return np.where(condition, chosen, otherwise)
    return chosen if condition else otherwise


def anywhere(condition: Any) -> bool:
    return bool(condition.any() if isinstance(condition, np.ndarray) else condition)


def log(value: Any) -> Any:
    """The C library's logarithm, as compiled code has it. NumPy's own may differ in a last bit."""
    return np.vectorize(math.log, [float])(value)[()]


def high_word(word: Any, base: Any) -> Any:
    """The upper half of the 128-bit product of a 64-bit word and a 32-bit base."""
    half = np.uint64(32)
    upper, lower = word >> half, word & np.uint64(2**32 - 1)
    return (upper * base + (lower * base >> half)) >> half
