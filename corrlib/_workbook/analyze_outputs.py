"""What `corrlib analyze` makes of its executed notebook: a report, a CSV, a table and a copy."""

import html
import re
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_markdown_cell

from corrlib._report.outputs.prose import escape
from corrlib._workbook import catalogue, destination, parameters, report
from corrlib._workbook.command import command_for

FILE_ASSIGNMENT = re.compile(r"^file = .*$", re.MULTILINE)  # in the injected cell


def output_texts(
    executed: dict[str, Any], file: Path, targets: Mapping[str, Path]
) -> dict[Path, str]:
    """The text for each path. `targets` has the path of each output flag."""
    notebook = from_dict(executed)
    return {target: _output_text(flag, target, notebook, file) for flag, target in targets.items()}


def _output_text(flag: str, target: Path, executed: NotebookNode, file: Path) -> str:
    """What the output of one flag holds."""
    if flag == "out":
        _record_file_as(executed, file.name)
        return report.render(_as_report(executed, file.name))
    if flag == "notebook":
        path = destination.relative_path(file.parent.resolve() / file.name, target.parent)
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
