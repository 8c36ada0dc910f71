"""The tables, figures and data sets of `corrlib.notebook`."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from corrlib import InputError, audit
from corrlib import notebook as nb
from corrlib._report.outputs import figures, tables


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    for module in (tables, figures):
        monkeypatch.setattr(module, "display", lambda data, **_: outputs.append(data))
    return outputs


def cells(output):
    rows = BeautifulSoup(output["text/html"], "html.parser").select("tr")
    return [[cell.text.replace("\xa0", " ") for cell in row] for row in rows]


def test_numbers_are_formatted_by_kind_and_column(shown):
    frame = pd.DataFrame(
        {"n": pd.array([12345, None]), "r": [-1e-9, np.nan], "p": [0.126, -1], "ok": [True, False]}
    )
    nb.table(frame, "", digits={"p": 2})
    assert cells(shown[0]) == [
        ["n", "r", "p", "ok"],
        ["12,345", "0.000", "0.13", "True"],
        ["–", "–", "-1.00", "False"],
    ]


def test_every_row_is_shown_and_only_words_are_left_aligned(shown):
    nb.table(pd.DataFrame({"a": ["[.1, .2]", "< .001"] * 100, "b": "to be"}), "")
    page = BeautifulSoup(shown[0]["text/html"], "html.parser")
    assert len(page.select("tbody tr")) == 200
    assert {cell.text for cell in page.select("td[style*=left]")} == {"to be"}


def test_marks_follow_labels_in_a_table_of_several_levels(shown):
    index = pd.MultiIndex.from_product([["x"], [1, 2]], names=["g", "k"])
    columns = pd.MultiIndex.from_product([["A"], ["printed", "ours"]])
    frame = pd.DataFrame([[1.0, 2.0], [3.0, 4.0]], index, columns)
    marks = pd.DataFrame({("A", "ours"): ["not reproduced", "reproduced"]}, index[::-1])
    nb.table(frame, "", digits={"printed": 1}, marks=marks)
    assert cells(shown[0]) == [
        ["", "A"],
        ["g", "k", "printed", "ours"],
        ["x", "1", "1.0", "2.000"],
        ["", "2", "3.0", "✗ 4.000"],
    ]
    assert "✗&nbsp;not reproduced" in shown[0]["text/html"] and "†" not in shown[0]["text/html"]


def test_mistakes_are_refused():
    frame = pd.DataFrame({"a": [1]})
    claims = audit.judge({"item": ["r"], "published": [0.78], "decimals": [2]}, {"r": 0.78})
    with pytest.raises(InputError, match="label 'b'"):
        nb.table(frame, "", marks=pd.DataFrame({"b": ["reproduced"]}))
    with pytest.raises(InputError, match="Unknown verdict"):
        nb.table(frame, "", marks=pd.DataFrame({"a": ["fine"]}))
    with pytest.raises(InputError, match="Unknown verdict"):
        audit.scorecard(claims.assign(verdict="fine"), [])
    with pytest.raises(InputError, match="lack the columns: item"):
        audit.scorecard(frame, [])
    with pytest.raises(InputError, match="Did you mean 'tuna'"):
        nb.dataset("tunas")


def test_data_sets_are_found_by_name(root):
    (root / "data/published").mkdir(parents=True)
    (root / "data/published/a.csv").write_text("x\n1\n")
    (root / "data/b.json").write_text('{"x": 2}')
    assert (nb.dataset("published/a")["x"][0], nb.dataset("b")) == (1, {"x": 2})


PLOTS = {
    "line": lambda ax, y: ax.plot(y),
    "points": lambda ax, y: ax.scatter(y, y),
    "sizes": lambda ax, y: ax.scatter(range(4), range(4), s=y + 1),
    "shades": lambda ax, y: ax.scatter(range(4), range(4), c=y),
    "bars": lambda ax, y: ax.bar(list("abcd"), y),
    "categories": lambda ax, y: ax.bar([f"{v:.2f}" for v in y + 0.001], 1),
    "error bars": lambda ax, y: ax.errorbar(range(4), range(4), y + 1),
    "band": lambda ax, y: ax.fill_between(range(4), y),
    "image": lambda ax, y: ax.imshow([y]),
    "mesh": lambda ax, y: ax.pcolormesh([y]),
    "text": lambda ax, y: ax.text(0, 0, f"{y[3]:.2f}"),
    "note": lambda ax, y: (ax.bar("a", 1), ax.annotate("here", ("a", y[3]))),
}


@pytest.mark.parametrize("plot", PLOTS.values(), ids=PLOTS)
def test_a_fingerprint_sees_a_change_but_not_float_noise(plot, shown):
    def fingerprint(y):
        fig, ax = plt.subplots(figsize=(2, 2))
        plot(ax, y)
        nb.figure(fig, "Caption", "Alt")
        picture, _caption = shown[-2:]
        return picture["text/plain"]

    y = np.array([0, 0.125, 0.9365, 1])
    assert fingerprint(y) == fingerprint(y + 2.3e-16) == fingerprint(y - 2.3e-16)
    assert fingerprint(y) != fingerprint(y + [0, 0, 0, 0.01])


def test_a_figure_is_closed_and_its_log_axis_has_plain_labels(shown):
    fig, ax = plt.subplots()
    ax.semilogy([1, 10000])
    nb.figure(fig, "Caption", "Alt")
    assert not plt.fignum_exists(fig.number)
    assert "1,000" in [label.get_text() for label in ax.get_yticklabels()]
