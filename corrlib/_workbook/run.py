"""Execute a notebook through papermill, and leave no trace of where or when."""

import logging
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import papermill
from nbclient.exceptions import DeadKernelError
from nbconvert.filters import strip_ansi
from nbformat import NotebookNode, from_dict

from corrlib._base.errors import InputError
from corrlib._workbook import RunError, catalogue, kernel

KERNELSPEC = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
MAX_PARALLEL_NOTEBOOKS = 3  # While one compiles or draws, the others keep the cores busy.
SECONDS_BETWEEN_KILLS = 0.2  # A kernel that was still starting is caught the next time.


class Job(NamedTuple):
    """The arguments of one call of `execute`."""

    notebook: NotebookNode
    name: str
    values: Mapping[str, object]
    path: Path


def execute(
    notebook: NotebookNode, name: str, values: Mapping[str, object], path: Path | None = None
) -> NotebookNode:
    """Return an executed copy of `notebook`, run with these parameters. Nothing is written to disk.

    `name` labels the progress bar and any error. A user's notebook, at `path`, runs in its own
    folder as it would in JupyterLab. Any other runs in the current folder, and imports nothing
    from there.
    """
    try:
        executed = _run_papermill(notebook, name, values, path)
    except papermill.PapermillExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(error.evalue) from None
        traceback = strip_ansi("\n".join(error.traceback))
        raise RunError(f"{name} failed with {error.ename}: {error.evalue}\n{traceback}") from None
    except DeadKernelError:
        raise RunError(f"{name} failed: its kernel died, perhaps for lack of memory.") from None
    for output in catalogue.outputs_of(executed):
        if output.get("ename") == "SystemExit":  # papermill takes it for a success.
            raise RunError(f"{name} failed: it exited before its last cell.")
    _remove_traces(executed)
    return executed


@contextmanager
def execute_in_parallel(jobs: Sequence[Job]) -> Iterator[Iterator[NotebookNode]]:
    """Execute several notebooks side by side, and give them in order. Leaving stops the rest."""
    if len(jobs) == 1:
        yield (execute(*job) for job in jobs)
        return
    with ThreadPoolExecutor(MAX_PARALLEL_NOTEBOOKS) as pool:
        futures = [pool.submit(execute, *job) for job in jobs]
        try:
            yield (future.result() for future in futures)
        finally:
            _stop(futures)


def _stop(futures: Sequence[Future[NotebookNode]]) -> None:
    """Cancel the runs that have not begun, and end those that have."""
    for future in futures:
        future.cancel()
    begun = [future for future in futures if not future.cancelled()]
    while wait(begun, timeout=SECONDS_BETWEEN_KILLS).not_done:
        kernel.kill_started_kernels()


class _SilencedLogger:
    """Silences a logger inside `with`, and restores its level when the last thread has left."""

    def __init__(self, name: str) -> None:
        self._logger = logging.getLogger(name)
        self._lock = threading.Lock()
        self._n_inside = 0
        self._former_level = logging.NOTSET

    def __enter__(self) -> None:
        with self._lock:
            if self._n_inside == 0:
                self._former_level = self._logger.level
                self._logger.setLevel(logging.CRITICAL)
            self._n_inside += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._n_inside -= 1
            if self._n_inside == 0:
                self._logger.setLevel(self._former_level)


# papermill misreads a line with two "=" and then warns of a parameter that does exist.
_silenced_papermill = _SilencedLogger("papermill")


def _run_papermill(
    notebook: NotebookNode, name: str, values: Mapping[str, object], path: Path | None
) -> NotebookNode:
    own_folder = None
    if path is not None and not catalogue.is_installed(path):
        own_folder = path.parent
    progress_bar = {"desc": name, "leave": False} if sys.stderr.isatty() else False
    with _silenced_papermill, kernel.manager_class(path, own_folder) as manager_class:
        return papermill.execute_notebook(
            notebook,
            output_path=None,
            parameters=dict(values),
            kernel_name=KERNELSPEC["name"],
            language=KERNELSPEC["language"],
            kernel_manager_class=manager_class,
            extra_arguments=[
                f"--InteractiveShellApp.ignore_cwd={own_folder is None}",
                "--log-level=CRITICAL",  # or Ctrl-C would print the kernel's own traceback
            ],
            progress_bar=progress_bar,
            coalesce_streams=True,
            record_timing=False,
        )


def _remove_traces(notebook: NotebookNode) -> None:
    """Drop what differs from run to run: paths, times, versions, random ids and widgets."""
    metadata = {"kernelspec": KERNELSPEC, "language_info": {"name": "python"}}
    if "corrlib" in notebook.metadata:
        metadata["corrlib"] = notebook.metadata.corrlib
    notebook.metadata = from_dict(metadata)

    for number, cell in enumerate(notebook.cells):
        tags = list(cell.metadata.tags)
        if cell.cell_type == "code" and catalogue.tagged(cell, "widget"):
            cell.outputs = []
            tags = list(dict.fromkeys([*tags, "nbval-ignore-output"]))
        cell.metadata = from_dict({"tags": tags} if tags else {})
        cell.id = f"cell-{number}"
