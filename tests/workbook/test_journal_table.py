"""The table for a manuscript, read back from each of its formats."""

import re
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import mistune
import numpy as np
import pandas as pd
import pytest

import corrlib

rng = np.random.default_rng(0)
NAMES = ["<b>a</b> | *b* _c_", r"50% & $5 #1 \end{x}", "[l](http://x.y) ~^`", *"defghijk"]
FRAME = pd.DataFrame(rng.normal(size=(40, 1)) + rng.normal(size=(40, 11)), columns=NAMES)


def two_decimals(r):
    return f"{r:z.2f}".replace("0.", ".")


def stars(pvalue):
    for mark, level in [("***", 0.001), ("**", 0.01), ("*", 0.05)]:
        if pvalue < level:
            return mark
    return ""


class Cells(HTMLParser):
    """The text of each cell, by table and row, and the tags that the page uses."""

    def __init__(self, markup):
        super().__init__()
        self.tables, self.tags, self.inside = [], set(), False
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("td", "th"):
            self.inside = True
            self.tables[-1][-1].append("")
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.inside = False

    def handle_data(self, text):
        if self.inside:
            self.tables[-1][-1][-1] += text.replace("\xa0", " ").replace("−", "-")


@pytest.mark.parametrize("form", ["html", "markdown"])
def test_every_pair_stands_once_under_its_numbers_and_names_stay_text(form):
    matrix = corrlib.correlation_matrix(FRAME, "pearson")
    text = getattr(corrlib.journal_table(matrix), f"to_{form}")()
    page = Cells(text if form == "html" else mistune.html(text))
    assert not page.tags & {"b", "a", "code", "del"} and "55 tests" in text
    first = page.tables[0][1:]
    assert [row[0] for row in first] == [f"{i}. {name}" for i, name in enumerate(NAMES, 1)]
    np.testing.assert_allclose(
        np.array([row[2:4] for row in first], float).T, [FRAME.mean(), FRAME.std()], atol=0.005
    )
    found = {
        (NAMES[int(number) - 1], row[0].partition(". ")[2]): cell
        for head, *rows in page.tables
        for row in rows
        for number, cell in zip(head, row, strict=True)
        if number.isdigit() and "[" in cell
    }
    assert found == {
        (pair.x, pair.y): two_decimals(FRAME[pair.x].corr(FRAME[pair.y]))
        + stars(pair.pvalue_adjusted)
        + f" [{two_decimals(pair.low)}, {two_decimals(pair.high)}]"
        for pair in matrix.itertuples()
    }


def test_latex_keeps_names_as_text():
    text = corrlib.journal_table(corrlib.correlation_matrix(FRAME)).to_latex()
    assert r"2. 50\% \& \$5 \#1 \textbackslash{}end\{x\}" in text
    bare = re.sub(r"\\[{}]", "", text)
    assert bare.count("{") == bare.count("}") and text.count(r"\begin{") == text.count(r"\end{")


def test_summaries_use_the_rows_and_the_weights_of_the_matrix():
    frame = pd.DataFrame({"a": [1, 2, 3, 10, 7], "b": ["Never", "Often", "Often", "Always", None]})
    counts = [1, 1, 1, 5, 9]
    matrix = corrlib.correlation_matrix(frame, weights=counts, missing="listwise")
    (table,) = Cells(corrlib.journal_table(matrix).to_html()).tables
    assert [row[1:3] for row in table[1:]] == [["8", "10 [2.5, 10]"], ["8", "Always"]]
    (table,) = Cells(corrlib.journal_table(matrix, summary="mean").to_html()).tables
    assert table[1][2:4] == ["7.00", f"{np.std([1, 2, 3] + [10] * 5, ddof=1):.2f}"]


def test_a_few_columns_against_many_stand_across_and_groups_get_a_panel_each():
    matrix = corrlib.correlation_matrix(FRAME, against=["k"], by=["u", "v"] * 20)
    tables = Cells(corrlib.journal_table(matrix).to_html()).tables
    assert [(t[0][3:], t[1][:2], len(t)) for t in tables] == [(["1"], ["1. k", "20"], 12)] * 2


def test_the_heat_map_puts_related_columns_together():
    factors = rng.normal(size=(200, 2))
    frame = pd.DataFrame(
        factors[:, [0, 1] * 3] * [1, 1, -1, 1, 1, -1] + rng.normal(size=(200, 6)) / 2,
        columns=list("aXbYcZ"),
    )
    figure = corrlib.heat_map(corrlib.correlation_matrix(frame), grouped=True)
    plt.close(figure)
    ax = figure.axes[0]
    xs, ys = (
        [label.get_text() for label in axis]
        for axis in (ax.get_xticklabels(), ax.get_yticklabels())
    )
    assert re.fullmatch("[abc]{3}[XYZ]{3}|[XYZ]{3}[abc]{3}", "".join(xs + ys[-1:]))
    expected = np.where(np.tri(5), frame.corr("spearman").loc[ys, xs], np.nan)
    np.testing.assert_allclose(ax.images[0].get_array().filled(np.nan), expected)
