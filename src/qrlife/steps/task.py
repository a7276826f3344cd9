"""What an analysis step is told, and the cohort's columns in the form that the statistics take."""

from collections.abc import Iterable
from dataclasses import dataclass

from qrlife.extract.cohort import Cohort
from qrlife.stats.design import Covariate
from qrlife.study.analyses import Analysis


@dataclass(frozen=True)
class Task:
    """One analysis. `seed` is derived from the study's seed and the analysis's name.

    `competing` says whether the study file declares competing events for its endpoint.
    """

    name: str
    analysis: Analysis
    confidence: float
    seed: int
    time_unit: str = "days"
    competing: bool = False


def covariates_of(cohort: Cohort, names: Iterable[str]) -> tuple[Covariate, ...]:
    return tuple(
        Covariate(name, cohort.variables[name].values, cohort.variables[name].levels) for name in dict.fromkeys(names)
    )
