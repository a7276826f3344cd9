"""The section of a `regression` analysis."""

from pathlib import Path
from typing import Any

from qrlife.report.sections import ratios
from qrlife.report.view import View
from qrlife.tables import Row


class Report(View):
    template = "regression"

    def subject(self, label: str, by: str) -> str:
        return f"{label}: regression of remaining time"

    def sentences(self, cell: Row) -> list[str]:
        return ratios.sentences(self, cell, opens=True)

    def contents(self, folder: Path) -> dict[str, Any]:
        return ratios.contents(self, folder)
