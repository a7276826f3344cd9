"""Picking rows out of result tables."""

from collections.abc import Iterable
from typing import Any

from qrlife.results.conditions import PLACE
from qrlife.results.rows import Row


def matching(rows: Iterable[Row], **values: Any) -> list[Row]:
    """The rows with these values. A key that a row lacks counts as None."""
    matches = list(rows)
    for key, value in values.items():
        matches = [row for row in matches if row.get(key) == value]
    return matches


def first(rows: Iterable[Row], **values: Any) -> Row | None:
    return next(iter(matching(rows, **values)), None)


def distinct(rows: Iterable[Row], key: str) -> list[Any]:
    """A column's values, once each, in the order of the rows."""
    return list(dict.fromkeys(row.get(key) for row in rows))


def cell_of(row: Row) -> Row:
    """The row's conditioning time, landmark, and quantile or horizon, as far as it has them."""
    return {key: row[key] for key in PLACE if row.get(key) is not None}


def cells(rows: Iterable[Row]) -> list[Row]:
    """The cells that the rows cover, in their order."""
    return [dict(items) for items in dict.fromkeys(tuple(cell_of(row).items()) for row in rows)]


def is_withheld(row: Row) -> bool:
    """From a shareable copy. Such a result exists, unlike one that could not be estimated."""
    return row.get("status_code") == "withheld"
