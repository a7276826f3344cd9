"""The section of a `regression` analysis."""

from pathlib import Path
from typing import Any

from qrlife.report.section import Section
from qrlife.report.sentences import regression
from qrlife.report.tables import ratios
from qrlife.report.values import KeyResult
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
