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
from corrlib._workbook import RunError, bundle, catalogue, destination, kernel, publish
from corrlib._workbook.run import MAX_PARALLEL_NOTEBOOKS, Job, execute_in_parallel

CHANGES_VARIABLE = "CORRLIB_CHANGES"  # the file in which `nbval_plugin` lists what changed

# None of the user's settings or plugins for pytest may loosen the check.
PYTEST_VARIABLES = {
    "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    "PYTEST_ADDOPTS": "",
    "PYTEST_PLUGINS": "",
}
PYTEST_OPTIONS = [
    f"--config-file={os.devnull}",
    "--rootdir=.",
    "--noconftest",
    "--color=no",
    "--nbval",
    "--nbval-current-env",
    "--nbval-cell-timeout=1000000",  # seconds, so in effect no limit
]
PLUGIN_OPTIONS = ["no:cacheprovider", "nbval.plugin", "corrlib._workbook.nbval_plugin"]


def compare_outputs(paths: Sequence[Path]) -> Iterator[str]:
    """Lines that say what changed in each notebook. If anything did, an error follows them."""
    for path in paths:
        catalogue.read_runnable(path)  # Refuse a bad one before any is run.

    n_changed = 0
    pool = ThreadPoolExecutor(MAX_PARALLEL_NOTEBOOKS)
    try:
        for path, changes in zip(paths, pool.map(_run_nbval, paths), strict=True):
            if not changes:
                yield f"{_display_path(path)}: unchanged"
                continue
            n_changed += 1
            yield f"{_display_path(path)}: CHANGED"
            for line in changes:
                yield f"  {line}"
    finally:
        pool.shutdown(cancel_futures=True)
    if n_changed:
        raise RunError(
            f"{n_changed} of {len(paths)} did not give their stored outputs. If the new ones "
            "are right, `corrlib check --update` stores them."
        )


def _run_nbval(path: Path) -> list[str]:
    """Run one notebook under pytest, in a process of its own, and return what changed."""
    # With -P, a module beside the notebook cannot take the place of one of pytest's.
    command = [sys.executable, "-P", "-m", "pytest", *PYTEST_OPTIONS]
    for plugin in PLUGIN_OPTIONS:
        command += ["-p", plugin]
    command.append(".")

    with kernel.private_folder() as folder:
        changes_file = folder / "changes.json"
        variables = kernel.environment(folder, path) | PYTEST_VARIABLES
        variables[CHANGES_VARIABLE] = str(changes_file)
        process = subprocess.run(
            command, cwd=path.parent, env=variables, capture_output=True, errors="replace"
        )
        if not changes_file.exists():
            raise RunError(f"nbval could not check {path}:\n{process.stdout}{process.stderr}")
        return json.loads(changes_file.read_bytes())


def update_outputs(paths: Sequence[Path], out: Path | None) -> Iterator[str]:
    """Run each notebook and store its outputs in it. With `out`, write its report there too."""
    if any(catalogue.is_installed(path) for path in paths):
        raise InputError("The installed notebooks stay as they are. `corrlib init` makes a copy.")
    bytes_before = {path: path.read_bytes() for path in paths}
    jobs = [Job(catalogue.read_runnable(path), path.stem, {}, path) for path in paths]
    with_report = [path for path in paths if not path.match(bundle.ANALYZE_NOTEBOOK)]
    if out is not None:
        publish.check_destination(out, with_report)
    targets = {path: path.resolve() for path in paths}
    for target in targets.values():
        destination.make_writable(target.parent)

    with execute_in_parallel(jobs) as results:
        for job, executed in zip(jobs, results, strict=True):
            notebook, path = job.notebook, job.path
            if path.read_bytes() != bytes_before[path]:
                raise RunError(f"{path} was saved while it ran, so it is left as it is.")
            _copy_outputs(executed, notebook)
            if out is not None and path in with_report:
                publish.write_report(notebook, path, out)
            destination.write_texts({targets[path]: catalogue.dumps(notebook)})
            yield f"{_display_path(path)}: updated"


def _copy_outputs(executed: NotebookNode, notebook: NotebookNode) -> None:
    """All else stays as it was, but for a kernel's name if there is none, and a widget's tags."""
    for key in ("kernelspec", "language_info"):
        notebook.metadata.setdefault(key, executed.metadata[key])
    for cell, executed_cell in zip(notebook.cells, executed.cells, strict=True):
        if cell.cell_type == "code":
            cell.outputs = executed_cell.outputs
            cell.execution_count = executed_cell.execution_count
            if catalogue.tagged(cell, "widget"):
                cell.metadata.tags = executed_cell.metadata.tags


def _display_path(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
