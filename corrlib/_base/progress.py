"""The progress line: shown only if somebody is watching, and erased at the end."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any, TypeVar

Result = TypeVar("Result")
ShowLine = Callable[[str], object]  # shows a text in place of the last one

QUIET_SECONDS = 2.0  # shorter calls show no progress
SECONDS_BETWEEN_UPDATES = 0.25
LINE_WIDTH = 72  # enough to cover any text that was shown before


def with_progress(results: Iterable[Result], total: int, label: str) -> Iterator[Result]:
    """Pass results on. If that takes long, say how far they have come."""
    started = last_shown = monotonic()
    show = None
    try:
        for done, result in enumerate(results, 1):
            now = monotonic()
            if now - started > QUIET_SECONDS and now - last_shown > SECONDS_BETWEEN_UPDATES:
                if show is None:
                    show = _own_line(otherwise=_show_nothing)
                last_shown = now
                left = (now - started) * (total - done) / done
                show(f"{label}: {done / total:.0%} done, about {left:.0f} s left")
            yield result
    finally:
        if show:
            show("")


@contextmanager
def announcing(text: str) -> Iterator[None]:
    """Say what a wait is for, even from a notebook that a command is running."""
    show = _own_line(otherwise=_line_of_command())
    show(text)
    try:
        yield
    finally:
        show("")


def _own_line(otherwise: ShowLine) -> ShowLine:
    """A line in the cell or the terminal that somebody is watching, if there is one."""
    ipython: Any = sys.modules.get("IPython")
    kernel = getattr(ipython.get_ipython(), "kernel", None) if ipython else None
    if getattr(kernel, "_allow_stdin", False):  # true in JupyterLab, false in papermill and nbval
        line = ipython.display.display({"text/plain": ""}, raw=True, display_id=True)
        return lambda text: line.update({"text/plain": text} if text else {}, raw=True)
    if sys.stderr and sys.stderr.isatty():
        return lambda text: print(_overwriting(text), end="", file=sys.stderr, flush=True)
    return otherwise


def _line_of_command() -> ShowLine:
    """A kernel's stream goes to its cell, but its descriptor is that of whoever started it."""
    with suppress(AttributeError, OSError, ValueError):  # A stream need not have a descriptor.
        descriptor = sys.stderr.fileno()
        if os.isatty(descriptor):
            return lambda text: os.write(descriptor, _overwriting(text).encode())
    return _show_nothing


def _show_nothing(text: str) -> None:
    pass


def _overwriting(text: str) -> str:
    return f"\r{text:<{LINE_WIDTH}}\r"
