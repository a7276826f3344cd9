"""Parquet files."""

from contextlib import suppress
from uuid import UUID

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from qrlife.errors import InputError
from qrlife.extract.readers.header import locate
from qrlife.extract.readers.table import Cells, RawTable, Request, check_cell_length, check_size, joined, widened
from qrlife.extract.readers.zones import stamp_cells
from qrlife.study.codes import shown

_IN_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


def read_parquet(request: Request) -> RawTable:
    with request.path.open("rb") as stream:
        file = pq.ParquetFile(stream, page_checksum_verification=True, coerce_int96_timestamp_unit="ms")
        # Spark's old stamps are instants in UTC. As nanoseconds, 9999-12-31 would wrap round to 1816.
        instants = {column.name for column in file.schema if column.physical_type == "INT96"}
        metadata = file.metadata
        check_size(request.path, rows=metadata.num_rows, columns=metadata.num_columns)
        names = file.schema_arrow.names
        wanted = {name: names[index] for name, index in locate(names, request).items()}
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        chunks = (group.column(index) for group in groups for index in range(metadata.num_columns))
        used = set(wanted.values())
        check_size(request.path, unpacked=sum(c.total_uncompressed_size for c in chunks if c.path_in_schema in used))
        pieces: dict[str, list[pa.Array]] = {name: [] for name in used}
        size = unpacked = 0
        # Small batches, since one long value in a dictionary can unpack to gigabytes.
        for batch in file.iter_batches(8192, columns=list(pieces), use_threads=False):
            batch.validate(full=True)
            for name, column in pieces.items():
                # pandas stores a period as a bare count of months or weeks, and says so only here.
                if (batch.schema.field(name).metadata or {}).get(b"ARROW:extension:name", b"").startswith(b"pandas"):
                    column.append(_unread(batch[name], name, "period or interval", request))
                    continue
                column.append(plain_array(batch[name], name, request))
                if pa.types.is_large_string(column[-1].type):
                    check_cell_length(request.path, name, column[-1], range(size + 1, size + len(batch) + 1))
            size, unpacked = size + len(batch), unpacked + batch.nbytes
            check_size(request.path, rows=size, unpacked=unpacked)
            if request.most_rows and size >= request.most_rows:
                break
    cells = {name: cells_of(stored, pieces[stored], stored in instants) for name, stored in wanted.items()}
    return RawTable(cells, np.arange(1, size + 1), {})


def plain_array(values: pa.Array, name: str, request: Request) -> pa.Array:
    """A batch as text, times or doubles. Integers go as text, which keeps every digit of a long id."""
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if isinstance(values, pa.ExtensionArray):
        if values.type.extension_name != "arrow.uuid":
            return _unread(values, name, values.type.extension_name, request)
        return pa.array([value and str(value) for value in values.to_pylist()], pa.large_string())
    kind = values.type
    if pa.types.is_timestamp(kind) or pa.types.is_duration(kind):
        return values
    if pa.types.is_fixed_size_binary(kind) or pa.types.is_binary(kind) or pa.types.is_large_binary(kind):
        return pa.array([value and _spelled(value) for value in values.to_pylist()], pa.large_string())
    if pa.types.is_date(kind):
        return values.cast(pa.date32(), safe=False)
    if pa.types.is_float32(kind):
        return pa.array(widened(values))
    if pa.types.is_floating(kind):
        return values.cast(pa.float64())
    if pa.types.is_decimal(kind) and kind.scale:
        return values.cast(pa.string()).cast(pa.float64())
    if pa.types.is_nested(kind) or pa.types.is_temporal(kind):
        return _unread(values, name, str(kind), request)
    return values.cast(pa.large_string())


def _unread(values: pa.Array, name: str, kind: str, request: Request) -> pa.Array:
    if request.columns is None:
        return pa.nulls(len(values), pa.large_string())
    raise InputError(f"{request.path}: {shown(name)} has the type {kind}. Export it as numbers, text or dates.")


def _spelled(value: bytes) -> str:
    """Old writers store text as bytes. Other bytes are written in hexadecimal, and 16 of them as a UUID."""
    with suppress(UnicodeDecodeError):
        if (text := value.decode()).isprintable():
            return text
    return str(UUID(bytes=value)) if len(value) == 16 else value.hex()


def cells_of(name: str, pieces: list[pa.Array], in_utc: bool) -> Cells:
    if not pieces or pa.types.is_large_string(pieces[0].type):
        return Cells(name, text=joined(pieces))
    values = pa.concat_arrays(pieces)
    if pa.types.is_timestamp(values.type) or pa.types.is_duration(values.type):
        whole, part = np.divmod(values.cast(pa.int64()).fill_null(0).to_numpy(), _IN_A_SECOND[values.type.unit])
        seconds = np.where(values.is_null().to_numpy(zero_copy_only=False), np.nan, whole)
        if pa.types.is_duration(values.type):
            return Cells(name, numbers=seconds + part / _IN_A_SECOND[values.type.unit], unit="seconds")
        cells = stamp_cells(name, seconds, values.type.tz)
        return cells if values.type.tz or in_utc else Cells(name, days=cells.days)
    if pa.types.is_date(values.type):
        return Cells(name, days=values.cast(pa.int32()).cast(pa.float64()).to_numpy(zero_copy_only=False))
    return Cells(name, numbers=values.to_numpy(zero_copy_only=False))
