"""The hazard ratios of a comparison: from each landmark and, with covariates, over the whole of follow-up."""

from dataclasses import dataclass, field, replace

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason, caution
from qrlife.methods.common.landmark_curves import LandmarkCurves
from qrlife.methods.common.study_options import StudyOptions
from qrlife.results.rows import Row
from qrlife.results.tabulation import PlacedCaution, Rows, placed, prefixed
from qrlife.stats.arrays import Ints, renumber
from qrlife.stats.design import Design, Term
from qrlife.stats.hazards.hazard_inference import HazardRatio, hazard_ratios, model_based_fits, robust_fits, ties_matter
from qrlife.stats.hazards.hazard_model import fit_hazards
from qrlife.stats.hazards.proportionality import proportionality
from qrlife.stats.inference.fit import Test
from qrlife.stats.patients import Patients
from qrlife.stats.weights.weighting import in_shared_centres


@dataclass(frozen=True)
class ModelRatios:
    """The ratios of one model, which is `cox` or `fine-gray`. Without a landmark it covers the whole of follow-up.

    `proportionality` holds, for each term that was fitted from a landmark, the test of its variable.
    `counts` holds the patients and events of each term's level.
    """

    landmark: float | None
    model: str
    ratios: list[HazardRatio]
    proportionality: dict[Term, Test] = field(default_factory=dict)
    warnings: list[PlacedCaution] = field(default_factory=list)
    counts: dict[Term, Row] = field(default_factory=dict)

    def rows(self) -> Rows:
        for ratio in self.ratios:
            row = {"model": self.model} | vars(ratio) | {"term": str(ratio.term)} | vars(ratio.term)
            if self.landmark is None:
                yield "hazard_ratios", row
                continue
            check = self.proportionality.get(ratio.term, Test(status=ratio.status))
            row |= prefixed("proportionality", check, without="df_denominator")
            yield "landmark_models", {"landmark": self.landmark} | row | {"from": None} | self.counts[ratio.term]


def overall_hazard_ratios(patients: Patients, inference: str, options: StudyOptions) -> list[ModelRatios]:
    """Models of the group and the covariates together: Cox's for any event, and Fine and Gray's if events compete."""
    design, results = _design(patients), []
    timelines = {"cox": patients.timeline.with_events(patients.status > 0)}
    if patients.timeline.competing:
        timelines["fine-gray"] = patients.timeline
    for model, timeline in timelines.items():
        try:
            fit = fit_hazards(timeline, design, None, _censored_alike(patients), ties=_ties(model, options))
            ratios = hazard_ratios(robust_fits(fit, patients.cluster, inference), options.confidence)
        except NotEstimable as error:
            ratios = [HazardRatio(term=term, status=error.reason) for term in design.terms]
        results.append(ModelRatios(None, model, ratios))
    return results


def landmark_hazard_ratios(curves: LandmarkCurves, options: StudyOptions) -> list[ModelRatios]:
    """Among those at risk, without weights. The Cox model is cause-specific."""
    inference, cohort = curves.settings.inference, curves.cohort.patients
    patients = in_shared_centres(curves.patients) if inference == "within-centres" else curves.patients
    counted = patients
    patients, without_events = _without_idle_groups(patients)
    design = _design(patients)
    terms = design.terms if design.terms or without_events else _design(cohort).terms
    if not terms and not without_events:
        return []
    results = []
    for model in ("cox", "fine-gray") if curves.cohort.competing else ("cox",):
        try:
            if patients.own_weight is not None:
                raise NotEstimable("takes-no-weights")
            if not len(patients):
                raise NotEstimable("no-shared-centre" if len(curves.patients) else "nobody-at-risk")
            if not design.terms:
                raise NotEstimable("one-group")
            result = _landmark_model(patients, design, curves.time, model, inference, options)
        except NotEstimable as error:
            result = ModelRatios(curves.time, model, [HazardRatio(term=term, status=error.reason) for term in terms])
        result.ratios.extend(without_events)
        results.append(replace(result, counts={ratio.term: _counts(counted, ratio.term) for ratio in result.ratios}))
    return results


def _landmark_model(
    patients: Patients, design: Design, landmark: float, model: str, inference: str, options: StudyOptions
) -> ModelRatios:
    within_centres, ties, events = inference == "within-centres", _ties(model, options), patients.status == 1
    timeline = patients.timeline.with_events(events) if model == "cox" else patients.timeline
    strata = patients.cluster if within_centres else None
    fit = fit_hazards(timeline, design, strata, _censored_alike(patients), ties=ties, small_strata=within_centres)
    fits = model_based_fits(fit) if within_centres else robust_fits(fit, patients.cluster, inference, events)
    ratios = hazard_ratios(fits, options.confidence)
    checks = proportionality(fit)
    cautions = [caution("heavy-ties", model=model)] if ties == "breslow" and ties_matter(fit) else []
    by_term = {term: checks[term.variable] for term in design.terms}
    return ModelRatios(landmark, model, ratios, by_term, placed(cautions, landmark=landmark))


def _without_idle_groups(patients: Patients) -> tuple[Patients, list[HazardRatio]]:
    """A later group with no events has a ratio of 0, and in that limit says nothing about the other terms."""
    events = np.bincount(patients.group.codes, patients.status == 1, len(patients.levels))
    present, groups = patients.group.present(), patients.levels
    idle = [code for code in present[1:] if not events[code] and events[present[0]]]
    terms = [Term(patients.group.name, groups[code], groups[present[0]]) for code in idle]
    withheld = [HazardRatio(term=term, status=Reason("no-events-in", group=term.level)) for term in terms]
    return patients.subset(~np.isin(patients.group.codes, idle)), withheld


def _counts(patients: Patients, term: Term) -> Row:
    """The patients and events of a term's level. For a number, they are those of all patients."""
    variables = (patients.group, *patients.covariates, *patients.standardised)
    variable = next(variable for variable in variables if variable.name == term.variable)
    rows = slice(None) if variable.levels is None else variable.values == variable.levels.index(term.level)
    status = patients.status[rows]
    return {"patients": len(status), "events": int(np.count_nonzero(status == 1))}


def _censored_alike(patients: Patients) -> Ints:
    """Fine and Gray's ratio for the group is biased unless each group has a censoring curve of its own."""
    stratum = 0 if patients.stratum is None else patients.stratum
    return renumber(stratum * len(patients.levels) + patients.group.codes)


def _ties(model: str, options: StudyOptions) -> str:
    return options.cox_ties if model == "cox" else "breslow"


def _design(patients: Patients) -> Design:
    return Design.of([patients.group, *patients.covariates, *patients.standardised], len(patients))
