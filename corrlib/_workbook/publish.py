"""Write reports, claims and the index into a folder, never leaving a file half written."""

import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from nbformat import NotebookNode

from corrlib._errors import InputError
from corrlib._presentation.claims import totals_html
from corrlib._workbook import catalogue, parameters, report
from corrlib._workbook.run import executing


def reproduce(names: Sequence[str], out: Path, settings: Sequence[str] = ()) -> None:
    """Run the named notebooks, and publish each in turn."""
    paths = catalogue.select(names)
    notebooks = [catalogue.read(path) for path in paths]
    values = parameters.assign(settings, notebooks)
    prepare(out, paths)
    stems = [path.stem for path in paths]
    print(f"Running {', '.join(stems)}", file=sys.stderr)
    with executing(list(zip(notebooks, stems, values, strict=True))) as executed:
        for number, (path, notebook) in enumerate(zip(paths, executed, strict=True), 1):
            publish(notebook, path, out)
            print(f"Finished {path.stem} ({number} of {len(paths)})", file=sys.stderr)
    print(f"Open {out / 'index.html'}")


def prepare(out: Path, paths: Sequence[Path]) -> None:
    """Find out before a long run, and not after it, that its reports cannot be written."""
    for page in (out / f"{name}.html" for name in ["index", *(path.stem for path in paths)]):
        check_replaceable(page)
    make_writable(out)


def check_replaceable(page: Path) -> None:
    """Refuse to write a report over a file that corrlib did not write."""
    if page.exists() and report.read_card(_text(page)) is None:
        raise InputError(f"{page} is not one of corrlib's pages. Move it, or use another --out.")


def make_writable(out: Path) -> None:
    """Create a folder if need be, and check that files can be written in it."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise InputError(f"Cannot write to the folder {out}: {error.strerror}.") from None


def publish(notebook: NotebookNode, path: Path, out: Path) -> None:
    """Write the report and claims of the executed notebook from `path`, and refresh the index."""
    files = {out / f"{path.stem}.html": report.render(notebook, path.parent.name)}
    if claims := report.audit(notebook).get("claims"):
        files[out / f"{path.stem}.claims.csv"] = "".join(claims)
    write(files)
    write({out / "index.html": _index(out)})


def write(files: Mapping[Path, str]) -> None:
    """Write texts to paths, replacing none until all are on disk."""
    with ExitStack() as stack:
        staged = {}
        for path, text in files.items():
            staging = tempfile.TemporaryDirectory(dir=path.parent, prefix=".corrlib-")
            staged[path] = Path(stack.enter_context(staging), path.name)
            staged[path].write_bytes(text.encode(errors="replace"))
        for path, copy in staged.items():
            copy.replace(path)


def _text(page: Path) -> str:
    return page.read_text(encoding="utf-8", errors="replace")


def _index(out: Path) -> str:
    """The front page, from whatever reports are in the folder now."""
    sections: dict[str, dict[str, object]] = {name: {} for name in (*catalogue.SECTIONS, "")}
    for page in sorted(out.glob("*.html"), key=lambda page: catalogue.position(page.stem)):
        card = report.read_card(_text(page)) if page.is_file() else None
        if card and card["format_version"] == report.FORMAT_VERSION and "section" in card:
            sections[card["section"]][page.stem] = card
    return report.TEMPLATES.get_template("index.html").render(
        card={"format_version": report.FORMAT_VERSION, "title": "The corrlib workbook"},
        sections=sections,
        totals_html=totals_html,
    )
