"""Write reports, claims and the index into a folder, never leaving a file half written."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from nbformat import NotebookNode

from corrlib._base.errors import InputError
from corrlib._workbook import catalogue, parameters, report
from corrlib._workbook.audit.scorecard import outcomes_html, totals_html
from corrlib._workbook.destination import (
    check_replaceable,
    make_writable,
    read_card,
    relative_path,
    write_texts,
)
from corrlib._workbook.run import Job, execute_in_parallel

PATH_PARAMETERS = ("checkpoint", "file")  # typed from the current folder, used in the notebook's
NO_SECTION = ""  # that of a report from `corrlib analyze`


def reproduce(paths: Sequence[Path], out: Path, settings: Sequence[str] = ()) -> None:
    """`corrlib reproduce`: run the notebooks, and write each one's report in turn."""
    notebooks = [catalogue.read_runnable(path) for path in paths]
    all_values = parameters.parse_settings(settings, notebooks)
    jobs = [
        Job(notebook, path.stem, _rebase_paths(values, path), path)
        for notebook, values, path in zip(notebooks, all_values, paths, strict=True)
    ]
    check_destination(out, paths)

    for line in catalogue.describe_origins(paths):
        print(line, file=sys.stderr)
    print("Running", ", ".join(job.name for job in jobs), file=sys.stderr)
    with execute_in_parallel(jobs) as results:
        for number, (job, executed) in enumerate(zip(jobs, results, strict=True), start=1):
            write_report(executed, job.path, out)
            print(f"Finished {job.name} ({number} of {len(jobs)})", file=sys.stderr)
    print(f"Open {out / 'index.html'}")


def _rebase_paths(values: Mapping[str, object], notebook: Path) -> dict[str, object]:
    """The values, with each relative path as it is seen from the folder where the notebook runs."""
    rebased = dict(values)
    if catalogue.is_installed(notebook):  # It runs in the current folder.
        return rebased
    for name in PATH_PARAMETERS:
        typed = values.get(name)
        if typed and isinstance(typed, str) and not Path(typed).expanduser().is_absolute():
            rebased[name] = str(relative_path(Path(typed).absolute(), notebook.parent.resolve()))
    return rebased


def check_destination(out: Path, paths: Sequence[Path]) -> None:
    """Find out before a long run, and not after it, that its reports cannot be written."""
    owners: dict[str, Path | str] = {"index": "the index"}
    for path in paths:
        name = path.stem.casefold()
        if name in owners and owners[name] != path:
            raise InputError(
                f"{path} and {owners[name]} would both be {path.stem}.html. Rename one."
            )
        owners[name] = path
    check_replaceable(out / "index.html")
    for path in paths:
        check_replaceable(out / f"{path.stem}.html")
    make_writable(out)


def write_report(notebook: NotebookNode, path: Path, out: Path) -> None:
    """Write the report and claims of the executed notebook from `path`, and refresh the index."""
    texts = {out / f"{path.stem}.html": report.render(notebook, catalogue.section_of(path), path)}
    claims = report.read_handover(notebook).get("claims")
    if claims:
        texts[out / f"{path.stem}.claims.csv"] = "".join(claims)
    write_texts(texts)
    write_texts({out / "index.html": _render_index(out)})


def _render_index(out: Path) -> str:
    """The front page, from whatever reports are in the folder."""
    sections: dict[str, dict[str, object]] = {}
    for section in (*catalogue.SECTION_ORDER, NO_SECTION):
        sections[section] = {}
    for page in sorted(out.glob("*.html"), key=catalogue.reading_order):
        card = read_card(page) if page.is_file() else None
        # The index has a card too, but one with no section.
        if card and card["format_version"] <= report.CARD_VERSION and "section" in card:
            sections[card["section"]][page.stem] = card
    return report.TEMPLATES.get_template("index.html").render(
        card={"format_version": report.CARD_VERSION, "title": "The corrlib workbook"},
        sections=sections,
        outcomes_html=outcomes_html,
        totals_html=totals_html,
    )
