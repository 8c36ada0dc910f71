"""Write files whole or not at all.

Nothing here uses `tempfile`. On Windows it retries for hours in a folder that refuses new files,
and what it makes stays private to its owner even after it is moved.
"""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from uuid import uuid4


def try_folder(folder: Path) -> None:
    """Create a folder if need be, and raise an `OSError` unless a file can be made in it."""
    folder.mkdir(parents=True, exist_ok=True)
    with _draft(folder / "trial", b""):
        pass


def write_together(files: Mapping[Path, bytes]) -> None:
    """Replace all of these files, or if one cannot be replaced, leave all of them as they were."""
    with ExitStack() as drafts, ExitStack() as undo:
        new, old = {}, {}
        may_need_undoing = len(files) > 1
        for path, content in files.items():
            with _errors_naming(path):
                new[path] = drafts.enter_context(_draft(path, content))
                if may_need_undoing and path.exists():
                    old[path] = drafts.enter_context(_draft(path, path.read_bytes()))
        for path in files:
            with _errors_naming(path):
                new[path].replace(path)
            if path in old:
                undo.callback(old[path].replace, path)
            elif may_need_undoing:
                undo.callback(path.unlink)
        undo.pop_all()


@contextmanager
def _draft(path: Path, content: bytes) -> Iterator[Path]:
    """A hidden file beside `path`, with its permissions. It is removed unless it has been moved."""
    draft = path.with_name(f".corrlib-{uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            file.write(content)
        yield draft
    finally:
        with suppress(OSError):
            draft.chmod(0o600)  # Windows will not remove a read-only file.
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _errors_naming(path: Path) -> Iterator[None]:
    """Make an error name the user's file, and not our draft of it."""
    try:
        yield
    except OSError as error:
        reason = (error.strerror or str(error)).rstrip(".")
        if isinstance(error, PermissionError):
            reason += ". If another program has the file open, close it and try again"
        raise OSError(error.errno, reason, str(path)) from None
