"""Text files as people save them, and the wordings that order their answers."""

import dataclasses
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest

from corrlib import InputError, analysis, read_table
from corrlib._io import grid
from corrlib._stats.data.wordings import known_order

CLEAN = "âge,score,answer\n31,3.5,Agree\n45,-4.25,Disagree\n27,2.75,Neutral\n52,1.5,Agree\n"
HEAD, BODY = CLEAN.split("\n", 1)
EXPECTED = pd.DataFrame(
    {
        "âge": [31, 45, 27, 52],
        "score": [3.5, -4.25, 2.75, 1.5],
        "answer": pd.Categorical.from_codes([2, 0, 1, 2], ["Disagree", "Neutral", "Agree"], True),
    }
)
QUALTRICS = ",".join(f'"{{""ImportId"":""QID{n}""}}"' for n in (1, 2, 3))


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return write_and_read


def notes(frame):
    return " ".join(frame.attrs["notes"])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN, "Disagree < Neutral < Agree"),
        (CLEAN.encode("utf-8-sig"), ""),
        (CLEAN.encode("utf-16"), "UTF-16"),
        (CLEAN.encode("utf-16-be"), "UTF-16-BE"),
        (CLEAN.encode("utf-32"), "UTF-32"),
        (CLEAN.encode("cp1252"), "Windows-1252. If 'âge'"),
        (CLEAN.replace("â", "a\u0302"), ""),
        (CLEAN.replace("\n", "\r"), ""),
        (CLEAN.replace("\n", ",\r\n,,,\r\n"), ""),
        (CLEAN.replace(",", ",,"), ""),
        (CLEAN.replace(",", " , "), ""),
        (CLEAN.replace(",", "\t"), "tabs"),
        (CLEAN.replace(",", ";").replace(".", ","), "commas mark decimals"),
        ("sep=;\n" + CLEAN.replace(",", ";"), "';'"),
        (CLEAN.replace("-", "−"), ""),
        (CLEAN.replace("-4.25", "(4.25)"), "brackets"),
        (CLEAN.replace("1.5,Agree", "1.5, AGREE."), ""),
        ("Staff survey, 2024\n\n" + CLEAN, "line 3"),
        ("Exported:,2024-01-01\nRows:,4\n" + CLEAN, "'Exported:'"),
        ("Person,Test,Test\n" + CLEAN, "line 2"),
        (f'{HEAD}\nHow old?,"Your\nscore",I like it\n{QUALTRICS}\n{BODY}', "Line 4"),
        (f"{HEAD}\nyears,points,\n{BODY}", "'years', 'points'"),
        (f"{HEAD}\n-,-,\n{BODY}", "Line 2"),
        (CLEAN + "Total,3.5,\nMean,0.875,\n\nSource: staff survey\n", "Line 6 ('Total'"),
        (CLEAN.replace("27,", HEAD + "\n27,"), "repeat"),
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(read, content, note):
    frame = read(content)
    pd.testing.assert_frame_equal(frame, EXPECTED)
    assert note in notes(frame)
    assert frame.attrs["problems"] == {}


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["1,234.5", "2,000"], ",", [1234.5, 2000]),
        (["1.234,5", "2.000"], ";", [1234.5, 2000]),
        (["1\u202f234,5", "1'000"], ";", [1234.5, 1000]),
        (["1,234,567", "12,34,567"], ",", [1234567, 1234567]),
        (["1.234", "2"], ",", [1.234, 2]),
        (["1,234", "2"], ";", [1.234, 2]),
        (["0,234", "1,234"], "\t", [0.234, 1.234]),
        (["40%", "2.5 %", "0"], ",", [40, 2.5, 0]),
        (["$1,200.50", "-$3", "$-4"], ",", [1200.5, -3, -4]),
        (["1e-3", ".5", "+2", "３"], ",", [0.001, 0.5, 2, 3]),
        (["1", "NA", "n/a", ".", "", "#DIV/0!", "2"], ",", [1, *[np.nan] * 5, 2]),
    ],
)
def test_numbers(read, cells, delimiter, expected):
    frame = read(f"i{delimiter}x\n" + "".join(f'7{delimiter}"{cell}"\n' for cell in cells))
    np.testing.assert_array_equal(frame["x"], expected)


