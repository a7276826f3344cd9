"""Each group's residual quantiles and curves: its own, and any that are weighted or at the profile."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason, caution
from qrlife.methods.common import data_cautions as checks
from qrlife.methods.common.figure_data import curve_rows, risk_rows, tail_start, ticks
from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.methods.common.horizon_estimates import add_horizons
from qrlife.methods.common.landmark_curves import Estimators, Landmark
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.methods.common.weight_summary import describe_weights
from qrlife.results.rows import Row
from qrlife.stats.curves.by_group import GroupCurves
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.design import Had
from qrlife.stats.hazards.proportionality import proportionality
from qrlife.stats.patients import Patients

# For each quantile, each group's estimate.
ByQuantile = dict[float, dict[Hashable, Estimate]]


def estimate_groups(
    found: Tabulation,
    patients: Patients,
    settings: GroupAnalysis,
    options: StudyOptions,
    then: Callable[[Landmark, ByQuantile], None] = lambda *_: None,
) -> None:
    """`then` is called at each landmark with its leading quantiles, while its curves are at hand."""
    estimators = Estimators(patients, settings, competing=bool(options.causes))
    for landmark in map(estimators.at, settings.landmarks):
        fits = landmark.for_quantiles[-1:] if options.brief else landmark.for_quantiles
        estimates = [_quantiles(fit, landmark.time, settings, options) for fit in fits]
        for quantile, own in product(settings.quantiles, estimates):
            for level, estimate in own[quantile].items():
                found.add("estimates", {"group": level, "landmark": landmark.time, "quantile": quantile}, estimate)
        if settings.horizons:
            add_horizons(found, landmark, settings.horizons, options)
        _check(found, landmark, estimates[-1])
        if not options.brief:
            wanted = [each for own in estimates for groups in own.values() for each in groups.values() if each.at_risk]
            _draw(found, fits, "residual", landmark.time, options, _far_enough(wanted, settings.horizons))
            if landmark.weighted:
                found.extend("tails", _weighted_tails(landmark.weighted, landmark.time))
        then(landmark, estimates[-1])
    # A group that the landmark decides has no curve from time 0, and nor has one in which nobody has yet entered.
    if not options.brief and not isinstance(patients.group, Had):
        fixed = patients.with_columns(strata=tuple(each for each in patients.strata if not isinstance(each, Had)))
        whole = estimators.fitted_to(fixed)[0] if settings.restart else estimators.whole[0]
        _draw(found, [whole], "incidence", 0, options)
        if options.causes:
            _draw(found, [whole.with_event(2, np.inf)], "competing", 0, options)


def observed_at(found: Tabulation, patients: Patients, when: Row) -> Patients:
    """Those under observation at the landmark whose variables are known there. The others are counted."""
    landmark = when["landmark"]
    observed = patients.at(landmark)
    known = observed.restarted(landmark)
    counts = {
        "later-entrants-left-out": int(patients.beyond(landmark).sum()) - len(observed),
        "status-not-known": len(observed) - len(known),
    }
    found.warn([caution(code, count=count) for code, count in counts.items() if count], **when)
    return known if known.entry is None else replace(known, entry=None)


def _quantiles(fit: GroupCurves, landmark: float, settings: GroupAnalysis, options: StudyOptions) -> ByQuantile:
    return {
        quantile: {
            level: fit.quantile(code, landmark, quantile, options.confidence)
            for code, level in enumerate(fit.patients.levels)
        }
        for quantile in settings.quantiles
    }


def _check(found: Tabulation, landmark: Landmark, estimates: ByQuantile) -> None:
    fit, time, settings = landmark.for_quantiles[-1], landmark.time, landmark.estimators.settings
    patients, where = fit.patients, {"landmark": time}
    counts = {level: fit.at_risk(code, time) for code, level in enumerate(patients.levels)}
    found.warn(checks.few_at_risk(counts) + checks.thin_start(landmark.patients), **where)
    if not_known := int(landmark.estimators.patients.beyond(time).sum()) - len(landmark.patients):
        found.warn([caution("status-not-known", count=not_known)], **where)
    if landmark.weighted:
        describe_weights(found, landmark, landmark.weighted)
    if not (fit.adjusted and len(patients)):
        return
    if settings.restart or time == settings.landmarks[0]:
        placed = where if settings.restart else {}
        pooled = bool(settings.quantiles) and not settings.restart and "tests" in settings.lists
        found.warn(
            checks.profile_cautions(patients.of_groups()) + checks.strata_cautions(patients, pooled=pooled), **placed
        )
        _check_models(found, fit, placed)
    for quantile, own in estimates.items():
        ends = [np.inf if each.estimate is None else each.estimate for each in own.values()]
        found.warn(checks.tied_model_cautions(patients, time, ends, quantile), **where, quantile=quantile)
    for horizon in settings.horizons:
        found.warn(checks.tied_model_cautions(patients, time, [horizon] * len(counts)), **where, horizon=horizon)


def _check_models(found: Tabulation, fit: GroupCurves, where: Row) -> None:
    models = {} if isinstance(fit.models, Reason) else dict(zip(("cox", "fine-gray"), fit.models, strict=True))
    tests = (
        (where | {"model": name, "variable": variable}, test)
        for name, model in models.items()
        for variable, test in (proportionality(model).items() if model else ())
    )
    checks.check_variables(found, "proportional_hazards", tests, "non-proportional-hazards", where)


def _far_enough(estimates: list[Estimate], horizons: tuple[float, ...]) -> float:
    """Where all quantiles are reached early, the rest of follow-up would squeeze them into a corner."""
    if not all(each.estimate for each in estimates):
        return np.inf
    return max([*horizons, *(max(1.5 * (each.estimate or 0), each.upper or 0) for each in estimates)], default=np.inf)


def _draw(
    found: Tabulation, fits: list[GroupCurves], name: str, landmark: float, options: StudyOptions, end: float = np.inf
) -> None:
    """The points of one figure. A group that has no curve is left out; its estimates give the reason."""
    curves = {}
    for fit, (code, level) in product(fits, enumerate(fits[0].patients.levels)):
        with suppress(NotEstimable):
            curves[fit.estimator, level] = fit.curve(code, landmark)
    if not curves:
        return
    times = ticks(min(end, max(float(curve.times[-1]) for curve in curves.values())), options.time_unit)
    where = {"curve": name, "landmark": landmark}
    for (estimator, level), curve in curves.items():
        band = None if curve.no_limits else tuple(np.clip(curve.edges(curve.values, options.confidence), 0, 1))
        keys = where | {"estimator": estimator, "group": level}
        found.extend("curves", curve_rows(keys, curve.times, curve.values, band, times[-1]))
    # Each fit counts its own patients, as weights can leave some out.
    for fit in fits if name != "competing" else ():
        for level, timeline in zip(fit.patients.levels, fit.patients.timelines, strict=True):
            if len(timeline):
                keys = where | {"estimator": fit.estimator, "group": level}
                found.extend("risk_tables", risk_rows(keys, timeline, landmark, times))


def _weighted_tails(weighted: GroupCurves, landmark: float) -> Iterator[Row]:
    """Whether a weighted estimate is fragile depends on the patients whom the weights keep."""
    patients = weighted.patients
    for level, members in zip(patients.levels, patients.members, strict=True):
        since = tail_start(patients.time[members], landmark)
        yield {"landmark": landmark, "group": level, "estimator": weighted.estimator, "time": since}
