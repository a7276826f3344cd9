"""The estimates and curves by group of a `compare` or `one-sample` analysis, and its supporting hazard ratios."""

from dataclasses import asdict, replace

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.stats.comparison.estimates import GroupEstimates, estimator_name
from qrlife.stats.comparison.residual import ResidualCurve
from qrlife.stats.comparison.sample import Method, Sample
from qrlife.stats.design import Covariate, Design
from qrlife.stats.hazards.model import fit_hazards
from qrlife.stats.hazards.summaries import HazardRatio, hazard_ratios
from qrlife.stats.results import Estimate
from qrlife.steps.figure_data import curve_rows, risk_rows, ticks
from qrlife.steps.task import Task
from qrlife.tables import Row, Tables


def tables(task: Task, sample: Sample | None, levels: tuple[str, ...], method: Method) -> Tables:
    """`levels` are all that were declared, and there is no `sample` if no patient has complete data."""
    competing = task.competing or (sample is not None and sample.timeline.competing)
    kinds = [False, True] if getattr(task.analysis, "adjust", None) else [False]
    result: Tables = {"estimates": [], "curves": [], "risk_tables": []}
    fits = [GroupEstimates(sample, method, adjusted=kind, competing=competing) for kind in kinds] if sample else []
    for landmark in task.analysis.landmarks:
        found = {}
        curves = []
        for fit in fits:
            for code, level in enumerate(fit.sample.levels):
                found[fit.estimator, level] = fit.of_group(code, landmark, list(task.analysis.quantiles))
                curves += _residual_curve(fit, code, landmark)
        for number, quantile in enumerate(task.analysis.quantiles):
            for estimator in (estimator_name(adjusted=kind, competing=competing) for kind in kinds):
                empty = Estimate(estimator=estimator, status="there are no patients", limits="there are no patients")
                for level in levels:
                    estimate = found[estimator, level][number] if (estimator, level) in found else empty
                    where = {"analysis": task.name, "group": level, "landmark": landmark, "quantile": quantile}
                    result["estimates"].append({**where, **asdict(estimate)})
        if sample is not None and curves:
            times = ticks(_axis_end([curve for *_, curve in curves], list(found.values())), task.time_unit)
            _add_figure_data(result, task, sample, {"curve": "residual", "landmark": landmark}, curves, times)
    if sample is not None:
        _add_whole_curves(result, task, fits[0], competing)
        if sample.covariates:
            result["hazard_ratios"] = _hazard_ratios(task, sample, method)
    return result


# A curve to draw: its fit, its group's number, and the curve.
_Drawn = tuple[GroupEstimates, int, ResidualCurve]


def _residual_curve(fit: GroupEstimates, code: int, landmark: float) -> list[_Drawn]:
    try:
        return [(fit, code, fit.residual(code, landmark))]
    except NotEstimable:
        return []


def _axis_end(curves: list[ResidualCurve], estimates: list[list[Estimate]]) -> float:
    """The end of follow-up or, if all quantiles are reached long before it, a time that shows them well."""
    end = max(float(curve.times[-1]) for curve in curves)
    flat = [estimate for group in estimates for estimate in group if estimate.at_risk]
    if all(estimate.estimate for estimate in flat):
        return min(end, max(max(1.5 * (each.estimate or 0), each.upper or 0) for each in flat))
    return end


def _add_figure_data(
    result: Tables, task: Task, sample: Sample, keys: Row, curves: list[_Drawn], times: list[float]
) -> None:
    landmark = keys["landmark"]
    for fit, code, curve in curves:
        lone = sample.lone_unit(code, landmark, fit.method.inference)
        where = {"analysis": task.name, **keys, "estimator": fit.estimator, "group": sample.levels[code]}
        band = None if lone else curve.band(task.confidence)
        result["curves"] += curve_rows(where, curve.times, curve.values, band, times[-1])
    if keys["curve"] != "competing":
        for level, timeline in zip(sample.levels, sample.timelines, strict=True):
            result["risk_tables"] += risk_rows(
                {"analysis": task.name, **keys, "group": level}, timeline, landmark, times
            )


def _add_whole_curves(result: Tables, task: Task, fit: GroupEstimates, competing: bool) -> None:
    """From time 0: the incidence of the event, and that of the competing events."""
    sample, fits = fit.sample, {"incidence": fit}
    if competing:
        status = sample.timeline.status
        swapped = replace(sample, timeline=replace(sample.timeline, status=np.where(status == 1, 2, status > 1)))
        fits["competing"] = GroupEstimates(swapped, fit.method, adjusted=False, competing=True)
    times = ticks(float(sample.timeline.times[-1]), task.time_unit)
    for name, each in fits.items():
        curves = [curve for code in range(len(sample.levels)) for curve in _residual_curve(each, code, 0)]
        _add_figure_data(result, task, sample, {"curve": name, "landmark": 0}, curves, times)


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
            fit = fit_hazards(timeline, design, censoring_strata=sample.strata)
            ratios = hazard_ratios(fit, sample.cluster, method.inference, method.confidence)
        except NotEstimable as reason:
            ratios = [HazardRatio(term=term, status=str(reason)) for term in design.terms]
        for ratio in ratios:
            where = {"analysis": task.name, "model": model}
            rows.append({**where, **asdict(ratio), "term": str(ratio.term), **asdict(ratio.term)})
    return rows
