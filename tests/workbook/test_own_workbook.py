"""In a workbook of the user's own, the commands use its notebooks, modules and data."""

import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import tiny
from nbformat.v4 import new_notebook

from corrlib import InputError
from corrlib import notebook as nb
from corrlib._workbook import catalogue
from corrlib._workbook.cli import main

USES_ITS_FILES = """
from corrlib import notebook as nb
print("lots:", len(nb.dataset("tuna")), "m:", nb.module("tuna").PAPER_M, nb.module("helper").WORD)
"""


@pytest.fixture
def edited(course):
    """A workbook with one row of data less, a changed module, and a new notebook and module."""
    data, module = course / "data/tuna.csv", course / "notebooks/papers/tuna.py"
    data.write_text("".join(data.read_text().splitlines(keepends=True)[:-1]))
    module.write_text(module.read_text("utf-8").replace("PAPER_M = 5", "PAPER_M = 4"), "utf-8")
    (course / "notebooks/studies/helper.py").write_text("WORD = 'mine'")
    return tiny.save(course, "studies/new", tiny.notebook("New", "", tiny.code(USES_ITS_FILES)))


@pytest.mark.parametrize("where", [".", "notebooks/lessons", ".."])
def test_reproduce_uses_the_workbooks_own_files(course, edited, where, monkeypatch, capsys):
    monkeypatch.chdir(course / where)
    assert main(["reproduce", str(edited) if where == ".." else "new"]) == 0
    assert "lots: 8 m: 4 mine" in Path("reports/new.html").read_text("utf-8")
    assert f"Using the workbook in {course}" in capsys.readouterr().err


def test_plain_papermill_from_another_folder_uses_them_too(edited, tmp_path):
    command = [sys.executable, "-m", "papermill", edited.relative_to(tmp_path), "out.ipynb"]
    subprocess.run([*command, "-k", "python3"], cwd=tmp_path, check=True, capture_output=True)
    assert "lots: 8 m: 4 mine" in (tmp_path / "out.ipynb").read_text("utf-8")


def test_by_default_the_papers_run_with_whatever_was_added_or_changed(course, edited):
    lesson = course / "notebooks/lessons/3-the-bootstrap.ipynb"
    lesson.write_text(lesson.read_text("utf-8").replace("# Lesson 3", "# Week 3"), "utf-8")
    tiny.save(course, "extra/more", tiny.notebook("More", ""))
    stems = [path.stem for path in catalogue.find_notebooks([])]
    assert stems == ["tuna", "grades", "ordinal", "new", "3-the-bootstrap", "more"]


def test_a_path_in_a_parameter_is_taken_from_the_current_folder(course):
    cell = tiny.code("import os; os.mkdir(checkpoint)")
    tiny.save(course, "papers/long", tiny.notebook("Long", 'checkpoint: str = ""  # Folder', cell))
    assert main(["reproduce", "long", "-p", "checkpoint=kept"]) == 0
    assert (course / "kept").is_dir()


def test_a_notebook_with_none_of_our_conventions_gets_a_report(tmp_path, monkeypatch, capsys):
    folder = tmp_path / "somewhere"
    folder.mkdir()
    (folder / "numbers.txt").write_text("21")
    (folder / "neighbour.py").write_text("TIMES = 2")
    (folder / "a logo.svg").write_text("<svg xmlns='http://www.w3.org/2000/svg'/>")
    attached = tiny.text(r"![dot](attachment:dot.png) ![logo](a%20logo.svg) $\unknown{x}$")
    attached.attachments = {"dot.png": {"image/png": "AAAA"}}
    cells = [
        tiny.code("%precision 3\nimport neighbour\nextra = 0.5\nlater = extra * 2", "parameters"),
        attached,
        tiny.code("print(int(open('numbers.txt').read()) * neighbour.TIMES + extra)"),
        tiny.code("import matplotlib.pyplot as plt; plt.plot([1, 2]); plt.show()"),
    ]
    nbformat.write(new_notebook(cells=cells), folder / "<my> notes.ipynb")
    monkeypatch.chdir(tmp_path)
    assert main(["reproduce", "somewhere/<my> notes.ipynb", "-p", "extra=0.25"]) == 0
    page = Path("reports/<my> notes.html").read_text("utf-8")
    assert ">&lt;my&gt; notes</h1>" in page and "<pre>42.25" in page
    assert page.count('src="data:image/') == 3 and r"<code>\unknown{x}</code>" in page
    assert "&lt;my&gt; notes</a>" in Path("reports/index.html").read_text("utf-8")
    assert "Cannot typeset" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["tuna"], "Give the path"),
        (["all"], "would both be tuna.html"),
        (["notebooks/index.ipynb"], "the index"),
        (["notebooks/absent.ipynb"], "no notebook at"),
        (["data/tuna.csv"], "not a Jupyter notebook"),
        (["data"], "Found no notebooks"),
        (["in-r.ipynb"], "written in R"),
    ],
)
def test_what_cannot_be_run_is_refused_by_name(course, names, words, capsys):
    for name in ("lessons/tuna", "index"):
        tiny.save(course, name, tiny.notebook("Title", ""))
    spec = {"name": "ir", "display_name": "R", "language": "R"}
    nbformat.write(new_notebook(metadata={"kernelspec": spec}), course / "in-r.ipynb")
    assert main(["reproduce", *names]) == 2
    assert words in capsys.readouterr().err and not (course / "reports").exists()


def test_a_data_set_reads_alike_however_it_was_saved(course):
    file = course / "data/mine.csv"
    file.write_text("name,score,sign\nŁódź,1.5,-\nNA,2.25,yes\nc,,no\n", "utf-8")
    clean = nb.dataset("mine")
    assert clean.sign.tolist() == ["-", "yes", "no"] and clean.score.sum() == 3.75
    file.write_text("name;score;sign\r\nŁódź;1,5;-\r\nNA;2,25;yes\r\nc;;no\r\n;;\r\n", "utf-16")
    assert nb.dataset("mine").equals(clean)
    file.write_text("\ufeffname,score,sign,\nŁódź,1.5,-,\nNA,2.25,yes,\nc,,no,\n", "utf-8")
    assert nb.dataset("mine").equals(clean)
    file.write_text("a,b\n1,2\n2,3o\n3,4\n4,5\n")
    with pytest.warns(UserWarning, match="mine.csv.*3o"):
        nb.dataset("mine")
    file.write_text("")
    with pytest.raises(InputError, match="mine.csv"):
        nb.dataset("mine")
