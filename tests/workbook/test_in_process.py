"""`corrlib analyze` runs its notebook without a kernel, and prints the result before it draws."""

import os
import signal
import subprocess
import sys
import warnings

import nbformat
import pytest
import tiny
from nbformat.v4 import new_code_cell, new_notebook

import corrlib
from corrlib._workbook import RunError, bundle, catalogue, destination, in_process
from corrlib._workbook.cli import main
from corrlib._workbook.run import execute

TUNA = str(tiny.CHECKOUT / "data/tuna.csv")
SLOW_IMPORTS = ["IPython", "jupyter_client", "matplotlib", "nbformat", "papermill", "scipy.stats"]


def test_the_notebook_is_the_one_that_papermill_gives():
    template = bundle.ROOT / bundle.ANALYZE_NOTEBOOK
    values = {
        "file": str(tiny.CHECKOUT / "data/schools.csv"),
        "columns": ["api00", "meals", "ell"],
        "by": "stype",
        "listwise": True,
        "confidence_level": 0.9,
        "table_format": "latex",
        "reading": {"missing": {"ell": ["é \"a\" 'b' \\n\n"]}},
    }
    by_kernel = execute(catalogue.read(template), "analyze", values)
    with in_process.start(template, values) as run:
        ours = nbformat.from_dict(run.finish())
    # papermill reformats its cell if Black is installed.
    if "black" in sys.modules:
        by_kernel.cells[2].source = ours.cells[2].source
    assert catalogue.dumps(ours) == catalogue.dumps(by_kernel)


def command(prelude, *arguments):
    """The command line of `corrlib analyze` on the tuna, in a Python that first runs `prelude`."""
    code = f"import sys\n{prelude}\nfrom corrlib._workbook.cli import main\nsys.exit(main())"
    return [sys.executable, "-c", code, "analyze", TUNA, *arguments]


def test_the_result_needs_no_slow_import_and_a_later_failure_changes_no_file(tmp_path):
    (tmp_path / "r.csv").write_text("earlier")
    forbid = f"sys.modules.update(dict.fromkeys({SLOW_IMPORTS}))"
    done = subprocess.run(
        command(forbid, "--csv", "r.csv"), cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert "[-.214, .962]" in done.stdout and "only approximate" in done.stdout
    assert done.returncode == 1 and "analyze failed with ModuleNotFoundError" in done.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"r.csv": "earlier"}


@pytest.mark.skipif(os.name == "nt", reason="needs signals")
def test_ctrl_c_after_the_result_is_clean_and_leaves_no_file_or_process(tmp_path):
    prelude = (
        "import signal, subprocess, time\n"
        "subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)'])\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from corrlib import analysis\n"
        "class Deaf:\n"  # Python drops a KeyboardInterrupt here, as in the callbacks of an import.
        "    def __del__(self): print('waiting', flush=True); time.sleep(60)\n"
        "analysis.methods = lambda *arguments: str(Deaf())"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command(prelude), cwd=tmp_path, **pipes) as process:
        assert b"waiting\n" in process.stdout
        process.send_signal(signal.SIGINT)
        error = process.communicate(timeout=50)[1]  # A child that lived would keep it open.
    assert (process.returncode, error.splitlines()[-1]) == (130, b"corrlib: Interrupted.")
    assert b"Traceback" not in error and not list(tmp_path.iterdir())


def test_neither_a_closed_pipe_nor_the_users_backend_stops_the_report(tmp_path):
    variables = os.environ | {"MPLBACKEND": "module://absent"}
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run(command(""), cwd=tmp_path, env=variables, stdout=writer)
    os.close(writer)
    assert destination.is_report(tmp_path / "tuna-report.html")


def test_the_result_is_computed_once(tmp_path, monkeypatch):
    calls = []
    real = corrlib.correlation_matrix

    def counted(*arguments, **options):
        calls.append(arguments)
        return real(*arguments, **options)

    monkeypatch.setattr(corrlib, "correlation_matrix", counted)
    monkeypatch.chdir(tmp_path)
    assert main(["analyze", TUNA, "--null", "t"]) == 0
    assert len(calls) == 1


def saved(folder, *sources):
    path = folder / "small.ipynb"
    nbformat.write(new_notebook(cells=[new_code_cell(source) for source in sources]), path)
    return path


def test_a_warning_stands_under_its_cell_and_the_settings_are_restored(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "pdf")
    before = (list(warnings.filters), warnings.showwarning)
    path = saved(tmp_path, "import warnings; warnings.simplefilter('always')", "warnings.warn('x')")
    with in_process.start(path, {}) as run:
        first, second = run.finish()["cells"]
    assert not first["outputs"]
    assert [output["text"] for output in second["outputs"]] == ["UserWarning: x\n"]
    assert (warnings.filters, warnings.showwarning) == before
    assert os.environ["MPLBACKEND"] == "pdf"


def test_a_failure_names_its_cell(tmp_path):
    with (
        pytest.raises(RunError, match="(?s)small failed with ZeroDivisionError.*<cell 2>"),
        in_process.start(saved(tmp_path, "zero = 0", "1 / zero"), {}) as run,
    ):
        run.finish()
