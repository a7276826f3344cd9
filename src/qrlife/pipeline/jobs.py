"""The jobs of a study, each named by a hash of all that its output depends on. File dates play no part."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from qrlife.audit.code import Code
from qrlife.audit.files import digest
from qrlife.extract.settings import cohort_settings
from qrlife.pipeline.sources import Inputs
from qrlife.steps.context import modules_of
from qrlife.steps.plan import History, Job

# Words and looks, which no statistic and no figure reads.
_PROSE = {"title", "authors", "registry", "abstract", "formats", "paper", "text", "templates"}
_HEADINGS = {"title", "description"}


def seed_of(study_seed: int, analysis: str) -> int:
    """A seed that depends on no other analysis and on no order of jobs. 48 bits are exact in any JSON reader."""
    return int(digest([study_seed, analysis])[:12], 16)


def plan_jobs(
    inputs: Inputs, software: Mapping[str, Any], code: Code, fingerprint: str, history: History, token: str
) -> dict[str, Job]:
    """Every job by its key, each after those that it needs. The last one publishes the version."""
    study, jobs = inputs.study, {}

    def add(step: str, needs: list[Job], settings: Any, analysis: str | None = None) -> Job:
        keys, code_sha256 = [job.key for job in needs], code.sha256_reached(modules_of(step))
        key = digest([step, analysis, keys, settings, code_sha256, software["python"], software["packages"]])[:32]
        jobs[key] = Job(step, key, keys, code_sha256, analysis)
        return jobs[key]

    # A file's suffix may decide how it is read.
    data = [(each.name, each.sha256) for each in inputs.sources if each.role in ("extract", "catalogue")]
    cohort = add("ingest", [], [data, cohort_settings(study)])
    shared = study.model_dump(mode="json", exclude={*_PROSE, "analyses"})
    described, tabulated, drawn = [], [], []
    for name, analysis in study.analyses.items():
        own = [analysis.model_dump(mode="json", exclude=_HEADINGS), study.confidence, study.seed]
        parts = [add("describe", [cohort], own, name), add("dependence", [cohort], own, name)]
        if analysis.method in ("compare", "one-sample"):
            parts.append(add("compare", [cohort, add("pseudo", [cohort], own, name)], own, name))
        else:
            parts.append(add(analysis.method, [cohort], own, name))
        described.append(parts[0])
        tabulated += parts
        drawn.append(add("figures", parts, shared, name))
    results = add("results", tabulated, None)
    overview = add("overview", described, shared)
    document = add("document", [results, overview, *drawn], [fingerprint, asdict(history)])
    add("render", [document], None)
    add("version", list(jobs.values()), token)  # The manifest holds the warnings of every job.
    return jobs
