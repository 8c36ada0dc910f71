"""Where an output goes: to IPython, or to a command that runs a notebook without it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Receiver = Callable[[Mapping[str, str], Mapping[str, Any]], None]  # takes data and metadata

_receiver: ContextVar[Receiver | None] = ContextVar("receiver", default=None)


def display(data: Mapping[str, str], metadata: Mapping[str, Any] | None = None) -> None:
    """Show one output, whose `data` has its text for each MIME type."""
    receiver = _receiver.get()
    if receiver is None:
        import IPython.display  # slow to import

        IPython.display.display(data, metadata=metadata, raw=True)
    else:
        receiver(data, metadata if metadata else {})


@contextmanager
def redirect_display(receiver: Receiver) -> Iterator[None]:
    """Inside `with`, give every output to `receiver`."""
    token = _receiver.set(receiver)
    try:
        yield
    finally:
        _receiver.reset(token)
