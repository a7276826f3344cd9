"""What a job sees: the plan, the folders of its inputs, and an empty folder for its outputs."""

import shutil
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qrlife.audit.files import read_json, sha256_file, sha256_files, write_json
from qrlife.errors import QrlifeError
from qrlife.steps.plan import Job, Plan
from qrlife.tables import Tables, stored

RECORD = "step.json"
TABLES = "tables.json"
COHORT = "cohort.npz"

# Each step is the function of its name in this module.
MODULES = {
    "ingest": "qrlife.steps.ingest",
    **dict.fromkeys(
        ("describe", "dependence", "pseudo", "compare", "semicompeting", "paired"), "qrlife.steps.analysis"
    ),
    "results": "qrlife.steps.results",
    "figures": "qrlife.steps.figures",
    "overview": "qrlife.steps.figures",
    "document": "qrlife.steps.document",
    "render": "qrlife.steps.document",
    "version": "qrlife.steps.version",
}


def modules_of(step: str) -> list[str]:
    """Where the code of a step starts. An analysis step also has a module of its own name."""
    own = [f"qrlife.steps.{step}"] if MODULES[step] == "qrlife.steps.analysis" else []
    return ["qrlife.steps.__main__", MODULES[step], *own]


@dataclass
class Context:
    """`warnings` go to the log and the manifest, so they must not quote a patient's data."""

    plan: Plan
    job: Job
    work: Path
    inputs: list[Path]
    out: Path
    warnings: list[str] = field(default_factory=list)

    def made_by(self, *steps: str) -> list[Path]:
        """The input folders that these steps made, in the plan's order."""
        given = {folder.name: folder for folder in self.inputs}
        needed = (self.plan.jobs[key] for key in self.job.needs)
        return [given[Path(job.folder).name] for job in needed if job.step in steps]

    def tables(self) -> Tables:
        """The tables of all inputs, joined in the plan's order."""
        joined: Tables = {}
        for folder in self.made_by(*MODULES):
            for name, rows in read_json(folder / TABLES).items():
                joined.setdefault(name, []).extend(rows)
        return joined

    def write_tables(self, tables: Tables) -> None:
        rounded = {name: [stored(row) for row in rows] for name, rows in tables.items()}
        write_json(self.out / TABLES, rounded, indent=None)
        self.warnings += [row["message"] for row in tables.get("warnings", [])]

    def copy(self, folders: Iterable[Path], into: str = "") -> None:
        """Copy what other steps made into this one's output."""
        for folder in folders:
            for name in read_json(folder / RECORD)["files"]:
                target = self.out / into / name
                if target.exists():
                    raise QrlifeError(f"Two analyses would both write {name}. Rename one of them.")
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(folder / name, target)

    def write_record(self) -> dict[str, Any]:
        record = {"run": self.plan.token, "warnings": list(dict.fromkeys(self.warnings))}
        write_json(self.out / RECORD, record | {"files": sha256_files(self.out)})
        return record


def is_intact(folder: Path) -> bool:
    """Whether a step's output is still what the step recorded."""
    try:
        return all(sha256_file(folder / name) == sha256 for name, sha256 in read_json(folder / RECORD)["files"].items())
    except (OSError, ValueError, KeyError, TypeError):
        return False
