"""Which notebooks a command means, and how one is read and written."""

import os
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from corrlib._base.errors import InputError, check_choice
from corrlib._workbook import bundle

READING_ORDER = ("tuna", "grades", "ordinal")
OTHERS = "notebooks"  # the section of a notebook that lies in none of the workbook's own
ANALYZE = "notebooks/analyze.ipynb"


def workbook() -> Path:
    """The workbook that the current folder lies in, or else the installed one."""
    return bundle.workbook_around(Path.cwd()) or bundle.ROOT


def is_installed(path: Path) -> bool:
    """Whether a file is corrlib's own, and not the user's. In a checkout, the files are both."""
    mine = bundle.workbook_around(Path.cwd()) == bundle.ROOT
    return path.is_relative_to(bundle.ROOT / "notebooks") and not mine


def whence(paths: Sequence[Path]) -> list[str]:
    """A line for each place that these notebooks, and their data, come from."""

    def place(path: Path) -> str:
        if is_installed(path):
            return "the installed workbook (`corrlib init` makes a copy that you can edit)"
        root = bundle.workbook_around(path.parent)
        return f"the workbook in {root}" if root else f"the folder {path.parent}"

    return [f"Using {found}" for found in dict.fromkeys(map(place, paths))]


def position(name: str) -> tuple[int, str]:
    """Sort the papers in reading order, and everything else by name."""
    return (READING_ORDER.index(name) if name in READING_ORDER else len(READING_ORDER), name)


def section_of(path: Path) -> str:
    return path.parent.name if path.parent.name in bundle.SECTIONS else OTHERS


def notebooks_in(folder: Path) -> list[Path]:
    """The notebooks in and below a folder, in the order of the index."""
    order = [*bundle.SECTIONS, OTHERS]
    paths = bundle.files(folder, "**/*.ipynb")
    return sorted(paths, key=lambda path: (order.index(section_of(path)), position(path.stem)))


def select(names: Sequence[str]) -> list[Path]:
    """The notebooks that names and paths ask for, each once.

    With none given, they are the papers and whatever else the user has added or changed.
    """
    root = workbook()
    everything = [path for path in notebooks_in(root / "notebooks") if path != root / ANALYZE]
    known: dict[str, list[Path]] = {}
    for path in [*notebooks_in(root / "notebooks"), *bundle.files(root, "*.ipynb")]:
        known.setdefault(path.stem, []).append(path)
    groups = {name: [p for p in everything if section_of(p) == name] for name in bundle.SECTIONS}
    groups["all"] = everything

    def meant(name: str) -> list[Path]:
        path = Path(os.path.normpath(Path(name).expanduser().absolute()))
        if name in groups:
            return groups[name]
        if name not in known and path.exists():
            return notebooks_in(path) if path.is_dir() else [path]
        if name not in known and (path.suffix == ".ipynb" or len(Path(name).parts) > 1):
            raise InputError(f"There is no notebook at {name}.")
        first, *others = known[check_choice("notebook", name, known | groups)]
        if others:
            raise InputError(f"Both {first} and {others[0]} are named {name}. Give the path.")
        return [first]

    chosen = [path for name in names for path in meant(name)]
    if not names:
        chosen = [path for path in everything if path in groups["papers"] or _is_own(path, root)]
    if not chosen:
        raise InputError(f"Found no notebooks for {' '.join(names) or 'papers'} in {root}.")
    return list(dict.fromkeys(chosen))


def _is_own(path: Path, root: Path) -> bool:
    """Whether a notebook is new, or its cells are not those of the installed one."""
    original = bundle.ROOT / path.relative_to(root)
    if path == original or not original.is_file():
        return path != original
    mine, shipped = (
        [cell.source for cell in read(file).cells if not tagged(cell, "solution")]
        for file in (path, original)
    )
    return mine != shipped


def read(path: Path) -> NotebookNode:
    """Read a notebook."""
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        for cell in notebook.cells:
            _ = cell.cell_type, cell.source, cell.metadata
    except (ValueError, TypeError, AttributeError, LookupError, nbformat.ValidationError):
        raise InputError(f"{path} is not a Jupyter notebook, or is damaged.") from None
    return notebook


def runnable(path: Path) -> NotebookNode:
    """Read a notebook that is to be run."""
    notebook = read(path)
    language = notebook.metadata.get("kernelspec", {}).get("language") or "python"
    if not language.lower().startswith("python"):
        raise InputError(f"{path} is written in {language}, and corrlib runs only Python.")
    return notebook


def dumps(notebook: NotebookNode) -> str:
    """The text of a notebook's file."""
    return nbformat.writes(notebook) + "\n"


def tagged(cell: NotebookNode, tag: str) -> bool:
    """Whether a cell carries a tag."""
    return tag in cell.metadata.get("tags", ())
