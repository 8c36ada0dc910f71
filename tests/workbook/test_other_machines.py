"""Faults that show on Windows, on shared machines, and with other people's settings."""

import errno
import io
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import pytest
import tiny
from jupyter_client.manager import KernelManager

import corrlib
from corrlib import InputError
from corrlib._workbook import destination, kernel
from corrlib._workbook.cli import main
from corrlib._workbook.run import execute

PRIVATE = """
import os
app = get_ipython().kernel.parent
if app.transport == "ipc":
    assert os.stat(os.path.dirname(app.ip)).st_mode & 0o077 == 0
else:
    assert app.curve_secretkey
"""


def test_a_clone_that_converts_line_endings_gets_the_same_bytes(tmp_path):
    source, names = tmp_path / "source", [".gitattributes", ".ci/run", "data/tuna.csv"]
    for name in names:
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(tiny.CHECKOUT / name, source / name)
    settings = ["user.name=test", "user.email=", "commit.gpgsign=false", "core.autocrlf=true"]
    git = ["git", *(word for setting in settings for word in ("-c", setting))]
    for step in (["init"], ["add", "."], ["commit", "-m", "Test"], ["clone", ".", "../clone"]):
        subprocess.run([*git, *step], cwd=source, check=True, capture_output=True)
    for name in names:
        assert (tmp_path / "clone" / name).read_bytes() == (source / name).read_bytes()


def printed_in(encoding, action):
    with pytest.MonkeyPatch.context() as patch:
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        patch.setattr(sys, "stdout", stream)
        action()
    return stream.buffer.getvalue().decode(encoding)


def test_a_command_prints_a_name_that_its_stream_cannot_encode(tmp_path):
    printed = printed_in("cp1252", lambda: main(["init", str(tmp_path / "Łódź")]))
    assert "\\u0141ód\\u017a" in printed
    assert (tmp_path / "Łódź/data/tuna.csv").exists()


@pytest.mark.parametrize(
    ("method", "symbol", "spelled"), [("spearman", "rₛ", "rs"), ("kendall", "τb", "taub")]
)
def test_a_sentence_is_spelled_out_only_where_it_must_be(method, symbol, spelled):
    sentence = corrlib.correlate([1, 2, 3, 4, 5], [2, 1, 3, 5, 4], method).apa()
    in_full = printed_in("utf-8", lambda: print(sentence))
    assert symbol in in_full and in_full.strip() == sentence
    assert printed_in("cp1252", lambda: print(sentence)) == in_full.replace(symbol, spelled)


@pytest.mark.parametrize("report_exists", [True, False])
def test_a_file_that_is_held_open_stops_all_the_outputs(tmp_path, monkeypatch, report_exists):
    report, table, replace = tmp_path / "report.html", tmp_path / "results.csv", Path.replace
    table.write_text("earlier")
    if report_exists:
        report.write_text("earlier")
    before = tiny.contents(tmp_path)

    def as_on_windows(draft, target):
        if target == table:
            raise PermissionError(errno.EACCES, "Access is denied", str(draft), None, str(target))
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(PermissionError, match="close it") as raised:
        destination.write_texts({report: "new", table: "new"})
    assert raised.value.filename == str(table)
    assert tiny.contents(tmp_path) == before


def test_a_folder_that_refuses_files_is_tried_once(tmp_path, monkeypatch):
    attempts = []

    def refuse(path, *arguments, **options):
        attempts.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(InputError, match="Cannot write to the folder"):
        destination.make_writable(tmp_path)
    assert [path.parent for path in attempts] == [tmp_path]


def test_a_file_is_born_in_its_folder_and_so_gets_the_usual_permissions(tmp_path, monkeypatch):
    births, replace = [], Path.replace

    def record_birth(draft, target):
        births.append(draft.parent)
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", record_birth)
    destination.write_texts({tmp_path / "ours": "text"})
    (tmp_path / "plain").touch()
    assert births == [tmp_path]
    assert (tmp_path / "ours").stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_a_kernel_is_private_and_ignores_the_users_profile(tmp_path, monkeypatch):
    profile = tmp_path / "ipython/profile_default"
    profile.mkdir(parents=True)
    (profile / "ipython_config.py").write_text("c.InteractiveShell.ast_node_interactivity = 'all'")
    (tmp_path / "startup.py").write_text("mine = 1")
    monkeypatch.setenv("IPYTHONDIR", str(profile.parent))
    monkeypatch.setenv("PYTHONSTARTUP", str(tmp_path / "startup.py"))
    monkeypatch.chdir(tmp_path)
    cells = [tiny.code(PRIVATE), tiny.code("6 * 7\n'mine' in globals()")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), "plain.ipynb")
    assert main(["check", "--update", "plain.ipynb"]) == 0
    outputs = nbformat.read("plain.ipynb", 4).cells[1].outputs
    assert [output.data["text/plain"] for output in outputs] == ["False"]
    assert main(["check", "plain.ipynb"]) == 0


@pytest.mark.skipif(not hasattr(KernelManager, "transport_encryption"), reason="an old Jupyter")
def test_a_kernel_that_cannot_have_socket_files_is_encrypted(tmp_path, monkeypatch):
    deep = tmp_path / ("d" * kernel.MAX_SOCKET_PATH) if os.name != "nt" else tmp_path
    deep.mkdir(exist_ok=True)
    monkeypatch.setattr(tempfile, "tempdir", str(deep))
    notebook = nbformat.v4.new_notebook(cells=[tiny.code(PRIVATE + "print(app.transport)")])
    assert execute(notebook, "plain", {}).cells[0].outputs[0].text == "tcp\n"
