"""Where `notebooks/` and `data/` are: inside an installed package, or beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent


def files(folder: str, pattern: str = "**/*") -> list[Path]:
    """List the files under `folder` that match, without hidden ones such as checkpoints."""
    return [
        path
        for path in sorted((ROOT / folder).glob(pattern))
        if path.is_file() and not any(part.startswith(".") for part in path.relative_to(ROOT).parts)
    ]
