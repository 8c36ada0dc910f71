"""SPSS, Stata and SAS files, through pyreadstat.

Damage inside such a file can crash that library, so it runs in a process of its own.
"""

import codecs
import os
import pickle
import re
import struct
import subprocess
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from corrlib._base.errors import InputError
from corrlib._io.grid import LIMITS, check_size, quote

# Each format's owner, and how its files start.
FORMATS = {
    "sav": ("SPSS", rb"\$FL[23]"),
    "por": ("SPSS", rb"(?s).{0,200}SPSS PORT FILE.{200,500}SPSSPORT"),
    "dta": ("Stata", rb"<stata_dta>|[\x68\x69\x6c\x6e-\x73][\x01\x02]\x01[\0-\x01]"),
    "sas7bdat": ("SAS", rb"\0{12}\xc2\xea\x81\x60"),
    "xport": ("SAS", rb"HEADER RECORD\*{7}LIB"),
}
_ICONV = {"mac-roman": "MACINTOSH", "utf-8-sig": "UTF-8", "shift_jis": "SHIFT_JIS"}


def format_of(data: bytes) -> str | None:
    return next((name for name, (_, start) in FORMATS.items() if re.match(start, data)), None)


def load(path: Path, kind: str, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    """The stored codes, those for missing values included, and pyreadstat's metadata."""
    catalogues = [path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat")]
    catalogue = next((str(c) for c in catalogues if kind == "sas7bdat" and c.is_file()), None)
    request = (str(path), kind, encoding and _for_iconv(encoding), catalogue, LIMITS)
    damaged = f"The {FORMATS[kind][0]} file is damaged"
    try:
        child = subprocess.run(
            [sys.executable, "-P", Path(__file__).with_name("readstat_child.py")],
            input=pickle.dumps(request),
            capture_output=True,
            timeout=120 + path.stat().st_size / 1e5,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{damaged}: reading it does not come to an end.") from None
    if child.returncode:
        last = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        if child.returncode == 1:  # Python's own status for an exception
            raise InputError(
                f"{damaged} or needs the encoding option: {quote(last.split(': ', 1)[-1])}."
            )
        raise InputError(f"{damaged}: it crashed the program that reads it.")
    columns, meta = pickle.loads(child.stdout)
    frame = pd.DataFrame(columns)
    rows = max(len(frame), meta.number_rows or 0)
    check_size(rows=rows, columns=meta.number_columns, cells=rows * meta.number_columns)
    if frame.empty:
        raise InputError("The file holds no data.")
    return frame, meta


def _for_iconv(encoding: str) -> str:
    """pyreadstat knows encodings by iconv's names, and users by Python's."""
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        return encoding
    return _ICONV.get(name, name.replace("iso8859", "iso-8859").replace("_", "-").upper())


def weight_of(data: bytes, kind: str, meta: Any) -> str | None:
    """The variable of an SPSS file that was saved with WEIGHT BY on. pyreadstat does not say."""
    if kind == "por":
        start = re.sub(rb"[\r\n]", b"", data[:2000])
        found = re.search(rb"4[0-9A-T]+/5[0-9A-T]+/6([1-8])/(.{8})", start)
        return found and found[2][: int(found[1])].decode("latin-1")
    if kind != "sav":
        return None
    order = "<" if data[64] else ">"  # the bytes of a small number
    (index,) = struct.unpack_from(order + "i", data, 76)
    # The index counts records, of which a long string takes several. So count the numeric ones.
    place, numeric = 176, 0
    for _ in range(index):
        record, width, labelled, codes = struct.unpack_from(order + "4i", data, place)
        if record != 2:
            return None
        place, numeric = place + 32, numeric + (width == 0)
        if labelled:
            place += 4 + -(-struct.unpack_from(order + "i", data, place)[0] // 4) * 4
        place += 8 * abs(codes)
    names = [name for name, held in meta.readstat_variable_types.items() if held != "string"]
    return names[numeric - 1] if 0 < numeric <= len(names) else None
