"""R's .rds and .RData. The rdata library parses them, and no code in them is run.

Its own conversion drops the classes that give dates, durations and labels their meaning, so the tree is read here.
"""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from rdata.parser import CharFlags, RObject, RObjectType, parse_data

from qrlife.errors import InputError
from qrlife.extract.readers.header import locate
from qrlife.extract.readers.r_base_namespace import UNKNOWN_TYPES, parse_with_base_namespace
from qrlife.extract.readers.table import (
    Cells,
    RawTable,
    Request,
    check_cell_length,
    check_size,
    chosen_table,
    code_text,
    joined,
)
from qrlife.extract.readers.zones import stamp_cells
from qrlife.study.codes import shown

_UNITS = {"secs": "seconds", "mins": "minutes", "hours": "hours", "days": "days", "weeks": "weeks"}
_NUMERIC = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)
# Classes whose stored numbers are not the values that R shows.
_UNREAD = {"yearmon", "yearqtr", "Period", "Interval", "chron", "dates", "times", "nanotime", "units"}


def read_r_data(request: Request) -> RawTable:
    return read_frame(request, *parsed_tree(request))


def parsed_tree(request: Request) -> tuple["Tree", RObject]:
    with warnings.catch_warnings():
        # It would remark on the file's suffix, which says nothing here.
        warnings.simplefilter("ignore")
        content = request.path.read_bytes()
        try:
            parsed = parse_data(content)
        except ValueError as error:
            if not str(error).startswith(tuple(f"{number} is not" for number in UNKNOWN_TYPES)):
                raise
            parsed = parse_with_base_namespace(content)
    return Tree(request.source.encoding or parsed.extra.encoding or "utf-8"), parsed.object


def read_frame(request: Request, tree: "Tree", root: RObject) -> RawTable:
    frames = dict(tree.frames("", root))
    if not frames:
        raise InputError(f"{request.path} holds no data frame. Save one with saveRDS(as.data.frame(x), FILE).")
    label, frame = list(frames.items())[chosen_table(request, list(frames), "data frames")]
    names = [name or "" for name in tree.attribute(frame, "names")]
    cells, size = {}, tree.rows(frame)
    check_size(request.path, rows=size)
    for name, index in locate(names, request).items():
        if (column := _cells(names[index], frame.value[index], size, tree)) is None and request.columns:
            kind = ", ".join(tree.attribute(frame.value[index], "class")) or "list or matrix"
            raise InputError(
                f"{request.path}: {shown(name)} has the class {shown(kind)}. Save it as plain numbers, text or dates."
            )
        cells[name] = column or Cells(name, text=joined([pa.nulls(size, pa.large_string())]))
        if cells[name].text is not None:
            check_cell_length(request.path, name, cells[name].text, range(1, size + 1))
    return RawTable(cells, np.arange(1, size + 1), {"table": label} if label else {})


class Tree:
    """`encoding` is that of the strings that do not state their own."""

    def __init__(self, encoding: str) -> None:
        self.encoding = encoding

    def text(self, char: RObject) -> str | None:
        flags = char.info.gp
        encoding = "utf-8" if flags & CharFlags.UTF8 else "cp1252" if flags & CharFlags.LATIN1 else self.encoding
        return None if char.value is None else str(char.value.decode(encoding))

    def values(self, vector: RObject) -> Any:
        if vector.info.type is RObjectType.STR:
            return [self.text(char) for char in vector.value]
        return np.ma.filled(vector.value.astype(np.float64), np.nan) if vector.info.type in _NUMERIC else []

    def pairs(self, node: RObject | None) -> Iterator[tuple[str, RObject]]:
        while node is not None and node.info.type is RObjectType.LIST:
            if node.tag is not None:
                yield str(self.text((node.tag.referenced_object or node.tag).value)), node.value[0]
            node = node.value[1]

    def attribute(self, vector: RObject, name: str) -> Any:
        return next((self.values(value) for key, value in self.pairs(vector.attributes) if key == name), [])

    def rows(self, frame: RObject) -> int:
        names = self.attribute(frame, "row.names")
        # The usual names, 1 to n, are stored as NA and n.
        return int(abs(names[1]) if len(names) == 2 and names[0] != names[0] else len(names))

    def frames(self, name: str, node: RObject) -> Iterator[tuple[str, RObject]]:
        """A data frame itself, or those in a workspace or a named list."""
        if node.info.type is RObjectType.VEC and "data.frame" in self.attribute(node, "class"):
            yield name, node
        elif not name:
            listed = node.value if node.info.type is RObjectType.VEC else ()
            for key, member in (*self.pairs(node), *zip(self.attribute(node, "names"), listed, strict=False)):
                yield from self.frames(key, member) if key else ()


def _cells(name: str, column: RObject, size: int, tree: Tree) -> Cells | None:
    attribute = partial(tree.attribute, column)
    values, classes = tree.values(column), set(attribute("class"))
    if len(values) != size or classes & _UNREAD:
        return None
    labelled = dict(tree.pairs(column.attributes)).get("labels")
    labels = zip(tree.values(labelled), tree.attribute(labelled, "names"), strict=False) if labelled else ()
    make = partial(
        Cells,
        name,
        value_labels={code_text(value): label for value, label in labels},
        description=str(next(iter(attribute("label")), "") or ""),
    )
    if "integer64" in classes:
        whole = column.value.astype(np.float64).view(np.int64)
        return make(text=joined([pa.array(whole, mask=whole == np.iinfo(np.int64).min).cast(pa.large_string())]))
    declared = list(attribute("na_values"))
    if isinstance(values, list):
        values = [value if value and value not in declared else None for value in values]
        return make(text=joined([pa.array(values, pa.large_string())]))
    if "factor" in classes or column.info.type is RObjectType.LGL:
        levels, codes = (attribute("levels"), values - 1) if "factor" in classes else (["FALSE", "TRUE"], values)
        indices = pa.array(np.nan_to_num(codes).astype(np.int64), mask=np.isnan(codes))
        return make(text=joined([pa.array(levels, pa.large_string()).take(indices)]), level_order=tuple(levels))
    if "POSIXct" in classes:
        return stamp_cells(name, values, next(iter(attribute("tzone")), None))
    if "Date" in classes:
        return make(days=np.floor(values), day_zero=0)
    low, high = attribute("na_range") if len(attribute("na_range")) else (np.inf, np.inf)
    absent = np.isin(values, declared) | ((values >= low) & (values <= high))
    unit = _UNITS[attribute("units")[0]] if "difftime" in classes else "seconds" if "Duration" in classes else None
    special = {"declared in the file": int(absent.sum())} if absent.any() else {}
    return make(numbers=np.where(absent, np.nan, values), unit=unit, special=special)
