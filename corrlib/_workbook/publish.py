"""Write reports, claims and the index into a folder, never leaving a file half written."""

import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from corrlib._base.errors import InputError
from corrlib._base.writing import try_folder, write_together
from corrlib._workbook import catalogue, parameters, report
from corrlib._workbook.audit.scorecard import outcomes_html, totals_html
from corrlib._workbook.bundle import SECTIONS
from corrlib._workbook.run import executing

PATH_PARAMETERS = ("checkpoint", "file")  # typed from the current folder, used in the notebook's


def reproduce(paths: Sequence[Path], out: Path, settings: Sequence[str] = ()) -> None:
    """Run the notebooks, and publish each in turn."""
    notebooks = [catalogue.runnable(path) for path in paths]
    values = list(map(_rebased, parameters.assign(settings, notebooks), paths))
    prepare(out, paths)
    stems = [path.stem for path in paths]
    print(*catalogue.whence(paths), f"Running {', '.join(stems)}", sep="\n", file=sys.stderr)
    with executing(list(zip(notebooks, stems, values, paths, strict=True))) as executed:
        for number, (path, notebook) in enumerate(zip(paths, executed, strict=True), 1):
            publish(notebook, path, out)
            print(f"Finished {path.stem} ({number} of {len(paths)})", file=sys.stderr)
    print(f"Open {out / 'index.html'}")


def _rebased(values: dict[str, Any], notebook: Path) -> dict[str, Any]:
    for name in () if catalogue.is_installed(notebook) else PATH_PARAMETERS:
        typed = values.get(name)
        if typed and isinstance(typed, str) and not Path(typed).expanduser().is_absolute():
            values[name] = str(Path(typed).absolute())
            with suppress(ValueError):  # On Windows, two drives have no relative path.
                values[name] = os.path.relpath(values[name], notebook.parent.resolve())
    return values


def prepare(out: Path, paths: Sequence[Path]) -> None:
    """Find out before a long run, and not after it, that its reports cannot be written."""
    taken: dict[str, object] = {"index": "the index"}
    for path in paths:
        if (other := taken.setdefault(path.stem.casefold(), path)) != path:
            raise InputError(f"{path} and {other} would both be {path.stem}.html. Rename one.")
    for name in ["index", *(path.stem for path in paths)]:
        check_replaceable(out / f"{name}.html")
    make_writable(out)


def is_ours(page: Path) -> bool:
    return report.read_card(_text(page)) is not None


def check_replaceable(page: Path) -> None:
    """Refuse to write a report over a file that corrlib did not write."""
    if page.exists() and not is_ours(page):
        raise InputError(f"{page} is not one of corrlib's pages. Move it, or use another --out.")


def make_writable(out: Path) -> None:
    """Create a folder if need be, and check that files can be written in it."""
    try:
        try_folder(out)
    except OSError as error:
        raise InputError(f"Cannot write to the folder {out}: {error.strerror}.") from None


def publish(notebook: NotebookNode, path: Path, out: Path) -> None:
    """Write the report and claims of the executed notebook from `path`, and refresh the index."""
    files = {out / f"{path.stem}.html": report.render(notebook, catalogue.section_of(path), path)}
    if claims := report.audit(notebook).get("claims"):
        files[out / f"{path.stem}.claims.csv"] = "".join(claims)
    write(files)
    write({out / "index.html": _index(out)})


def write(files: Mapping[Path, str]) -> None:
    """Write texts to paths: all of them, or else none."""
    write_together({path: text.encode(errors="replace") for path, text in files.items()})


def _text(page: Path) -> str:
    return page.read_text(encoding="utf-8", errors="replace")


def _index(out: Path) -> str:
    """The front page, from whatever reports are in the folder now."""
    sections: dict[str, dict[str, object]] = {
        name: {} for name in (*SECTIONS, catalogue.OTHERS, "")
    }
    for page in sorted(out.glob("*.html"), key=lambda page: catalogue.position(page.stem)):
        card = report.read_card(_text(page)) if page.is_file() else None
        if card and card["format_version"] <= report.FORMAT_VERSION and "section" in card:
            sections[card["section"]][page.stem] = card
    return report.TEMPLATES.get_template("index.html").render(
        card={"format_version": report.FORMAT_VERSION, "title": "The corrlib workbook"},
        sections=sections,
        outcomes_html=outcomes_html,
        totals_html=totals_html,
    )
