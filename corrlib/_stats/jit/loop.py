"""A loop that runs in two ways, interpreted or compiled. `policy.py` chooses between them.

Both ways do the same arithmetic in the same order, so the choice never changes a result.
"""

import atexit
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from time import thread_time
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from corrlib._stats.jit.policy import Policy

if TYPE_CHECKING:
    from corrlib._stats.jit.compiler import MachineCode

SECONDS_PER_STEP = 1e-5  # for the interpreter to take one step of a kernel
SECONDS_PER_LANE = 2e-8  # and what each lane adds to that


class _Outlook(threading.local):
    """What a thread knows of the work to come."""

    def __init__(self) -> None:
        self.pieces = 0  # how many more there are like the present one
        self.spent: dict[Loop, float] = {}  # seconds, on the present one


_outlook = _Outlook()
_policy = Policy()
atexit.register(_policy.save)


@contextmanager
def followed_by(pieces: int) -> Iterator[None]:
    """Say that so many more pieces of work are like this one, so a long job compiles at once."""
    outer = _outlook.pieces, _outlook.spent
    _outlook.pieces, _outlook.spent = pieces, {}
    try:
        yield
    finally:
        _outlook.pieces, _outlook.spent = outer


@contextmanager
def always_compiling() -> Iterator[None]:
    """Compile every loop that any thread calls, however small its work."""
    outer, _policy.forced = _policy.forced, True
    try:
        yield
    finally:
        _policy.forced = outer


def interpreter_seconds(steps: int, lanes: int = 1) -> float:
    """Roughly the seconds that the interpreter needs for so many steps, each over so many lanes."""
    return steps * (SECONDS_PER_STEP + lanes * SECONDS_PER_LANE)


class Loop:
    """A function of arrays and numbers, interpreted or compiled as its work deserves.

    `seconds` takes the function's arguments, and guesses how long interpreting it would take.
    `interpreted` stands in for the function until it is compiled.
    """

    _lock: ClassVar[threading.Lock] = threading.Lock()

    def __init__(
        self, function: Callable, seconds: Callable[..., float], interpreted: Callable | None = None
    ) -> None:
        self.function = function
        self.name = f"{function.__module__}.{function.__qualname__}"
        self.seconds = seconds
        self.interpreted = function if interpreted is None else interpreted
        self.is_compiled = False
        self.example: tuple = ()  # arguments of the same types as those of the last call
        self._code: MachineCode | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._worth_compiling(arguments):
            return self.machine_code()(*arguments)
        start = thread_time()
        with np.errstate(all="ignore"):  # Compiled code wraps round and divides by 0 in silence.
            result = self.interpreted(*arguments)
        spent = thread_time() - start
        _policy.record(self, spent, self.seconds(*arguments))
        _outlook.spent[self] = _outlook.spent.get(self, 0) + spent
        return result

    def machine_code(self) -> "MachineCode":
        if self._code is None:
            with self._lock:
                from corrlib._stats.jit.compiler import MachineCode

                if self._code is None:  # Another thread may have held the lock.
                    self._code = MachineCode(self.function)
        return self._code

    def _worth_compiling(self, arguments: tuple) -> bool:
        if not self.is_compiled:
            self.example = tuple(_miniature(argument) for argument in arguments)
            guessed = self.seconds(*arguments) * (1 + _outlook.pieces)
            expected = guessed + _outlook.pieces * _outlook.spent.get(self, 0)
            _policy.consider(self, expected, guessed)
        return self.is_compiled


def _miniature(argument: Any) -> Any:
    """For an array, a small one that the compiler takes for the same type."""
    if not isinstance(argument, np.ndarray):
        return argument
    shape = (2,) * argument.ndim
    if argument.flags.c_contiguous:
        small = np.empty(shape, argument.dtype)
    elif argument.flags.f_contiguous:
        small = np.empty(shape, argument.dtype, order="F")
    else:
        small = np.empty((*shape, 2), argument.dtype)[..., 0]
    small.flags.writeable = argument.flags.writeable
    return small


def compiled(
    seconds: Callable[..., float], interpreted: Callable | None = None
) -> Callable[[Callable], Loop]:
    """Make a function a `Loop`."""
    return partial(Loop, seconds=seconds, interpreted=interpreted)
