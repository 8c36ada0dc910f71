"""Work in short pieces on all cores, so that Ctrl-C is heard and progress can be shown."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from corrlib._base.errors import check_int
from corrlib._base.progress import with_progress
from corrlib._stats.jit import followed_by

Piece = TypeVar("Piece")
Done = TypeVar("Done")

MAX_THREADS = 4096

_worker = threading.local()  # Its `stop` is an event while this thread is one of many workers.


def count_cores() -> int:
    """The cores this process may use, or the number in the variable CORRLIB_THREADS."""
    setting = os.environ.get("CORRLIB_THREADS")
    if setting:
        number = int(setting) if setting.isdigit() else setting
        return check_int("CORRLIB_THREADS", number, 1, MAX_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def as_worker(stop: threading.Event) -> Iterator[None]:
    """Mark this thread as one of many workers: the calls it makes start no threads of their own."""
    _worker.stop = stop
    try:
        yield
    finally:
        _worker.stop = None


def parallel_map(
    work: Callable[[Piece], Done], pieces: Sequence[Piece], label: str, one_thread: bool = False
) -> list[Done]:
    """`work` applied to every piece, with the results in order. `label` names it in progress."""
    if len(pieces) == 1:
        return [work(pieces[0])]
    if getattr(_worker, "stop", None) is not None:
        return _map_in_worker(work, pieces)
    numbers, stop = range(len(pieces)), threading.Event()

    def work_on(number: int) -> Done:
        with as_worker(stop), followed_by(len(pieces) - 1 - number):
            return work(pieces[number])

    n_cores = count_cores()
    if n_cores == 1 or one_thread:
        return list(with_progress(map(work_on, numbers), len(pieces), label))
    pool = ThreadPoolExecutor(n_cores)
    try:
        return list(with_progress(pool.map(work_on, numbers), len(pieces), label))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _map_in_worker(work: Callable[[Piece], Done], pieces: Sequence[Piece]) -> list[Done]:
    results = []
    for piece in pieces:
        if _worker.stop.is_set():
            raise KeyboardInterrupt
        results.append(work(piece))
    return results


class computed_once(Generic[Done]):
    """`cached_property` without the lock that, in Python 3.11, lets one thread run at a time."""

    def __init__(self, method: Callable[[Any], Done]) -> None:
        self.method = method

    def __get__(self, instance: object, owner: type | None = None) -> Done:
        if instance is None:
            raise AttributeError(f"{self.method.__name__} belongs to an instance.")
        value = vars(instance)[self.method.__name__] = self.method(instance)
        return value
