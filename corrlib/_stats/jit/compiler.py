"""All that corrlib asks of numba: code that is cached on disk, free of the GIL, and plain IEEE."""

import inspect
import zlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, njit, types
from numba.core import event
from numba.extending import intrinsic, overload
from numba.misc.appdirs import AppDirs

from corrlib._base.progress import announcing
from corrlib._base.writing import try_folder
from corrlib._stats.jit import pieces

COMPILING = "Compiling, which takes a few seconds and is kept for next time"
OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


class MachineCode:
    """A function's compiled form, which its first call makes or reads from the cache."""

    def __init__(self, function: Callable) -> None:
        while pieces.unregistered:
            piece = pieces.unregistered.pop()
            _compile_as(piece, piece)
        # numba names a cache file after the function, and watches only the function's own source
        # file. With the version in the name, a change to any piece of the loop makes a new file.
        function.__qualname__ += f"_{_version():x}"
        self.name, self.possible = function.__qualname__, not vars(config)["DISABLE_JIT"]
        self.dispatcher = njit(nogil=True, **OPTIONS)(function)
        if self.possible:
            _keep_on_disk(self.dispatcher)
        self.exists = self.possible and bool(self._files())

    def __call__(self, *arguments: Any) -> Any:
        self.exists = True
        try:
            return self.dispatcher(*arguments)
        except (EOFError, UnpicklingError, OSError):  # The cache is damaged, or its disk is full.
            for file in self._files():
                with suppress(OSError):
                    file.unlink()
            self.dispatcher = njit(nogil=True, **OPTIONS)(self.dispatcher.py_func)
            return self.dispatcher(*arguments)

    def _files(self) -> list[Path]:
        folder = self.dispatcher.stats.cache_path
        return list(Path(folder).glob(f"*.{self.name}-*.nb[ic]")) if folder else []


def _keep_on_disk(dispatcher: Any) -> None:
    """Cache in the first of numba's usual places that can be written, if there is one.

    numba would try them with `tempfile`, which on Windows can take hours to give up.
    """
    chosen = vars(config)["CACHE_DIR"]
    beside = Path(inspect.getfile(dispatcher.py_func)).with_name("__pycache__")
    for folder in filter(None, [chosen, beside, AppDirs("numba", False).user_cache_dir]):
        try:
            try_folder(Path(folder))
            vars(config)["CACHE_DIR"] = "" if folder == beside else folder
            dispatcher.enable_caching()
            return
        except (OSError, RuntimeError):
            continue
        finally:
            vars(config)["CACHE_DIR"] = chosen


@cache
def _version() -> int:
    """A checksum of every source file that can hold a piece of a loop."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    return zlib.crc32(b"".join(source for source in sources if b"corrlib._stats.jit" in source))


def _compile_as(piece: Callable, body: Callable) -> None:
    options: Any = OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    overload(piece, jit_options=options, strict=False)(lambda *arguments, **named: body)


@intrinsic
def _wide_product(context: Any, word: Any, base: Any) -> tuple[Any, Callable]:
    """The upper half of a 128-bit product, which one instruction gives."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), build


# A loop vectorises only if its range is in sight from the start, so numba itself inlines this one.
overload(pieces.each_lane, inline="always")(
    lambda lanes, level=0: lambda lanes, level=0: range(lanes)
)
_compile_as(pieces.where, lambda condition, chosen, otherwise: chosen if condition else otherwise)
_compile_as(pieces.anywhere, lambda condition: condition)
_compile_as(pieces.log, lambda value: np.log(value))
_compile_as(pieces.high_word, lambda word, base: _wide_product(word, base))  # type: ignore[call-arg]


class _Announcer(event.Listener):
    """Says so while one of our loops compiles. numba compiles one thing at a time."""

    def __init__(self) -> None:
        self.line = ExitStack()

    def on_start(self, compiling: Any) -> None:
        if self._is_ours(compiling):
            self.line.enter_context(announcing(COMPILING))

    def on_end(self, compiling: Any) -> None:
        if self._is_ours(compiling):
            self.line.close()

    @staticmethod
    def _is_ours(compiling: Any) -> bool:
        return compiling.data["dispatcher"].py_func.__qualname__.endswith(f"_{_version():x}")


event.register("numba:compile", _Announcer())
