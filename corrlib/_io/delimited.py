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
from corrlib._base.notes import Note
from corrlib._io.cells import quote
from corrlib._io.grid import CellGrid, NumberedRow, build_grid, check_size
from corrlib._io.other_formats import NOT_A_TABLE
from corrlib._io.sentences import make_note

# How much of a file is looked at to tell its kind, its encoding and its delimiter.
_PREVIEW_LENGTH = 200_000
_PREVIEW_ROWS = 500

_BYTE_ORDER_MARKS = {  # UTF-32's little-endian mark starts with UTF-16's, so it comes first.
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
# In UTF-16 a Latin letter is two bytes, of which the high one is zero. So a good share of all the
# bytes are zeros in the high place, and far fewer than that are zeros in the low place.
_UTF16_ZERO_SHARE = 0.25
_UTF16_ZERO_RATIO = 10

_CONTROL_CHARACTER = re.compile(r"[\0-\x08\x0e-\x19\x1c-\x1e]")
_CHARACTERS_PER_CONTROL = 50  # Text may have one control character, and another in each so many.

# Bytes that Windows-1252 lacks; the long runs of high bytes that other scripts show; and the valid
# sequences that damaged UTF-8 still has.
_NOT_WINDOWS_1252 = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\xe2\x80"
)
_ACCENTED_WORD = re.compile(rb"\w{0,20}[\x80-\xff][\w\x80-\xff]*")

_OTHER_DOCUMENT = re.compile(  # the start of PDF, RTF, XML, HTML or JSON
    r"\s*(%PDF|\{\\rtf|<(\?xml|!doctype|html|table)\b|[\[{]\s*[\[{\"])", re.IGNORECASE
)
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
# A tie goes to the earliest, since commas also turn up inside numbers and sentences.
_USUAL_DELIMITERS = ("\t", ";", "|", ",")


def read_delimited(
    data: bytes, encoding: str | None, delimiter: str | None, notes: list[Note]
) -> CellGrid:
    """Decode `data` and split it into cells. What was decided is added to `notes`."""
    text = decode(data, encoding, notes)
    if _OTHER_DOCUMENT.match(text):
        raise InputError(NOT_A_TABLE)
    declaration = _DECLARED_DELIMITER.match(text)
    if declaration:
        text = text[declaration.end() :]
        if not delimiter:
            delimiter = declaration[1]

    if delimiter is None:
        delimiter = _detect_delimiter(text[:_PREVIEW_LENGTH])
    else:
        delimiter = _check_delimiter(delimiter)
    if delimiter == "\t":
        notes.append(make_note("tab_delimiter"))
    elif delimiter != ",":
        notes.append(make_note("other_delimiter", delimiter=delimiter))

    n_rows = max(text.count("\n"), text.count("\r"))
    check_size(rows=n_rows, cells=n_rows + text.count(delimiter))
    return build_grid(_split_rows(text, delimiter), delimiter)


def decode(data: bytes, encoding: str | None, notes: list[Note]) -> str:
    """The text, in the encoding that is given or shown, or else in UTF-8 or Windows-1252."""
    preview = data[:_PREVIEW_LENGTH]
    if not encoding:
        encoding = _detect_wide_encoding(preview)
    _check_is_text(preview, encoding)
    try:
        text = data.decode(encoding or "UTF-8")
    except UnicodeDecodeError as error:
        # The full stop stands in for the bad byte, which may be the first of its line.
        line = len((data[: error.start] + b".").splitlines())
        word = None if encoding else _first_windows_1252_word(data)
        if word is None:
            raise InputError(
                f"Line {line} is not {encoding or 'UTF-8'} text. Name the file's encoding (such as "
                "cp1252, cp1251 or gbk) with the encoding option, or save it as UTF-8."
            ) from None
        notes.append(make_note("windows_1252", word=quote(word), line=line))
        return data.decode("cp1252")
    if encoding:
        notes.append(make_note("encoding", encoding=encoding))
    return text.removeprefix("\ufeff")


def _detect_wide_encoding(preview: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the zero bytes show it."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if preview.startswith(mark):
            return encoding
    even_zeros, odd_zeros = preview[0::2].count(0), preview[1::2].count(0)
    many = _UTF16_ZERO_SHARE * len(preview)
    if odd_zeros > many > _UTF16_ZERO_RATIO * even_zeros:
        return "UTF-16-LE"
    if even_zeros > many > _UTF16_ZERO_RATIO * odd_zeros:
        return "UTF-16-BE"
    return None


def _check_is_text(preview: bytes, encoding: str | None) -> None:
    """Refuse an encoding that Python does not know, and a binary file."""
    try:
        text = preview.decode(encoding or "latin-1", "replace")
    except (LookupError, ValueError):
        raise InputError(f"Unknown encoding {encoding!r}; try utf-8 or cp1252.") from None
    if len(_CONTROL_CHARACTER.findall(text)) > 1 + len(text) / _CHARACTERS_PER_CONTROL:
        raise InputError(NOT_A_TABLE)


def _first_windows_1252_word(data: bytes) -> str | None:
    """The first word with an accent, if the bytes pass for Windows-1252."""
    if _NOT_WINDOWS_1252.search(data):
        return None
    word = _ACCENTED_WORD.search(data)
    return word[0].decode("cp1252") if word else None


def _check_delimiter(given: str) -> str:
    """The character that the delimiter option stands for."""
    delimiter = _DELIMITER_NAMES.get(given, given)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"The delimiter must be one character or 'tab', not {delimiter!r}.")
    return delimiter


def _detect_delimiter(preview: str) -> str:
    """The delimiter that gives the most regular table, or a comma if none gives any."""
    best, best_share = ",", 0.0
    for delimiter in _USUAL_DELIMITERS:
        share = _share_of_regular_lines(preview, delimiter)
        if share > best_share:
            best, best_share = delimiter, share
    return best


def _share_of_regular_lines(preview: str, delimiter: str) -> float:
    """The share of the first lines that lie in rows of the commonest width, of two cells or more.

    Lines are counted and not rows, since a wrong delimiter breaks a quoted text into many rows.
    """
    lines_by_width: Counter[int] = Counter()
    lines_before = 0
    reader = csv.reader(io.StringIO(preview, newline=""), delimiter=delimiter)
    with suppress(csv.Error):
        for row in islice(reader, _PREVIEW_ROWS):
            if len(row) > 1:
                lines_by_width[len(row)] += reader.line_num - lines_before
            lines_before = reader.line_num
    if not lines_by_width:
        return 0.0
    return max(lines_by_width.values()) / reader.line_num


def _split_rows(text: str, delimiter: str) -> Iterator[NumberedRow]:
    # StringIO would take four bytes for each character.
    stream = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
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
