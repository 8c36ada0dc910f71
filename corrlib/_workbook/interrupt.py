"""Ctrl-C in a command that computes in its own process."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

from corrlib._base.progress import LINE_WIDTH

EXIT_INTERRUPTED = 130  # what a shell reports after Ctrl-C
INTERRUPTED = "Interrupted."
STANDARD_ERROR = 2  # its file descriptor


@contextmanager
def exit_on_ctrl_c() -> Iterator[None]:
    """Inside `with`, Ctrl-C ends the process at once. It is for work that writes no output.

    A `KeyboardInterrupt` is not safe during an import. It can be lost, turn into another error, or
    leave Python's import lock held, so that the next thread to import waits for ever.
    """
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _exit)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _exit(signal_number: int, frame: object) -> None:
    """Say so, over any progress line. `sys.stderr` may be in the middle of a write."""
    try:
        erase = f"\r{' ' * LINE_WIDTH}\r" if os.isatty(STANDARD_ERROR) else ""
        os.write(STANDARD_ERROR, f"{erase}corrlib: {INTERRUPTED}\n".encode())
        for child in psutil.Process().children():  # such as a reader stuck in a damaged SPSS file
            child.kill()
    finally:
        os._exit(EXIT_INTERRUPTED)
