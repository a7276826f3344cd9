"""The rows of a `compare` or `one-sample` analysis, as the samples that its tests run on."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from qrlife.extract.cohort import Cohort
from qrlife.stats.arrays import Ints, renumber
from qrlife.stats.comparison.sample import EVERYONE, Sample
from qrlife.stats.inputs import as_levels
from qrlife.stats.timeline import Timeline
from qrlife.steps.task import Task, covariates_of
from qrlife.study.analyses import Compare, OneSample


def comparison_of(task: Task) -> Compare | OneSample:
    if not isinstance(task.analysis, Compare | OneSample):
        raise TypeError(f"{task.analysis.method} is not a pseudo-value method")
    return task.analysis


def cells(analysis: Compare | OneSample) -> list[tuple[float, float]]:
    """Every (landmark, quantile)."""
    return list(product(analysis.landmarks, analysis.quantiles))


def groups_of(cohort: Cohort, variable: str | None) -> tuple[Ints, tuple[str, ...]]:
    """Each patient's level, and all the declared levels."""
    if variable is None:
        return np.zeros(cohort.size, dtype=np.int64), (EVERYONE,)
    column = cohort.variables[variable]
    return column.values.astype(np.int64), column.levels or ()


def sample_of(cohort: Cohort, analysis: Compare | OneSample) -> Sample:
    """From the analysis's complete rows, of which there is at least one. Levels without patients are left out."""
    outcome = cohort.endpoints[analysis.endpoint]
    group, levels = groups_of(cohort, analysis.group)
    strata = None
    for name in analysis.censoring_strata or ():
        codes = as_levels(cohort.variables[name].values, name)[0]
        strata = codes if strata is None else as_levels(strata * (codes.max() + 1) + codes, name)[0]
    position = None if analysis.position is None else renumber(cohort.positions[analysis.position].astype(np.int64))
    return Sample(
        Timeline.of(outcome.time, outcome.status.astype(np.int64)),
        renumber(group),
        tuple(levels[code] for code in np.flatnonzero(np.bincount(group))),
        cluster=None if cohort.cluster is None else cohort.cluster.astype(np.int64),
        covariates=covariates_of(cohort, analysis.adjust or ()),
        profile=dict(analysis.adjust or {}),
        strata=strata,
        position=position,
    )


def contrasts_of(sample: Sample) -> Iterator[Sample]:
    """All groups, and then each pair by itself."""
    yield sample
    yield from map(sample.of_groups, sample.pairs())
