"""Formats that corrlib knows but does not read, and what their owner can do."""

import re

from corrlib._base.errors import InputError

NOT_A_TABLE = (
    "This is not a CSV, TSV, Excel (xlsx, xls, ods), SPSS, Stata, SAS, Parquet or JSON file."
)

_SAVE_FROM_R = 'write.csv({}, "data.csv", row.names = FALSE)'

# A pattern for the first bytes of each, once it is decompressed, and the refusal.
_REFUSALS = {
    rb"RD[ABX][23]\r?\n[ABX]\r?\n": (
        "This is an R workspace (RData), which corrlib does not read. In R, load() it and save the "
        f"table with {_SAVE_FROM_R.format('table')}."
    ),
    rb"X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n(131840|197888)\r?\n": (
        "This is an R data file (rds), which corrlib does not read. In R, save it with "
        + _SAVE_FROM_R.format('readRDS("data.rds")')
        + "."
    ),
    rb"ARROW1\0\0|FEA1\0": (
        "This is an Arrow or Feather file, which corrlib does not read. Save it as Parquet or CSV."
    ),
    rb"SQLite format 3\0": "This is an SQLite database. Export the table as CSV.",
    rb"(?s).{257}ustar(\0| {2}\0)|7z\xbc\xaf\x27\x1c|Rar!\x1a\x07|\x28\xb5\x2f\xfd": (
        "This is a tar, 7z, rar or zstd archive. Unpack it, and name the table."
    ),
}


def refuse_other_formats(data: bytes) -> None:
    for start, refusal in _REFUSALS.items():
        if re.match(start, data):
            raise InputError(refusal)
