"""The progress line: shown only if somebody is watching, and erased at the end."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any, TypeVar

Result = TypeVar("Result")
Line = Callable[[str], Any]  # shows a text in place of the last one

QUIET_SECONDS = 2.0  # shorter calls show no progress


def with_progress(results: Iterable[Result], total: int, label: str) -> Iterator[Result]:
    """Pass results on. If that takes long, say how far they have come."""
    started = shown = monotonic()
    show = None
    try:
        for done, result in enumerate(results, 1):
            now = monotonic()
            if now - started > QUIET_SECONDS and now - shown > 0.25:
                show, shown = show or _own_line() or (lambda text: None), now
                left = (now - started) * (total - done) / done
                show(f"{label}: {done / total:.0%} done, about {left:.0f} s left")
            yield result
    finally:
        if show:
            show("")


@contextmanager
def announcing(text: str) -> Iterator[None]:
    """Say what a wait is for, even from a notebook that a command is running."""
    show = _own_line() or _line_of_command() or (lambda text: None)
    show(text)
    try:
        yield
    finally:
        show("")


def _own_line() -> Line | None:
    ipython: Any = sys.modules.get("IPython")
    kernel = ipython and getattr(ipython.get_ipython(), "kernel", None)
    if getattr(kernel, "_allow_stdin", False):  # true in JupyterLab, false in papermill and nbval
        line = ipython.display.display({"text/plain": ""}, raw=True, display_id=True)
        return lambda text: line.update({"text/plain": text} if text else {}, raw=True)
    if sys.stderr and sys.stderr.isatty():
        return lambda text: print(_overwriting(text), end="", file=sys.stderr, flush=True)
    return None


def _line_of_command() -> Line | None:
    """A kernel's stream goes to its cell, but its descriptor is that of whoever started it."""
    with suppress(AttributeError, OSError, ValueError):  # A stream need not have a descriptor.
        if os.isatty(terminal := sys.stderr.fileno()):
            return lambda text: os.write(terminal, _overwriting(text).encode())
    return None


def _overwriting(text: str) -> str:
    return f"\r{text:<72}\r"
