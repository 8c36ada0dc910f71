"""The workbook's notebooks, found by folder."""

from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from corrlib import _bundle
from corrlib._errors import choice

SECTIONS = ("papers", "studies", "lessons")
READING_ORDER = ("tuna", "grades", "ordinal")


def position(name: str) -> tuple[int, str]:
    """Sort the papers in reading order, and everything else by name."""
    return (READING_ORDER.index(name) if name in READING_ORDER else len(READING_ORDER), name)


def section(name: str) -> list[Path]:
    """The notebooks of one section, in order."""
    paths = _bundle.files(f"notebooks/{name}", "*.ipynb")
    return sorted(paths, key=lambda path: position(path.stem))


def select(names: Sequence[str]) -> list[Path]:
    """The notebooks that `names` ask for, each once; the papers if there are no names."""
    everything = [path for name in SECTIONS for path in section(name)]
    known = {path.stem: [path] for path in everything}
    known |= {"lessons": section("lessons"), "all": everything}
    chosen = [path for name in names for path in known[choice("notebook", name, known)]]
    return list(dict.fromkeys(chosen)) if names else section("papers")


def read(path: Path) -> NotebookNode:
    """Read a notebook."""
    return nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)


def dumps(notebook: NotebookNode) -> str:
    """The text of a notebook's file."""
    return nbformat.writes(notebook) + "\n"


def tagged(cell: NotebookNode, tag: str) -> bool:
    """Whether a cell carries a tag."""
    return tag in cell.metadata.get("tags", ())
