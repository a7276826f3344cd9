"""The section of an analysis that estimates and does not test."""

from pathlib import Path
from typing import Any

from qrlife.report.section import Section
from qrlife.report.tables import groups


class Report(Section):
    template = "estimate"
    unshown_figures = groups.UNSHOWN_FIGURES

    def contents(self, folder: Path) -> dict[str, Any]:
        parts = groups.contents(self, folder)
        return parts | {"details": [*parts["details"], parts["checks"]]}
