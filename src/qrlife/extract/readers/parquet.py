"""Parquet files."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from qrlife.errors import InputError
from qrlife.extract.readers.header import locate
from qrlife.extract.readers.table import Cells, RawTable, Request, check_cell_length, check_size, joined, widened
from qrlife.study.codes import shown


def read_parquet(request: Request) -> RawTable:
    with request.path.open("rb") as stream:
        file = pq.ParquetFile(stream, page_checksum_verification=True)
        about = file.metadata
        check_size(request.path, rows=about.num_rows, columns=about.num_columns)
        names = file.schema_arrow.names
        wanted = {name: names[index] for name, index in locate(names, request).items()}
        groups = map(about.row_group, range(about.num_row_groups))
        chunks = (group.column(index) for group in groups for index in range(about.num_columns))
        used = set(wanted.values())
        check_size(request.path, unpacked=sum(c.total_uncompressed_size for c in chunks if c.path_in_schema in used))
        pieces: dict[str, list[pa.Array]] = {name: [] for name in used}
        size = unpacked = 0
        # Small batches, since one long value in a dictionary can unpack to gigabytes.
        for batch in file.iter_batches(8192, columns=list(pieces), use_threads=False):
            batch.validate(full=True)
            for name, column in pieces.items():
                column.append(_plain(batch[name], name, request))
                if pa.types.is_large_string(column[-1].type):
                    check_cell_length(request.path, name, column[-1], range(size + 1, size + len(batch) + 1))
            size, unpacked = size + len(batch), unpacked + batch.nbytes
            check_size(request.path, rows=size, unpacked=unpacked)
            if request.most_rows and size >= request.most_rows:
                break
    return RawTable(
        {name: _cells(stored, pieces[stored]) for name, stored in wanted.items()}, np.arange(1, size + 1), {}
    )


def _plain(values: pa.Array, name: str, request: Request) -> pa.Array:
    """A batch as text, dates or doubles. Integers go as text, which keeps every digit of a long id."""
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    kind = values.type
    if pa.types.is_timestamp(kind):
        return pc.floor_temporal(pc.local_timestamp(values), unit="day").cast(pa.date32())
    if pa.types.is_date(kind):
        return values.cast(pa.date32(), safe=False)
    if pa.types.is_float32(kind):
        return pa.array(widened(values))
    if pa.types.is_floating(kind):
        return values.cast(pa.float64())
    if pa.types.is_decimal(kind) and kind.scale:
        return values.cast(pa.string()).cast(pa.float64())
    if pa.types.is_nested(kind) or pa.types.is_temporal(kind):
        if request.columns is None:
            return pa.nulls(len(values), pa.large_string())
        raise InputError(f"{request.path}: {shown(name)} has the type {kind}. Export it as numbers, text or dates.")
    return values.cast(pa.large_string())


def _cells(name: str, pieces: list[pa.Array]) -> Cells:
    if not pieces or pa.types.is_large_string(pieces[0].type):
        return Cells(name, text=joined(pieces))
    values = pa.concat_arrays(pieces)
    if pa.types.is_date(values.type):
        return Cells(name, days=values.cast(pa.int32()).cast(pa.float64()).to_numpy(zero_copy_only=False))
    return Cells(name, numbers=values.to_numpy(zero_copy_only=False))