@pytest.mark.parametrize(
    ("cells", "problem", "options", "settled"),
    [
        (["1,234", "980"], "'1,234' on line 2.*decimal", {"decimal": "."}, [1234, 980]),
        (["980", "1.200"], "'1.200' on line 3.*decimal", {"decimal": ","}, [980, 1200]),
        (["1", "None", "3"], "'None' on line 3.*missing", {"missing": ["none"]}, [1, np.nan, 3]),
        (["absent", "2", "3"], "'absent' on line 2", {"skip": [2]}, [2, 3]),
        (["1.5", "2,5", "3.5"], "'2,5' on line 3", {"skip": [3]}, [1.5, 3.5]),
        (["1", "10²", "inf", "2-", "2", "3"], "'10²'.*'inf', '2-'", {"skip": [3, 4, 5]}, [1, 2, 3]),
        (["$1", "€2"], "different units", {"skip": [3]}, [1]),
        (["50%", "0.5"], "different units", {"skip": [3]}, [50]),
    ],
)
def test_a_doubtful_column_stays_text_until_settled(read, cells, problem, options, settled):
    content = "i\tx\n" + "".join(f"{i}\t{cell}\n" for i, cell in enumerate(cells))
    frame = read(content)
    assert list(frame["x"]) == cells
    assert list(frame["i"]) == list(range(len(cells)))
    assert list(frame.attrs["problems"]) == ["x"]
    assert re.search(problem, frame.attrs["problems"]["x"])
    np.testing.assert_array_equal(read(content, **options)["x"], settled)


def test_another_column_settles_the_decimal_mark(read):
    assert list(read("x\ty\n1.200\t1,5\n980\t2,5\n")["x"]) == [1200, 980]


def test_answers(read):
    content = "pain,q,colour\nNone,Agree,red\nSevere,Don't know,blue\nmild,Disagree,green\n"
    frame = read(content)
    assert list(frame["pain"].cat.codes) == [0, 2, 1]
    assert list(frame["colour"]) == ["red", "blue", "green"]
    assert list(frame.attrs["problems"]) == ["q"]
    assert '"Don\'t know" on line 3' in frame.attrs["problems"]["q"]
    frame = read(content, missing="don’t know", order={"colour": ["Green", "red", "blue"]})
    assert list(frame["q"].cat.codes) == [1, -1, 0]
    assert list(frame["colour"].cat.codes) == [1, 2, 0]


def test_order_overrides_numbers_and_markers(read):
    frame = read("x,y\n30,-\n20.0,+\n10,-\n", order={"x": [30, 20, 10], "y": ["-", "+"]})
    assert list(frame["x"].cat.codes) == [0, 1, 2]
    assert list(frame["y"].cat.codes) == [0, 1, 0]


def test_missing_codes(read):
    content = "age,q\n99,1\n40,99\n50,2\n"
    assert "'q': 99 lies far" in notes(read(content))
    frame = read(content, missing={"q": [99]})
    np.testing.assert_array_equal(frame, [[99, 1], [40, np.nan], [50, 2]])
    assert "'99' (1)" in notes(frame)


