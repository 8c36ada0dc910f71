"""Run the notebook for a user's own file, and write its report, its CSV and the notebook itself."""

import html
import os
import re
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from corrlib._base.errors import InputError
from corrlib._io.table import open_file
from corrlib._report.outputs.prose import escape
from corrlib._workbook import bundle, catalogue, parameters, publish, report
from corrlib._workbook.command import command_for
from corrlib._workbook.run import execute

TABLE_FORMATS = {".html": "html", ".htm": "html", ".tex": "latex", ".md": "markdown"}
# The line that papermill injects. A long one may be wrapped in brackets.
FILE_ASSIGNMENT = re.compile(r"^file = (\(\n.*\n\)|.*)$", re.MULTILINE)


def analyze(file: Path, values: Mapping[str, object], requested: Mapping[str, Path]) -> list[str]:
    """`corrlib analyze`: write the report and any other outputs, and return the lines to print.

    `values` are the notebook's parameters. `requested` has a path for each output flag that was
    given, of "out", "csv", "table" and "notebook".
    """
    open_file(file).close()  # A file that cannot be read is refused before a kernel starts.
    template = bundle.ROOT / bundle.ANALYZE_NOTEBOOK
    values = {"file": str(file), **values}
    if "table" in requested:
        values["table_format"] = _table_format(requested["table"])

    outputs = {"out": Path(f"{file.stem}-report.html"), **requested}
    inputs = {"the input file": file, "corrlib's own notebook": template}
    targets = _resolve_outputs(outputs, inputs)
    if "out" not in requested:
        publish.check_replaceable(outputs["out"])
    for target in targets.values():
        publish.make_writable(target.parent)

    executed = execute(catalogue.read(template), "analyze", values)
    texts = {target: _output_text(flag, target, executed, file) for flag, target in targets.items()}
    publish.write_texts(texts)
    printed = report.read_handover(executed)["printed"]
    written = [f"Wrote {path}" for path in outputs.values()]
    return [*printed, "", *written]


def _table_format(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in TABLE_FORMATS:
        raise InputError(
            f"--table needs a name that ends in .html (for Word), .tex or .md, not {path}."
        )
    return TABLE_FORMATS[suffix]


def _resolve_outputs(outputs: Mapping[str, Path], inputs: Mapping[str, Path]) -> dict[str, Path]:
    """Where each output really goes, once it is known to be no input and no other output."""
    in_use = {role: path.resolve() for role, path in inputs.items()}
    targets = {}
    for flag, path in outputs.items():
        target = Path(os.path.realpath(path))
        if os.path.lexists(target) and not target.is_file():
            raise InputError(f"--{flag} needs the name of a file, and {path} is something else.")
        for role, other in in_use.items():
            if _may_be_same_file(target, other):
                raise InputError(f"--{flag} {path} would overwrite {role}. Choose another name.")
        targets[flag] = target
        in_use[f"the output of --{flag}"] = target
    return targets


def _may_be_same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists() and first.samefile(second):
        return True
    # Many file systems ignore case, and cannot be asked about a file that is not there yet.
    return str(first).casefold() == str(second).casefold()


def _output_text(flag: str, target: Path, executed: NotebookNode, file: Path) -> str:
    """What the output of one flag holds."""
    if flag == "out":
        _record_file_as(executed, file.name)
        return report.render(_as_report(executed, file.name))
    if flag == "notebook":
        path = publish.relative_path(file.parent.resolve() / file.name, target.parent)
        _record_file_as(executed, path.as_posix())
        return catalogue.dumps(executed)
    return "".join(report.read_handover(executed)[flag])


def _as_report(executed: NotebookNode, file_name: str) -> NotebookNode:
    """The notebook under a title of its own, and ending with the command that repeats it."""
    notebook = deepcopy(executed)
    given = parameters.changed(notebook)
    subject = f"{given['x']} and {given['y']}" if {"x", "y"} <= set(given) else "Correlations"
    notebook.cells[0].source = f"# {escape(subject)} in {escape(file_name)}"
    command = html.escape(command_for(file_name, given)).replace("\n", "&#10;")
    ending = f"Run this in the folder of the file:\n\n<pre><code>{command}</code></pre>"
    notebook.cells.append(new_markdown_cell(ending))
    return notebook


def _record_file_as(notebook: NotebookNode, path: str) -> None:
    """Change the path that the notebook records. Its outputs show only the file's name."""
    line = f"file = {path!r}"
    for cell in notebook.cells:
        if catalogue.tagged(cell, "injected-parameters"):
            # Given as a function, the line is not searched for backslash escapes.
            cell.source = FILE_ASSIGNMENT.sub(lambda match: line, cell.source)
