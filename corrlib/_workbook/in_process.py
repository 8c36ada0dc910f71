"""Run the notebook of `corrlib analyze` in the command's own process, with nothing of Jupyter.

Starting a kernel takes longer than most analyses. This gives the notebook that papermill would, so
long as its cells are plain Python, and show things only through `corrlib.notebook`,
`corrlib.analysis` and `display`. Any other notebook needs `run`.
"""

import json
import math
import os
import traceback
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from corrlib._base.errors import InputError
from corrlib._report.outputs.display import display, redirect_display
from corrlib._workbook import RunError

Cell = dict[str, Any]  # as it is in a notebook's file, but with its source as one string


class Run:
    """A notebook with its parameters set, whose cells run in order when they are asked for."""

    def __init__(self, path: Path, values: Mapping[str, object]) -> None:
        self.name = path.stem
        self.variables: dict[str, Any] = {"__name__": "__main__", "display": _display_object}
        self._notebook = _read_with_parameters(path, values)
        code_cells = [cell for cell in self._notebook["cells"] if cell["cell_type"] == "code"]
        self._waiting = enumerate(code_cells, start=1)

    def run_through(self, tag: str) -> None:
        """Run the cells up to the next that has this tag, and that one too."""
        for count, cell in self._waiting:
            self._run_cell(cell, count)
            if _has_tag(cell, tag):
                return

    def finish(self) -> dict[str, Any]:
        """Run the remaining cells, and return the executed notebook."""
        for count, cell in self._waiting:
            self._run_cell(cell, count)
        return self._notebook

    def _run_cell(self, cell: Cell, count: int) -> None:
        cell["execution_count"] = count
        cell["outputs"] = []
        warnings.showwarning = partial(_add_warning, cell)
        try:
            with redirect_display(partial(_add_display, cell)):
                exec(compile(cell["source"], f"<cell {count}>", "exec"), self.variables)
        except InputError:
            raise
        except Exception as error:
            failure = f"{self.name} failed with {type(error).__name__}: {error}"
            raise RunError(f"{failure}\n{traceback.format_exc().rstrip()}") from None


@contextmanager
def start(path: Path, values: Mapping[str, object]) -> Iterator[Run]:
    """A run that opens no window, and whose handling of warnings ends with it."""
    users_backend = os.environ.get("MPLBACKEND")
    os.environ["MPLBACKEND"] = "agg"
    try:
        with warnings.catch_warnings():
            yield Run(path, values)
    finally:
        del os.environ["MPLBACKEND"]
        if users_backend is not None:
            os.environ["MPLBACKEND"] = users_backend


def _read_with_parameters(path: Path, values: Mapping[str, object]) -> dict[str, Any]:
    """The notebook, with a cell that sets these values after that of the defaults."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    cells = []
    for cell in notebook["cells"]:
        cells.append({**cell, "source": "".join(cell["source"])})
        if _has_tag(cell, "parameters"):
            cells.append(_injected_cell(values))
    for number, cell in enumerate(cells):
        cell["id"] = f"cell-{number}"
    return {**notebook, "cells": cells}


def _has_tag(cell: Cell, tag: str) -> bool:
    return tag in cell["metadata"].get("tags", ())


def _injected_cell(values: Mapping[str, object]) -> Cell:
    assignments = "".join(f"{name} = {_as_python(value)}\n" for name, value in values.items())
    return {
        "cell_type": "code",
        "metadata": {"tags": ["injected-parameters"]},
        "source": f"# Parameters\n{assignments}",
    }


def _as_python(value: object) -> str:
    """The code for a value, spelt as papermill spells it."""
    if isinstance(value, str):
        escaped = value.encode("unicode_escape").decode().replace('"', '\\"')
        return f'"{escaped}"'
    if isinstance(value, list):
        return "[" + ", ".join(_as_python(item) for item in value) + "]"
    if isinstance(value, dict):
        entries = [f"{_as_python(key)}: {_as_python(item)}" for key, item in value.items()]
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, float) and not math.isfinite(value):
        return f"float('{value}')"
    return repr(value)


def _display_object(shown: Any) -> None:
    """IPython's built-in `display`, for an object that has a form in HTML."""
    display({"text/html": shown._repr_html_(), "text/plain": repr(shown).removesuffix("\n")})


def _add_display(cell: Cell, data: Mapping[str, str], metadata: Mapping[str, Any]) -> None:
    cell["outputs"].append({"output_type": "display_data", "data": data, "metadata": metadata})


def _add_warning(cell: Cell, message: Warning, category: type[Warning], *origin: object) -> None:
    """Show a warning under its cell, without the path of the file that gave it."""
    text = f"{category.__name__}: {message}\n"
    cell["outputs"].append({"output_type": "stream", "name": "stderr", "text": text})
