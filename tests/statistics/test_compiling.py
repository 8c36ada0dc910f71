"""When a loop is compiled, what is said of it, and how its code is kept."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import corrlib
from corrlib._stats.jit import Loop, followed_by, loop

# A shuffle that is compiled at once, in front of somebody at a terminal.
SHUFFLE = """
import sys, numpy
from corrlib._stats.resampling.shuffles import shuffled
sys.stderr.isatty = lambda: True
items = numpy.arange(20, dtype="uint32")
print(shuffled.machine_code()(items, 1, 0, 1))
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


def test_a_first_small_answer_needs_no_compiler():
    code = (
        "import sys, corrlib; corrlib.correlate(range(12), [i * 7 % 11 for i in range(12)]); "
        "print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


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


class Uncompiled:
    exists, possible = False, True

    def __call__(self, seconds):
        return "compiled"


@pytest.fixture
def one_loop(monkeypatch):
    """A loop whose argument is the time that it takes to interpret, on a clock of our own."""
    clock = [0.0]

    def work(seconds):
        clock[0] += seconds
        return "interpreted"

    monkeypatch.setattr(loop, "thread_time", lambda: clock[0])
    monkeypatch.setattr(Loop, "all_spent", 0.0)
    monkeypatch.setattr(Loop, "machine_code", lambda self: Uncompiled())
    return Loop(work, lambda seconds: seconds)


def test_one_large_call_compiles_at_once(one_loop):
    assert one_loop(2 * loop.COMPILING_SECONDS) == "compiled"


def test_small_calls_compile_once_they_add_up(one_loop):
    ways = [one_loop(0.3 * loop.COMPILING_SECONDS) for _ in range(4)]
    assert ways == ["interpreted"] * 3 + ["compiled"]


@pytest.mark.parametrize(("pieces", "way"), [(5, "interpreted"), (500, "compiled")])
def test_a_long_job_compiles_at_its_start(one_loop, pieces, way):
    with followed_by(pieces):
        assert [one_loop(0.01 * loop.COMPILING_SECONDS) for _ in range(2)] == ["interpreted", way]


def test_code_on_disk_is_used_as_soon_as_that_saves_time(one_loop, monkeypatch):
    monkeypatch.setattr(Uncompiled, "exists", True)
    ways = [one_loop(0.6 * loop.LOADING_SECONDS) for _ in range(2)]
    assert ways == ["interpreted", "compiled"]