@pytest.mark.parametrize(
    ("content", "options", "names", "rows", "note"),
    [
        ("1,2.5\n3,4\n", {}, ["column 1", "column 2"], 2, "Line 1 was read as data"),
        ("Agree,Never\nDisagree,Often\n", {}, ["column 1", "column 2"], 2, "read as data"),
        ("2019,2020\n3,4\n", {"header": 1}, ["2019", "2020"], 1, ""),
        ("Ann,3\nBob,4\n", {"header": 0}, ["column 1", "column 2"], 2, ""),
        ("High,Low\n3,1\n4,2\n", {}, ["High", "Low"], 2, ""),
        (",name\n0,Ann\n1,Bob\n", {}, ["column 1", "name"], 2, "by position"),
        ("a,a,a (2),a\n1,2,3,4\n", {}, ["a", "a (3)", "a (2)", "a (4)"], 1, "renamed"),
        ("<b>s</b>,$ or $k,=SUM(A1)\n1,2,3\n", {}, ["<b>s</b>", "$ or $k", "=SUM(A1)"], 1, ""),
        ("a,b,c\n1,2,3\n4,5\n6,7,8\n", {}, ["a", "b", "c"], 3, "line 3"),
        ("who,x\nAnn,1\nBob,2\nMax,3\n", {}, ["who", "x"], 3, ""),
        ("who,x\nAnn,1\nBob,2\nTotal,3\n", {"skip": []}, ["who", "x"], 3, "like a total"),
        ("q,x\nGood,1\nPoor,2\nAverage,3\n", {}, ["q", "x"], 3, "Poor < Average < Good"),
        ("i,x\n1,1\n2,2\n3,3\n4,4\n,10\n", {}, ["i", "x"], 5, "line 6 holds the sum"),
        ("x\n1,5\n2,5\n", {"delimiter": ";"}, ["x"], 2, "one column"),
        ("x  y\n1 2\n", {"delimiter": "space"}, ["x", "y"], 1, ""),
        ("балл,x\n1,2\n".encode("cp1251"), {"encoding": "cp1251"}, ["балл", "x"], 1, "cp1251"),
    ],
)
def test_layouts(read, content, options, names, rows, note):
    frame = read(content, **options)
    assert (list(frame), len(frame)) == (names, rows)
    assert note in notes(frame)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        (" \n,,\n", {}, "no data"),
        ("a,b\n", {}, "no rows"),
        (bytes(range(256)) * 9, {}, "not a CSV"),
        ("<html><table>", {}, "not a CSV"),
        ('["a", "b"]', {}, "not a CSV"),
        ("x,y\n1,балл\n".encode("cp1251"), {}, "Line 2.*encoding option"),
        ("é,y\n1,".encode() + b"\xe9\n", {}, "Line 2.*encoding option"),
        ("a,b\n1,2\n3,4,5\n6,7\n", {}, "Line 3 has 3 cells"),
        ("x\n1,5\n2,5\n", {}, "option"),
        ('a,b\n1,"2\n3,4\n', {}, "Line 2 has a quotation mark"),
        ("2019,2020\n3,4\n", {}, "header option"),
        ("Ann,3\nBob,4\n", {}, "header option"),
        (CLEAN, {"header": 9}, "line 9"),
        (CLEAN, {"header": True}, "whole number"),
        (CLEAN, {"sheet": 1}, "does not apply"),
        (CLEAN, {"encoding": "klingon"}, "Unknown encoding"),
        (CLEAN, {"encoding": "idna"}, "Unknown encoding"),
        (CLEAN, {"delimiter": ";;"}, "one character"),
        (CLEAN, {"decimal": ";"}, "Unknown decimal"),
        (CLEAN, {"order": ["Agree"]}, "must map"),
        (CLEAN, {"order": {"anser": ["Agree"]}}, "Did you mean 'answer'"),
        (CLEAN, {"order": {"answer": ["Disagree", "Agree"]}}, "'Neutral' on line 4"),
        (CLEAN, {"order": {"answer": ["agree", "Agree"]}}, "twice"),
    ],
)
def test_refusals_take_one_line(read, content, options, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(content, **options)
    assert "\n" not in str(refusal.value)


def test_paths_that_are_not_files(tmp_path):
    for path, message in [(tmp_path, "folder"), (tmp_path / "x", "Cannot read"), (3, "path")]:
        with pytest.raises(InputError, match=message):
            read_table(path)


@pytest.mark.parametrize("unit", ["bytes", "rows", "columns", "cells"])
def test_limits(read, monkeypatch, unit):
    monkeypatch.setitem(grid.SIZE_LIMITS, unit, 2)
    with pytest.raises(InputError, match=f"{unit}; the limit is 2"):
        read(CLEAN)


# A file with a note of every sort: on the layout, an order, a warning, a problem and an aside.
NOTED = """Staff survey
zip,hours,calm,pay
10115,7,Agree,12
20095,99,Disagree,none yet
80331,,Neutral,14
50667,5,Agree,11
60311,6,Agree,15
"""


def account(frame):
    chosen = analysis.select(frame)
    return chosen, analysis.variables(frame, chosen), analysis.reading_notes(frame, chosen)


def through_parquet(frame, folder):
    frame.to_parquet(folder / "stored.parquet")
    return pd.read_parquet(folder / "stored.parquet")


@pytest.mark.parametrize(
    "store",
    [
        through_parquet,
        lambda frame, folder: pickle.loads(pickle.dumps(frame)),
        lambda frame, folder: pd.concat([frame[:2], frame[2:]]),
    ],
    ids=["parquet", "pickle", "concat"],
)
def test_the_record_travels_with_the_frame(read, tmp_path, store):
    frame = read(NOTED)
    assert json.loads(json.dumps(frame.attrs)) == frame.attrs
    stored = store(frame, tmp_path)
    assert stored.attrs == frame.attrs
    chosen, table, lines = account(stored)
    assert chosen == analysis.select(frame)
    assert table["Values and notes"][1].endswith("Agree (3). Ordered by its wording.")
    assert lines == [
        "Column 'calm': ordered by its wording: Disagree < Neutral < Agree.",
        "Left out: 'zip' looks like an identifier. Name it to use it.",
        "Left out: 'pay' has 'none yet' on line 4 among numbers. Correct it, name it in the "
        "missing option, or leave the line out with the skip option.",
    ]


def test_files_with_the_same_notes_keep_them_when_they_are_stacked(read):
    first, second = read("a;b\n1;2\n3;5\n"), read("b;a\n7;4\n6;8\n")
    assert pd.concat([first, second]).attrs["notes"] == ["Cells are separated by ';'."]


@pytest.mark.parametrize("data", [{}, {"notes_as_data": '{"format_version": 2, "notes": 0}'}])
def test_a_frame_from_an_earlier_or_a_later_release_loses_no_warning(read, data):
    frame = read(NOTED)
    expected = analysis.select(frame)
    del frame.attrs["notes_as_data"]
    frame.attrs.update(data)
    chosen, table, lines = account(frame)
    assert chosen == expected and "99 lies far" in chosen.warnings[0]
    assert "Ordered by its wording" in table["Values and notes"][1]
    assert lines[-1].endswith(frame.attrs["problems"]["pay"])
    with pytest.raises(InputError, match="^Column 'pay' has 'none yet' on line 4"):
        analysis.select(frame, "hours", "pay")


def test_an_edit_to_the_record_takes_effect(read):
    frame = read(NOTED)
    frame.attrs["variables"]["hours"]["warnings"] = ["was reported a week later."]
    frame.attrs["variables"]["zip"]["aside"] = ""
    chosen = analysis.select(frame)
    assert chosen.names == ["zip", "hours", "calm"]
    assert chosen.warnings == ["Column 'hours': was reported a week later."]


def test_a_choice_by_name_needs_no_reasons_for_the_other_columns(read):
    frame = read(NOTED)
    chosen = pickle.loads(pickle.dumps(analysis.select(frame, "hours", "zip")))
    assert list(dataclasses.asdict(chosen)) == ["names", "roles", "left_out", "warnings"]
    assert chosen.left_out == {"calm": "was not named.", "pay": "was not named."}
    assert analysis.reading_notes(frame, chosen) == []
    assert analysis.reading_notes(frame, dataclasses.replace(chosen, warnings=[])) == []


@pytest.mark.parametrize(
    "scale",
    [
        "never<rarely<often<always",
        "Strongly-Disagree<Disagree<Somewhat disagree<Neither agree nor disagree<AGREE",
        "Very dissatisfied<Dissatisfied<Neutral<Satisfied<Very satisfied",
        "Not at all important<Slightly important<Moderately important<Very important",
        "Extremely unlikely<Somewhat unlikely<Somewhat likely<Extremely likely",
        "Poor<Fair<Good<Very good<Excellent",
        "None<A little<Some<A lot",
        "low<medium<high",
        "no<yes",
        "FALSE<TRUE",
        "1 - Never<2<10 - Always",
        "-1 = against<0 = torn<1 = for",
    ],
)
def test_known_orders(scale):
    answers = scale.split("<")
    shuffled = sorted(answers, key=lambda answer: answer[::-1])
    assert known_order(shuffled) == answers


@pytest.mark.parametrize(
    "labels",
    ["red,blue,green", "agree,often", "rarely,seldom", "2 weeks,1 month", "1 = low,9 = refused"],
)
def test_unknown_orders(labels):
    assert known_order(labels.split(",")) is None
