"""Excel and OpenDocument workbooks: from one sheet to cells."""

import io
import re
import zipfile
import zlib
from typing import NamedTuple
from xml.etree import ElementTree

import python_calamine as calamine

from corrlib._base.errors import InputError, check_choice
from corrlib._base.notes import Note
from corrlib._io.cells import clean_cell, quote
from corrlib._io.grid import CellGrid, build_grid, check_size
from corrlib._io.layout import is_number_or_answer
from corrlib._io.other_formats import NOT_A_TABLE
from corrlib._io.sentences import make_note

_ZIP_START = b"PK\x03\x04"  # xlsx and ods
_COMPOUND_FILE_START = b"\xd0\xcf\x11\xe0"  # xls

_SIGNS_OF_DAMAGE = (
    calamine.CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    LookupError,
    ValueError,
    EOFError,
    RuntimeError,
    OSError,
)
_CORNER_SIZE = 100  # So many rows and columns of each sheet are searched for values.

_XLSX_FILLED_CELL = re.compile(
    rb'<(?:\w+:)?c [^>]*?\br="(?P<column>[A-Z]+)(?P<row>\d+)"[^>]*(?<!/)>'
)
_XLSX_ERROR_CELL = re.compile(rb' t="e"|(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>)?</c>')
_XLSX_ROOT_RELATIONSHIPS = (
    '<Relationships><Relationship Id="book" Target="xl/workbook.xml" Type="http://schemas.'
    'openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>'
)
_ODS_TAG = re.compile(rb"<table:(?P<name>table-row|table-cell|table)[ >][^<]*")
_ODS_REPEATS = re.compile(rb'-repeated="(\d+)"')


def is_spreadsheet(data: bytes) -> bool:
    return data.startswith((_ZIP_START, _COMPOUND_FILE_START))


def read_spreadsheet(data: bytes, sheet: str | int | None, notes: list[Note]) -> CellGrid:
    """The cells of `sheet`, or of the only table. What was decided is added to `notes`."""
    try:
        error_counts = None
        if data.startswith(_ZIP_START):
            data = _with_standard_parts(data)
            error_counts = _inspect_archive(zipfile.ZipFile(io.BytesIO(data)))
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        name = _find_only_table(book) if sheet is None else _given_sheet(book, sheet)
        worksheet = book.get_sheet_by_name(name)
    except InputError:
        raise
    except _SIGNS_OF_DAMAGE as error:
        raise InputError(
            f"The workbook is damaged or protected by a password: {quote(str(error))}."
        ) from None

    others = [other for other in book.sheet_names if other != name]
    if others:
        notes.append(
            make_note("one_of_several_sheets", sheet=quote(name), other_sheets=quote(*others))
        )
    else:
        notes.append(make_note("only_sheet", sheet=quote(name)))
    if error_counts is None:
        notes.append(make_note("uncounted_error_cells"))
    elif error_counts.get(name):
        notes.append(make_note("error_cells", count=error_counts[name]))

    if worksheet.start is None:
        raise InputError(f"Sheet {quote(name)} holds no data.")
    check_size(cells=worksheet.height * worksheet.width)
    # These are the sheet's own row numbers, because calamine yields leading empty rows too.
    return build_grid(enumerate(worksheet.iter_rows(), start=1))


def _given_sheet(book: calamine.CalamineWorkbook, sheet: str | int) -> str:
    """The name of the sheet that the option gives. A name such as "2" comes before a number."""
    if str(sheet) in book.sheet_names:
        return str(sheet)
    by_number = {str(number): name for number, name in enumerate(book.sheet_names, start=1)}
    return check_choice("sheet", by_number.get(str(sheet), sheet), book.sheet_names)


class _SignsOfData(NamedTuple):
    """What suggests that a sheet holds the data. Sheets are compared by each sign in turn."""

    is_visible: bool
    has_rows_and_columns: bool
    has_numbers_or_answers: bool
    has_cells: bool


def _find_only_table(book: calamine.CalamineWorkbook) -> str:
    """The name of the sheet that is most like a table, unless another is just as like one."""
    worksheets = [
        about for about in book.sheets_metadata if about.typ == calamine.SheetTypeEnum.WorkSheet
    ]
    if len(book.sheet_names) == 1 or not worksheets:
        return book.sheet_names[0]
    signs = {about.name: _signs_of_data(book, about) for about in worksheets}
    strongest = max(signs.values())
    best = [name for name in signs if signs[name] == strongest]
    if len(best) > 1 and strongest.has_cells:
        raise InputError(
            f"Several sheets hold a table ({quote(*best)}). Choose one with the sheet option."
        )
    return best[0]


