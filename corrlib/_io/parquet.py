"""Parquet files, through pyarrow, which is optional.

A few bytes of Parquet can stand for millions of copies of a long text. So each column's distinct
values are unpacked, and their size is counted, before they are given to the rows.
"""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from corrlib._base.errors import InputError
from corrlib._base.notes import Note
from corrlib._io.cells import Cell, quote, stored_cell
from corrlib._io.columns import FileColumn
from corrlib._io.grid import SIZE_LIMITS, check_size
from corrlib._io.sentences import make_note

if TYPE_CHECKING:
    import pyarrow as pa
    import pyarrow.parquet as pq

_START = b"PAR1\x15"  # The fifth byte, which opens a header, tells it from a column called PAR1.
_PANDAS_INDEX = re.compile(r"__index_level_\d+__")  # row labels that had no name
_MAX_BATCH_ROWS = 65_536


class StoredColumn(NamedTuple):
    column: FileColumn
    order: list[Cell]  # its categories from lowest to highest, if the file says they are ordered


def is_parquet(data: bytes) -> bool:
    return data.startswith(_START)


def read_parquet(data: bytes, notes: list[Note]) -> list[StoredColumn]:
    """The columns that hold a single value in each row. What was decided is added to `notes`."""
    try:
        import pyarrow as pa
    except ImportError:
        raise InputError(
            "Reading a Parquet file needs pyarrow. Install it with `pip install pyarrow`, or save "
            "the table as CSV."
        ) from None
    try:
        columns = list(_read_columns(pa.py_buffer(data), notes))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"The Parquet file is damaged: {quote(str(error))}.") from None
    if not columns:
        raise InputError("The file holds no column of numbers or text.")
    return columns


def _read_columns(data: "pa.Buffer", notes: list[Note]) -> Iterator[StoredColumn]:
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    file = pq.ParquetFile(data)
    n_rows = _check_stated_size(file.metadata)
    fields = _usable_fields(file.schema_arrow, notes)
    chunks = _chunks_by_column(file.metadata)
    # pyarrow cannot read a delta encoding as a dictionary.
    has_delta = {name: any(map(_is_delta_encoded, chunks[name])) for name in chunks}
    as_dictionaries = [field.name for field in fields if not has_delta[field.name]]
    file = pq.ParquetFile(data, read_dictionary=as_dictionaries)

    numbers = np.arange(1, n_rows + 1)
    text_bytes = 0
    for field in fields:
        batch_rows = n_rows
        if has_delta[field.name] and _is_text(field.type):
            batch_rows = _safe_batch_rows(chunks[field.name])
        pieces = []
        categories: dict[Cell, None] = {}
        for batch in file.iter_batches(batch_rows, columns=[field.name], use_threads=False):
            values = pc.dictionary_encode(batch.column(0))
            values.validate(full=True)
            if _is_text(values.dictionary.type):
                lengths = pc.binary_length(values.dictionary).take(values.indices)
                text_bytes += pc.sum(lengths, min_count=0).as_py()
                check_size(bytes_when_unpacked=text_bytes)
            distinct = _as_cells(values.dictionary)
            if getattr(field.type, "ordered", False):
                categories |= dict.fromkeys(distinct)
            cell_of_row = values.indices.cast("int64").fill_null(len(distinct)).to_numpy()
            pieces.append(np.array([*distinct, ""], object)[cell_of_row])
        cells = np.concatenate(pieces)
        if len(cells) != n_rows:
            raise ValueError(f"{field.name} has {len(cells):,} of {n_rows:,} rows")
        yield StoredColumn(FileColumn(field.name, cells, numbers, "record"), list(categories))


def _check_stated_size(metadata: "pq.FileMetaData") -> int:
    """Check the sizes in the file's footer, before anything is unpacked. Return its rows."""
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    n_rows, n_columns = sum(group.num_rows for group in groups), metadata.num_columns
    if n_rows == 0:
        raise InputError("The file holds no data.")
    check_size(rows=n_rows, columns=n_columns, cells=n_rows * n_columns)
    chunks = [chunk for chunks in _chunks_by_column(metadata).values() for chunk in chunks]
    check_size(bytes_when_unpacked=sum(chunk.total_uncompressed_size for chunk in chunks))
    return n_rows


def _chunks_by_column(metadata: "pq.FileMetaData") -> dict[str, list["pq.ColumnChunkMetaData"]]:
    chunks: dict[str, list[pq.ColumnChunkMetaData]] = {}
    for index in range(metadata.num_row_groups):
        group = metadata.row_group(index)
        for chunk in map(group.column, range(group.num_columns)):
            chunks.setdefault(chunk.path_in_schema, []).append(chunk)
    return chunks


def _is_delta_encoded(chunk: "pq.ColumnChunkMetaData") -> bool:
    return any(encoding.startswith("DELTA") for encoding in chunk.encodings)


def _safe_batch_rows(chunks: list["pq.ColumnChunkMetaData"]) -> int:
    """So few rows that they are within the limit, even if each is as long as a whole chunk."""
    longest = max(1, *(chunk.total_uncompressed_size for chunk in chunks))
    return min(SIZE_LIMITS["bytes when unpacked"] // longest, _MAX_BATCH_ROWS)


def _usable_fields(schema: "pa.Schema", notes: list[Note]) -> list["pa.Field"]:
    """The columns of the table, but for those of lists, nested records or raw bytes."""
    import pyarrow as pa

    usable, unusable = [], []
    for field in schema:
        if len(schema.get_all_field_indices(field.name)) > 1:
            raise InputError(f"More than one column is named {quote(field.name)}.")
        if _PANDAS_INDEX.fullmatch(field.name):
            continue
        kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
        is_number = pa.types.is_primitive(kind) or pa.types.is_decimal(kind)
        if is_number or _is_text(kind):
            usable.append(field)
        else:
            unusable.append(field.name)
    if unusable:
        notes.append(make_note("unread_columns", names=quote(*unusable)))
    return usable


def _is_text(kind: "pa.DataType") -> bool:
    import pyarrow as pa

    if pa.types.is_dictionary(kind):
        kind = kind.value_type
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def _as_cells(values: "pa.Array") -> list[Cell]:
    import pyarrow as pa

    if pa.types.is_duration(values.type):
        values = values.cast("int64")
    elif pa.types.is_temporal(values.type):
        values = values.cast("string")
    return [stored_cell(value) for value in values.to_pylist()]
