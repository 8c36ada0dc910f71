"""Execute a notebook through papermill, and leave no trace of where or when."""

import logging
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar
from weakref import WeakSet

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbconvert.filters import strip_ansi
from nbformat import NotebookNode, from_dict

from corrlib._base.errors import InputError
from corrlib._workbook import RunError, kernel
from corrlib._workbook.bundle import NOTEBOOK_VARIABLE
from corrlib._workbook.catalogue import is_installed, tagged

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
AT_ONCE = 3  # notebooks; while one compiles or draws, the others keep the cores busy


Job = tuple[NotebookNode, str, Mapping[str, Any], Path]  # the arguments of `execute`


class _OwnKernel(AsyncKernelManager):
    """With no folders of kernels to search, "python3" means the running interpreter."""

    started: ClassVar[WeakSet["_OwnKernel"]] = WeakSet()
    transport_options: ClassVar[dict[str, Any]] = {}
    launch: ClassVar[dict[str, Any]] = {}  # the folder and the environment to start in

    def __init__(self, **options: Any) -> None:
        options |= self.transport_options
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
        self.started.add(self)

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(**options | self.launch)


@contextmanager
def _kernel_class(path: Path | None, at_home: bool) -> Iterator[type]:
    """papermill takes a class and not a manager, so each run's settings go into a subclass."""
    with kernel.private_folder() as folder:
        variables = kernel.environment(folder) | {NOTEBOOK_VARIABLE: str(path or "")}
        launch = {"env": variables, "cwd": str(path.parent) if path and at_home else None}
        settings = {"launch": launch, "transport_options": kernel.transport(folder)}
        yield type("Kernel", (_OwnKernel,), settings)


@contextmanager
def executing(jobs: Sequence[Job]) -> Iterator[Iterator[NotebookNode]]:
    """Execute several notebooks side by side, and give them in order. Leaving stops the rest."""
    if len(jobs) == 1:
        yield (execute(*job) for job in jobs)
        return
    with ThreadPoolExecutor(AT_ONCE) as pool:
        runs = [pool.submit(execute, *job) for job in jobs]
        try:
            yield (run.result() for run in runs)
        finally:
            running = [run for run in runs if not run.cancel()]
            while wait(running, timeout=0.2).not_done:
                for manager in list(_OwnKernel.started):
                    process = getattr(manager.provisioner, "process", None)
                    if process:
                        process.kill()


def execute(
    notebook: NotebookNode, name: str, values: Mapping[str, Any], path: Path | None = None
) -> NotebookNode:
    """Return an executed copy of `notebook`, run with these parameters. Nothing is written to disk.

    `name` labels the progress bar and any error. A user's notebook, at `path`, runs in its own
    folder as it would in JupyterLab. Any other runs in the current folder, and imports nothing
    from there.
    """
    at_home = path is not None and not is_installed(path)
    # papermill misreads a line with two "=" and then warns of a parameter that does exist.
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        with _kernel_class(path, at_home) as kernel_class:
            executed = papermill.execute_notebook(
                notebook,
                None,
                dict(values),
                kernel_name=KERNEL["name"],
                language=KERNEL["language"],
                kernel_manager_class=kernel_class,
                extra_arguments=[
                    f"--InteractiveShellApp.ignore_cwd={not at_home}",
                    "--log-level=CRITICAL",  # or Ctrl-C would print the kernel's own traceback
                ],
                progress_bar=sys.stderr.isatty() and {"desc": name, "leave": False},
                coalesce_streams=True,
                record_timing=False,
            )
    except papermill.PapermillExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(error.evalue) from None
        traceback = strip_ansi("\n".join(error.traceback))
        raise RunError(f"{name} failed with {error.ename}: {error.evalue}\n{traceback}") from None
    except DeadKernelError:
        raise RunError(f"{name} failed: its kernel died, perhaps for lack of memory.") from None
    outputs = (output for cell in executed.cells for output in cell.get("outputs", ()))
    if any(output.get("ename") == "SystemExit" for output in outputs):  # papermill allows it.
        raise RunError(f"{name} failed: it exited before its last cell.")
    return _cleaned(executed)


def _cleaned(notebook: NotebookNode) -> NotebookNode:
    kept = {"corrlib": notebook.metadata.corrlib} if "corrlib" in notebook.metadata else {}
    notebook.metadata = from_dict(
        {**kept, "kernelspec": KERNEL, "language_info": {"name": "python"}}
    )
    for number, cell in enumerate(notebook.cells):
        tags = list(cell.metadata.tags)
        if cell.cell_type == "code" and tagged(cell, "widget"):
            cell.outputs = []
            tags = list(dict.fromkeys([*tags, "nbval-ignore-output"]))
        cell.metadata = from_dict({"tags": tags} if tags else {})
        cell.id = f"cell-{number}"
    return notebook
