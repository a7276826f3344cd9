"""The extract with the columns of further tables beside it. A join adds columns, and never a patient."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from qrlife.errors import InputError
from qrlife.extract.columns.categories import Codebook, match
from qrlife.extract.columns.identifiers import patient_ids
from qrlife.extract.columns.raw_columns import Columns
from qrlife.extract.readers.formats import Reader, read_table
from qrlife.extract.readers.table import Origin, RawTable, Request
from qrlife.extract.repeats import further_rows
from qrlife.stats.arrays import Bools, Ints
from qrlife.study.codes import listed, shown
from qrlife.study.source import Join, Layout


@dataclass(frozen=True)
class UnmatchedRows:
    """`absent` marks the extract's rows that a joined table lacks. `unknown` counts the table's unmatched rows."""

    absent: Bools
    unknown: int


@dataclass(frozen=True)
class _JoinedTable:
    """A table to be joined. `names` maps the study file's name for each of its columns to the name in the table."""

    columns: Columns
    id: str
    names: dict[str, str]
    rows: Bools


def read_joined(
    request: Request, paths: list[Path], read_extract: Reader = read_table
) -> tuple[RawTable, list[UnmatchedRows]]:
    if not paths:
        return read_extract(request), []
    tables = [_read(request, join, path) for join, path in zip(request.source.join, paths, strict=True)]
    joined_names = frozenset(name for further in tables for name in further.names)
    try:
        table = read_extract(replace(request, optional=joined_names))
    except InputError as error:
        if "There is no column" not in str(error):
            raise
        raise InputError(f"{error}\nNor does a joined table have it. Check its `prefix` under `data.join`.") from None
    main, unmatched = Columns(table, request), []
    cells, origins = dict(table.columns), {}
    for further in tables:
        index, joined_table = _rows_by_id(main, further), further.columns.table
        for name, stored in further.names.items():
            if name in origins or (name in cells and not _agree(main, name, further, index)):
                raise InputError(
                    f"{further.columns.problems.path} has a column {shown(name)}, and so has another of the tables, "
                    "with other values. Give this one a `prefix` under `data.join`, and use that in the study file."
                )
            if name not in cells:
                cells[name] = replace(joined_table.columns[stored].taken(index), name=name)
                origins[name] = Origin(further.columns.problems.path, joined_table.rows[index], joined_table.row_word)
        used = np.bincount(index + 1, minlength=len(further.rows) + 1)[1:] > 0
        unmatched.append(UnmatchedRows(index < 0, int((further.rows & ~used).sum())))
    settings = table.settings | {"join": [further.columns.settings for further in tables]}
    return replace(table, columns=cells, origins=origins, settings=settings), unmatched


def _read(request: Request, join: Join, path: Path) -> _JoinedTable:
    key, prefix = str(join.id or request.source.id), (join.prefix or "").casefold()
    names = {
        name: name[len(prefix) :]
        for name in request.columns or ()
        if name.casefold().startswith(prefix) and name[len(prefix) :] and name != request.source.id
    }
    needed = {key: "the `id` of its join"} | dict.fromkeys(join.where, "under `where` of its join")
    missing = {names.get(name, name): codes for name, codes in request.source.missing.items()}
    layout = {name: getattr(join, name) for name in Layout.model_fields}
    source = request.source.model_copy(update=layout | {"id": key, "missing": missing})
    wanted = dict.fromkeys(names.values(), "data.join") | needed
    words = (*request.words, *(code for codes in join.where.values() for code in codes))
    join_request = Request(path, source, wanted, words, request.catalogue, optional=frozenset(wanted.keys() - needed))
    try:
        columns = Columns(read_table(join_request), join_request)
    except InputError as error:
        raise InputError(
            f"{error}\nThis is a joined table, whose settings go in its entry under `data.join`."
        ) from None
    names = {name: stored for name, stored in names.items() if stored in columns.table.columns}
    _keep_where(columns, join.where)
    further = further_rows(columns, key, names.values(), "Leave one row a patient with `where` under `data.join`")
    columns.problems.raise_if_any()
    return _JoinedTable(columns, key, names, columns.problems.scope & ~further)


def _keep_where(columns: Columns, where: Mapping[str, tuple[str, ...]]) -> None:
    for name, codes in where.items():
        distinct = columns.distinct(name)
        columns.problems.scope &= distinct.by_row(match(columns, name, Codebook(dict.fromkeys(codes, 0))) == 0)
        if not columns.problems.scope.any():
            raise InputError(
                f"No row of {columns.problems.path} is left where {shown(name)} is {listed(codes)}. "
                f"It holds {listed(distinct.texts, 12)}. Check `where` under `data.join`."
            )


def _rows_by_id(main: Columns, table: _JoinedTable) -> Ints:
    """For each row of the extract, the table's row with its id, or -1."""
    (ours, _), (theirs, absent) = patient_ids(main, str(main.source.id)), patient_ids(table.columns, table.id)
    row_of = np.full(len(absent) + 1, -1)
    rows = np.flatnonzero(table.rows & ~theirs.by_row(absent))
    row_of[theirs.index[rows]] = rows
    index = ours.by_row(row_of[pc.index_in(ours.values, theirs.values).fill_null(-1).to_numpy()])
    if index.max() < 0:
        raise InputError(
            f"No id in {table.columns.problems.path} ({listed(theirs.texts[:3])}) is in {main.problems.path} "
            f"({listed(ours.texts[:3])}). Ids are text, so 001 is not 1. Check `id` under `data.join`."
        )
    return index


def _agree(main: Columns, name: str, table: _JoinedTable, index: Ints) -> bool:
    """Whether a column that both tables have is the same in both. Tables of times often repeat patient columns."""
    ours, theirs = main.comparable(name), table.columns.comparable(table.names[name])
    same = ours.by_row(pc.index_in(ours.values, theirs.values).fill_null(-1).to_numpy()) == theirs.index[index]
    return bool((same | (index < 0)).all())
