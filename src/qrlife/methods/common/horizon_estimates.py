"""Each group's risks and restricted means at fixed times after a landmark."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from qrlife.errors import NotEstimable
from qrlife.messages import caution
from qrlife.methods.common.landmark_curves import LandmarkCurves
from qrlife.methods.common.study_options import StudyOptions
from qrlife.results.tabulation import PlacedCaution, Rows, placed
from qrlife.stats.curves.group_curves import GroupCurves
from qrlife.stats.curves.horizons import MEASURES, HorizonEstimate, limits_at, logit_fit, measure_at, upper_bound
from qrlife.stats.inference.fitted import remember
from qrlife.stats.patients import Patients
from qrlife.stats.timeline import ROUND_OFF

# A horizon is fragile in a group with fewer events before it, or fewer patients followed to it.
_FEWEST = 5


@dataclass(frozen=True)
class HorizonEstimates:
    """One measure in every group, from one estimator. With a `cause`, it is the risk of that competing event.

    `events` counts each group's events by the horizon: those of the one cause for a risk, and otherwise of any cause.
    """

    landmark: float
    horizon: float
    measure: str
    cause: str | None
    estimator: str
    by_group: dict[Hashable, HorizonEstimate]
    events: dict[Hashable, int]

    def rows(self) -> Rows:
        for group, estimate in self.by_group.items():
            keys = {"landmark": self.landmark, "horizon": self.horizon, "group": group}
            keys |= {"measure": self.measure, "cause": self.cause}
            yield "horizons", keys | vars(estimate) | {"events": self.events[group]}


def estimate_horizons(
    fits: Sequence[GroupCurves], landmark: float, horizons: Sequence[float], options: StudyOptions
) -> list[HorizonEstimates]:
    """Every measure from each set of curves. The curves at a profile give no risk of a competing event."""
    asked: list[tuple[GroupCurves, str, str | None]] = [(fit, measure, None) for fit in fits for measure in MEASURES]
    for fit in fits:
        if not fit.adjusted:
            asked += [(fit.with_event(status), "risk", cause) for status, cause in enumerate(options.causes, 2)]
    results = []
    for horizon in horizons:
        for fit, measure, cause in asked:
            by_group = {
                group: estimate_horizon(fit, code, landmark, measure, horizon, options.confidence)
                for code, group in enumerate(fit.patients.levels)
            }
            events = {
                group: timeline.events_between(landmark, landmark + horizon, any_cause=measure != "risk")
                for group, timeline in zip(fit.patients.levels, fit.patients.timelines, strict=True)
            }
            name = "competing-risk" if cause else measure
            results.append(HorizonEstimates(landmark, horizon, name, cause, fit.estimator, by_group, events))
    return results


def horizon_warnings(curves: LandmarkCurves, estimates: Sequence[HorizonEstimates]) -> list[PlacedCaution]:
    warnings = []
    for horizon in curves.settings.horizons:
        cautions = []
        if _models_contradict([measure for measure in estimates if measure.horizon == horizon]):
            cautions.append(caution("models-contradict"))
        patients = (curves.weighted or curves).patients
        if fragile := _fragile_groups(patients, curves.time, horizon):
            cautions.append(
                caution("fragile-horizon", groups=fragile if len(patients.levels) > 1 else [], handful=_FEWEST)
            )
        warnings += placed(cautions, landmark=curves.time, horizon=horizon)
    return warnings


def estimate_horizon(
    curves: GroupCurves, code: int, landmark: float, measure: str, horizon: float, confidence: float
) -> HorizonEstimate:
    timeline = curves.patients.timelines[code]
    at_horizon = timeline.at_risk_after((landmark + horizon) * (1 - 3 * ROUND_OFF))
    counts = HorizonEstimate(
        at_risk=timeline.at_risk_after(landmark), at_horizon=at_horizon, estimator=curves.estimator
    )
    try:
        value = measure_at(curves.curve(code, landmark), measure, horizon)
    except NotEstimable as error:
        return replace(counts, status=error.reason, limits=error.reason)
    if value.no_limits:
        return replace(counts, estimate=value.estimate, limits=value.no_limits)
    most = upper_bound(measure, horizon)
    lower, upper = limits_at(value, most, confidence)
    if value.at_end:
        return replace(counts, estimate=value.estimate, lower=lower, upper=upper)
    estimate = remember(value.estimate, logit_fit(value, most), most)
    return replace(counts, estimate=estimate, standard_error=value.standard_error, lower=lower, upper=upper)


def _models_contradict(estimates: Sequence[HorizonEstimates]) -> bool:
    """At a profile, the risk and the chance of no event come from two models, and can add up to more than 1."""
    modelled = {measure.measure: measure.by_group for measure in estimates if measure.estimator == "fine-gray"}
    return any(
        (risk.estimate or 0) + (modelled["event-free"][group].estimate or 0) > 1 + ROUND_OFF
        for group, risk in modelled.get("risk", {}).items()
    )


def _fragile_groups(patients: Patients, landmark: float, horizon: float) -> list[Hashable]:
    end, fragile = landmark + horizon, []
    for group, timeline in zip(patients.levels, patients.timelines, strict=True):
        events = timeline.events[timeline.times <= end * (1 + ROUND_OFF)].sum()
        followed = timeline.at_risk[timeline.times >= end * (1 - ROUND_OFF)][:1].sum()
        if followed and timeline.at_risk_after(landmark) and min(events, followed) < _FEWEST:
            fragile.append(group)
    return fragile
