"""What differs between two sets of results."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from qrlife.audit.causes import Cause, causes
from qrlife.audit.conclusions import conclusions
from qrlife.audit.results_file import Results
from qrlife.audit.rows import agree, by_key, in_words, is_twin, keys_of
from qrlife.errors import InputError
from qrlife.tables import Row

TOLERANCE = 1e-6


@dataclass(frozen=True)
class RowPlace:
    """A row: its table, its keys, and those keys in words."""

    table: str
    keys: Row
    where: str


@dataclass(frozen=True)
class Moved(RowPlace):
    field: str
    old: Any
    new: Any


@dataclass(frozen=True)
class Difference:
    """`causes` is None if either side lacks its manifest."""

    old: str
    new: str
    tolerance: float
    causes: list[Cause] | None
    conclusions: list[str]
    moved: list[Moved]
    added: list[RowPlace]
    removed: list[RowPlace]

    @property
    def different(self) -> bool:
        """Whether any result differs. A change of input that moves nothing does not count."""
        return bool(self.conclusions or self.moved or self.added or self.removed)

    def as_json(self) -> dict[str, Any]:
        return {"different": self.different, **asdict(self)}


def check_tolerance(tolerance: float) -> None:
    if not (math.isfinite(tolerance) and tolerance >= 0):
        raise InputError(f"The tolerance must be 0 or more, not {tolerance}.")


def compare_results(old: Results, new: Results, tolerance: float = TOLERANCE) -> Difference:
    check_tolerance(tolerance)
    moved = _moved(RowPlace("settings", {}, "all analyses"), old.settings, new.settings, 0)
    added, removed = [], []
    for table in old.tables | new.tables:
        before, after = (by_key(table, each.tables.get(table, [])) for each in (old, new))
        removed += [_place(table, row) for key, row in before.items() if key not in after]
        for key, row in after.items():
            if key in before:
                moved += _moved(_place(table, row), before[key], row, tolerance)
            else:
                added.append(_place(table, row))
    reasons = causes(old.manifest, new.manifest) if old.manifest and new.manifest else None
    sentences = [conclusion.sentence for conclusion in conclusions(old, new)]
    return Difference(old.name, new.name, tolerance, reasons, sentences, moved, added, removed)


def _place(table: str, row: Row) -> RowPlace:
    keys = keys_of(table, row)
    return RowPlace(table, keys, in_words(keys))


def _moved(place: RowPlace, old: Row, new: Row, tolerance: float) -> list[Moved]:
    return [
        Moved(place.table, place.keys, place.where, field, old.get(field), new.get(field))
        for field in old | new
        if not is_twin(field) and not agree(old.get(field), new.get(field), tolerance)
    ]
