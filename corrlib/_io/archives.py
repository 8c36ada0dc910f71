"""Compressed files and zip archives: from their bytes to those of the one table inside."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, Any

from corrlib._base.errors import InputError
from corrlib._base.notes import Note
from corrlib._io.cells import quote
from corrlib._io.grid import SIZE_LIMITS, check_size
from corrlib._io.sentences import make_note

# For each kind of compression, a pattern for its first bytes and the function that opens it.
_COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
_ZIP_START = (b"PK\x03\x04", b"PK\x05\x06")  # The second is that of an empty archive.
_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)
_CHUNK_BYTES = 1 << 20
_MAX_LAYERS = 2  # as in a zip of a csv.gz; an archive can be made to hold itself

# zipfile unpacks the other methods with no bound on the size of a piece.
_BOUNDED_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)

_PART_OF_A_WORKBOOK = re.compile(r"(xl/)?workbook\.xml|content\.xml|\[content_types\]\.xml")
_SYSTEM_FILE = re.compile(r"(^|/)(__macosx/|\.[^./]|thumbs\.db$|desktop\.ini$)")
_DOCUMENTATION = re.compile(
    r"^(read[ _-]?me|licen[cs]e|citation|codebook|metadata)"
    r"|\.(pdf|md|rtf|docx?|html?|png|jpe?g|svg|r|rmd|py|ipynb|do|sps|sas|bib)$"
)


def unpack(data: bytes, notes: list[Note]) -> bytes:
    """The bytes of the table, which are `data` itself unless that is packed."""
    for _ in range(_MAX_LAYERS + 1):
        try:
            inner = _unpack_once(data, notes)
        except InputError:
            raise
        except _SIGNS_OF_DAMAGE as error:
            raise InputError(
                "The workbook or archive is damaged or protected by a password: "
                f"{quote(str(error))}."
            ) from None
        if inner is None:
            return data
        data = inner
    raise InputError("The file holds archives within archives. Unpack it, and name the table.")


def _unpack_once(data: bytes, notes: list[Note]) -> bytes | None:
    for compression, (start, open_compressed) in _COMPRESSIONS.items():
        if re.match(start, data):
            notes.append(make_note("decompressed", compression=compression))
            with open_compressed(io.BytesIO(data)) as stream:
                return _read_within_limit(stream)
    if data.startswith(_ZIP_START):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _read_only_table(archive, notes)
    return None


def _read_within_limit(stream: IO[bytes]) -> bytes:
    """Stop as soon as the limit is passed, since the size that a file states may be false."""
    limit = SIZE_LIMITS["bytes when unpacked"]
    unpacked = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        unpacked.write(chunk)
        if unpacked.tell() > limit:
            raise InputError(f"The file has too many bytes when unpacked; the limit is {limit:,}.")
    return unpacked.getvalue()


def _read_only_table(archive: zipfile.ZipFile, notes: list[Note]) -> bytes | None:
    """The one table in a zip archive, or None if the archive is itself a workbook."""
    if any(member.compress_type not in _BOUNDED_ZIP_METHODS for member in archive.infolist()):
        raise InputError("The zip archive is compressed in an unusual way. Unpack it first.")
    paths = {name: name.replace("\\", "/").lstrip("/").lower() for name in archive.namelist()}
    if any(_PART_OF_A_WORKBOOK.fullmatch(path) for path in paths.values()):
        return None

    files = {
        name: PurePosixPath(path).name
        for name, path in paths.items()
        if not path.endswith("/") and not _SYSTEM_FILE.search(path)
    }
    tables = [name for name in files if len(files) == 1 or not _DOCUMENTATION.search(files[name])]
    if not tables:
        raise InputError("The zip archive holds no table.")
    if len(tables) > 1:
        raise InputError(
            f"The zip archive holds several files that may be tables ({quote(*tables)}). Unpack "
            "it, and name the one to read."
        )

    table = tables[0]
    others = [name for name in files if name != table]
    if others:
        notes.append(make_note("one_of_several_files", file=quote(table), others=quote(*others)))
    else:
        notes.append(make_note("only_file", file=quote(table)))
    check_size(bytes_when_unpacked=archive.getinfo(table).file_size)
    with archive.open(table) as stream:
        return _read_within_limit(stream)
