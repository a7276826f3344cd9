"""A column as its distinct values, so that each spelling is interpreted once however many rows have it."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from qrlife.extract.readers.table import EPOCH, Cells, code_text, joined
from qrlife.stats.arrays import Bools, Ints

_PADDING = " \t\r\n\v\f\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff"


@dataclass(frozen=True)
class Distinct:
    """Row i holds `values[index[i]]`. Values are trimmed, and an empty cell is ""."""

    values: pa.Array
    index: Ints

    @classmethod
    def of(cls, text: pa.ChunkedArray) -> "Distinct":
        chunks = text.dictionary_encode(null_encoding="encode").chunks
        index = np.concatenate([chunk.indices.to_numpy() for chunk in chunks], dtype=np.int64)
        untrimmed = cls(chunks[-1].dictionary, index)
        return untrimmed.replaced(pc.utf8_trim(untrimmed.values.fill_null(""), _PADDING))

    def replaced(self, values: pa.Array) -> "Distinct":
        """The same column with its distinct values replaced by `values`. Values that have become equal are merged."""
        if values.equals(self.values):
            return self
        encoded = values.dictionary_encode()
        if len(encoded.dictionary) == len(values):
            return Distinct(values, self.index)
        return Distinct(encoded.dictionary, encoded.indices.to_numpy().astype(np.int64)[self.index])

    @cached_property
    def texts(self) -> list[str]:
        return list(self.values.to_pylist())

    def matching(self, pattern: str) -> Bools:
        return as_bools(pc.match_substring_regex(self.values, f"^(?:{pattern})$"))

    def by_row(self, of_values: Any) -> NDArray[Any]:
        result: NDArray[Any] = np.asarray(of_values).take(self.index, axis=0)
        return result

    def counts(self, rows: Bools | None = None) -> Ints:
        return np.bincount(self.index if rows is None else self.index[rows], minlength=len(self.values))

    def at(self, row: int) -> str:
        return str(self.values[int(self.index[row])].as_py())


def as_bools(values: pa.Array) -> Bools:
    return np.array(values.fill_null(False).to_numpy(zero_copy_only=False))


def date_text(days: float) -> str:
    try:
        return (EPOCH + timedelta(days=days)).isoformat()
    except (OverflowError, ValueError):
        return f"day {days:g}"


def as_text(cells: Cells) -> pa.ChunkedArray:
    """Every cell as text, whatever it is stored as."""
    parts = [] if cells.text is None else [cells.text]
    for stored, spell in ((cells.numbers, code_text), (cells.days, date_text)):
        if stored is not None:
            encoded = pa.array(stored, mask=np.isnan(stored)).dictionary_encode()
            spellings = pa.array([spell(value) for value in encoded.dictionary.to_pylist()], pa.large_string())
            parts.append(joined([spellings.take(encoded.indices)]))
    return parts[0] if len(parts) == 1 else pc.coalesce(*parts)


def cell_text(cells: Cells, row: int) -> str:
    """One cell, for a message."""
    if cells.days is not None and not np.isnan(cells.days[row]):
        return date_text(cells.days[row])
    if cells.numbers is not None and not np.isnan(cells.numbers[row]):
        return code_text(float(cells.numbers[row]))
    return "" if cells.text is None else (cells.text[row].as_py() or "").strip()
