"""A `paired` analysis: the second time's residual quantiles and curves, by group and time of the first failure."""

from contextlib import suppress
from dataclasses import asdict
from itertools import product

from qrlife.errors import NotEstimable
from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import select
from qrlife.messages import Caution, caution
from qrlife.stats.paired.fit import PairedFit, PairedMethod
from qrlife.stats.paired.results import PairedEstimate
from qrlife.steps.conditional import NO_PATIENTS, landmark_grid, point
from qrlife.steps.figure_data import curve_rows
from qrlife.steps.rows import Rows
from qrlife.steps.samples import groups_of
from qrlife.steps.task import Task
from qrlife.study.analyses import Paired
from qrlife.tables import Row, Tables


def run(cohort: Cohort, task: Task) -> Tables:
    analysis = task.analysis
    if not isinstance(analysis, Paired):
        raise TypeError(f"{analysis.method} is not the paired method")
    cohort = select(cohort, analysis).cohort
    method = PairedMethod(
        estimator=analysis.estimator,
        bandwidth=analysis.bandwidth,
        interval=analysis.interval,
        resamples=analysis.resamples,
        confidence=task.confidence,
        seed=task.seed,
    )
    rows = Rows(task.name, cohort)
    group, levels = groups_of(cohort, analysis.group)
    for code, level in enumerate(levels):
        members = cohort.subset(group == code)
        first, second = members.endpoints[analysis.first], members.endpoints[analysis.second]
        fit = PairedFit(first.time, first.status, second.time, second.status, method, members.cluster)
        found = [
            _add_rows(rows, analysis, fit, level, at) for at in analysis.failed_at if at <= max(analysis.landmarks)
        ]
        rows.warn_by_place([each for own in found for each in own], group=level)
    if analysis.interval != "bootstrap" and analysis.resamples != Paired.model_fields["resamples"].default:
        rows.warn([caution("unused-option", option="resamples", needs="interval: bootstrap")])
    rows.tables["estimates"].sort(key=lambda row: (row["failed_at"], row["landmark"], row["quantile"]))
    return rows.tables


def _add_rows(
    rows: Rows, analysis: Paired, fit: PairedFit, level: str, failed_at: float
) -> list[tuple[Row, tuple[Caution, ...]]]:
    placed = []
    cells = list(product(landmark_grid(failed_at, analysis.landmarks), analysis.quantiles))
    empty = PairedEstimate(
        estimator=analysis.estimator, interval=analysis.interval, status=NO_PATIENTS, limits=NO_PATIENTS
    )
    results = fit.estimates(failed_at, cells) if fit.size else [empty] * len(cells)
    where = {"group": level, "failed_at": failed_at}
    for (landmark, quantile), result in zip(cells, results, strict=True):
        rows.add("curves", **where, **point(result, landmark, quantile))
        if landmark in analysis.landmarks:
            rows.add("estimates", **where, landmark=landmark, quantile=quantile, **asdict(result))
            placed.append(({"failed_at": failed_at, "landmark": landmark, "quantile": quantile}, result.warnings))
    # Where there is no curve, the estimates already give the reason.
    with suppress(NotEstimable):
        curve = fit.given(failed_at).whole_curve(fit.method.confidence)
        rows.extend("curves", curve_rows({"curve": "conditional", **where}, *curve))
    return placed
