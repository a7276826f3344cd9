"""Results and figures to `report.qmd`, and that to the formats the study asks for."""

import datetime
from pathlib import Path
from typing import Any

from qrlife.audit.changes import CHANGES, changes_since
from qrlife.audit.files import read_json, write_json
from qrlife.audit.results_file import RESULTS
from qrlife.audit.software import renderer_versions
from qrlife.steps.job_files import JobFiles
from qrlife.steps.plan import Plan

PROSE = ("background", "discussion")


def document(files: JobFiles) -> None:
    from qrlife.report.document import write_report

    plan, history = files.plan, files.plan.history
    results = read_json(files.made_by("results")[0] / RESULTS)
    changes = history.changes
    if changes is None and history.previous:
        changes = changes_since(Path(plan.out) / history.previous["version"], results, plan.origin)
    if changes is not None:
        write_json(files.out / CHANGES, changes)
    files.copy(files.made_by("overview", "figures"), into="figures")
    # The files that were hashed are the ones that are read, wherever the study file says they are.
    study = plan.study()
    prose = study.text.model_copy(update={each.role: each.path for each in plan.sources if each.role in PROSE})
    study = study.model_copy(update={"text": prose, "templates": plan.templates})
    study_path = Path(plan.source("study").path)
    write_report(study, study_path, results, _provenance(plan, changes), files.out)
    _check_text(plan)


def render(files: JobFiles) -> None:
    from qrlife.report.render import render as render_folder

    plan, settings = files.plan, files.plan.settings
    files.copy(files.made_by("document"))
    date = datetime.date.fromisoformat(settings["data_lock"]) if settings["data_lock"] else None
    templates = Path(plan.templates) if plan.templates else None
    files.warnings += render_folder(files.out, settings["formats"], plan.software["renderer"], date, templates)
    _check_text(plan)


def _provenance(plan: Plan, changes: dict[str, Any] | None) -> dict[str, Any]:
    software, history = plan.software, plan.history
    return {
        "version": history.version,
        "inputs": plan.origin["inputs"],
        "code_sha256": software["code_sha256"],
        "software": {"Python": software["python"], **renderer_versions(software), **software["packages"]},
        "previous": history.previous["version"] if history.previous else None,
        "note": history.note,
        "changes": changes,
    }


def _check_text(plan: Plan) -> None:
    """Output made from a file that has changed must not be kept under the old file's hash."""
    for source in plan.sources:
        if source.role in (*PROSE, "template"):
            source.check()
