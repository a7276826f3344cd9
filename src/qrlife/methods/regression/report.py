"""The section of a `regression` analysis."""

from pathlib import Path
from typing import Any

from qrlife.report.rows import matching
from qrlife.report.section import Section
from qrlife.report.sentences.headlines import Strip, by_measure, shown_cells, span
from qrlife.report.tables import ratios
from qrlife.report.tables.cohort import survivors_tables
from qrlife.report.values import KeyResult
from qrlife.results.rows import Row


class Report(Section):
    template = "regression"

    def subject(self, label: str, by: str) -> str:
        return f"{label}: regression of remaining time"

    def sentences(self, cell: Row) -> list[str]:
        return ratios.sentences(self, cell, opens=True)

    def contents(self, folder: Path) -> dict[str, Any]:
        found = ratios.contents(self, folder)
        return found | {"details": [*survivors_tables(self), found["checks"]]}

    def key_results(self, cell: Row) -> list[KeyResult]:
        return ratios.key_results(self, cell)

    def headline(self) -> str:
        if self.primary:
            return " ".join(ratios.sentences(self, self.primary, opens=True)[:2])
        return f"{span(self)}, {ratios.across_landmarks(self)}."

    def strips(self) -> list[Strip]:
        found = []
        for name, cells in by_measure(self, shown_cells(self)).items():
            lines = {
                term: [
                    row | {"estimate": row["ratio"], "lower": row["ratio_lower"], "upper": row["ratio_upper"]}
                    for cell in cells
                    for row in matching(rows, **cell)
                ]
                for term, rows in ratios.by_term(self).items()
            }
            found.append(Strip(f"{name}: ratio", lines, 1, log=True))
        return found
