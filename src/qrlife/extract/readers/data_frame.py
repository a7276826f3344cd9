"""A pandas DataFrame in place of a file. Its typed columns are read as those of a Parquet file are."""

from collections.abc import Hashable
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from numbers import Integral, Real
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd
import pyarrow as pa

from qrlife.errors import InputError
from qrlife.extract.readers.header import locate
from qrlife.extract.readers.parquet import cells_of, plain_array
from qrlife.extract.readers.table import (
    Cells,
    RawTable,
    Request,
    check_cell_length,
    check_size,
    code_text,
    day_number,
    joined,
)
from qrlife.stats.arrays import Ints
from qrlife.study.codes import shown
from qrlife.study.source import Layout

# What messages call it, where they would name a file.
FRAME_NAME = "DataFrame"


def read_data_frame(frame: pd.DataFrame, request: Request) -> RawTable:
    """The frame is not changed. A named index can serve as a column."""
    _refuse_file_settings(request)
    check_size(request.path, rows=len(frame))
    names = [_name(label) for label in frame.columns]
    levels = [level for level, label in enumerate(frame.index.names) if label is not None and _name(label) not in names]
    names += [_name(frame.index.names[level]) for level in levels]
    places = locate(names, request)
    if not len(frame):
        raise InputError(f"{request.path} has column names but no rows of data.")
    rows, row_word = _row_numbers(frame.index)
    columns = {}
    for name, place in places.items():
        if place < frame.shape[1]:
            values = frame.iloc[:, place]
        else:
            values = pd.Series(frame.index.get_level_values(levels[place - frame.shape[1]]))
        columns[name] = _typed_cells(names[place], values, request) or _mixed_cells(
            names[place], values, request, rows, row_word
        )
        if (text := columns[name].text) is not None:
            check_cell_length(request.path, name, text, rows)
    return RawTable(columns, rows, {"format": FRAME_NAME}, row_word)


def _refuse_file_settings(request: Request) -> None:
    """Beside a `data.path` they describe that file, for which the frame stands. Without one they are a mistake."""
    if request.source.path != FRAME_NAME:
        return
    for key in Layout.model_fields:
        if key != "path" and getattr(request.source, key) is not None:
            raise InputError(f"`data.{key}` says how to read a file, but the data are a DataFrame. Remove that key.")


def _name(label: Hashable) -> str:
    """The levels of a column's name are joined by spaces, like the rows of a file's header."""
    return " ".join(map(code_text, label)).strip() if isinstance(label, tuple) else code_text(label)


def _row_numbers(index: pd.Index) -> tuple[Ints, str]:
    """The labels of the index if they are distinct whole numbers, and otherwise the positions that `iloc` takes."""
    if index.dtype.kind in "iu" and index.is_unique and not index.hasnans and index.max() <= np.iinfo(np.int64).max:
        return index.to_numpy(dtype=np.int64, copy=True), "row"
    return np.arange(len(index)), "iloc row"


def _typed_cells(name: str, values: "pd.Series[Any]", request: Request) -> Cells | None:
    """None for a column whose values must be looked at one by one."""
    kind = values.dtype.categories.dtype if isinstance(values.dtype, pd.CategoricalDtype) else values.dtype
    if pd.api.types.is_object_dtype(kind) and pd.api.types.infer_dtype(values) == "timedelta":
        values = pd.to_timedelta(values)
    elif pd.api.types.is_object_dtype(kind) or isinstance(kind, pd.IntervalDtype | pd.PeriodDtype | pd.SparseDtype):
        return None
    with suppress(pa.ArrowException, UnicodeError):
        array = pa.array(values, from_pandas=True)
        if isinstance(array, pa.ChunkedArray):
            array = array.combine_chunks()
        return cells_of(name, [plain_array(array, name, request)], in_utc=False)
    return None


def _mixed_cells(name: str, values: "pd.Series[Any]", request: Request, rows: Ints, row_word: str) -> Cells:
    """Each value keeps its own type, as the cells of a spreadsheet do."""
    texts: list[str | None] = [None] * len(values)
    numbers, days = np.full(len(values), np.nan), np.full(len(values), np.nan)
    for position, (value, missing) in enumerate(zip(values, values.isna(), strict=True)):
        if missing:
            continue
        if isinstance(value, np.datetime64):
            value = pd.Timestamp(value)
        if isinstance(value, bool | np.bool_):
            texts[position] = str(value).lower()
        elif isinstance(value, str | Integral | UUID | pd.Interval) and not isinstance(value, np.timedelta64):
            # Integers go as text, which keeps every digit of a long id.
            texts[position] = str(value).encode("utf-8", "backslashreplace").decode()
        elif isinstance(value, np.floating):
            numbers[position] = float(str(value))  # A single-precision 3.14 is not 3.140000104904175.
        elif isinstance(value, Real | Decimal) and not isinstance(value, np.timedelta64):
            numbers[position] = float(value)
        elif isinstance(value, datetime) and value.tzinfo:
            texts[position] = value.isoformat(timespec="seconds")
        elif isinstance(value, date):
            days[position] = day_number(value)
        else:
            raise InputError(
                f"{request.path}, {row_word} {rows[position]}: {shown(name)} holds a value of the type "
                f"{type(value).__name__}. Convert the column to numbers, text or dates."
            )
    return Cells(
        name,
        text=joined([pa.array(texts, pa.large_string())]),
        numbers=None if np.isnan(numbers).all() else numbers,
        days=None if np.isnan(days).all() else days,
    )
