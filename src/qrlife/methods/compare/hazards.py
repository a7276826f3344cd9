"""Hazard ratios and tests of whole curves: from each landmark and, with covariates, over all follow-up."""

from qrlife.errors import NotEstimable
from qrlife.methods.estimators import Landmark
from qrlife.methods.tabulation import Tabulation
from qrlife.stats.centres import INFERENCES
from qrlife.stats.design import Design
from qrlife.stats.hazards.curve_tests import curve_tests
from qrlife.stats.hazards.model import fit_hazards
from qrlife.stats.hazards.proportionality import proportionality
from qrlife.stats.hazards.summaries import HazardRatio, hazard_ratios
from qrlife.stats.linear import Test
from qrlife.stats.patients import Patients


def add_overall_ratios(found: Tabulation, patients: Patients, inference: str, confidence: float) -> None:
    """Models of the group and the covariates together: Cox for any event, and Fine-Gray if events compete."""
    design = Design.of([patients.group, *patients.covariates], len(patients))
    timelines = {"cox": patients.timeline.with_events(patients.status > 0)}
    timelines |= {"fine-gray": patients.timeline} if patients.timeline.competing else {}
    for model, timeline in timelines.items():
        try:
            fit = fit_hazards(timeline, design, None, patients.stratum)
            ratios = hazard_ratios(fit, patients.cluster, inference, confidence)
        except NotEstimable as error:
            ratios = [HazardRatio(term=term, status=error.reason) for term in design.terms]
        for ratio in ratios:
            found.add("hazard_ratios", {"model": model}, ratio, term=str(ratio.term), **vars(ratio.term))


def add_landmark_models(found: Tabulation, landmark: Landmark, inference: str, confidence: float) -> None:
    """Among those at risk. The Cox model is cause-specific."""
    patients, whole = landmark.patients, landmark.whole
    design = Design.of([patients.group, *patients.covariates], len(patients))
    terms = design.terms or Design.of([whole.patients.group, *whole.patients.covariates], len(whole.patients)).terms
    timelines = {"cox": patients.timeline.with_events(patients.status == 1)}
    timelines |= {"fine-gray": patients.timeline} if whole.own.competing else {}
    for model, timeline in timelines.items() if terms else ():
        try:
            if not design.terms:
                raise NotEstimable("one-group" if len(patients) else "nobody-at-risk")
            fit = fit_hazards(timeline, design, None, patients.stratum)
            ratios = hazard_ratios(fit, patients.cluster, inference, confidence, patients.status == 1)
            checks = proportionality(fit)
        except NotEstimable as error:
            ratios = [HazardRatio(term=term, status=error.reason) for term in terms]
            checks = {term.variable: Test(status=error.reason) for term in terms}
        for ratio in ratios:
            check = vars(checks[ratio.term.variable])
            shown = {f"proportionality_{key}": value for key, value in check.items() if key != "df_denominator"}
            keys = {"landmark": landmark.time, "model": model}
            found.add("landmark_models", keys, ratio, term=str(ratio.term), **vars(ratio.term), **shown)


def add_curve_tests(found: Tabulation, landmark: Landmark, inference: str) -> None:
    """Of the groups that have patients at risk."""
    patients = landmark.patients.of_groups()
    for name in ("log-rank", "gray")[: 1 + landmark.whole.own.competing]:
        for each, test in curve_tests(patients, name, INFERENCES).items():
            keys = {"landmark": landmark.time, "test": name, "inference": each}
            found.add("curve_tests", keys, test, primary=each == inference)
