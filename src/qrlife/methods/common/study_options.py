"""What a method is told of the study, and the results that it hands back."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qrlife.messages import Caution, Label, caution_in_words
from qrlife.messages.cautions import CAUTIONS
from qrlife.results.rows import Row, Tables
from qrlife.stats.population.life_table import LifeTable

# A warning about the centres that holds in every place is given once for all.
_OF_CENTRES = ("few-centres", "centres-ignored", "regression-few-centres")


@dataclass(frozen=True, kw_only=True)
class StudyOptions:
    """`causes` are the competing events that the study file declares. `prepared` holds what an earlier step made.

    A `brief` analysis serves a Python function: it leaves out what only a report shows. `compared` are the
    measures at a horizon that groups are compared on.
    """

    confidence: float = 0.95
    seed: int = 1
    time_unit: str = "days"
    cox_ties: str = "breslow"
    causes: tuple[str, ...] = ()
    compared: tuple[str, ...] = ("risk", "restricted-mean")
    life_table: LifeTable | None = None
    prepared: Path | None = None
    brief: bool = False


class Tabulation:
    """The results of one analysis. A Python function picks its own from them, and a step stores them as rows."""

    def __init__(self) -> None:
        self._lists: dict[str, list[tuple[Row, Any]]] = {}
        self._warnings: list[tuple[Row, Caution]] = []

    def add(self, name: str, keys: Row, result: Any, **more: Any) -> None:
        self._lists.setdefault(name, []).append(({**keys, **vars(result), **more}, result))

    def extend(self, name: str, rows: Iterable[Row]) -> None:
        self._lists.setdefault(name, []).extend((row, row) for row in rows)

    def pick(self, name: str, key: str, **where: Any) -> dict[Any, Any]:
        """The results whose rows have these values, by another of their keys."""
        return {row[key]: result for row, result in self._lists.get(name, []) if where.items() <= row.items()}

    def warn(self, found: Iterable[Caution], **where: Any) -> None:
        for each in found:
            if (where, each) not in self._warnings:
                self._warnings.append((where, each))

    def warn_by_place(self, found: Sequence[tuple[Row, Iterable[Caution]]], **where: Any) -> None:
        placed = [(place, each) for place, cautions in found for each in cautions]
        for place, each in placed:
            same = [other for _, other in placed if other.code == each.code]
            if each.code in _OF_CENTRES and len(same) == len(found):
                self.warn([min(same, key=lambda other: other.fields.get("effective", 0))], **where)
            else:
                self.warn([each], **where, **place)

    @property
    def warnings(self) -> tuple[Caution, ...]:
        return tuple(dict.fromkeys(each for _, each in self._warnings))

    def tables(self, analysis: str, label: Label) -> Tables:
        tables = {name: [row for row, _ in rows] for name, rows in self._lists.items()}
        tables["warnings"] = [
            {**where, "code": each.code, "message": caution_in_words(each.code, each.fields, label)}
            | {"fields": json.dumps(each.fields, ensure_ascii=False)}
            | ({} if CAUTIONS[each.code].limitation else {"about": "data"})
            for where, each in self._warnings
        ]
        return {name: [{"analysis": analysis, **row} for row in rows] for name, rows in tables.items()}
