"""`corrlib check`: rerun notebooks, and compare or store their outputs."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from nbformat import NotebookNode

from corrlib._base.errors import InputError
from corrlib._workbook import RunError, bundle, catalogue, kernel, publish
from corrlib._workbook.run import AT_ONCE, executing

FINDINGS_VARIABLE = "CORRLIB_FINDINGS"  # the file in which `strict.py` lists what changed
# None of the user's settings or plugins for pytest may loosen the check.
PYTEST = [
    *("-P", "-m", "pytest", "-c", os.devnull, "--rootdir=.", "--noconftest", "--color=no"),
    *("-p", "no:cacheprovider", "-p", "nbval.plugin", "-p", "corrlib._workbook.strict"),
    *("--nbval", "--nbval-current-env", "--nbval-cell-timeout=1000000", "."),
]


def chosen(names: Sequence[str]) -> list[Path]:
    """With no names, every notebook of the workbook."""
    return catalogue.select(names or [str(catalogue.workbook() / "notebooks")])


def check(paths: Sequence[Path]) -> Iterator[str]:
    """Lines that say what changed in each notebook. If anything did, an error follows them."""
    for path in paths:
        catalogue.runnable(path)
    changed, pool = [], ThreadPoolExecutor(AT_ONCE)
    try:
        for path, findings in zip(paths, pool.map(_nbval, paths), strict=True):
            yield f"{_shown(path)}: {'CHANGED' if findings else 'unchanged'}"
            yield from (f"  {line}" for line in findings)
            changed += [path] * bool(findings)
    finally:
        pool.shutdown(cancel_futures=True)
    if changed:
        raise RunError(
            f"{len(changed)} of {len(paths)} did not give their stored outputs. If the new ones "
            "are right, `corrlib check --update` stores them."
        )


def _nbval(path: Path) -> list[str]:
    with kernel.private_folder() as folder:
        findings = folder / "findings.json"
        variables = {
            bundle.NOTEBOOK_VARIABLE: str(path),
            FINDINGS_VARIABLE: str(findings),
            "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
            "PYTEST_ADDOPTS": "",
            "PYTEST_PLUGINS": "",
        }
        run = subprocess.run(
            [sys.executable, *PYTEST],
            cwd=path.parent,
            env=kernel.environment(folder) | variables,
            capture_output=True,
            errors="replace",
        )
        if not findings.exists():
            raise RunError(f"nbval could not check {path}:\n{run.stdout}{run.stderr}")
        return json.loads(findings.read_bytes())


def update(paths: Sequence[Path], out: Path | None) -> Iterator[str]:
    """Run each notebook and store its outputs in it. With `out`, write its report there too."""
    if any(map(catalogue.is_installed, paths)):
        raise InputError("The installed notebooks stay as they are. `corrlib init` makes a copy.")
    stored = [path.read_bytes() for path in paths]
    notebooks = [catalogue.runnable(path) for path in paths]
    reported = [path for path in paths if not path.match(catalogue.ANALYZE)]
    if out:
        publish.prepare(out, reported)
    targets = [path.resolve() for path in paths]
    for target in targets:
        publish.make_writable(target.parent)
    with executing([(notebooks[i], path.stem, {}, path) for i, path in enumerate(paths)]) as runs:
        for i, (path, executed) in enumerate(zip(paths, runs, strict=True)):
            if path.read_bytes() != stored[i]:
                raise RunError(f"{path} was saved while it ran, so it is left as it is.")
            _take_outputs(notebooks[i], executed)
            if out and path in reported:
                publish.publish(notebooks[i], path, out)
            publish.write({targets[i]: catalogue.dumps(notebooks[i])})
            yield f"{_shown(path)}: updated"


def _take_outputs(notebook: NotebookNode, executed: NotebookNode) -> None:
    """All else stays as it was, but for a kernel's name if there is none, and a widget's tags."""
    for key in ("kernelspec", "language_info"):
        notebook.metadata.setdefault(key, executed.metadata[key])
    for cell, run in zip(notebook.cells, executed.cells, strict=True):
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = run.outputs, run.execution_count
            if catalogue.tagged(cell, "widget"):
                cell.metadata.tags = run.metadata.tags


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
