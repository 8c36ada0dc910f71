"""The process that `readstat.load` starts. Its request and its answer are pickles."""

import io
import pickle
import sys
from pathlib import Path
from typing import Any

import pyreadstat


def read(
    path: str, kind: str, encoding: str | None, catalogue: str | None, limits: dict[str, int]
) -> tuple[dict[str, Any], Any]:
    reader, data = getattr(pyreadstat, f"read_{kind}"), Path(path).read_bytes()
    options: dict[str, Any] = {"encoding": encoding} if encoding else {}
    _, meta = reader(io.BytesIO(data), metadataonly=True, output_format="dict", **options)
    most = min(limits["rows"], limits["cells"] // (meta.number_columns or 1))
    if (meta.number_rows or 0) > most:
        return {}, meta
    if kind in ("sav", "dta", "sas7bdat"):
        options["user_missing"] = True
    limit = 0 if meta.number_rows else most + 1  # some files state no count
    columns, meta = reader(io.BytesIO(data), row_limit=limit, output_format="dict", **options)
    if catalogue:
        formats = pyreadstat.read_sas7bcat(catalogue, encoding=encoding)[1].value_labels
        meta.variable_value_labels = {
            name: formats[used] for name, used in meta.variable_to_label.items() if used in formats
        }
    return columns, meta


if __name__ == "__main__":
    pickle.dump(read(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
