"""Keep a notebook's kernel apart from its user's settings, and from a machine's other users."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from weakref import WeakSet

import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager, KernelManager

from corrlib._workbook import bundle

PERSONAL_VARIABLES = ("PYTHONSTARTUP", "MPLBACKEND")  # They would change a notebook's outputs.
MAX_SOCKET_PATH = 100  # bytes; macOS allows 103

_managers: WeakSet[AsyncKernelManager] = WeakSet()


@contextmanager
def private_folder() -> Iterator[Path]:
    """A folder for one kernel, which only this user can enter."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def environment(folder: Path, notebook: Path | None) -> dict[str, str]:
    """This process's variables, with the notebook's path and an IPython profile that is empty."""
    variables = dict(os.environ)
    for name in PERSONAL_VARIABLES:
        variables.pop(name, None)
    variables["IPYTHONDIR"] = str(folder)
    # Without this, older kernels print four lines about their debugger as they start.
    variables["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"
    variables[bundle.NOTEBOOK_VARIABLE] = "" if notebook is None else str(notebook)
    return variables


def transport_options(folder: Path) -> dict[str, str]:
    """A kernel manager's options. Any user could listen to the default, a plain TCP port."""
    prefix = folder / "kernel"
    last_socket = f"{prefix}-5"  # Jupyter numbers a kernel's five sockets.
    if os.name != "nt" and len(os.fsencode(last_socket)) <= MAX_SOCKET_PATH:
        return {"transport": "ipc", "ip": str(prefix)}
    if hasattr(KernelManager, "transport_encryption") and zmq.has("curve"):
        return {"transport_encryption": "auto"}
    return {}


@contextmanager
def manager_class(notebook: Path | None, cwd: Path | None) -> Iterator[type[AsyncKernelManager]]:
    """A class of manager whose kernel starts in `cwd`, or with None in the current folder.

    papermill takes a class and not a manager, so each run's settings go into a class of its own.
    """
    with private_folder() as folder:

        class PrivateKernelManager(AsyncKernelManager):
            def __init__(self, **options: Any) -> None:
                options.update(transport_options(folder))
                # With no folders of kernels to search, "python3" means the running interpreter.
                super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
                _managers.add(self)

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                options["env"] = environment(folder, notebook)
                options["cwd"] = None if cwd is None else str(cwd)
                await super().start_kernel(**options)

        yield PrivateKernelManager


def kill_started_kernels() -> None:
    """Kill every kernel that a class from `manager_class` has started."""
    for manager in list(_managers):
        process = getattr(manager.provisioner, "process", None)
        if process is not None:
            process.kill()
