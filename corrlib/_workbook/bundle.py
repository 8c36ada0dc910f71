"""Where a workbook is: a folder with `notebooks/` and `data/`. One is installed with corrlib."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
SECTIONS = ("papers", "studies", "examples", "lessons")  # the folders in `notebooks/`
NOTEBOOK_VARIABLE = "CORRLIB_NOTEBOOK"  # how a command tells a kernel which notebook it runs


def workbook_around(folder: Path) -> Path | None:
    """The workbook that a folder is, or lies in."""
    folder = folder.resolve()
    for root in (folder, *folder.parents):
        ours = (root / "data").is_dir() or (root / "notebooks/analyze.ipynb").is_file()
        if ours and any((root / "notebooks" / section).is_dir() for section in SECTIONS):
            return root
    return None


def files(folder: Path, pattern: str = "**/*") -> list[Path]:
    """List the files under `folder` that match, without hidden ones and caches."""
    return [
        path
        for path in sorted(folder.glob(pattern))
        if path.is_file()
        and not any(
            part[0] == "." or part == "__pycache__" for part in path.relative_to(folder).parts
        )
    ]
