"""Where a command writes: check the place before a run, and write whole files after it."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from corrlib._base.errors import InputError
from corrlib._base.writing import try_folder, write_together

CARD_TAG = re.compile(r"<meta name=\"corrlib\" content='([^']*)'>")


def read_card(page: Path) -> dict[str, Any] | None:
    """What a page of ours says of itself, for the index; None for anyone else's page."""
    tag = CARD_TAG.search(page.read_text(encoding="utf-8", errors="replace"))
    return json.loads(tag[1]) if tag else None


def is_report(page: Path) -> bool:
    """Whether corrlib wrote this page."""
    return read_card(page) is not None


def check_replaceable(page: Path) -> None:
    """Refuse to write a report over a file that corrlib did not write."""
    if page.exists() and not is_report(page):
        raise InputError(f"{page} is not one of corrlib's pages. Move it, or use another --out.")


def make_writable(folder: Path) -> None:
    """Create a folder if need be, and check that files can be written in it."""
    try:
        try_folder(folder)
    except OSError as error:
        raise InputError(f"Cannot write to the folder {folder}: {error.strerror}.") from None


def write_texts(texts: Mapping[Path, str]) -> None:
    """Write texts to paths: all of them, or else none."""
    write_together({path: text.encode(errors="replace") for path, text in texts.items()})


def relative_path(path: Path, folder: Path) -> Path:
    """The way from a folder to an absolute path, or the path itself if there is none."""
    try:
        return Path(os.path.relpath(path, folder))
    except ValueError:  # On Windows, two drives have no relative path.
        return path
