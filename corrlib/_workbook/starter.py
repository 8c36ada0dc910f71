"""Copy a workbook into a folder of the user's own."""

import re
from pathlib import Path

from nbformat import NotebookNode

from corrlib._base.errors import InputError
from corrlib._workbook import bundle, catalogue, parameters, publish

SEED = re.compile(r"^(seed *(?::[^=\n]+)?= *)\w+", re.MULTILINE)


def init(
    folder: Path, student: bool = False, source: Path | None = None, seed: int | None = None
) -> None:
    """Copy the notebooks, their modules and the data, keeping any file that is already there."""
    root = bundle.workbook_around(source) if source and source.is_dir() else None
    if source and not root:
        raise InputError(f"{source} is not a workbook, such as `corrlib init` makes.")
    if root == folder.resolve():
        raise InputError(
            f"{folder} is the workbook to copy from. Name another folder for the copy."
        )
    root = root or bundle.ROOT
    paths = [path for part in ("notebooks", "data") for path in bundle.files(root / part)]
    # Everything is read first, so that a damaged notebook leaves no half-made copy.
    contents = _for_a_student(paths, seed) if student else {p: p.read_bytes() for p in paths}
    kept = 0
    for path, content in contents.items():
        target = folder / path.relative_to(root)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with target.open("xb") as file:
                file.write(content)
        except FileExistsError:
            kept += 1
            print(f"Kept the existing {target}")
    if kept and seed is not None:
        print("A lesson that was kept has the seed that it had before.")
    origin = f" from {root}" if source else ""
    print(f"Copied {len(contents) - kept} files{origin} to {folder}. Run `jupyter lab` there.")


def _for_a_student(paths: list[Path], seed: int | None) -> dict[Path, bytes]:
    """The files with no solutions or outputs, and without those that would give an answer away."""
    notebooks = {path: catalogue.read(path) for path in paths if path.suffix == ".ipynb"}
    spoilers = [pattern for found in notebooks.items() for pattern in _spoilers(*found)]
    contents = {}
    for path in paths:
        if any(map(path.match, spoilers)) or (path.suffix == ".html" and publish.is_ours(path)):
            continue
        if path in notebooks:
            _blank(notebooks[path])
            if seed is not None and catalogue.section_of(path) == "lessons":
                _set_seed(notebooks[path], seed, path)
            contents[path] = catalogue.dumps(notebooks[path]).encode()
        else:
            contents[path] = path.read_bytes()
    return contents


def _spoilers(path: Path, notebook: NotebookNode) -> list[str]:
    """The files that, by a notebook's own account, answer its exercises."""
    patterns = notebook.metadata.get("corrlib", {}).get("spoilers", [])
    if not isinstance(patterns, list) or not all(isinstance(p, str) and p for p in patterns):
        raise InputError(f'In {path}, corrlib.spoilers must be a list, such as ["papers/key*"].')
    return patterns


def _blank(notebook: NotebookNode) -> None:
    notebook.cells = [cell for cell in notebook.cells if not catalogue.tagged(cell, "solution")]
    notebook.metadata.pop("widgets", None)  # A widget's saved state holds its outputs.
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None


def _set_seed(notebook: NotebookNode, seed: int, path: Path) -> None:
    """Rewrite the value of `seed` in the parameters cell, and leave the rest of its line."""
    if "seed" not in parameters.declared(notebook):
        print(f"{path.name} has no parameter named seed, so it is the same for every student.")
        return
    for cell in notebook.cells:
        if cell.cell_type == "code" and catalogue.tagged(cell, "parameters"):
            cell.source = SEED.sub(rf"\g<1>{seed}", cell.source)
    if parameters.declared(notebook)["seed"].default != seed:
        raise InputError(f"To set the seed of {path}, give it a line such as `seed = 1`.")
