"""Which notebooks a command means, and how one is read and written."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from corrlib._base.errors import InputError, check_choice
from corrlib._workbook import bundle

PAPERS_IN_READING_ORDER = ("tuna", "grades", "ordinal")
OTHER_SECTION = "notebooks"  # the section of a notebook that lies in none of the workbook's own
SECTION_ORDER = (*bundle.SECTIONS, OTHER_SECTION)


def current_workbook() -> Path:
    """The workbook that the current folder lies in, or else the installed one."""
    root = bundle.workbook_around(Path.cwd())
    return bundle.ROOT if root is None else root


def is_installed(path: Path) -> bool:
    """Whether a file is corrlib's own, and not the user's. In a checkout, the files are both."""
    in_checkout = bundle.workbook_around(Path.cwd()) == bundle.ROOT
    return path.is_relative_to(bundle.ROOT / "notebooks") and not in_checkout


def describe_origins(paths: Sequence[Path]) -> list[str]:
    """A line for each place that these notebooks, and their data, come from."""
    origins = dict.fromkeys(_origin(path) for path in paths)
    return [f"Using {origin}" for origin in origins]


def _origin(path: Path) -> str:
    if is_installed(path):
        return "the installed workbook (`corrlib init` makes a copy that you can edit)"
    root = bundle.workbook_around(path.parent)
    if root is None:
        return f"the folder {path.parent}"
    return f"the workbook in {root}"


def section_of(path: Path) -> str:
    """The heading of the index under which a notebook's report is listed."""
    return path.parent.name if path.parent.name in bundle.SECTIONS else OTHER_SECTION


def reading_order(path: Path) -> tuple[int, str]:
    """A key that sorts the papers in reading order, and everything else after them by name."""
    if path.stem in PAPERS_IN_READING_ORDER:
        return PAPERS_IN_READING_ORDER.index(path.stem), path.stem
    return len(PAPERS_IN_READING_ORDER), path.stem


def notebooks_in(folder: Path) -> list[Path]:
    """The notebooks in and below a folder, in the order of the index."""

    def index_order(path: Path) -> tuple[int, tuple[int, str]]:
        return SECTION_ORDER.index(section_of(path)), reading_order(path)

    return sorted(bundle.files(folder, "**/*.ipynb"), key=index_order)


def find_notebooks(names: Sequence[str]) -> list[Path]:
    """The notebooks that names and paths ask for, each once.

    With none given, they are the papers and whatever else the user has added or changed.
    """
    root = current_workbook()
    groups = _notebooks_by_group(root)
    found = []
    if names:
        by_stem = _notebooks_by_stem(root)
        for name in names:
            found.extend(_resolve_name(name, groups, by_stem))
    else:
        for path in groups["all"]:
            if path in groups["papers"] or _is_added_or_changed(path, root):
                found.append(path)
    if not found:
        wanted = " ".join(names) if names else "papers"
        raise InputError(f"Found no notebooks for {wanted} in {root}.")
    return list(dict.fromkeys(found))


def _notebooks_by_group(root: Path) -> dict[str, list[Path]]:
    """What each section's name stands for, and what "all" does."""
    analyze = root / bundle.ANALYZE_NOTEBOOK
    everything = [path for path in notebooks_in(root / "notebooks") if path != analyze]
    groups = {}
    for section in bundle.SECTIONS:
        groups[section] = [path for path in everything if section_of(path) == section]
    groups["all"] = everything
    return groups


def _notebooks_by_stem(root: Path) -> dict[str, list[Path]]:
    """The notebooks that go by each name, with those at the top of the workbook."""
    by_stem: dict[str, list[Path]] = {}
    for path in notebooks_in(root / "notebooks") + bundle.files(root, "*.ipynb"):
        by_stem.setdefault(path.stem, []).append(path)
    return by_stem


def _resolve_name(
    name: str, groups: Mapping[str, list[Path]], by_stem: Mapping[str, list[Path]]
) -> list[Path]:
    """Take a word for a group, or else for a notebook's name, or else for a path."""
    path = Path(os.path.normpath(Path(name).expanduser().absolute()))
    if name in groups:
        return groups[name]
    if name not in by_stem:
        if path.is_dir():
            return notebooks_in(path)
        if path.exists():
            return [path]
        if path.suffix == ".ipynb" or len(Path(name).parts) > 1:
            raise InputError(f"There is no notebook at {name}.")
    check_choice("notebook", name, {**by_stem, **groups})
    matches = by_stem[name]
    if len(matches) > 1:
        raise InputError(f"Both {matches[0]} and {matches[1]} are named {name}. Give the path.")
    return matches


def _is_added_or_changed(path: Path, root: Path) -> bool:
    """Whether a notebook is new, or its cells are not those of the installed one."""
    installed = bundle.ROOT / path.relative_to(root)
    if path == installed:
        return False
    if not installed.is_file():
        return True
    return _sources_without_solutions(path) != _sources_without_solutions(installed)


def _sources_without_solutions(path: Path) -> list[str]:
    return [cell.source for cell in read(path).cells if not tagged(cell, "solution")]


def read(path: Path) -> NotebookNode:
    """Read a notebook, and refuse a file that is not one."""
    damaged = InputError(f"{path} is not a Jupyter notebook, or is damaged.")
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        complete = all(_has_required_fields(cell) for cell in notebook.cells)
    except (ValueError, TypeError, AttributeError, LookupError, nbformat.ValidationError):
        raise damaged from None
    if not complete:
        raise damaged
    return notebook


def _has_required_fields(cell: NotebookNode) -> bool:
    return all(hasattr(cell, field) for field in ("cell_type", "source", "metadata"))


def read_runnable(path: Path) -> NotebookNode:
    """Read a notebook that is to be run. One that names no language is taken for Python."""
    notebook = read(path)
    language = notebook.metadata.get("kernelspec", {}).get("language")
    if language and not language.lower().startswith("python"):
        raise InputError(f"{path} is written in {language}, and corrlib runs only Python.")
    return notebook


def dumps(notebook: NotebookNode) -> str:
    """The text of a notebook's file."""
    return nbformat.writes(notebook) + "\n"


def tagged(cell: NotebookNode, tag: str) -> bool:
    """Whether a cell carries a tag."""
    return tag in cell.metadata.get("tags", ())


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def outputs_of(notebook: NotebookNode) -> list[NotebookNode]:
    """The outputs of all the cells, in order."""
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]
