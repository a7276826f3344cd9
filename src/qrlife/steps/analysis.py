"""The files around the statistical steps. Each imports only its own statistics, when it is called."""

from importlib import import_module
from pathlib import Path
from typing import Any

from qrlife.extract.cohort import Cohort
from qrlife.steps.context import COHORT, Context
from qrlife.steps.task import Task

_PSEUDO_VALUES = "pseudo-values.zip"


def tabulate(context: Context) -> None:
    context.write_tables(_run(context))


describe = dependence = semicompeting = paired = tabulate


def pseudo(context: Context) -> None:
    _run(context, context.out / _PSEUDO_VALUES)


def compare(context: Context) -> None:
    context.write_tables(_run(context, context.made_by("pseudo")[0] / _PSEUDO_VALUES))


def _run(context: Context, *files: Path) -> Any:
    study, name = context.plan.study(), str(context.job.analysis)
    task = Task(
        name=name,
        # The job's key leaves these out, so the step must not see them.
        analysis=study.analyses[name].model_copy(update={"title": None, "description": None}),
        confidence=study.confidence,
        seed=context.plan.seeds[name],
        time_unit=study.time_unit,
        competing=bool(study.competing(study.analyses[name].endpoint_names[-1])),
    )
    cohort = Cohort.load(context.made_by("ingest")[0] / COHORT)
    return import_module(f"qrlife.steps.{context.job.step}").run(cohort, task, *files)
