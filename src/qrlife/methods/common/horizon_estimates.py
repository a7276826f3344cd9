"""Each group's risks and restricted means at fixed times after a landmark."""

from dataclasses import replace
from itertools import product

from qrlife.errors import NotEstimable
from qrlife.messages import caution
from qrlife.methods.common.landmark_curves import Landmark
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.results.rows import Row
from qrlife.stats.curves.by_group import GroupCurves
from qrlife.stats.curves.horizons import MEASURES, HorizonEstimate, greatest, limits_at, measure_at
from qrlife.stats.timeline import ROUND_OFF

_HANDFUL = 5


def add_horizons(found: Tabulation, landmark: Landmark, horizons: tuple[float, ...], options: StudyOptions) -> None:
    """A competing cause has its risk from the same curves, other than at the profile."""
    fits = landmark.for_horizons[-1:] if options.brief else landmark.for_horizons
    asked = [(fit, measure, "") for fit in fits for measure in MEASURES]
    for fit, (status, cause) in product(fits, enumerate(options.causes, 2)):
        asked += [] if fit.adjusted else [(fit.with_event(status), "risk", cause)]
    for horizon in horizons:
        where = {"landmark": landmark.time, "horizon": horizon}
        for (fit, measure, cause), (code, level) in product(asked, enumerate(landmark.patients.levels)):
            keys = {**where, "group": level, "measure": "competing-risk" if cause else measure, "cause": cause or None}
            found.add("horizons", keys, _estimate(fit, code, landmark.time, measure, horizon, options.confidence))
        if fits[-1].adjusted and fits[-1].competing:
            _check_sum(found, where, fits[-1].estimator)
        end, few = landmark.time + horizon, []
        for level, own in zip(
            landmark.patients.levels, (landmark.weighted or landmark).patients.timelines, strict=True
        ):
            events = own.events[own.times <= end * (1 + ROUND_OFF)].sum()
            left = own.at_risk[own.times >= end * (1 - ROUND_OFF)][:1].sum()
            few += [level] if left and own.at_risk_after(landmark.time) and min(events, left) < _HANDFUL else []
        groups = few * (len(landmark.patients.levels) > 1)
        found.warn([caution("fragile-horizon", groups=groups, handful=_HANDFUL)] if few else [], **where)


def _check_sum(found: Tabulation, where: Row, estimator: str) -> None:
    """At a profile the risk and the chance of no event come from two models, which can contradict each other."""
    risks, free = (found.pick("horizons", "group", **where, estimator=estimator, measure=name) for name in MEASURES[:2])
    over = [level for level in risks if (risks[level].estimate or 0) + (free[level].estimate or 0) > 1 + ROUND_OFF]
    found.warn([caution("models-contradict")] if over else [], **where)


def _estimate(
    fit: GroupCurves, code: int, landmark: float, measure: str, horizon: float, confidence: float
) -> HorizonEstimate:
    own = fit.patients.timelines[code]
    at_horizon = own.at_risk_after((landmark + horizon) * (1 - 3 * ROUND_OFF))
    result = HorizonEstimate(at_risk=own.at_risk_after(landmark), at_horizon=at_horizon, estimator=fit.estimator)
    try:
        found = measure_at(fit.curve(code, landmark), measure, horizon)
    except NotEstimable as error:
        return replace(result, status=error.reason, limits=error.reason)
    if found.no_limits:
        return replace(result, estimate=found.estimate, limits=found.no_limits)
    lower, upper = limits_at(found, greatest(measure, horizon), confidence)
    standard_error = None if found.at_end else found.standard_error
    return replace(result, estimate=found.estimate, standard_error=standard_error, lower=lower, upper=upper)
