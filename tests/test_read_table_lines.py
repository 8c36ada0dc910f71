"""The line of the file that each row came from."""

import pickle

import openpyxl
import pandas as pd
import pyreadstat
import pytest

from corrlib import read_table
from corrlib._io.record import ReadingRecord

MESSY = """Staff survey

team,hours,pay
Which team?,How many hours?,What is your pay?
a,7,12
"b
and c",5,11

test,9,19
team,hours,pay
d,6,14
e,8,13
Total,35,69
"""


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        (tmp_path / "data.csv").write_text(content, "utf-8")
        return read_table(tmp_path / "data.csv", **options)

    return write_and_read


@pytest.mark.parametrize(
    ("options", "lines", "skip"),
    [
        ({}, [5, 6, 9, 11, 12], [4, 6, 10, 13]),
        ({"exclude": {"team": "test"}}, [5, 6, 11, 12], [4, 6, 10, 13]),
        ({"skip": [4, 5, 10]}, [6, 9, 11, 12, 13], [4, 5, 9, 10]),
    ],
)
def test_lines_and_the_skip_option_that_drops_a_row(read, options, lines, skip):
    frame = read(MESSY, **options)
    record = ReadingRecord.of(frame)
    assert record.lines_of(range(len(frame))) == lines
    assert (record.place, record.can_skip, record.skip_for([1])) == ("line", True, skip)
    again = read(MESSY, **options | {"skip": skip})
    pd.testing.assert_frame_equal(again, frame.drop(index=1).reset_index(drop=True))
    assert again.attrs["variables"]["hours"]["label"] == "How many hours?"


def test_a_workbook_has_rows_and_an_spss_file_has_cases(tmp_path):
    book = openpyxl.Workbook()
    for row in [[], ["x", "y"], [1, 5], [], [2, 7]]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert ReadingRecord.of(read_table(tmp_path / "a.xlsx")).skip_for([1, 0]) == [3, 5]

    pyreadstat.write_sav(pd.DataFrame({"x": [4, 5, 6]}), tmp_path / "a.sav")
    record = ReadingRecord.of(read_table(tmp_path / "a.sav", exclude={"x": 5}))
    assert (record.place, record.lines_of([0, 1])) == ("case", [1, 3])
    assert (record.can_skip, record.skip_for([0])) == (False, None)


def test_lines_are_unknown_once_the_rows_have_changed(read):
    frame = read(MESSY)
    changed = [frame[1:].reset_index(drop=True), frame.sort_values("pay"), pd.DataFrame({"a": [1]})]
    for other in changed:
        record = ReadingRecord.of(other)
        assert (record.lines_of([0]), record.skip_for([0]), record.can_skip) == (None, None, False)
    assert ReadingRecord.of(frame[["pay"]]).lines_of([0]) == [5]


def test_stacked_files_of_two_lengths_keep_their_notes_but_not_their_lines(read):
    first, second = read("a;b\n1;2\n3;5\n"), read("a;b\n7;4\n6;8\n2;2\n")
    stacked = pd.concat([first[["a", "b"]], second], ignore_index=True)
    assert stacked.attrs["notes"] == ["Cells are separated by ';'."]
    assert ReadingRecord.of(stacked).lines_of([0]) is None


@pytest.mark.parametrize("ending", ["\n", "\n\n"])
def test_the_lines_of_a_long_file_take_little_room(read, ending):
    frame = read("a,b\n" + f"1,2{ending}" * 5000)
    assert len(frame.attrs["row_lines"]) < 200
    pickled = pickle.dumps(frame)
    assert b"corrlib" not in pickled
    assert ReadingRecord.of(pickle.loads(pickled)).lines_of([4999]) == [2 + 4999 * len(ending)]
