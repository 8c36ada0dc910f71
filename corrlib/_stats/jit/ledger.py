"""What earlier processes spent on interpreting each loop, and which loops they compiled.

The ledger is only advice. If it is damaged, cannot be written, or loses an entry to a process that
writes at the same moment, a loop is interpreted for a few seconds longer.
"""

import json
import math
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from corrlib._base.writing import try_folder, write_together
from corrlib._stats.jit.checksum import checksum

VERSION = 1


@dataclass
class Ledger:
    seconds: dict[str, float] = field(default_factory=dict)  # by the name of the loop
    compiled: set[str] = field(default_factory=set)


def read() -> Ledger:
    """The ledger, which is empty if there is none that makes sense."""
    try:
        content = json.loads(_path().read_bytes())
        seconds = {name: float(spent) for name, spent in content["seconds"].items()}
        sensible = all(0 <= spent < math.inf for spent in seconds.values())
        if content["version"] == VERSION and sensible:
            return Ledger(seconds, {str(name) for name in content["compiled"]})
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        pass
    return Ledger()


def add_seconds(seconds: Mapping[str, float]) -> None:
    ledger = read()
    for name, spent in seconds.items():
        ledger.seconds[name] = ledger.seconds.get(name, 0.0) + spent
    _write(ledger)


def mark_compiled(name: str) -> None:
    """The loop's seconds are used up. If its code is lost, it has to earn another pause."""
    ledger = read()
    ledger.compiled.add(name)
    ledger.seconds.pop(name, None)
    _write(ledger)


def _write(ledger: Ledger) -> None:
    content = {"version": VERSION, "seconds": ledger.seconds, "compiled": sorted(ledger.compiled)}
    with suppress(OSError):
        write_together({_path(): json.dumps(content, indent=1).encode()})


def _path() -> Path:
    for folder in _cache_folders():
        with suppress(OSError):
            try_folder(folder)
            return folder / f"corrlib-ledger-{checksum()}.json"
    raise OSError("No folder for the ledger can be written.")


def _cache_folders() -> Iterator[Path]:
    """numba's places for its cache, in its order. Asking numba would mean importing it."""
    if users_choice := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(users_choice)
    yield Path(__file__).with_name("__pycache__")
    with suppress(RuntimeError):  # A user need not have a home.
        if sys.platform == "win32":
            yield Path(os.environ.get("LOCALAPPDATA") or Path.home(), "numba", "Cache")
        elif sys.platform == "darwin":
            yield Path.home() / "Library" / "Caches" / "numba"
        else:
            yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "numba")
