"""The section of a `regression` analysis."""

from pathlib import Path
from typing import Any

from qrlife.report.reading import read_term
from qrlife.report.rows import matching
from qrlife.report.section import Section
from qrlife.report.sentences import regression
from qrlife.report.sentences.headlines import span
from qrlife.report.tables import ratios
from qrlife.report.values import KeyResult, Strip
from qrlife.results.rows import Row


class Report(Section):
    template = "regression"

    def subject(self, label: str, by: str) -> str:
        return f"{label}: regression of remaining time"

    def sentences(self, cell: Row) -> list[str]:
        return regression.at_landmark(self, cell, opens=True)

    def contents(self, folder: Path) -> dict[str, Any]:
        parts = ratios.contents(self, folder)
        return parts | {"details": [parts["checks"]]}

    def key_results(self, cell: Row) -> list[KeyResult]:
        return ratios.key_results(self, cell)

    def headline(self) -> str:
        if self.primary:
            return " ".join(regression.at_landmark(self, self.primary, opens=True)[:2])
        return f"{span(self)}, {regression.across_landmarks(self)}."

    def strips(self) -> list[Strip]:
        strips = []
        for name, results in self.by_measure(self.summarised_results).items():
            lines = {
                term: [read_term(self, row, term) for result in results for row in matching(rows, **result.cell)]
                for term, rows in ratios.by_term(self).items()
            }
            strips.append(Strip(f"{name}: ratio", lines, 1))
        return strips
