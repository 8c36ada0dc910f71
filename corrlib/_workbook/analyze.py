"""Run the notebook for a user's own file, and write its report, its CSV and the notebook itself."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from corrlib._base.errors import InputError
from corrlib._io.table import open_file
from corrlib._workbook import bundle, catalogue, publish, report
from corrlib._workbook.run import execute

TABLE_FORMATS = {".html": "html", ".htm": "html", ".tex": "latex", ".md": "markdown"}


def analyze(file: Path, values: Mapping[str, Any], asked: Mapping[str, Path]) -> list[str]:
    """Write the outputs that were asked for, and return the lines to print."""
    open_file(file).close()  # A file that cannot be read is refused before a kernel starts.
    template = bundle.ROOT / catalogue.ANALYZE
    outputs = {"out": Path(f"{file.stem}-report.html"), **asked}
    if table := asked.get("table"):
        if table.suffix.lower() not in TABLE_FORMATS:
            raise InputError(
                f"--table needs a name that ends in .html (for Word), .tex or .md, not {table}."
            )
        values = {**values, "table_format": TABLE_FORMATS[table.suffix.lower()]}
    targets = _targets(outputs, {"the input file": file, "corrlib's own notebook": template})
    if "out" not in asked:
        publish.check_replaceable(outputs["out"])
    for target in targets.values():
        publish.make_writable(target.parent)

    executed = execute(catalogue.read(template), "analyze", {"file": str(file), **values})
    results = report.audit(executed)
    texts = {
        "out": report.render(_naming(executed, file.name)),
    }
    texts |= {flag: "".join(results[flag]) for flag in ("csv", "table") if flag in asked}
    if "notebook" in asked:
        path = file.parent.resolve() / file.name
        with suppress(ValueError):  # On Windows, two drives have no relative path.
            path = Path(os.path.relpath(path, targets["notebook"].parent))
        texts["notebook"] = catalogue.dumps(_naming(executed, path.as_posix()))
    publish.write({target: texts[flag] for flag, target in targets.items()})
    return [*results["printed"], "", *(f"Wrote {path}" for path in outputs.values())]


def _targets(outputs: Mapping[str, Path], inputs: Mapping[str, Path]) -> dict[str, Path]:
    """Where each output really goes, once it is known to be no input and no other output."""
    taken, targets = {role: path.resolve() for role, path in inputs.items()}, {}
    for flag, path in outputs.items():
        target = Path(os.path.realpath(path))
        if os.path.lexists(target) and not target.is_file():
            raise InputError(f"--{flag} needs the name of a file, and {path} is something else.")
        for role, other in taken.items():
            linked = target.exists() and other.exists() and target.samefile(other)
            # Many file systems ignore case, and cannot be asked about a file that is not there yet.
            if linked or str(target).casefold() == str(other).casefold():
                raise InputError(f"--{flag} {path} would overwrite {role}. Choose another name.")
        targets[flag] = taken[f"the output of --{flag}"] = target
    return targets


def _naming(notebook: NotebookNode, file: str) -> NotebookNode:
    """Change the path that the notebook records. Its outputs show only the file's name."""
    for cell in notebook.cells:
        if catalogue.tagged(cell, "injected-parameters"):
            cell.source = re.sub(
                r"(?m)^file = (\(\n.*\n\)|.*)$", lambda _: f"file = {file!r}", cell.source
            )
    return notebook
