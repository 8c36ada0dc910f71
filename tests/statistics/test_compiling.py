"""What is said when a loop is compiled, and how its code is kept."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import corrlib
from corrlib._stats.jit.loop import _miniature

# A shuffle that is compiled at once, in front of somebody at a terminal.
SHUFFLE = """
import sys, numpy
from corrlib._stats.jit import always_compiling
from corrlib._stats.resampling.shuffles import shuffled
sys.stderr.isatty = lambda: True
items = numpy.arange(20, dtype="uint32")
with always_compiling():
    print(shuffled(items, 1, 0, 1))
print(shuffled.interpreted(items, 1, 0, 1))
"""


@pytest.fixture
def package(tmp_path):
    """A copy of corrlib with nothing compiled."""
    source = Path(corrlib.__file__).parent
    return shutil.copytree(source, tmp_path / "corrlib", ignore=lambda *_: ["__pycache__"])


def shuffle(package, first="", **variables):
    """The compiled shuffle, which must be the interpreted one, and whether it was announced."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    done = subprocess.run(
        [sys.executable, "-c", first + SHUFFLE],
        cwd=package.parent,
        env=inherited | variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    compiled, interpreted = done.stdout.splitlines()
    assert compiled == interpreted
    return compiled, "Compiling" in done.stderr


def printed_by(code, cache):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.check_output([sys.executable, "-c", code], text=True, env=variables)


def test_a_first_small_answer_needs_no_compiler_and_leaves_nothing_on_disk(tmp_path):
    code = (
        "import sys, corrlib; corrlib.correlate(range(9), [i * 7 % 11 for i in range(9)]); "
        "print('numba' in sys.modules)"
    )
    assert printed_by(code, tmp_path) == "False\n"
    assert not list(tmp_path.iterdir())


# A shuffle that takes three seconds, by its own guess and on a clock that only it moves.
SLOW_SHUFFLE = """
import itertools, sys, numpy
from corrlib._stats.jit import loop
from corrlib._stats.resampling.shuffles import shuffled
loop.thread_time = itertools.count(step=3).__next__
shuffled.seconds = lambda *arguments: 3
order = shuffled(numpy.arange(20, dtype="uint32"), 1, 0, 1)
print(order, shuffled.is_compiled, "numba" in sys.modules, sep="\\n")
"""


def test_one_process_leaves_its_seconds_to_the_next_and_that_one_its_code(tmp_path):
    first, second, third = (printed_by(SLOW_SHUFFLE, tmp_path).splitlines() for _ in range(3))
    order = first[0]
    assert first == [order, "False", "False"]
    assert second == third == [order, "True", "True"]


def test_a_miniature_has_the_type_of_its_array_and_none_of_its_memory():
    from numba import typeof

    table = np.zeros((30, 40), np.int32)
    read_only = np.broadcast_to(0.5, (30,))
    for array in (table, table.T, table[:, 0], table[::2, ::2], table[:1], table[:0], read_only):
        small = _miniature(array)
        assert typeof(small) == typeof(array)
        assert small.size <= 4 and not np.shares_memory(small, array)


def test_code_is_kept_until_it_is_damaged_or_an_upgrade_changes_a_piece_of_it(package):
    first, announced = shuffle(package)
    assert announced
    assert shuffle(package) == (first, False)

    (index,) = package.rglob("*.nbi")
    kept = {file: file.read_bytes() for file in package.rglob("*.nb[ic]")}
    index.write_bytes(b"")
    assert shuffle(package) == (first, True)
    assert not index.exists()

    for file, content in kept.items():
        file.write_bytes(content)
    streams = package / "_stats/resampling/streams.py"
    streams.write_bytes(streams.read_bytes().replace(b"np.uint64(27)", b"np.uint64(26) "))
    upgraded, announced = shuffle(package)
    assert announced and upgraded != first


def test_an_install_with_nowhere_to_cache_still_works(package):
    """Files stand where the cache folders would go, which stops even the superuser."""
    for module in package.rglob("__init__.py"):
        (module.parent / "__pycache__").touch()
    nowhere = dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(package / "audit.py")
    )
    assert shuffle(package, **nowhere)[1]
    assert not list(package.rglob("*.nbi"))


@pytest.mark.parametrize(
    "change",
    [
        "import numba.misc.appdirs; del numba.misc.appdirs.AppDirs",
        "import numba; del numba.config.CACHE_DIR",
    ],
)
def test_a_numba_that_keeps_its_cache_another_way_still_compiles(package, change):
    assert shuffle(package, first=change)[1]
    assert not list(package.rglob("*.nbi"))
