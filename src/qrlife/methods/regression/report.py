"""The section of a `regression` analysis."""

from pathlib import Path
from typing import Any

from qrlife.report.regression_result import regression_results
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

    def opening(self) -> list[str]:
        """Where the leading fit failed, the template gives the reason with those of the other fits."""
        cell = self.analysis.leading_cell
        was_fitted = any(result.was_fitted for result in regression_results(self) if result.cell == cell)
        return self.sentences(cell) if was_fitted else []

    def contents(self, folder: Path) -> dict[str, Any]:
        parts = ratios.contents(self, folder)
        return parts | {"details": [parts["checks"]]}

    def key_results(self, cell: Row) -> list[KeyResult]:
        return ratios.key_results(self, cell)
