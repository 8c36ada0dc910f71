"""SPSS, Stata and SAS files, through pyreadstat.

Damage inside such a file can crash that library, so it runs in a process of its own.
"""

import codecs
import math
import os
import pickle
import re
import struct
import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from corrlib._base.errors import InputError
from corrlib._io.cells import quote
from corrlib._io.grid import SIZE_LIMITS, check_size

if TYPE_CHECKING:
    from pyreadstat import metadata_container


class ReadstatFormat(NamedTuple):
    name: str  # as in pyreadstat's `read_sav`
    program: str
    start: bytes  # a pattern for the first bytes of a file


_FORMATS = [
    ReadstatFormat("sav", "SPSS", rb"\$FL[23]"),
    ReadstatFormat("por", "SPSS", rb"(?s).{0,200}SPSS PORT FILE.{200,500}SPSSPORT"),
    ReadstatFormat("dta", "Stata", rb"<stata_dta>|[\x68\x69\x6c\x6e-\x73][\x01\x02]\x01[\0-\x01]"),
    ReadstatFormat("sas7bdat", "SAS", rb"\0{12}\xc2\xea\x81\x60"),
    ReadstatFormat("xport", "SAS", rb"HEADER RECORD\*{7}LIB"),
]
_ICONV_NAMES = {"mac-roman": "MACINTOSH", "utf-8-sig": "UTF-8", "shift_jis": "SHIFT_JIS"}

# A reading that outlasts this allowance, with more for a larger file, is taken to be endless.
_ALLOWED_SECONDS = 120
_MIN_BYTES_PER_SECOND = 100_000
_STATUS_OF_EXCEPTION = 1  # how Python ends after an exception; any other failure is a crash

# The start of a portable file has records 4 (the number of variables), 5 (the precision) and 6
# (the weight, as the length of its name and then the name).
_POR_START_BYTES = 2000
_POR_WEIGHT = re.compile(rb"4[0-9A-T]+/5[0-9A-T]+/6(?P<length>[1-8])/(?P<name>.{8})")

# A sav file has a header, and then a record for each variable, with any label and missing codes.
_SAV_LAYOUT_CODE_OFFSET = 64
_SAV_WEIGHT_INDEX_OFFSET = 76
_SAV_HEADER_BYTES = 176
_SAV_VARIABLE_RECORD_TYPE = 2
_SAV_VARIABLE_RECORD_BYTES = 32
_SAV_INTEGER_BYTES = 4
_SAV_MISSING_CODE_BYTES = 8


def detect_format(data: bytes) -> ReadstatFormat | None:
    for file_format in _FORMATS:
        if re.match(file_format.start, data):
            return file_format
    return None


def load(
    data: bytes, path: Path, file_format: ReadstatFormat, encoding: str | None
) -> tuple[pd.DataFrame, "metadata_container"]:
    """The stored codes, those for missing values included, and pyreadstat's metadata.

    `path` is where the data came from, and so where SAS's catalogue of labels may lie.
    """
    request = {
        "data": data,
        "format_name": file_format.name,
        "encoding": _iconv_name(encoding) if encoding else encoding,
        "catalogue": _find_sas_catalogue(path) if file_format.name == "sas7bdat" else None,
        "limits": SIZE_LIMITS,
    }
    timeout = _ALLOWED_SECONDS + len(data) / _MIN_BYTES_PER_SECOND
    answer = _run_child(pickle.dumps(request), timeout, file_format.program)
    columns, metadata = pickle.loads(answer)

    stored = pd.DataFrame(columns)
    n_rows = max(len(stored), metadata.number_rows or 0)
    n_columns = metadata.number_columns
    check_size(rows=n_rows, columns=n_columns, cells=n_rows * n_columns)
    if stored.empty:
        raise InputError("The file holds no data.")
    return stored, metadata


def _run_child(request: bytes, timeout: float, program: str) -> bytes:
    """The answer of `readstat_child`, which finds its packages where this process does."""
    damaged = f"The {program} file is damaged"
    search_path = os.pathsep.join(folder for folder in sys.path if folder)
    try:
        child = subprocess.run(
            # Without -P, this folder's numbers.py would hide the standard library's.
            [sys.executable, "-P", Path(__file__).with_name("readstat_child.py")],
            input=request,
            capture_output=True,
            timeout=timeout,
            env=os.environ | {"PYTHONPATH": search_path},
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{damaged}: reading it does not come to an end.") from None
    if child.returncode == _STATUS_OF_EXCEPTION:
        last_line = child.stderr.decode(errors="replace").strip().split("\n")[-1]
        message = last_line.split(": ", 1)[-1]
        raise InputError(f"{damaged} or needs the encoding option: {quote(message)}.")
    if child.returncode != 0:
        raise InputError(f"{damaged}: it crashed the program that reads it.")
    return child.stdout


def _find_sas_catalogue(path: Path) -> str | None:
    """The file beside the data in which SAS keeps its value labels."""
    stem = path.stem.removesuffix(".sas7bdat")  # as in survey.sas7bdat.gz
    for catalogue in (path.with_name(f"{stem}.sas7bcat"), path.with_name("formats.sas7bcat")):
        if catalogue.is_file():
            return str(catalogue)
    return None


def _iconv_name(encoding: str) -> str:
    """pyreadstat knows encodings by iconv's names, and users by Python's."""
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        return encoding
    if name in _ICONV_NAMES:
        return _ICONV_NAMES[name]
    return name.replace("iso8859", "iso-8859").replace("_", "-").upper()


def saved_weight(
    data: bytes, file_format: ReadstatFormat, metadata: "metadata_container"
) -> str | None:
    """The variable of an SPSS file that was saved with WEIGHT BY on. pyreadstat does not say."""
    if file_format.name == "por":
        return _por_weight(data)
    if file_format.name == "sav":
        return _sav_weight(data, metadata)
    return None


def _por_weight(data: bytes) -> str | None:
    start = re.sub(rb"[\r\n]", b"", data[:_POR_START_BYTES])
    record = _POR_WEIGHT.search(start)
    if not record:
        return None
    return record["name"][: int(record["length"])].decode("latin-1")


def _sav_weight(data: bytes, metadata: "metadata_container") -> str | None:
    # The layout code is a small number, so its first byte is zero if the file is big-endian.
    byte_order = ">" if data[_SAV_LAYOUT_CODE_OFFSET] == 0 else "<"
    (weight_index,) = struct.unpack_from(byte_order + "i", data, _SAV_WEIGHT_INDEX_OFFSET)

    # The index counts records, of which a long string takes several. So count the numeric ones.
    n_numeric = 0
    offset = _SAV_HEADER_BYTES
    for _ in range(weight_index):
        record_type, width, has_label, n_codes = struct.unpack_from(byte_order + "4i", data, offset)
        if record_type != _SAV_VARIABLE_RECORD_TYPE:
            return None
        if width == 0:
            n_numeric += 1
        offset += _SAV_VARIABLE_RECORD_BYTES
        if has_label:
            # A label is its length and then its text, padded to the size of whole integers.
            (length,) = struct.unpack_from(byte_order + "i", data, offset)
            offset += _SAV_INTEGER_BYTES * (1 + math.ceil(length / _SAV_INTEGER_BYTES))
        offset += _SAV_MISSING_CODE_BYTES * abs(n_codes)  # A range has a negative count.

    types = metadata.readstat_variable_types
    numeric_names = [name for name in types if types[name] != "string"]
    if 1 <= n_numeric <= len(numeric_names):
        return numeric_names[n_numeric - 1]
    return None
