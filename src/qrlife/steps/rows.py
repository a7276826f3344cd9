"""The rows that an analysis step gathers."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from qrlife.stats.results import Caution
from qrlife.tables import Row, Tables


class Rows:
    """The tables of one analysis, as they are gathered."""

    def __init__(self, analysis: str) -> None:
        self.analysis = analysis
        self.tables: Tables = {"warnings": [], "curves": []}

    def add(self, table: str, **fields: Any) -> None:
        self.extend(table, [fields])

    def extend(self, table: str, rows: Iterable[Row]) -> None:
        self.tables.setdefault(table, []).extend({"analysis": self.analysis, **row} for row in rows)

    def warn(self, found: Iterable[Caution], **where: Any) -> None:
        """A warning that has been given already is not repeated."""
        for row in ({**where, **asdict(caution), **_about(caution)} for caution in found):
            if {"analysis": self.analysis, **row} not in self.tables["warnings"]:
                self.extend("warnings", [row])


def _about(caution: Caution) -> dict[str, str]:
    """Events on one day are a fact of the data to be counted, and no reason to doubt a result."""
    return {"about": "data"} if caution.code == "events-on-same-day" else {}
