"""Inside a kernel: which notebook is running, and so which workbook's files it should get."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from corrlib._workbook import bundle


def notebook_folder() -> Path:
    """JupyterLab and nbval start a kernel in its notebook's folder. papermill does not."""
    path = os.environ.get(bundle.NOTEBOOK_VARIABLE) or _given_to_papermill()
    return Path(path).parent if path else Path.cwd()


def workbooks() -> list[Path]:
    """Where to look for a file: the notebook's own workbook, if any, and then the installed one."""
    return [*filter(None, [bundle.workbook_around(notebook_folder())]), bundle.ROOT]


@cache
def _given_to_papermill() -> Path | None:
    """The input of the `papermill` command that started this kernel, which it does not pass on."""
    with suppress(psutil.Error, OSError):
        for parent in psutil.Process().parents()[:2]:  # On Windows, a launcher lies between.
            words = parent.cmdline()
            if any(Path(word).stem == "papermill" for word in words[:3]):
                paths = (Path(parent.cwd(), word) for word in words if word.endswith(".ipynb"))
                return next((path.resolve() for path in paths if path.is_file()), None)
    return None
