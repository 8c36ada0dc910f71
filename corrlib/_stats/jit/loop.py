"""When to compile a loop: once interpreting it will have cost about as much as compiling would.

Both ways do the same arithmetic in the same order, so the choice never changes a result.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from time import thread_time
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

if TYPE_CHECKING:
    from corrlib._stats.jit.compiler import MachineCode

LOADING_SECONDS = 0.4  # to import numba and read a loop that was compiled before
COMPILING_SECONDS = 3.0  # to compile a loop
SECONDS_PER_STEP = 1e-5  # for the interpreter to take one step of a kernel
SECONDS_PER_LANE = 2e-8  # and what each lane adds to that


class _Outlook(threading.local):
    """What a thread knows of the work to come."""

    def __init__(self) -> None:
        self.pieces = 0  # how many more there are like the present one
        self.spent: dict[Loop, float] = {}  # seconds, on the present one


_outlook = _Outlook()


@contextmanager
def followed_by(pieces: int) -> Iterator[None]:
    """Say that so many more pieces of work are like this one, so a long job compiles at once."""
    outer = _outlook.pieces, _outlook.spent
    _outlook.pieces, _outlook.spent = pieces, {}
    try:
        yield
    finally:
        _outlook.pieces, _outlook.spent = outer


def interpreter_seconds(steps: int, lanes: int = 1) -> float:
    """Roughly the seconds that the interpreter needs for so many steps, each over so many lanes."""
    return steps * (SECONDS_PER_STEP + lanes * SECONDS_PER_LANE)


class Loop:
    """A function of arrays, interpreted or compiled as its work deserves.

    `seconds` takes the function's arguments, and guesses how long interpreting it would take.
    `interpreted` stands in for the function until it is compiled.
    """

    all_spent: ClassVar[float] = 0.0  # seconds that this process has spent interpreting any loop
    _lock: ClassVar[threading.Lock] = threading.Lock()

    def __init__(
        self, function: Callable, seconds: Callable[..., float], interpreted: Callable | None = None
    ) -> None:
        self.function = function
        self.seconds = seconds
        self.interpreted = function if interpreted is None else interpreted
        self.spent = 0.0  # seconds, on interpreting this loop
        self._code: MachineCode | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._worth_compiling(arguments):
            return self.machine_code()(*arguments)
        start = thread_time()
        with np.errstate(all="ignore"):  # Compiled code wraps round and divides by 0 in silence.
            result = self.interpreted(*arguments)
        spent = thread_time() - start
        self.spent += spent
        Loop.all_spent += spent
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
        if self._code and self._code.exists:
            return True
        expected = self.seconds(*arguments) + _outlook.pieces * _outlook.spent.get(self, 0)
        if Loop.all_spent + expected < LOADING_SECONDS:
            return False
        Loop.all_spent = max(Loop.all_spent, LOADING_SECONDS)  # numba is imported only once
        code = self.machine_code()
        if code.exists:
            return True
        return code.possible and self.spent + expected > COMPILING_SECONDS


def compiled(
    seconds: Callable[..., float], interpreted: Callable | None = None
) -> Callable[[Callable], Loop]:
    """Make a function a `Loop`."""
    return partial(Loop, seconds=seconds, interpreted=interpreted)
