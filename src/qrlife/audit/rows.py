"""Matching the rows of two sets of results by their keys, and naming a row in words."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

from qrlife.results.conditions import CONDITIONS
from qrlife.results.lists import LISTS
from qrlife.results.rows import Row

_NAMED_BY_VALUE = (
    "analysis",
    "group",
    "estimator",
    "inference",
    "model",
    "measure",
    "scale",
    "cause",
    "test",
    "reason",
    "message",
)
_WORDS = {key: condition.words_in_diff for key, condition in CONDITIONS.items()}


def is_coded(field: str) -> bool:
    """Whether this field says for programs what `status`, `limits` or `message` says in words."""
    return field == "fields" or field.endswith(("_code", "_fields"))


def keys_of(table: str, row: Row) -> Row:
    """The keys that apply to this row. A table that this release does not know is keyed by its text."""
    names = (
        LISTS[table].keys
        if table in LISTS
        else [name for name, value in row.items() if isinstance(value, str) and name != "status" and not is_coded(name)]
    )
    return {name: row[name] for name in names if row.get(name) is not None}


def by_key(table: str, rows: Iterable[Row], ignoring: str = "") -> dict[Any, Row]:
    """Rows that share all their keys are told apart by their order, so none is lost."""
    seen: Counter[Any] = Counter()
    keyed = {}
    for row in rows:
        key = frozenset(item for item in keys_of(table, row).items() if item[0] != ignoring)
        keyed[key, seen[key]] = row
        seen[key] += 1
    return keyed


def in_words(keys: Row) -> str:
    """Such as "relapse, landmark 6, quantile 0.25, AML, aalen-johansen"."""
    return ", ".join(
        shown(value) if name in _NAMED_BY_VALUE else f"{_WORDS.get(name, name)} {shown(value)}"
        for name, value in keys.items()
    )


def shown(value: Any, digits: int = 12) -> str:
    if isinstance(value, float):
        # Round a fraction, but never the whole part.
        return f"{value:.{max(digits, len(f'{abs(value):.0f}'))}g}"
    return "none" if value is None else str(value)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def agree(old: Any, new: Any, tolerance: float) -> bool:
    """The tolerance is relative above 1 and absolute below. Counts, text and missing values must be equal."""
    if not (is_number(old) and is_number(new)):
        return type(old) is type(new) and bool(old == new)
    if (isinstance(old, int) and isinstance(new, int)) or not math.isfinite(old):
        return bool(old == new)
    return bool(abs(new - old) <= tolerance * max(1, abs(old)))
