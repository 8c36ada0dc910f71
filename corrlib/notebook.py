"""What a notebook needs to show its work: `from corrlib import notebook as nb`.

Importing this module sets the workbook's matplotlib style. Every output but `versions` is the
same from run to run, so nbval can check it.
"""

import json
import platform
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from corrlib import _bundle
from corrlib._errors import choice
from corrlib._presentation.figures import figure, use_style
from corrlib._presentation.prose import escape, say
from corrlib._presentation.tables import table

__all__ = ["check", "dataset", "escape", "figure", "say", "table", "versions"]

use_style()


def dataset(name: str) -> Any:
    """Load one of the workbook's data sets: a DataFrame for CSV, the parsed value for JSON.

    >>> dataset("tuna").shape[0]
    9
    """
    paths = {
        path.relative_to(_bundle.ROOT / "data").with_suffix("").as_posix(): path
        for path in _bundle.files("data")
        if path.suffix in (".csv", ".json")
    }
    path = paths[choice("data set", name, paths)]
    return pd.read_csv(path) if path.suffix == ".csv" else json.loads(path.read_bytes())


def check(answer: Any, expected: Any, *, within: float = 1e-6) -> None:
    """Say whether an exercise's answer is right, without showing the right one.

    `expected` is a number or numbers, each to be met `within` a distance, or else a function that
    judges the answer. An answer of `None` or `...` has not been given yet.
    """
    if answer is None or answer is ...:
        say("*Not answered yet.*")
        return
    try:
        if callable(expected):
            right = bool(expected(answer))
        else:
            given, wanted = np.asarray(answer, dtype=float), np.asarray(expected, dtype=float)
            right = given.shape == wanted.shape and bool(np.all(np.abs(given - wanted) <= within))
    except (TypeError, ValueError, LookupError) as error:
        say(f"**✗ Wrong.** That is not the kind of answer asked for: {escape(error)}")
    else:
        say("**✓ Correct.**" if right else "**✗ Wrong.** Try again.")


def versions(seed: int) -> None:
    """Show the seed and the software's versions. Tag the cell `nbval-ignore-output`."""
    packages = ("corrlib", "numpy", "scipy", "numba", "pandas", "matplotlib")
    listed = ", ".join(f"{name} {version(name)}" for name in packages)
    say(f"Seed {escape(seed)}. Python {platform.python_version()}, {listed}.")
