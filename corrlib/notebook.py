"""What a notebook needs to show its work: `from corrlib import notebook as nb`.

Importing this module sets the workbook's matplotlib style. Every output but `versions` is the
same from run to run, so nbval can check it.
"""

import platform
import sys
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from corrlib._base.errors import check_choice
from corrlib._io.dataset import read_dataset
from corrlib._report.figures import figure, use_style
from corrlib._report.prose import escape, say
from corrlib._report.tables import table
from corrlib._workbook import bundle, whereabouts

__all__ = [
    "check",
    "data_path",
    "dataset",
    "escape",
    "figure",
    "module",
    "say",
    "table",
    "versions",
]

_MISFITS = (TypeError, ValueError, LookupError)  # what an answer of the wrong kind raises

use_style()


def dataset(name: str) -> Any:
    """Load one of the workbook's data sets: a DataFrame for CSV, the parsed value for JSON.

    >>> dataset("tuna").shape[0]
    9
    """
    return read_dataset(data_path(name))


def data_path(name: str) -> Path:
    """The file of a data set, from the notebook's workbook or else the installed one."""
    paths = {
        path.relative_to(root / "data").with_suffix("").as_posix(): path
        for root in reversed(whereabouts.workbooks())
        for path in bundle.files(root / "data")
        if path.suffix.lower() in (".csv", ".json")
    }
    return paths[check_choice("data set", name, paths)]


def module(name: str) -> ModuleType:
    """Import NAME.py from beside the notebook, or else from the workbook's papers or lessons.

    Unlike `import`, this works wherever the kernel was started. The module may use plain imports
    for its own neighbours.
    """
    homes = [
        root / "notebooks" / section
        for root in whereabouts.workbooks()
        for section in ("papers", "lessons")
    ]
    folders = list(dict.fromkeys([whereabouts.notebook_folder(), *homes]))
    check_choice(
        "module", name, {path.stem: 0 for f in folders for path in bundle.files(f, "*.py")}
    )
    sys.path[:] = dict.fromkeys([*map(str, folders), *sys.path])
    # A cached compilation would hide an edit of the same length made within the second.
    writing, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        return import_module(name)
    finally:
        sys.dont_write_bytecode = writing


class _Verdict(int):
    """True or false to an `assert`, and silent as the last line of a cell."""

    def _ipython_display_(self) -> None:
        pass


def check(
    answer: Any,
    expected: Any,
    *,
    within: float = 1e-6,
    mistakes: Mapping[str, Any] | None = None,
    hint: str = "Try again.",
) -> int:
    """Say whether an exercise's answer is right, without showing the right one.

    `expected` is a number or numbers, each to be met `within` a distance, or else a function that
    judges the answer. `mistakes` maps a piece of advice to the wrong answer that calls for it,
    which is given in the same way. A wrong answer gets the first advice that fits, or else `hint`.

    An answer has not been given yet if it is `None`, `...` or a list with `...` in it. The result
    is true for a right answer alone, so `assert nb.check(...)` serves as a test.
    """
    if _is_blank(answer):
        say("*Not answered yet.*")
        return _Verdict(False)
    try:
        if _fits(answer, expected, within):
            say("**✓ Correct.**")
            return _Verdict(True)
    except _MISFITS as error:
        hint = f"That is not the kind of answer asked for: {escape(error)}"
    for advice, mistake in (mistakes or {}).items():
        with suppress(*_MISFITS):
            if _fits(answer, mistake, within):
                hint = advice
                break
    say(f"**✗ Wrong.** {hint}")
    return _Verdict(False)


def _is_blank(answer: Any) -> bool:
    parts = answer if isinstance(answer, list | tuple) else [answer]
    return answer is None or any(part is ... for part in parts)


def _fits(answer: Any, expected: Any, within: float) -> bool:
    if callable(expected):
        return bool(expected(answer))
    given, wanted = np.asarray(answer, dtype=float), np.asarray(expected, dtype=float)
    return given.shape == wanted.shape and bool(np.all(np.abs(given - wanted) <= within))


def versions(seed: int) -> None:
    """Show the seed and the software's versions. Tag the cell `nbval-ignore-output`."""
    packages = ("corrlib", "numpy", "scipy", "numba", "pandas", "matplotlib")
    listed = ", ".join(f"{name} {version(name)}" for name in packages)
    say(f"Seed {escape(seed)}. Python {platform.python_version()}, {listed}.")
