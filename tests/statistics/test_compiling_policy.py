"""When loops are compiled, with a clock and a compiler of our own, and a real ledger."""

import json

import pytest

from corrlib._stats.jit import Loop, always_compiling, followed_by, ledger, loop, policy

BCA = {"estimate": 0.01, "jackknife": 0.07, "tables": 0.003, "draws": 0.08, "resamples": 0.4}


class Machine:
    """Runs processes, one after another, whose loops take as many seconds as their argument."""

    def __init__(self, monkeypatch):
        self.monkeypatch = monkeypatch
        self.clock = 0.0
        self.slowdown = 1
        self.on_disk = set()
        self.can_compile = True
        monkeypatch.setattr(loop, "thread_time", lambda: self.clock)
        monkeypatch.setattr(policy, "monotonic", lambda: self.clock)
        monkeypatch.setattr(Loop, "machine_code", lambda of: Code(self, of.name))
        self.start()

    def start(self):
        self.monkeypatch.setattr(loop, "_policy", policy.Policy())
        self.loops, self.compiled, self.imported_numba = {}, [], False

    def restart(self):
        loop._policy.save()
        self.start()

    def work(self, seconds):
        self.clock += seconds * self.slowdown
        return "interpreted"

    def call(self, name, seconds):
        if name not in self.loops:
            self.loops[name] = Loop(self.work, lambda seconds: seconds)
            self.loops[name].name = name
        return self.loops[name](seconds)

    def run(self, job):
        """The names of the loops that were compiled during one call of this job."""
        before = len(self.compiled)
        for name, seconds in job.items():
            self.call(name, seconds)
        return set(self.compiled[before:])

    def is_fast(self, job):
        return all(self.call(name, seconds) == "compiled" for name, seconds in job.items())


class Code:
    def __init__(self, machine, name):
        self.machine, self.name = machine, name
        self.possible, self.exists = machine.can_compile, name in machine.on_disk
        machine.imported_numba = True

    def prepare(self, arguments):
        if not self.exists:
            self.machine.clock += 2
            self.machine.compiled.append(self.name)
            self.machine.on_disk.add(self.name)

    def __call__(self, seconds):
        return "compiled"


