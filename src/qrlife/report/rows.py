"""Picking rows out of result tables."""

from collections.abc import Iterable
from typing import Any

from qrlife.results.rows import Row


def matching(rows: Iterable[Row], **values: Any) -> list[Row]:
    """The rows with these values. A key that a row lacks counts as None."""
    found = list(rows)
    for key, value in values.items():
        found = [row for row in found if row.get(key) == value]
    return found


def first(rows: Iterable[Row], **values: Any) -> Row | None:
    return next(iter(matching(rows, **values)), None)


def distinct(rows: Iterable[Row], key: str) -> list[Any]:
    """A column's values, once each, in the order of the rows."""
    return list(dict.fromkeys(row.get(key) for row in rows))


def cells(rows: Iterable[Row]) -> list[Row]:
    """The combinations of conditioning time, landmark, and quantile or horizon that the rows cover, in their order."""
    keys = ("event_free_to", "failed_at", "landmark", "quantile", "horizon")
    found = dict.fromkeys(tuple((key, row[key]) for key in keys if row.get(key) is not None) for row in rows)
    return [dict(cell) for cell in found]


def is_withheld(row: Row) -> bool:
    """From a shareable copy. Such a result exists, unlike one that could not be estimated."""
    return row.get("status_code") == "withheld"
