"""Workbooks and SPSS files."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import python_calamine

from corrlib import InputError, read_table
from corrlib._io import grid

TABLE = [["x", "y"], [1, 1.234], [2, 980], [3, 2.5]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def ods(path, rows):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="S">{rows}</table:table>')
    return path


def test_the_only_table_is_found_whatever_the_extension(tmp_path):
    shifted = [["Results"], [], *([None, *row] for row in TABLE), [None, "Total", 983.734]]
    about = [["item", "meaning"], ["x", "a count"]]
    frame = read_table(workbook(tmp_path / "a.csv", About=about, Data=shifted, Empty=[]))
    assert frame.to_dict("list") == {"x": [1, 2, 3], "y": [1.234, 980, 2.5]}
    assert "'Data'" in frame.attrs["notes"][0]
    assert "line 3" in frame.attrs["notes"][1]


def test_calamine_yields_the_empty_rows_above_a_table(tmp_path):
    """Line numbers count the rows yielded, and python-calamine does not promise these."""
    path = workbook(tmp_path / "a.xlsx", S=[[], [], [], *TABLE])
    sheet = python_calamine.CalamineWorkbook.from_path(str(path)).get_sheet_by_name("S")
    assert sheet.start == (3, 0)
    assert list(sheet.iter_rows()) == [["", ""]] * 3 + TABLE


@pytest.mark.parametrize("margin", [[], [None, None]], ids=["from A", "from C"])
def test_lines_are_the_sheets_own_row_numbers(tmp_path, margin):
    rows = [margin + row for row in [*TABLE, [4, "lost"]]]
    path = workbook(tmp_path / "a.xlsx", S=[[], [], [], *rows])
    assert "'lost' on line 8" in read_table(path).attrs["problems"]["y"]
    frame = read_table(path, header=4, skip=[5, 8])
    assert frame.to_dict("list") == {"x": [2, 3], "y": [980, 2.5]}


def test_lines_of_an_ods_sheet_count_its_empty_rows(tmp_path):
    empty = '<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>'
    cell = '<table:table-cell office:value="1.5" office:value-type="float"/>'
    frame = read_table(ods(tmp_path / "a.ods", f"{empty}<table:table-row>{cell}</table:table-row>"))
    assert frame.attrs["warnings"][0].startswith("Line 4 was read as data")


def test_several_tables_need_the_sheet_option(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Before=TABLE, After=TABLE[:3])
    with pytest.raises(InputError, match="'Before', 'After'.*sheet option"):
        read_table(path)
    with pytest.raises(InputError, match="Did you mean 'After'"):
        read_table(path, sheet="after")
    assert [len(read_table(path, sheet=sheet)) for sheet in (1, "2", "After")] == [3, 2, 2]


def test_errors_dates_and_truth_values(tmp_path):
    day = datetime.date(2024, 1, 2)
    rows = [["x", "day", "ok", "mangled"], [1, day, True, 1.5], ["#DIV/0!", day, False, day]]
    frame = read_table(workbook(tmp_path / "a.xlsx", S=[*rows, ["=1+1", day, True, "2.5"]]))
    np.testing.assert_array_equal(frame["x"], [1, np.nan, np.nan])
    assert "never calculated (2)" in frame.attrs["notes"][1]
    assert list(frame["day"]) == ["2024-01-02"] * 3
    assert list(frame["ok"].cat.codes) == [1, 0, 1]
    assert "'2024-01-02' on line 3" in frame.attrs["problems"]["mangled"]


def test_workbooks_that_expand_hugely(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="17,179,869,184 cells"):
        read_table(tmp_path / "a.xlsx")
    monkeypatch.setitem(grid.SIZE_LIMITS, "bytes when unpacked", 1000)
    with pytest.raises(InputError, match="unpacked"):
        read_table(tmp_path / "a.xlsx")


def test_ods_runs(tmp_path):
    row = (
        '<table:table-row table:number-rows-repeated="{}"><table:table-cell office:value="1.5" '
        'office:value-type="float" table:number-columns-repeated="{}"/></table:table-row>'
    )
    frame = read_table(ods(tmp_path / "a.ods", row.format(3, 2)))
    np.testing.assert_array_equal(frame, np.full((3, 2), 1.5))
    with pytest.raises(InputError, match="1,000,000,000 cells"):
        read_table(ods(tmp_path / "a.ods", row.format(10**6, 1000)))


@pytest.fixture
def survey(tmp_path):
    variables = {
        "agree": ([1, 3, 9, 2], {1: "Disagree", 2: "Neutral", 3: "Agree", 9: "Refused"}),
        "reversed": ([1, 2, 3, 1], {1: "Always", 2: "Sometimes", 3: "Never"}),
        "degree": ([1, 2, 3, 1], {1: "School", 2: "Bachelor", 3: "Master"}),
        "region": ([1, 2, 3, 1], {1: "North", 2: "East", 3: "South"}),
        "sex": ([2, 1, 1, np.nan], {1: "Male", 2: "Female"}),
        "ends": ([1, 4, 7, 98], {1: "Left", 7: "Right"}),
        "unsure": ([1, 2, 8, 1], {1: "Low", 2: "High", 8: "Don't know"}),
        "words": (["often", "never", "", "often"], {}),
    }
    pyreadstat.write_sav(
        pd.DataFrame({name: codes for name, (codes, _) in variables.items()}),
        tmp_path / "survey.sav",
        variable_value_labels={name: labels for name, (_, labels) in variables.items() if labels},
        variable_measure=dict.fromkeys(variables, "nominal") | {"degree": "ordinal"},
        missing_ranges={"agree": [9], "ends": [{"lo": 97, "hi": 99}]},
    )
    return tmp_path / "survey.sav"


def test_spss_labels_and_missing_codes(survey):
    frame = read_table(survey)
    assert {name: list(frame[name].cat.codes) for name in frame.select_dtypes("category")} == {
        "agree": [0, 2, -1, 1],
        "reversed": [2, 1, 0, 2],
        "degree": [0, 1, 2, 0],
        "sex": [1, 0, 0, -1],
        "words": [1, 0, -1, 1],
    }
    np.testing.assert_array_equal(frame["ends"], [1, 4, 7, np.nan])
    assert list(frame["region"]) == ["North", "East", "South", "North"]
    assert list(frame.attrs["problems"]) == ["region", "unsure"]
    notes = " ".join(frame.attrs["notes"])
    assert "9 'Refused' (1)" in notes
    assert "unlike its SPSS codes: Never < Sometimes < Always" in notes


@pytest.mark.parametrize(
    ("missing", "order"), [([8], [3, 1, 2]), (["Don't know"], ["South", "North", "East"])]
)
def test_spss_options_take_codes_or_labels(survey, missing, order):
    frame = read_table(survey, missing=missing, order={"region": order})
    assert list(frame["unsure"].cat.codes) == [0, 1, -1, 0]
    assert list(frame["region"].cat.codes) == [1, 2, 0, 1]


def test_a_scale_replaces_the_order_of_the_labels_and_its_warning(survey):
    assert len(read_table(survey).attrs["variables"]["reversed"]["warnings"]) == 1
    frame = read_table(survey, scales=[["Always", "Sometimes", "Never"]])
    about = frame.attrs["variables"]["reversed"]
    assert about["notes"] == ["ordered as given: Always < Sometimes < Never."]
    assert about["warnings"] == []


def test_damaged_files(tmp_path, survey):
    for path in (survey, workbook(tmp_path / "a.xlsx", S=TABLE)):
        path.write_bytes(path.read_bytes()[:300])
        with pytest.raises(InputError, match="damaged"):
            read_table(path)
