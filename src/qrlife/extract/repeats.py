"""Patients with several rows: refused, or made one where the rows agree."""

from collections.abc import Iterable

import numpy as np

from qrlife.extract.columns.identifiers import all_different, patient_ids
from qrlife.extract.columns.raw_columns import Columns
from qrlife.stats.arrays import Bools
from qrlife.study.codes import shown

REPEATED = "Further row of the same patient"


def further_rows(columns: Columns, name: str, used: Iterable[str], how_else: str) -> Bools:
    """Of the rows in scope, those that repeat an earlier row's id. Unless they can be collapsed, that is a problem."""
    if all_different(columns, name):
        return np.zeros(columns.size, dtype=bool)
    ids, absent = patient_ids(columns, name)
    columns.remarks.append(("missing-ids", ids.by_row(absent), {}))
    rows = np.flatnonzero(columns.problems.scope & ~ids.by_row(absent))
    earliest = np.full(len(absent), columns.size)
    np.minimum.at(earliest, ids.index[rows], rows)
    first = np.arange(columns.size)
    first[rows] = earliest[ids.index[rows]]
    further: Bools = first != np.arange(columns.size)

    def example(where: Bools) -> str:
        row, table = int(np.argmax(where)), columns.table
        return f"{shown(ids.at(row))} is in {table.row_word}s {table.rows[first[row]]} and {table.rows[row]}."

    if not further.any():
        return further
    if columns.source.repeated_rows != "collapse":
        fix = f"{how_else}, or set `data.repeated_rows: collapse` if the rows agree in every column used."
        columns.report(
            name, "has a repeated patient id", further | np.isin(first, first[further]), f"{example(further)} {fix}"
        )
        return np.zeros(columns.size, dtype=bool)
    for other in used:
        values = columns.comparable(other).index
        if (differs := values != values[first]).any():
            what = "differs between the rows of one patient, so they cannot be collapsed"
            columns.report(other, what, differs, f"{example(differs)} {how_else}.")
    return further


def partly_removed(columns: Columns, name: str, removed: Bools) -> Bools:
    """The rows in scope of patients who also have one of the `removed` rows."""
    ids, absent = patient_ids(columns, name)
    return np.asarray(ids.by_row((ids.counts(removed) > 0) & ~absent) & columns.problems.scope)