def _signs_of_data(book: calamine.CalamineWorkbook, about: calamine.SheetMetadata) -> _SignsOfData:
    worksheet = book.get_sheet_by_name(about.name)
    corner = [
        cell for row in worksheet.to_python(nrows=_CORNER_SIZE) for cell in row[:_CORNER_SIZE]
    ]
    return _SignsOfData(
        is_visible=about.visible == calamine.SheetVisibleEnum.Visible,
        has_rows_and_columns=worksheet.width > 1 and worksheet.height > 1,
        has_numbers_or_answers=any(is_number_or_answer(clean_cell(cell)) for cell in corner),
        has_cells=worksheet.height > 0,
    )


def _with_standard_parts(data: bytes) -> bytes:
    """A zipped workbook with its parts where Excel puts them, which other programs do not."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(bytes_when_unpacked=sum(member.file_size for member in archive.infolist()))
    new_names = {name: name.replace("\\", "/").lstrip("/") for name in archive.namelist()}
    if any(name.lower() == "workbook.xml" for name in new_names.values()):
        new_names = {old: "xl/" + new for old, new in new_names.items()}
    if all(old == new for old, new in new_names.items()):
        return data

    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as standard:
        for old, new in new_names.items():
            part = archive.read(old)
            if new.endswith(".rels"):
                part = re.sub(rb'Target="/(xl/)?', b'Target="', part.replace(b"\\", b"/"))
            standard.writestr(new, part)
        if "xl/_rels/.rels" in new_names.values():
            standard.writestr("_rels/.rels", _XLSX_ROOT_RELATIONSHIPS)
    return copy.getvalue()


def _inspect_archive(archive: zipfile.ZipFile) -> dict[str, int] | None:
    """Check the size of a zipped workbook, and count the error cells in each sheet of an xlsx.

    calamine returns error cells as empty ones, and it allocates the whole rectangle out to the
    farthest cell, so one stray cell in a tiny file could exhaust the memory.
    """
    damaged_part = archive.testzip()
    if damaged_part:
        raise zipfile.BadZipFile(damaged_part)
    if "content.xml" in archive.namelist():
        _check_ods_size(archive.read("content.xml"))
        return None
    return _inspect_xlsx(archive)


def _inspect_xlsx(archive: zipfile.ZipFile) -> dict[str, int]:
    parts = {name.lower(): name for name in archive.namelist()}  # Their case does not count.
    if "xl/workbook.xml" not in parts:
        raise InputError(NOT_A_TABLE)
    links = ElementTree.fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): link.attrib["Target"].lower() for link in links}
    book = ElementTree.fromstring(archive.read(parts["xl/workbook.xml"]))

    error_counts = {}
    for sheet in book.iterfind(".//{*}sheet"):
        link_ids = [value for attribute, value in sheet.items() if attribute.endswith("}id")]
        for link_id in link_ids:
            target = targets[link_id]
            part = target[1:] if target.startswith("/") else "xl/" + target
            xml = archive.read(parts[part])
            _check_xlsx_size(xml)
            error_counts[sheet.attrib["name"]] = len(_XLSX_ERROR_CELL.findall(xml))
    return error_counts


def _check_xlsx_size(xml: bytes) -> None:
    """Check the rectangle that reaches out to the farthest filled cell of a sheet."""
    n_rows = 0
    column_letters = set()
    for cell in _XLSX_FILLED_CELL.finditer(xml):
        letters, row = cell.groups()
        n_rows = max(n_rows, int(row))
        column_letters.add(letters)
    n_columns = max(map(_column_number, column_letters), default=0)
    check_size(cells=n_rows * n_columns)


def _column_number(letters: bytes) -> int:
    """1 for A, 26 for Z, 27 for AA, and so on."""
    number = 0
    for letter in letters:
        number = 26 * number + (letter - ord("A") + 1)
    return number


def _check_ods_size(xml: bytes) -> None:
    """The same for ods, which stores a run of equal rows or cells once, with the run's length."""
    row = column = n_columns = 0
    for tag in _ODS_TAG.finditer(xml):
        repeats = _ODS_REPEATS.search(tag[0])
        run_length = int(repeats[1]) if repeats else 1
        if tag["name"] == b"table":
            row = n_columns = 0
        elif tag["name"] == b"table-row":
            row += run_length
            column = 0
        else:
            column += run_length
            if b"value-type=" in tag[0]:
                n_columns = max(n_columns, column)
                check_size(cells=row * n_columns)
