"""Where a workbook is: a folder with `notebooks/` and `data/`. One is installed with corrlib."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

SECTIONS = ("papers", "studies", "examples", "lessons")  # the folders in `notebooks/`
ANALYZE_NOTEBOOK = "notebooks/analyze.ipynb"
NOTEBOOK_VARIABLE = "CORRLIB_NOTEBOOK"  # how a command tells a kernel which notebook it runs


def _installed_workbook() -> Path:
    """A wheel carries the workbook inside the package. In a checkout it lies beside it."""
    package = Path(__file__).resolve().parents[1]
    bundled = package / "_bundled"
    return bundled if bundled.is_dir() else package.parent


ROOT = _installed_workbook()


def workbook_around(folder: Path) -> Path | None:
    """The workbook that a folder is, or lies in."""
    folder = folder.resolve()
    for candidate in (folder, *folder.parents):
        if _is_workbook(candidate):
            return candidate
    return None


def _is_workbook(folder: Path) -> bool:
    if not ((folder / "data").is_dir() or (folder / ANALYZE_NOTEBOOK).is_file()):
        return False
    return any((folder / "notebooks" / section).is_dir() for section in SECTIONS)


def files(folder: Path, pattern: str = "**/*") -> list[Path]:
    """List the files under `folder` that match, without hidden ones and caches."""
    matches = sorted(folder.glob(pattern))
    return [path for path in matches if path.is_file() and not _is_hidden(path.relative_to(folder))]


def _is_hidden(path: Path) -> bool:
    return any(part.startswith(".") or part == "__pycache__" for part in path.parts)


def workbooks() -> list[Path]:
    """Where a running notebook looks for a file: its own workbook, if any, then the installed."""
    own = workbook_around(notebook_folder())
    return [ROOT] if own is None else [own, ROOT]


def notebook_folder() -> Path:
    """Inside a kernel, the folder of the notebook that it runs.

    JupyterLab and nbval start a kernel in that folder. papermill does not.
    """
    named_by_corrlib = os.environ.get(NOTEBOOK_VARIABLE)
    if named_by_corrlib:
        return Path(named_by_corrlib).parent
    notebook = _papermill_input()
    return Path.cwd() if notebook is None else notebook.parent


@cache
def _papermill_input() -> Path | None:
    """The input of the `papermill` command that started this kernel, which it does not pass on."""
    with suppress(psutil.Error, OSError):
        # On Windows, a launcher lies between the command and the kernel.
        parent_and_grandparent = psutil.Process().parents()[:2]
        for process in parent_and_grandparent:
            words = process.cmdline()
            program = words[:3]  # at its longest, python -m papermill
            if any(Path(word).stem == "papermill" for word in program):
                return _first_notebook(words, Path(process.cwd()))
    return None


def _first_notebook(words: list[str], folder: Path) -> Path | None:
    """The first word of a command that names an existing notebook."""
    for word in words:
        if word.endswith(".ipynb") and (folder / word).is_file():
            return (folder / word).resolve()
    return None