@pytest.fixture
def machine(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return Machine(monkeypatch)


def pauses_over_processes(machine, job, n_processes):
    pauses = []
    for _ in range(n_processes):
        pauses.append(machine.run(job))
        machine.restart()
    return [pause for pause in pauses if pause]


def test_one_large_call_compiles_at_once(machine):
    assert machine.call("large", 2 * policy.COMPILING_SECONDS) == "compiled"


def test_small_calls_compile_once_they_add_up(machine):
    ways = [machine.call("small", 0.3 * policy.COMPILING_SECONDS) for _ in range(4)]
    assert ways == ["interpreted"] * 3 + ["compiled"]


@pytest.mark.parametrize(("pieces", "way"), [(5, "interpreted"), (500, "compiled")])
def test_a_long_job_compiles_at_its_start(machine, pieces, way):
    with followed_by(pieces):
        assert machine.call("piece", 0.01 * policy.COMPILING_SECONDS) == way


def test_a_job_pauses_once(machine):
    pauses = [machine.run(BCA) for _ in range(12)]
    assert [pause for pause in pauses if pause] == [set(BCA)]
    assert machine.is_fast(BCA)


@pytest.mark.parametrize("job", [BCA, {"interval": 0.45, "standard error": 0.07}])
def test_a_job_spread_over_processes_pauses_once_and_is_then_fast_from_its_second_call(
    machine, job
):
    assert pauses_over_processes(machine, job, 12) == [set(job)]
    assert machine.run(job) == set()
    assert machine.is_fast(job)


def test_the_loops_of_older_jobs_and_of_trifles_stay_out_of_a_pause(machine):
    machine.run({"older": 0.1})
    job = BCA | {"trifle": 1e-5}
    assert set.union(*(machine.run(job) for _ in range(12))) == set(BCA)


@pytest.mark.parametrize(
    ("wait", "seconds", "way"),
    [(0, 0.5, "compiled"), (0, 0.01, "interpreted"), (60, 0.5, "interpreted")],
)
def test_a_loop_joins_a_pause_if_it_comes_soon_and_has_work_to_do(machine, wait, seconds, way):
    machine.call("large", 10)
    machine.clock += wait
    assert machine.call("latecomer", seconds) == way


def test_latecomers_cannot_prolong_a_pause_for_ever(machine):
    job = {"large": 10} | {f"latecomer {number}": 0.2 for number in range(10)}
    assert len(machine.run(job)) == policy.MAX_LOOPS_IN_JOB


def test_tiny_processes_never_add_up(machine):
    assert pauses_over_processes(machine, {"tiny": 0.2}, 50) == []
    assert ledger.read() == ledger.Ledger()


@pytest.mark.parametrize(("seconds", "slowdown"), [(0.2, 1), (0.15, 20)])
def test_tiny_work_needs_no_compiler_whatever_the_ledger_says(machine, seconds, slowdown):
    machine.call("kept", 10)
    ledger.add_seconds({"due": 100})
    machine.restart()
    machine.slowdown = slowdown
    machine.run({"kept": seconds / 2, "due": seconds / 2})
    assert not machine.imported_numba


def test_numba_is_not_imported_until_there_is_code_to_load_or_make(machine):
    machine.run(BCA)
    assert not machine.imported_numba


def test_code_that_was_deleted_must_earn_another_pause(machine):
    pauses_over_processes(machine, BCA, 12)
    machine.on_disk.clear()
    assert pauses_over_processes(machine, BCA, 2) == []
    assert pauses_over_processes(machine, BCA, 10) == [set(BCA)]


def test_code_that_the_ledger_has_lost_is_found_again(machine, tmp_path):
    pauses_over_processes(machine, BCA, 12)
    for file in tmp_path.iterdir():
        file.unlink()
    assert pauses_over_processes(machine, BCA, 12) == []
    assert ledger.read().compiled == set(BCA)


def test_once_numba_is_paid_for_any_code_on_disk_is_used(machine):
    machine.on_disk.add("not in the ledger")
    machine.call("large", 10)
    assert machine.call("not in the ledger", 1e-6) == "compiled"


def test_with_the_compiler_switched_off_all_is_interpreted(machine):
    machine.can_compile = False
    with always_compiling():
        assert machine.call("large", 10) == "interpreted"
    assert machine.call("large", 10) == "interpreted"


def test_compiling_is_forced_only_for_as_long_as_asked(machine):
    with always_compiling():
        assert machine.call("inside", 1e-6) == "compiled"
    assert machine.call("outside", 1e-6) == "interpreted"


def as_json(**changes):
    return json.dumps({"version": 1, "seconds": {"old": 1}, "compiled": []} | changes).encode()


@pytest.mark.parametrize(
    "damage",
    [
        b"",
        b"\xff\x00\xfe",
        b"[]",
        as_json()[:-5],
        as_json(version=2),
        as_json(seconds=[1]),
        as_json(seconds={"old": "long"}),
        as_json(seconds={"old": float("nan")}),
        as_json(seconds={"old": -1}),
        as_json(compiled=None),
    ],
)
def test_a_damaged_ledger_starts_again(machine, tmp_path, damage):
    ledger.add_seconds({"old": 1})
    (file,) = tmp_path.iterdir()
    assert json.loads(file.read_bytes()) == json.loads(as_json())
    file.write_bytes(damage)
    ledger.add_seconds({"new": 2})
    assert ledger.read() == ledger.Ledger({"new": 2})


def test_a_ledger_belongs_to_one_version_of_the_source(machine, monkeypatch):
    ledger.add_seconds({"old": 1})
    monkeypatch.setattr(ledger, "checksum", lambda: "upgraded")
    assert ledger.read() == ledger.Ledger()


def test_with_nowhere_for_a_ledger_each_process_counts_alone(machine, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setattr(ledger, "_cache_folders", lambda: [tmp_path / "file" / "folder"])
    assert pauses_over_processes(machine, BCA, 12) == []
    assert set.union(*(machine.run(BCA) for _ in range(12))) == set(BCA)
