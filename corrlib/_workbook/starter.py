"""Copy the workbook into a folder of the user's own."""

from pathlib import Path

from corrlib import _bundle
from corrlib._workbook import catalogue


def init(folder: Path, student: bool = False) -> None:
    """Copy the notebooks and data, keeping any file that is already there."""
    sources = _bundle.files("notebooks") + _bundle.files("data")
    kept = 0
    for source in sources:
        content = source.read_bytes()
        if student and source.suffix == ".ipynb":
            notebook = catalogue.read(source)
            notebook.cells = [c for c in notebook.cells if not catalogue.tagged(c, "solution")]
            content = catalogue.dumps(notebook).encode()
        target = folder / source.relative_to(_bundle.ROOT)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with target.open("xb") as file:
                file.write(content)
        except FileExistsError:
            kept += 1
            print(f"Kept the existing {target}")
    print(f"Copied {len(sources) - kept} files to {folder}. Run `jupyter lab` there.")
