"""The pooled quantiles and the pseudo-values at them, for every contrast, landmark and quantile of an analysis.

They are patient-level, so the file stays in the work folder. It is written and read one outcome at a time.
"""

import json
import zipfile
from pathlib import Path

import numpy as np

from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import select
from qrlife.messages import Reason
from qrlife.stats.arrays import Floats
from qrlife.stats.comparison.comparison import try_outcome
from qrlife.stats.comparison.outcomes import Outcome, Outcomes
from qrlife.steps.samples import cells, comparison_of, contrasts_of, sample_of
from qrlife.steps.task import Task
from qrlife.study.analyses import OneSample


def run(cohort: Cohort, task: Task, out: Path) -> None:
    analysis = comparison_of(task)
    cohort = select(cohort, analysis).cohort
    reference = analysis.reference_value if isinstance(analysis, OneSample) else None
    with zipfile.ZipFile(out, "w") as archive:
        for contrast, sample in enumerate(contrasts_of(sample_of(cohort, analysis)) if cohort.size else ()):
            outcomes = Outcomes(sample)
            if contrast == 0:
                _write_array(archive, "risk_score", outcomes.risk_score)
            # Only the logit link needs the components apart, and only the overall test may fall back on it.
            apart = analysis.link == "logit" or (contrast == 0 and bool(sample.covariates))
            for cell, (landmark, quantile) in enumerate(cells(analysis)):
                outcome = try_outcome(outcomes, landmark, quantile, reference)
                if isinstance(outcome, Reason):
                    archive.writestr(f"{contrast}-{cell}.json", json.dumps({"code": outcome.code, **outcome.fields}))
                    continue
                outcome = outcome if apart else outcome.combined()
                header = [outcome.residual_time, outcome.weights.tolist(), outcome.constant]
                archive.writestr(f"{contrast}-{cell}.json", json.dumps(header))
                _write_array(archive, f"{contrast}-{cell}", outcome.components)


def read_outcome(path: Path, contrast: int, cell: int) -> Outcome | str:
    """The pseudo-values, or why there are none."""
    with zipfile.ZipFile(path) as archive:
        header = json.loads(archive.read(f"{contrast}-{cell}.json"))
    if isinstance(header, dict):
        return Reason(**header)
    residual_time, weights, constant = header
    return Outcome(residual_time, read_array(path, f"{contrast}-{cell}"), np.array(weights), constant)


def read_array(path: Path, name: str) -> Floats:
    with zipfile.ZipFile(path) as archive, archive.open(f"{name}.npy") as file:
        return np.lib.format.read_array(file)


def _write_array(archive: zipfile.ZipFile, name: str, values: Floats) -> None:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
        np.lib.format.write_array(file, values)
