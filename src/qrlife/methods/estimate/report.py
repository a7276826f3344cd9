"""The section of an analysis that estimates and does not test."""

from pathlib import Path
from typing import Any

from qrlife.report.tables import groups
from qrlife.report.view import View


class Report(View):
    template = "estimate"

    def contents(self, folder: Path) -> dict[str, Any]:
        found = groups.contents(self, folder)
        return found | {"details": [*found["details"], found["checks"]]}
