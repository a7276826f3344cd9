"""Hazard ratios and tests of whole curves: from each landmark and, with covariates, over all follow-up."""

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason, caution
from qrlife.methods.common.landmark_curves import Landmark
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.stats.arrays import Ints, renumber
from qrlife.stats.design import Design, Term
from qrlife.stats.hazards.curve_tests import classical_test, curve_tests
from qrlife.stats.hazards.model import fit_hazards
from qrlife.stats.hazards.proportionality import proportionality
from qrlife.stats.hazards.summaries import HazardRatio, hazard_ratios, model_based_ratios, ties_matter
from qrlife.stats.inference.centres import INFERENCES
from qrlife.stats.inference.fit import Test
from qrlife.stats.patients import Patients
from qrlife.stats.weights.weighting import in_shared_centres


def add_overall_ratios(found: Tabulation, patients: Patients, inference: str, options: StudyOptions) -> None:
    """Models of the group and the covariates together: Cox for any event, and Fine-Gray if events compete."""
    design = _design(patients)
    timelines = {"cox": patients.timeline.with_events(patients.status > 0)}
    timelines |= {"fine-gray": patients.timeline} if patients.timeline.competing else {}
    for model, timeline in timelines.items():
        try:
            fit = fit_hazards(timeline, design, None, _censored_alike(patients), ties=_ties(model, options))
            ratios = hazard_ratios(fit, patients.cluster, inference, options.confidence)
        except NotEstimable as error:
            ratios = [HazardRatio(term=term, status=error.reason) for term in design.terms]
        for ratio in ratios:
            found.add("hazard_ratios", {"model": model}, ratio, term=str(ratio.term), **vars(ratio.term))


def add_landmark_models(found: Tabulation, landmark: Landmark, inference: str, options: StudyOptions) -> None:
    """Among those at risk, without weights. The Cox model is cause-specific."""
    whole, within = landmark.estimators.patients, inference == "within-centres"
    patients = in_shared_centres(landmark.patients) if within else landmark.patients
    # A later group with no events has a ratio of 0, and in that limit says nothing of the other terms.
    events = np.bincount(patients.group.codes, patients.status == 1, len(patients.levels))
    present = patients.group.present()
    idle = [code for code in present[1:] if not events[code] and events[present[0]]]
    patients = patients.subset(~np.isin(patients.group.codes, idle))
    terms = [Term(whole.group.name, whole.levels[code], whole.levels[present[0]]) for code in idle]
    withheld = [HazardRatio(term=term, status=Reason("no-events-in", group=term.level)) for term in terms]
    design = _design(patients)
    terms = [*design.terms] if design.terms or withheld else [*_design(whole).terms]
    timelines = {"cox": patients.timeline.with_events(patients.status == 1)}
    timelines |= {"fine-gray": patients.timeline} if landmark.estimators.competing else {}
    for model, timeline in timelines.items() if terms or withheld else ():
        try:
            if not len(patients):
                raise NotEstimable("no-shared-centre" if len(landmark.patients) else "nobody-at-risk")
            if not design.terms:
                raise NotEstimable("one-group")
            strata, ties = patients.cluster if within else None, _ties(model, options)
            fit = fit_hazards(timeline, design, strata, _censored_alike(patients), ties=ties, small_strata=within)
            if within:
                ratios = model_based_ratios(fit, options.confidence)
            else:
                ratios = hazard_ratios(fit, patients.cluster, inference, options.confidence, patients.status == 1)
            if ties == "breslow" and ties_matter(fit):
                found.warn([caution("heavy-ties", model=model)], landmark=landmark.time)
            checks = proportionality(fit)
            del fit  # It holds several numbers a patient and term, and the next fit is the step's peak of memory.
        except NotEstimable as error:
            ratios = [HazardRatio(term=term, status=error.reason) for term in terms]
            checks = {term.variable: Test(status=error.reason) for term in terms}
        for ratio in ratios + withheld:
            check = vars(Test(status=ratio.status) if ratio in withheld else checks[ratio.term.variable])
            shown = {f"proportionality_{key}": value for key, value in check.items() if key != "df_denominator"}
            keys = {"landmark": landmark.time, "model": model}
            found.add("landmark_models", keys, ratio, term=str(ratio.term), **vars(ratio.term), **shown)


def add_curve_tests(found: Tabulation, landmark: Landmark, inference: str) -> None:
    """Of the groups that have patients at risk."""
    patients = landmark.patients.of_groups()
    for name in ("log-rank", "gray")[: 1 + landmark.estimators.competing]:
        tests = curve_tests(patients, name, INFERENCES)
        if inference == "within-centres":
            shared = in_shared_centres(patients)
            apart = Test(status=Reason("no-shared-centre" if len(patients) else "nobody-at-risk"))
            tests[inference] = classical_test(shared, name, shared.cluster) if len(shared) else apart
        for each, test in tests.items():
            keys = {"landmark": landmark.time, "test": name, "inference": each}
            found.add("curve_tests", keys, test, primary=each == inference)


def _censored_alike(patients: Patients) -> Ints:
    """Fine and Gray's ratio for the group is biased unless each group has a censoring curve of its own."""
    stratum = 0 if patients.stratum is None else patients.stratum
    return renumber(stratum * len(patients.levels) + patients.group.codes)


def _ties(model: str, options: StudyOptions) -> str:
    return options.cox_ties if model == "cox" else "breslow"


def _design(patients: Patients) -> Design:
    return Design.of([patients.group, *patients.covariates, *patients.standardised], len(patients))
