"""Excel and OpenDocument workbooks: from one sheet to cells."""

import io
import re
import zipfile
import zlib
from xml.etree import ElementTree

import python_calamine as calamine

from corrlib._base.errors import InputError, check_choice
from corrlib._io.delimited import NOT_A_TABLE
from corrlib._io.grid import Grid, check_size, gather, quote, tidy
from corrlib._io.layout import is_value

_DAMAGE = (calamine.CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError)
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb' t="e"|(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>)?</c>')
_ROOT = (
    '<Relationships><Relationship Id="book" Target="xl/workbook.xml" Type="http://schemas.'
    'openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>'
)


def read_spreadsheet(data: bytes, sheet: str | int | None, notes: list[str]) -> Grid:
    """The cells of `sheet`, or of the workbook's only table."""
    try:
        errors = None
        if data.startswith(b"PK"):
            data = _standard(data)
            errors = _inspect(zipfile.ZipFile(io.BytesIO(data)))
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        page = _choose(book, sheet)
    except InputError:
        raise
    except (*_DAMAGE, LookupError, ValueError, EOFError, RuntimeError, OSError) as error:
        raise InputError(
            f"The workbook is damaged or protected by a password: {quote(str(error))}."
        ) from None
    others = [name for name in book.sheet_names if name != page.name]
    notes.append(
        f"Read sheet {quote(page.name)}"
        + (f"; the sheet option chooses another ({quote(*others)})." if others else ".")
    )
    if errors is None:
        notes.append("Any cell that shows an error, such as #DIV/0!, counts as empty.")
    elif count := errors.get(page.name):
        notes.append(
            f"Cells with an error such as #DIV/0! or a formula never calculated ({count:,}) "
            "count as empty."
        )
    if page.start is None:
        raise InputError(f"Sheet {quote(page.name)} holds no data.")
    check_size(cells=page.height * page.width)
    return gather(enumerate(page.iter_rows(), 1))


def _choose(book: calamine.CalamineWorkbook, sheet: str | int | None) -> calamine.CalamineSheet:
    if sheet is not None:
        numbered = {str(number): name for number, name in enumerate(book.sheet_names, 1)}
        name = str(sheet) if str(sheet) in book.sheet_names else numbered.get(str(sheet), sheet)
        return book.get_sheet_by_name(check_choice("sheet", name, book.sheet_names))
    promise = {
        about.name: (
            about.visible == calamine.SheetVisibleEnum.Visible,
            *_promise(book.get_sheet_by_name(about.name)),
        )
        for about in book.sheets_metadata
        if about.typ == calamine.SheetTypeEnum.WorkSheet and len(book.sheet_names) > 1
    }
    best = [name for name in promise if promise[name] == max(promise.values())]
    if len(best) > 1 and any(promise[best[0]][1:]):
        raise InputError(
            f"Several sheets hold a table ({quote(*best)}). Choose one with the sheet option."
        )
    return book.get_sheet_by_name((best or book.sheet_names)[0])


def _promise(page: calamine.CalamineSheet) -> tuple[bool, bool, bool]:
    """Whether a sheet has the shape of a table, has numbers or answers, and has anything."""
    values = any(is_value(tidy(cell)) for row in page.to_python(nrows=100) for cell in row[:100])
    return page.width > 1 and page.height > 1, values, page.height > 0


def _standard(data: bytes) -> bytes:
    """A zipped workbook with its parts where Excel puts them, which other programs do not."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(bytes_when_unpacked=sum(member.file_size for member in archive.infolist()))
    names = {name: name.replace("\\", "/").lstrip("/") for name in archive.namelist()}
    if "workbook.xml" in map(str.lower, names.values()):
        names = {old: "xl/" + name for old, name in names.items()}
    if all(old == name for old, name in names.items()):
        return data
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as standard:
        for old, name in names.items():
            part = archive.read(old)
            if name.endswith(".rels"):
                part = re.sub(rb'Target="/(xl/)?', b'Target="', part.replace(b"\\", b"/"))
            standard.writestr(name, part)
        if "xl/_rels/.rels" in names.values():
            standard.writestr("_rels/.rels", _ROOT)
    return copy.getvalue()


def _inspect(archive: zipfile.ZipFile) -> dict[str, int] | None:
    """Check the size of a zipped workbook, and count the error cells in each sheet of an xlsx.

    calamine returns error cells as empty ones, and it allocates the whole rectangle out to the
    farthest cell, so one stray cell in a tiny file could exhaust the memory.
    """
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(damaged)
    if "content.xml" in archive.namelist():
        _check_ods(archive.read("content.xml"))
        return None
    parts = {name.lower(): name for name in archive.namelist()}  # their case does not count
    if "xl/workbook.xml" not in parts:
        raise InputError(NOT_A_TABLE)
    links = ElementTree.fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): link.attrib["Target"].lower() for link in links}
    errors = {}
    book = ElementTree.fromstring(archive.read(parts["xl/workbook.xml"]))
    for sheet in book.iterfind(".//{*}sheet"):
        for target in (targets[link] for key, link in sheet.items() if key.endswith("}id")):
            xml = archive.read(parts[target[1:] if target.startswith("/") else "xl/" + target])
            rows, letters = 0, {b""}
            for cell in _FILLED_CELL.finditer(xml):
                rows = max(rows, int(cell[2]))
                letters.add(cell[1])
            columns = max(sum((c - 64) * 26**i for i, c in enumerate(x[::-1])) for x in letters)
            check_size(cells=rows * columns)
            errors[sheet.attrib["name"]] = len(_ERROR_CELL.findall(xml))
    return errors


def _check_ods(xml: bytes) -> None:
    """An ods file stores a run of equal rows or cells once, with the length of the run."""
    rows = columns = widest = 0
    for tag in re.finditer(rb"<table:table(-row|-cell|)[ >][^<]*", xml):
        run = re.search(rb'-repeated="(\d+)"', tag[0])
        length = int(run[1]) if run else 1
        if not tag[1]:
            rows = widest = 0
        elif tag[1] == b"-row":
            rows, columns = rows + length, 0
        else:
            columns += length
            if b"value-type=" in tag[0]:
                widest = max(widest, columns)
                check_size(cells=rows * widest)
