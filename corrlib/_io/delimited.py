"""CSV and its relatives: from bytes to cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from corrlib._base.errors import InputError
from corrlib._io.grid import Grid, check_size, gather, quote

_START = 200_000  # how much of a file is looked at to tell its kind
_MARKS = {  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
NOT_A_TABLE = "This is not a CSV, TSV, Excel (xlsx, xls, ods), SPSS, Stata or SAS file."


def read_delimited(
    data: bytes, encoding: str | None, delimiter: str | None, notes: list[str]
) -> Grid:
    """Decode `data` and split it into cells."""
    text = _decode(data, encoding, notes).removeprefix("\ufeff")
    if re.match(r"\s*(%PDF|\{\\rtf|<(\?xml|!doctype|html|table)\b|[\[{]\s*[\[{\"])", text, re.I):
        raise InputError(NOT_A_TABLE)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.I):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(delimiter or "", delimiter)
    if delimiter is None:
        # Ties go to the earliest: commas also turn up inside numbers and sentences.
        delimiter = max("\t;|,", key=lambda candidate: _regular_lines(text[:_START], candidate))
        delimiter = delimiter if _regular_lines(text[:_START], delimiter) else ","
    elif len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"The delimiter must be one character or 'tab', not {delimiter!r}.")
    if delimiter != ",":
        notes.append(
            f"Cells are separated by {'tabs' if delimiter == chr(9) else repr(delimiter)}."
        )
    rows = max(text.count("\n"), text.count("\r"))
    check_size(rows=rows, cells=rows + text.count(delimiter))
    return gather(_rows(text, delimiter), delimiter)


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    start = data[:_START]
    encoding = encoding or next((name for m, name in _MARKS.items() if start.startswith(m)), None)
    for name, high, low in (("UTF-16-LE", 1, 0), ("UTF-16-BE", 0, 1)):
        if not encoding and start[high::2].count(0) > len(start) / 4 > 10 * start[low::2].count(0):
            encoding = name
    try:
        sample = start.decode(encoding or "latin-1", "replace")
    except (LookupError, ValueError):
        raise InputError(f"Unknown encoding {encoding!r}; try utf-8 or cp1252.") from None
    if len(re.findall(r"[\0-\x08\x0e-\x19\x1c-\x1e]", sample)) > 1 + len(sample) / 50:
        raise InputError(NOT_A_TABLE)
    try:
        text = data.decode(encoding or "UTF-8")
    except UnicodeDecodeError as error:
        line = len((data[: error.start] + b".").splitlines())
        if encoding or not (word := _western_word(data)):
            raise InputError(
                f"Line {line} is not {encoding or 'UTF-8'} text. Name the file's encoding (such as "
                "cp1252, cp1251 or gbk) with the encoding option, or save it as UTF-8."
            ) from None
        notes.append(
            f"The file is not UTF-8 and was read as Windows-1252. If {quote(word)} on line {line} "
            "looks wrong, use the encoding option."
        )
        return data.decode("cp1252")
    if encoding:
        notes.append(f"The file was read as {encoding}.")
    return text


def _western_word(data: bytes) -> str | None:
    """The first word with an accent, if the bytes pass for Windows-1252.

    Other scripts show as long runs of high bytes, and damaged UTF-8 still has valid sequences.
    """
    if re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\xe2\x80", data):
        return None
    word = re.search(rb"\w{0,20}[\x80-\xff][\w\x80-\xff]*", data)
    return word[0].decode("cp1252") if word else None


def _regular_lines(text: str, delimiter: str) -> float:
    """The share of the first lines that lie in rows of the commonest width, of two cells or more.

    Lines are counted and not rows, since a wrong delimiter breaks a quoted text into many rows.
    """
    lines, done = Counter[int](), 0
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    with suppress(csv.Error):
        for row in islice(reader, 500):
            lines[len(row)] += (reader.line_num - done) * (len(row) > 1)
            done = reader.line_num
    return max(lines.values(), default=0) / max(reader.line_num, 1)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    # StringIO would take four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line} has a quotation mark that does not close at the end of its cell, or a "
            f"cell that is too long ({error}). Correct the line, or use the delimiter option."
        ) from None
