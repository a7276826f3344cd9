"""Each group's estimates at one landmark, with the checks of the curves that they are read from."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qrlife.messages import Caution, caution
from qrlife.methods.common import data_cautions
from qrlife.methods.common.cause_estimates import CauseInGroup, estimate_causes
from qrlife.methods.common.horizon_estimates import HorizonEstimates, estimate_horizons, horizon_warnings
from qrlife.methods.common.landmark_curves import LandmarkCurves
from qrlife.methods.common.model_checks import VariableChecks, check_proportionality
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.common.weight_summary import WeightSummary, summarise_weights
from qrlife.results.tabulation import PlacedCaution, Rows, placed, rows_of
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.curves.group_curves import GroupCurves
from qrlife.stats.patients import Patients

QuantileByGroup = dict[Hashable, Estimate]


@dataclass(frozen=True)
class GroupResults:
    """Each quantile has one set of estimates for each estimator: the unadjusted first, and the leading one last.

    `events` counts each group's events after the landmark, for each estimator in the same order.
    """

    landmark: float
    quantiles: dict[float, list[QuantileByGroup]]
    events: list[dict[Hashable, int]]
    horizons: list[HorizonEstimates]
    causes: list[CauseInGroup]
    weights: WeightSummary | None
    proportionality: VariableChecks | None
    warnings: list[PlacedCaution]

    def leading(self, quantile: float) -> QuantileByGroup:
        return self.quantiles[quantile][-1]

    def rows(self) -> Rows:
        for quantile, by_estimator in self.quantiles.items():
            for by_group, events in zip(by_estimator, self.events, strict=True):
                for group, estimate in by_group.items():
                    keys = {"group": group, "landmark": self.landmark, "quantile": quantile}
                    yield "estimates", keys | vars(estimate) | {"events": events[group]}
        yield from rows_of(*self.horizons, *self.causes, self.weights, self.proportionality)


def estimate_groups(curves: LandmarkCurves, options: StudyOptions, *, leading_only: bool = False) -> GroupResults:
    """With `leading_only`, the unadjusted estimates are left out where there are adjusted or weighted ones."""
    settings, landmark, leading = curves.settings, curves.time, curves.for_quantiles[-1]
    wanted = slice(-1 if leading_only else 0, None)
    quantiles = {
        quantile: [_quantiles(fit, landmark, quantile, options.confidence) for fit in curves.for_quantiles[wanted]]
        for quantile in settings.quantiles
    }
    events = [_events(fit.patients, landmark) for fit in curves.for_quantiles[wanted]]
    horizons = []
    if settings.horizons:
        horizons = estimate_horizons(curves.for_horizons[wanted], landmark, settings.horizons, options)
    warnings = horizon_warnings(curves, horizons) + placed(_at_risk_cautions(curves), landmark=landmark)

    weights, proportionality = None, None
    if curves.weighted:
        weights = summarise_weights(curves, curves.weighted)
        warnings += weights.warnings
    if leading.adjusted and len(leading.patients):
        # The models of the whole cohort serve every landmark, so they are checked at the first one alone.
        if settings.restart or landmark == settings.landmarks[0]:
            place = {"landmark": landmark} if settings.restart else {}
            proportionality = check_proportionality(leading, place)
            warnings += placed(_profile_cautions(curves), **place) + proportionality.warnings
        warnings += _tied_model_warnings(curves, quantiles)
    causes = estimate_causes(curves, options.confidence)
    return GroupResults(landmark, quantiles, events, horizons, causes, weights, proportionality, warnings)


def under_observation(patients: Patients, landmark: float) -> tuple[Patients, list[Caution]]:
    """Those under observation at the landmark whose variables are known there, and cautions that count the others."""
    observed = patients.at(landmark)
    known = observed.restarted(landmark)
    left_out = {
        "later-entrants-left-out": int(patients.beyond(landmark).sum()) - len(observed),
        "status-not-known": len(observed) - len(known),
    }
    cautions = [caution(code, count=count) for code, count in left_out.items() if count]
    return known if known.entry is None else replace(known, entry=None), cautions


def _quantiles(curves: GroupCurves, landmark: float, quantile: float, confidence: float) -> QuantileByGroup:
    groups = enumerate(curves.patients.levels)
    return {group: curves.quantile(code, landmark, quantile, confidence) for code, group in groups}


def _events(patients: Patients, landmark: float) -> dict[Hashable, int]:
    timelines = zip(patients.levels, patients.timelines, strict=True)
    return {group: timeline.events_between(landmark) for group, timeline in timelines}


def _at_risk_cautions(curves: LandmarkCurves) -> list[Caution]:
    leading = curves.for_quantiles[-1]
    at_risk = {group: leading.at_risk(code, curves.time) for code, group in enumerate(leading.patients.levels)}
    cautions = data_cautions.few_at_risk(at_risk) + data_cautions.thin_start(curves.patients)
    if not_known := int(curves.cohort.patients.beyond(curves.time).sum()) - len(curves.patients):
        cautions.append(caution("status-not-known", count=not_known))
    return cautions


def _profile_cautions(curves: LandmarkCurves) -> list[Caution]:
    patients, settings = curves.for_quantiles[-1].patients, curves.settings
    pooled = settings.tests_quantiles and bool(settings.quantiles) and not settings.restart
    return data_cautions.profile_cautions(patients.of_groups()) + data_cautions.strata_cautions(patients, pooled=pooled)


def _tied_model_warnings(
    curves: LandmarkCurves, quantiles: dict[float, list[QuantileByGroup]]
) -> Sequence[PlacedCaution]:
    patients, landmark, warnings = curves.for_quantiles[-1].patients, curves.time, []
    for quantile, (*_, leading) in quantiles.items():
        ends = [np.inf if group.estimate is None else group.estimate for group in leading.values()]
        cautions = data_cautions.tied_model_cautions(patients, landmark, ends, quantile)
        warnings += placed(cautions, landmark=landmark, quantile=quantile)
    for horizon in curves.settings.horizons:
        cautions = data_cautions.tied_model_cautions(patients, landmark, [horizon] * len(patients.levels))
        warnings += placed(cautions, landmark=landmark, horizon=horizon)
    return warnings
