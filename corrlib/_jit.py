"""How every loop is compiled: cached on disk, free of the GIL, with IEEE arithmetic."""

from collections.abc import Callable
from typing import Any

from numba import njit
from numba.extending import register_jitable

# A piece of a compiled loop. It is inlined, so constants of its caller fold into it.
inlined: Callable[[Callable], Any] = register_jitable(error_model="numpy", forceinline=True)


def compiled(function: Callable) -> Any:
    """Compile `function` on its first call."""
    try:
        return njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return njit(nogil=True, error_model="numpy")(function)
