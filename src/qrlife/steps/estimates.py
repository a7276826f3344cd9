"""The estimates and curves by group of a `compare` or `one-sample` analysis, and its supporting hazard ratios."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.stats.arrays import Floats
from qrlife.stats.comparison.cautions import tied_model_cautions
from qrlife.stats.comparison.comparison import proportionality_checks
from qrlife.stats.comparison.estimates import GroupEstimates, estimator_name
from qrlife.stats.comparison.sample import Method, Sample
from qrlife.stats.design import Covariate, Design
from qrlife.stats.hazards.model import fit_hazards
from qrlife.stats.hazards.summaries import HazardRatio, hazard_ratios
from qrlife.stats.results import Estimate
from qrlife.steps.figure_data import curve_rows, risk_rows, ticks
from qrlife.steps.rows import Rows
from qrlife.steps.samples import cells, comparison_of
from qrlife.steps.task import Task
from qrlife.tables import Row, Tables

_NO_PATIENTS = Reason("no-patients")


@dataclass(frozen=True)
class _Drawn:
    """A curve to draw. `keys` go into each of its rows."""

    keys: Row
    times: Floats
    values: Floats
    band: tuple[Floats, Floats] | None


def add_tables(
    rows: Rows, task: Task, sample: Sample | None, levels: tuple[str, ...], method: Method
) -> dict[tuple[float, float], dict[Hashable, Estimate]]:
    """`levels` are all that were declared, and there is no `sample` if no patient has complete data.

    Returns the leading estimates.
    """
    analysis = comparison_of(task)
    kinds = [False, True] if analysis.adjust else [False]
    found: dict[tuple[object, ...], Estimate] = {}
    result = rows.tables
    result |= {"estimates": [], "risk_tables": []}
    if sample is not None:
        if sample.covariates:
            result["hazard_ratios"] = _hazard_ratios(task, sample, method)
        drawn: list[_Drawn] = []
        for adjusted in kinds:
            fit = GroupEstimates(sample, method, adjusted=adjusted, competing=task.competing)
            _estimate(task, fit, found, drawn)
            checks, failed = proportionality_checks(fit)
            rows.warn(failed)
            for (model, variable), check in checks.items():
                fields = {name: value for name, value in asdict(check).items() if name != "pooled_quantile"}
                rows.add("proportional_hazards", model=model, variable=variable, **fields)
            del fit
        if task.competing:
            drawn += _competing_curves(sample, method)
        _add_figure_data(result, task, sample, drawn, found)
    leading: dict[tuple[float, float], dict[Hashable, Estimate]] = {}
    for landmark, quantile in cells(analysis):
        for estimator in (estimator_name(adjusted=adjusted, competing=task.competing) for adjusted in kinds):
            empty = Estimate(estimator=estimator, status=_NO_PATIENTS, limits=_NO_PATIENTS)
            leading[landmark, quantile] = {
                level: found.get((landmark, quantile, estimator, level), empty) for level in levels
            }
            for level, estimate in leading[landmark, quantile].items():
                rows.add("estimates", group=level, landmark=landmark, quantile=quantile, **asdict(estimate))
        if sample is not None and sample.covariates:
            own = {level: leading[landmark, quantile][level] for level in sample.levels}
            rows.warn(tied_model_cautions(sample, landmark, quantile, own), landmark=landmark, quantile=quantile)
    return leading


def _estimate(task: Task, fit: GroupEstimates, found: dict[tuple[object, ...], Estimate], drawn: list[_Drawn]) -> None:
    """One group at a time, so that only one group's influence is in memory."""
    quantiles = list(task.analysis.quantiles)
    for code, level in enumerate(fit.sample.levels):
        for landmark in task.analysis.landmarks:
            for quantile, estimate in zip(quantiles, fit.of_group(code, landmark, quantiles), strict=True):
                found[landmark, quantile, fit.estimator, level] = estimate
            drawn += _curve(fit, code, "residual", landmark)
        if not fit.adjusted:
            drawn += _curve(fit, code, "incidence", 0)
        fit.forget()


def _competing_curves(sample: Sample, method: Method) -> list[_Drawn]:
    status = sample.timeline.status
    swapped = replace(sample, timeline=replace(sample.timeline, status=np.where(status == 1, 2, status > 1)))
    fit, drawn = GroupEstimates(swapped, method, adjusted=False, competing=True), []
    for code in range(len(sample.levels)):
        drawn += _curve(fit, code, "competing", 0)
        fit.forget()
    return drawn


def _curve(fit: GroupEstimates, code: int, name: str, landmark: float) -> list[_Drawn]:
    """Nothing if there is no curve; the estimates then give the reason."""
    with suppress(NotEstimable):
        curve = fit.residual(code, landmark)
        lone = fit.sample.lone_unit(code, landmark, fit.method.inference)
        keys = {"curve": name, "landmark": landmark, "estimator": fit.estimator, "group": fit.sample.levels[code]}
        return [_Drawn(keys, curve.times, curve.values, None if lone else curve.band(fit.method.confidence))]
    return []


def _add_figure_data(
    result: Tables, task: Task, sample: Sample, drawn: list[_Drawn], found: dict[tuple[object, ...], Estimate]
) -> None:
    figures: dict[tuple[str, float], list[_Drawn]] = {}
    for curve in drawn:
        figures.setdefault((curve.keys["curve"], curve.keys["landmark"]), []).append(curve)
    for (name, landmark), curves in figures.items():
        end = max(float(curve.times[-1]) for curve in curves)
        estimates = [estimate for key, estimate in found.items() if key[0] == landmark and estimate.at_risk]
        if name == "residual" and all(estimate.estimate for estimate in estimates):
            # Where all quantiles are reached early, the rest of follow-up would squeeze them into a corner.
            end = min(end, max(max(1.5 * (each.estimate or 0), each.upper or 0) for each in estimates))
        times, named = ticks(end, task.time_unit), {"analysis": task.name}
        for curve in curves:
            result["curves"] += curve_rows(named | curve.keys, curve.times, curve.values, curve.band, times[-1])
        for level, timeline in zip(sample.levels, sample.timelines, strict=True) if name != "competing" else ():
            keys = {**named, "curve": name, "landmark": landmark, "group": level}
            result["risk_tables"] += risk_rows(keys, timeline, landmark, times)


def _hazard_ratios(task: Task, sample: Sample, method: Method) -> list[Row]:
    """Models of the group and the covariates together: Cox for any event, and Fine-Gray if events compete."""
    group = [Covariate(task.analysis.group, sample.group, sample.levels)] if task.analysis.group else []
    design = Design.of([*group, *sample.covariates], len(sample))
    timelines = {"cox": sample.timeline.with_events(sample.timeline.status > 0)}
    if sample.timeline.competing:
        timelines["fine-gray"] = sample.timeline
    rows = []
    for model, timeline in timelines.items():
        try:
            ratios = hazard_ratios(
                fit_hazards(timeline, design, None, sample.strata), sample.cluster, method.inference, method.confidence
            )
        except NotEstimable as error:
            ratios = [HazardRatio(term=term, status=error.reason) for term in design.terms]
        for ratio in ratios:
            where = {"analysis": task.name, "model": model}
            rows.append({**where, **asdict(ratio), "term": str(ratio.term), **asdict(ratio.term)})
    return rows
