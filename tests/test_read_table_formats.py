"""Compressed files, zip archives, Parquet and JSON, and the formats that are refused by name."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import sys
import tarfile
import tracemalloc
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

from corrlib import InputError, read_table
from corrlib._io import grid
from corrlib._io.record import ReadingRecord

BIRDS = pd.DataFrame(
    {"wing": [21.4, np.nan, 19.0], "eggs": [3, 5, 4], "seen": ["Often", "Never", "Always"]}
)
EXPECTED = BIRDS.assign(seen=pd.Categorical(BIRDS.seen, ["Never", "Often", "Always"], True))
CSV = BIRDS.to_csv(index=False).encode()
RECORDS = BIRDS.to_json(orient="records")


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return write_and_read


def zipped(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def parquet(table, **options):
    packed = io.BytesIO()
    pq.write_table(pa.table(table), packed, **options)
    return packed.getvalue()


def workbook():
    packed = io.BytesIO()
    BIRDS.to_excel(packed, index=False)
    return packed.getvalue()


def tarred():
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("birds.csv"))
    return packed.getvalue()


DELTA = {"use_dictionary": False, "column_encoding": {"seen": "DELTA_BYTE_ARRAY"}}
FORMS = {
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip": zipped({"birds.csv": CSV}),
    "zip from a Mac": zipped({"a/": "", "a/b.csv": CSV, "__MACOSX/a/._b.csv": "", ".DS_Store": ""}),
    "zip with papers": zipped({"README.txt": "Birds", "birds.txt": CSV, "methods.pdf": "%PDF"}),
    "zip of gzip": zipped({"birds.csv.gz": gzip.compress(CSV)}),
    "zip of a workbook": zipped({"birds.xlsx": workbook()}),
    "parquet": parquet(BIRDS),
    "parquet in groups": parquet(BIRDS, row_group_size=2),
    "parquet with deltas": parquet(BIRDS, **DELTA),
    "parquet with row labels": BIRDS.set_axis([7, 2, 9]).to_parquet(),
    "json": RECORDS,
    "json with NaN": json.dumps(BIRDS.to_dict("records"), indent=2),
    "json in UTF-16": RECORDS.encode("utf-16"),
    "json lines": BIRDS.to_json(orient="records", lines=True),
    "json under a key": BIRDS.to_json(orient="table", index=False),
    "gzip of json": gzip.compress(RECORDS.encode("utf-8-sig")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(read, tmp_path, form):
    pd.testing.assert_frame_equal(read(FORMS[form]), EXPECTED)
    assert [path.name for path in tmp_path.iterdir()] == ["data"]


def test_a_packed_stata_file(read, tmp_path):
    pyreadstat.write_dta(BIRDS, tmp_path / "a.dta")
    frame = read(zipped({"a.dta": (tmp_path / "a.dta").read_bytes()}))
    pd.testing.assert_frame_equal(frame, EXPECTED)
    assert frame.attrs["notes"][0] == "Read 'a.dta' from the zip archive."


@pytest.mark.parametrize(
    ("form", "place", "lines", "skip"),
    [
        ("gzip", "line", [2, 4], [4]),
        ("parquet", "record", [1, 3], None),
        ("json", "record", [1, 3], None),
    ],
)
def test_where_the_rows_are(read, form, place, lines, skip):
    record = ReadingRecord.of(read(FORMS[form], exclude={"eggs": 5}))
    assert (record.place, record.lines_of([0, 1]), record.skip_for([1])) == (place, lines, skip)


def test_nested_and_uneven_json_records(read):
    frame = read(
        '[{"id": 90071992547409931, "q": {"a": 1, "b": true}, "tags": [1]},'
        ' {"q": {"b": false, "a": "2"}, "late": 4}]'
    )
    assert list(frame) == ["id", "q.a", "q.b", "tags", "late"]
    assert (frame["id"][0], frame["tags"][0]) == ("90071992547409931", "[1]")
    assert (list(frame["q.a"]), list(frame["q.b"].cat.codes)) == ([1, 2], [1, 0])
    np.testing.assert_array_equal(frame["late"], [np.nan, 4])


@pytest.mark.parametrize("row_group_size", [1, 10])
def test_the_types_of_parquet(read, row_group_size):
    sizes = pd.Categorical(["L", "S", "?"], ["S", "M", "L", "?"], ordered=True)
    table = {
        "size": pa.array(sizes),
        "town": pa.array(pd.Categorical(["Rye", "Ayr", None])),
        "price": [Decimal("1.50"), None, Decimal("2.25")],
        "day": [datetime.date(2024, 1, 31), None, None],
        "wait": pa.array([60, 5, 7], pa.duration("s")),
        "paid": [True, False, None],
        "half": pa.array(np.array([1, 2, 0.5], np.float16)),
        "path": [[1], [2, 3], []],
        "blob": [b"\xff", b"", b"a"],
    }
    frame = read(parquet(table, row_group_size=row_group_size), missing="?")
    assert list(frame["size"].cat.codes) == [2, 0, -1]
    assert frame["town"].dtype != "category" and frame["day"][0] == "2024-01-31"
    np.testing.assert_array_equal(frame["price"], [1.5, np.nan, 2.25])
    assert (list(frame["wait"]), list(frame["paid"].cat.codes)) == ([60, 5, 7], [1, 0, -1])
    assert list(frame["half"]) == [1, 2, 0.5]
    assert frame.attrs["notes"][0].endswith("left out: 'path', 'blob'.")


def test_parquet_says_how_to_install_pyarrow(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="pip install pyarrow"):
        read(FORMS["parquet"])


@pytest.mark.parametrize("name", ["PAR1", "BZh1", "RDX2", "[mm]", "{x}", "A"])
def test_a_column_may_be_named_as_a_format_starts(read, name):
    assert read(f"{name}\n2\n150000\n160000\n")[name].tolist() == [2, 150000, 160000]


REFUSED = {
    "R data file.*readRDS": gzip.compress(b"X\n\0\0\0\3\0\4\3\1"),
    "R workspace.*write.csv": lzma.compress(b"RDX3\nX\n\0\0\0\3"),
    "Feather": b"ARROW1\0\0\xff",
    "tar, 7z": tarred(),
    "several files.*'a.csv', 'b.txt'": zipped({"a.csv": CSV, "b.txt": CSV}),
    "holds no table": zipped({}),
    "unusual way": zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2),
    "archives within": gzip.compress(gzip.compress(gzip.compress(CSV))),
    "damaged.*ended": FORMS["gzip"][:-12],
    "damaged.*not a zip": FORMS["zip"][:-30],
    "holds no data": gzip.compress(b""),
    "Parquet file is damaged": FORMS["parquet"][:-20],
    "JSON is damaged.*line 1": RECORDS[:-9],
    "not a list of records.*orient": BIRDS.to_json(),
    "not a list of records": "[[1, 2], [3, 4]]",
    "several lists": '{"a": [{"x": 1}], "b": [{"x": 2}]}',
    "'x' twice": '[{"x": 1, "x": 2}]',
    "'a.b' twice": '[{"a.b": 1, "a": {"b": 2}}]',
    "too deeply": "[" * 200_000,
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(read, message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


@pytest.mark.parametrize("form", ["parquet", "json"])
def test_options_for_lines_are_refused_where_there_are_none(read, form):
    with pytest.raises(InputError, match="skip option does not apply"):
        read(FORMS[form], skip=[1])


@pytest.mark.parametrize("form", ["gzip", "parquet", "json"])
@pytest.mark.parametrize("unit", ["rows", "columns", "cells"])
def test_limits(read, monkeypatch, form, unit):
    monkeypatch.setitem(grid.SIZE_LIMITS, unit, 2)
    with pytest.raises(InputError, match=f"{unit}; the limit is 2"):
        read(FORMS[form])


def repeated_text():
    return pa.DictionaryArray.from_arrays(np.zeros(3000, np.int32), ["a" * 10_000])


@pytest.mark.parametrize(
    "pack",
    [
        lambda: gzip.compress(b"1,2\n" * 7_500_000, 1),
        lambda: zipped({"a.csv": b"1,2\n" * 7_500_000}),
        lambda: parquet({"seen": ["a" * 30_000_000]}, compression="zstd"),
        lambda: parquet({"seen": repeated_text()}, store_schema=False),
        lambda: parquet({"seen": repeated_text().cast(pa.string())}, **DELTA),
    ],
    ids=["gzip", "zip", "parquet", "parquet's dictionary", "parquet's deltas"],
)
def test_30_megabytes_in_a_small_file_are_refused_before_they_are_unpacked(read, monkeypatch, pack):
    packed = pack()
    monkeypatch.setitem(grid.SIZE_LIMITS, "bytes when unpacked", 1_000_000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="when unpacked; the limit is 1,000,000"):
            read(packed)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 10_000_000
