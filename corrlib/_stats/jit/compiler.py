"""All that corrlib asks of numba: code that is cached on disk, free of the GIL, and plain IEEE."""

import inspect
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, njit, typeof, types
from numba.core import event
from numba.extending import intrinsic, overload

from corrlib._base.progress import announcing
from corrlib._base.writing import try_folder
from corrlib._stats.jit import pieces
from corrlib._stats.jit.checksum import checksum

COMPILING = "Compiling, which takes a few seconds and is kept for next time"
OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
CACHE_ERRORS = (EOFError, UnpicklingError, OSError)  # The cache is damaged, or its disk is full.


class MachineCode:
    """A function's compiled form, which is made or read from the cache when first needed."""

    def __init__(self, function: Callable) -> None:
        while pieces.unregistered:
            piece = pieces.unregistered.pop()
            _compile_as(piece, piece)
        # numba names a cache file after the function, and watches only the function's own source
        # file. With the checksum in the name, a change to any piece of the loop makes a new file.
        function.__qualname__ += f"_{checksum()}"
        self.function = function
        self.dispatcher = _uncached(function)
        self.possible = self.dispatcher is not function  # It is not, under NUMBA_DISABLE_JIT.
        self.folder: Path | None = None
        if self.possible:
            try:
                self.folder = _keep_on_disk(self.dispatcher)
            except (AttributeError, ImportError, KeyError, TypeError):
                self.dispatcher = _uncached(function)  # A later numba keeps its cache another way.
        self.exists = bool(self._files())

    def __call__(self, *arguments: Any) -> Any:
        self.exists = True
        try:
            return self.dispatcher(*arguments)
        except CACHE_ERRORS:
            self._discard_cache()
            return self.dispatcher(*arguments)

    def prepare(self, arguments: tuple) -> None:
        """Get ready for arguments of the same types as these, without running."""
        signature = tuple(typeof(argument) for argument in arguments)
        try:
            self.dispatcher.compile(signature)
        except CACHE_ERRORS:
            self._discard_cache()
            self.dispatcher.compile(signature)

    def _discard_cache(self) -> None:
        for file in self._files():
            with suppress(OSError):
                file.unlink()
        self.dispatcher = _uncached(self.function)

    def _files(self) -> list[Path]:
        """Should numba name them otherwise, none is found, and the code is taken to be new."""
        if self.folder is None:
            return []
        return list(self.folder.glob(f"*.{self.function.__qualname__}-*.nb[ic]"))


def _uncached(function: Callable) -> Any:
    return njit(nogil=True, **OPTIONS)(function)


def _keep_on_disk(dispatcher: Any) -> Path | None:
    """Cache in the first of numba's usual places that can be written, and say where that is.

    numba would try them with `tempfile`, which on Windows can take hours to give up. All that this
    uses of numba is private to it.
    """
    from numba.misc.appdirs import AppDirs

    settings = vars(config)
    users_choice = settings["CACHE_DIR"]
    beside_source = Path(inspect.getfile(dispatcher.py_func)).with_name("__pycache__")
    folders = [beside_source, AppDirs("numba", False).user_cache_dir]
    if users_choice:
        folders.insert(0, users_choice)
    for folder in folders:
        try:
            try_folder(Path(folder))
            settings["CACHE_DIR"] = "" if folder == beside_source else folder
            dispatcher.enable_caching()
            return Path(dispatcher.stats.cache_path)
        except (OSError, RuntimeError):
            continue
        finally:
            settings["CACHE_DIR"] = users_choice
    return None


def _compile_as(piece: Callable, body: Callable) -> None:
    """Tell numba to put `body` wherever compiled code calls `piece`."""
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
@overload(pieces.each_lane, inline="always")
def _each_lane(lanes, level=0):  # type: ignore[no-untyped-def]  # numba matches the two signatures
    return lambda lanes, level=0: range(lanes)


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
        return compiling.data["dispatcher"].py_func.__qualname__.endswith(checksum())


event.register("numba:compile", _Announcer())
