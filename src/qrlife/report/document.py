"""Write report.qmd: the results, the study's own words and the provenance, through the templates."""

from pathlib import Path
from typing import Any

from qrlife.report.environment import fill
from qrlife.report.findings import findings, general_warnings, placed_warnings
from qrlife.report.markup import Markdown
from qrlife.report.prose import safe_markdown
from qrlife.report.sections import changes, cohort
from qrlife.report.sections.limitations import limitations
from qrlife.report.sections.provenance import inputs_table, software, what_was_run
from qrlife.report.view import View
from qrlife.study.model import Study

_FINDINGS_IN_SUMMARY = 8


def write_report(
    study: Study, study_path: Path, results: dict[str, Any], provenance: dict[str, Any], folder: Path
) -> None:
    """`folder` already holds the figures."""
    views = [View.of(study, name, results) for name in study.analyses]
    home = Path(study_path).parent
    prose = {role: Markdown(safe_markdown(home / path) if path else "") for role, path in study.text}
    values = {
        "study": study,
        "results": results,
        "provenance": provenance,
        "prose": prose,
        "analyses": [_analysis(view, folder) for view in views],
        "in_summary": max(1, min(3, _FINDINGS_IN_SUMMARY // len(views))),
        "cohort": cohort.contents(views, folder),
        "run": what_was_run(views),
        "limitations": limitations(views),
        "changes": changes.changes_table(views, provenance["changes"]) if provenance.get("changes") else None,
        "inputs": inputs_table(provenance),
        "software": software(provenance),
    }
    text = fill("report.qmd.j2", values, home / study.templates if study.templates else None)
    (folder / "report.qmd").write_text(text, encoding="utf-8", newline="\n")


def _analysis(view: View, folder: Path) -> dict[str, Any]:
    return {
        "view": view,
        "template": f"sections/{view.template}.qmd.j2",
        "findings": findings(view),
        "warnings": general_warnings(view),
        "placed_warnings": placed_warnings(view),
        **view.contents(folder),
    }
