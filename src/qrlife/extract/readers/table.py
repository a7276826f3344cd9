"""What a reader is asked for, and what it gives back."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from qrlife.errors import InputError
from qrlife.stats.arrays import Floats, Ints
from qrlife.study import limits
from qrlife.study.codes import shown
from qrlife.study.source import Source

EPOCH = date(1970, 1, 1)


def day_number(day: date) -> int:
    return day.toordinal() - EPOCH.toordinal()


def code_text(value: Any) -> str:
    """A stored value as a code: the number 1.0 is "1"."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e22:
        return str(int(value))
    return str(value)


@dataclass(frozen=True)
class Request:
    """`columns` maps each wanted name to where the study file uses it; None asks for them all.

    `words` are the study's codes, which can tell one code page from another.
    """

    path: Path
    source: Source
    columns: dict[str, str] | None = None
    words: tuple[str, ...] = ()
    catalogue: Path | None = None
    most_rows: int | None = None


@dataclass(frozen=True)
class Cells:
    """One column. A cell is in at most one of `text`, `numbers` and `days`, and is null or NaN in the others.

    `days` counts whole days from 1970-01-01, and `day_zero` is where the file itself counts from.
    `special` counts the file's own missing values, which are already empty here.
    """

    name: str
    text: pa.ChunkedArray | None = None
    numbers: Floats | None = None
    days: Floats | None = None
    day_zero: int | None = None
    value_labels: dict[str, str] = field(default_factory=dict)
    description: str = ""
    special: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class RawTable:
    """`rows` are the row numbers that the user's own program shows, and `row_word` is what it calls them."""

    columns: dict[str, Cells]
    rows: Ints
    settings: dict[str, Any]
    row_word: str = "row"
    guessed_encoding: bool = False


def check_size(path: Path, rows: int = 0, columns: int = 0, unpacked: int = 0) -> None:
    if rows > limits.ROWS:
        raise InputError(f"{path} passes the limit of {limits.ROWS:,} rows. Export fewer patients.")
    if columns > limits.COLUMNS:
        raise InputError(f"{path} passes the limit of {limits.COLUMNS:,} columns. Export those that the study uses.")
    if unpacked > limits.UNPACKED_BYTES:
        raise InputError(
            f"{path} passes the limit of {limits.UNPACKED_BYTES / 2**30:g} GiB unpacked. "
            "Export only the columns that the study uses."
        )


def check_cell_length(path: Path, column: str, text: pa.Array, rows: Ints | range) -> None:
    if (pc.max(pc.binary_length(text)).as_py() or 0) <= limits.CELL_CHARACTERS:
        return
    first = pc.index(pc.greater(pc.utf8_length(text), limits.CELL_CHARACTERS), True).as_py()
    if first >= 0:
        raise InputError(
            f"{path}, row {rows[first]}: a cell of {shown(column)} passes the limit of "
            f"{limits.CELL_CHARACTERS:,} characters. Look for a quote that is not closed."
        )


def has_any(text: pa.ChunkedArray, *marks: bytes) -> bool:
    """Whether any cell holds one of these bytes, by a search of the column's memory as a whole."""
    contents = (chunk.buffers()[2].to_pybytes() for chunk in text.chunks if chunk.buffers()[2])
    return any(mark in content for content in contents for mark in marks)


def joined(pieces: list[pa.Array]) -> pa.ChunkedArray:
    return pa.chunked_array(pieces, pa.large_string())


def widened(single: pa.Array) -> Floats:
    """Single-precision numbers as the decimals that were typed: 3.14, not 3.140000104904175."""
    decimals: Floats = single.cast(pa.string()).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return decimals
