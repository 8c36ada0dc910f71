"""Work in short pieces on all cores, so that Ctrl-C is heard and progress can be shown."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from corrlib._base.errors import check_int
from corrlib._base.progress import with_progress
from corrlib._stats.jit import followed_by

Piece = TypeVar("Piece")
Result = TypeVar("Result")

_thread = threading.local()


def cores() -> int:
    """The cores this process may use, or the number in the variable CORRLIB_THREADS."""
    if setting := os.environ.get("CORRLIB_THREADS"):
        return check_int("CORRLIB_THREADS", int(setting) if setting.isdigit() else setting, 1, 4096)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def one_core(stop: threading.Event | None = None) -> Iterator[None]:
    """Mark this thread as one of many workers: the calls it makes start no threads of their own."""
    _thread.stop = stop or threading.Event()
    try:
        yield
    finally:
        _thread.stop = None


def each(work: Callable[[Piece], Result], pieces: Sequence[Piece], label: str) -> list[Result]:
    """`work` applied to every piece, with the results in order."""
    if len(pieces) == 1:
        return [work(pieces[0])]
    if stop := getattr(_thread, "stop", None):
        results = []
        for piece in pieces:
            if stop.is_set():
                raise KeyboardInterrupt
            results.append(work(piece))
        return results
    numbers = range(len(pieces))

    def in_worker(number: int) -> Result:
        with one_core(stop), followed_by(len(pieces) - 1 - number):
            return work(pieces[number])

    if cores() == 1:
        return list(with_progress(map(in_worker, numbers), len(pieces), label))
    stop, pool = threading.Event(), ThreadPoolExecutor(cores())
    try:
        return list(with_progress(pool.map(in_worker, numbers), len(pieces), label))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
