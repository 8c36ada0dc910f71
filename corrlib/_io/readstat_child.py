"""The process that `readstat.load` starts. Its request and its answer are pickles."""

import io
import pickle
import sys

import pyreadstat

_FORMATS_WITH_MISSING_CODES = ("sav", "dta", "sas7bdat")
_NO_ROW_LIMIT = 0


def read_file(
    data: bytes,
    format_name: str,
    encoding: str | None,
    catalogue: str | None,
    limits: dict[str, int],
) -> tuple[dict[str, list[object]], pyreadstat.metadata_container]:
    """The columns and the metadata, or no columns if the file states too many rows."""
    read = getattr(pyreadstat, f"read_{format_name}")
    options: dict[str, str | bool] = {"output_format": "dict"}
    if encoding:
        options["encoding"] = encoding

    _, metadata = read(io.BytesIO(data), metadataonly=True, **options)
    max_rows = min(limits["rows"], limits["cells"] // (metadata.number_columns or 1))
    if not metadata.number_rows:
        row_limit = max_rows + 1  # Some files state no count. One row too many shows the excess.
    elif metadata.number_rows <= max_rows:
        row_limit = _NO_ROW_LIMIT
    else:
        return {}, metadata

    if format_name in _FORMATS_WITH_MISSING_CODES:
        options["user_missing"] = True
    columns, metadata = read(io.BytesIO(data), row_limit=row_limit, **options)
    if catalogue:
        _, catalogue_metadata = pyreadstat.read_sas7bcat(catalogue, encoding=encoding)
        label_sets = catalogue_metadata.value_labels
        metadata.variable_value_labels = {
            name: label_sets[label_set]
            for name, label_set in metadata.variable_to_label.items()
            if label_set in label_sets
        }
    return columns, metadata


if __name__ == "__main__":
    request = pickle.load(sys.stdin.buffer)
    pickle.dump(read_file(**request), sys.stdout.buffer)
