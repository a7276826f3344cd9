"""The rows that an analysis step gathers."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qrlife.extract.cohort import Cohort
from qrlife.messages import Caution, caution_in_words
from qrlife.messages.cautions import CAUTIONS
from qrlife.tables import Row, Tables


class Rows:
    """The tables of one analysis, as they are gathered."""

    def __init__(self, analysis: str, cohort: Cohort) -> None:
        self.analysis = analysis
        self.labels = {name: column.label or name for name, column in cohort.variables.items()}
        self.tables: Tables = {"warnings": [], "curves": []}

    def add(self, table: str, **fields: Any) -> None:
        self.extend(table, [fields])

    def extend(self, table: str, rows: Iterable[Row]) -> None:
        self.tables.setdefault(table, []).extend({"analysis": self.analysis, **row} for row in rows)

    def warn(self, found: Iterable[Caution], **where: Any) -> None:
        """A warning that has been given already is not repeated."""
        for each in found:
            message = caution_in_words(each.code, each.fields, self.labels.__getitem__)
            row = {
                **where,
                "code": each.code,
                "message": message,
                "fields": json.dumps(each.fields, ensure_ascii=False),
            }
            row |= {} if CAUTIONS[each.code].limitation else {"about": "data"}
            if {"analysis": self.analysis, **row} not in self.tables["warnings"]:
                self.extend("warnings", [row])

    def warn_by_place(self, found: Sequence[tuple[Mapping[str, Any], Iterable[Caution]]], **where: Any) -> None:
        """A warning about the centres that holds in every place is given once for all, where they are fewest."""
        placed = [(place, each) for place, cautions in found for each in cautions]
        for place, each in placed:
            same = [other for _, other in placed if other.code == each.code]
            if each.code in _OF_CENTRES and len(same) == len(found):
                self.warn([min(same, key=lambda other: other.fields.get("effective", 0))], **where)
            else:
                self.warn([each], **where, **place)


_OF_CENTRES = ("few-centres", "centres-ignored", "regression-few-centres")
