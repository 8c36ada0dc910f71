"""Work in short pieces on all cores, so that Ctrl-C is heard and progress can be shown."""

import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from time import monotonic
from typing import Any, TypeVar

from corrlib._errors import whole

Piece = TypeVar("Piece")
Result = TypeVar("Result")

QUIET_SECONDS = 2.0  # shorter calls show no progress

_thread = threading.local()


def cores() -> int:
    """The cores this process may use, or the number in the variable CORRLIB_THREADS."""
    if setting := os.environ.get("CORRLIB_THREADS"):
        return whole("CORRLIB_THREADS", int(setting) if setting.isdigit() else setting, 1, 4096)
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
    if cores() == 1:
        return list(with_progress(map(work, pieces), len(pieces), label))

    def in_worker(piece: Piece) -> Result:
        with one_core(stop):
            return work(piece)

    stop, pool = threading.Event(), ThreadPoolExecutor(cores())
    try:
        return list(with_progress(pool.map(in_worker, pieces), len(pieces), label))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def with_progress(results: Iterable[Result], total: int, label: str) -> Iterator[Result]:
    """Pass results on. If that takes long and somebody is watching, show a line, then erase it."""
    started = shown = monotonic()
    show = None
    try:
        for done, result in enumerate(results, 1):
            now = monotonic()
            if now - started > QUIET_SECONDS and now - shown > 0.25:
                show, shown = show or _status_line(), now
                left = (now - started) * (total - done) / done
                show(f"{label}: {done / total:.0%} done, about {left:.0f} s left")
            yield result
    finally:
        if show:
            show("")


def _status_line() -> Callable[[str], Any]:
    ipython: Any = sys.modules.get("IPython")
    kernel = ipython and getattr(ipython.get_ipython(), "kernel", None)
    if getattr(kernel, "_allow_stdin", False):  # true in JupyterLab, false in papermill and nbval
        line = ipython.display.display({"text/plain": ""}, raw=True, display_id=True)
        return lambda text: line.update({"text/plain": text} if text else {}, raw=True)
    if sys.stderr and sys.stderr.isatty():
        return lambda text: print(f"\r{text:<72}\r", end="", file=sys.stderr, flush=True)
    return lambda text: None
