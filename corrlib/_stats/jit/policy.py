"""When to compile: once a job has cost, or is about to cost, a few seconds of interpreting.

A job such as a BCa interval runs several loops, and is only as fast as the slowest. So they are
compiled together, in one pause. The seconds of earlier processes count, through the ledger.
"""

import threading
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING

from corrlib._stats.jit import ledger

if TYPE_CHECKING:
    from corrlib._stats.jit.loop import Loop

# A process's work is tiny while it is under either limit: by the clock, or by the loops' guesses,
# which a slow or busy machine cannot stretch. Tiny work is done before numba could be loaded.
TINY_SECONDS = 0.25
TINY_GUESSED_SECONDS = 0.2  # `correlate` on nine pairs is under it; BCa on 1,000 pairs is over it

COMPILING_SECONDS = 5.0  # a job that has cost this much is likely to repay its pause
MAX_LOOPS_IN_JOB = 6  # a BCa interval has five, and a test adds one
MIN_SECONDS_IN_JOB = 0.005  # a loop that has cost less would hardly show, even beside compiled ones

# A job may pause before it has reached all its loops. One that comes this soon afterwards joins the
# pause, if its work is too much for a stray small call.
LATECOMER_WINDOW_SECONDS = 1.0
MIN_SECONDS_OF_LATECOMER = 0.1


class Policy:
    """One process's account of what it has interpreted, and the decisions that follow from it."""

    def __init__(self) -> None:
        self.forced = False  # whether to compile whatever is called
        self.spent: dict[Loop, float] = {}  # seconds, with the loop that was called last at the end
        self.all_spent = 0.0
        self.all_guessed = 0.0
        self.has_machine_code = False
        self.places_for_latecomers = 0
        self.end_of_pause = 0.0
        self.lock = threading.Lock()  # During a pause, other threads wait and leave it the GIL.

    @cached_property
    def earlier(self) -> ledger.Ledger:
        return ledger.read()

    def record(self, loop: "Loop", spent: float, guessed: float) -> None:
        """Count one interpreted call."""
        with self.lock:
            self.all_spent += spent
            self.all_guessed += guessed
            if loop in self.spent:  # Another thread may have compiled it in the meantime.
                self.spent[loop] = self.spent.pop(loop) + spent

    def consider(self, loop: "Loop", expected: float, guessed: float) -> None:
        """Load or compile this loop and the rest of its job, if the time has come.

        `expected` is the seconds of work that are known to lie ahead, and `guessed` is the same
        without the help of the clock.
        """
        with self.lock:
            if loop.is_compiled:
                return
            self.spent[loop] = self.spent.pop(loop, 0.0)
            if self.forced:
                self._prepare([loop])
            elif not self._is_tiny(expected, guessed):
                self._prepare([member for member in self._job() if self._is_on_disk(member)])
                if not loop.is_compiled:
                    self._compile_if_due(loop, expected)

    def save(self) -> None:
        """Leave this process's seconds to later ones. Tiny processes never add up to a pause."""
        if self.spent and not self._is_tiny():
            ledger.add_seconds({loop.name: spent for loop, spent in list(self.spent.items())})

    def _is_tiny(self, expected: float = 0.0, guessed: float = 0.0) -> bool:
        if self.has_machine_code:
            return False
        return (
            self.all_spent + expected < TINY_SECONDS
            or self.all_guessed + guessed < TINY_GUESSED_SECONDS
        )

    def _job(self) -> list["Loop"]:
        """The present job is taken to be the last few loops that were interpreted."""
        return list(self.spent)[-MAX_LOOPS_IN_JOB:]

    def _is_on_disk(self, loop: "Loop") -> bool:
        """Looking costs the import of numba, so until that is paid the ledger is asked first."""
        worth_looking = self.has_machine_code or loop.name in self.earlier.compiled
        return worth_looking and loop.machine_code().exists

    def _compile_if_due(self, loop: "Loop", expected: float) -> None:
        seconds = {
            member: self.earlier.seconds.get(member.name, 0.0) + self.spent[member]
            for member in self._job()
        }
        seconds[loop] += expected
        if sum(seconds.values()) > COMPILING_SECONDS:
            due = [member for member in seconds if seconds[member] > MIN_SECONDS_IN_JOB]
            self.places_for_latecomers = MAX_LOOPS_IN_JOB - len(due)
        elif self._has_just_paused() and seconds[loop] > MIN_SECONDS_OF_LATECOMER:
            due = [loop]
            self.places_for_latecomers -= 1
        else:
            return
        self._prepare(due)
        self.end_of_pause = monotonic()

    def _has_just_paused(self) -> bool:
        since_pause = monotonic() - self.end_of_pause
        return self.places_for_latecomers > 0 and since_pause < LATECOMER_WINDOW_SECONDS

    def _prepare(self, loops: list["Loop"]) -> None:
        """Give each loop its machine code, which is read from the disk if it is there."""
        for loop in loops:
            code = loop.machine_code()
            if not code.possible:
                return
            is_new = not (code.exists and loop.name in self.earlier.compiled)
            code.prepare(loop.example)
            loop.is_compiled = self.has_machine_code = True
            del self.spent[loop]
            if is_new:
                ledger.mark_compiled(loop.name)
