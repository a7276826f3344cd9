"""From patients to each centre's observed and expected events, at every landmark and horizon."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Caution, caution
from qrlife.methods.centres.pooled_case_mix import PooledCaseMix
from qrlife.methods.centres.results import (
    CentreResult,
    CentreSummary,
    HorizonResults,
    calibration,
    compared_centres,
    counted_centre,
    imputation_fields,
)
from qrlife.methods.centres.settings import CentreComparison
from qrlife.methods.common.study_options import StudyOptions
from qrlife.results.rows import Row
from qrlife.results.tabulation import PlacedCaution, Rows, placed, rows_of
from qrlife.stats.arrays import Ints, sum_by
from qrlife.stats.centres.binomial_funnel import INNER_LEVEL, OUTER_LEVEL, chance_flags
from qrlife.stats.centres.case_mix import censored_at, fit_case_mix, state_is_known
from qrlife.stats.centres.shrinkage import variance_between_centres
from qrlife.stats.hazards.hazard_inference import hazard_ratios
from qrlife.stats.hazards.model_terms import EVENTS_PER_TERM
from qrlife.stats.patients import Patients
from qrlife.stats.timeline import ROUND_OFF


@dataclass(frozen=True)
class CentreResults:
    horizons: list[HorizonResults]
    warnings: list[PlacedCaution]

    def rows(self) -> Rows:
        return rows_of(*self.horizons)


@dataclass(frozen=True)
class CentreList:
    """The centres' names in the order of the tables. `place` gives the place among them of each centre's number."""

    names: list[str]
    place: Ints
    named: bool

    @classmethod
    def of(cls, numbers: Ints, ids: Sequence[str] | None) -> "CentreList":
        sizes = np.bincount(numbers)
        names = {number: ids[number] if ids else str(number + 1) for number in np.flatnonzero(sizes).tolist()}
        order = sorted(names, key=lambda number: _in_natural_order(names[number]))
        place = np.zeros(len(sizes), dtype=np.int64)
        place[order] = np.arange(len(order))
        return cls([names[number] for number in order], place, bool(ids))


def analyse(patients: Patients, settings: CentreComparison, options: StudyOptions) -> CentreResults:
    assert patients.centre_number is not None
    listed = CentreList.of(patients.centre_number, options.centre_ids if settings.name_centres else None)
    first = patients if options.imputed is None else options.imputed[0]
    results, warnings = [], []
    if options.cox_ties == "efron":
        warnings += placed([caution("case-mix-ties")])
    if options.eligible_centres > len(listed.names):
        warnings += placed([caution("centres-without-patients", centres=options.eligible_centres - len(listed.names))])
    for landmark in settings.landmarks:
        known = first.restarted(landmark)
        at_risk = known.at(landmark) if len(known) else known
        if count := int(patients.beyond(landmark).sum()) - len(known):
            warnings += placed([caution("status-not-known", count=count)], landmark=landmark)
        if count := len(known) - len(at_risk):
            warnings += placed([caution("later-entrants-left-out", count=count)], landmark=landmark)
        for horizon in settings.horizons:
            place = {"landmark": landmark, "horizon": horizon}
            data_sets: Iterable[Patients] = [at_risk]
            if options.imputed is not None:
                data_sets = (imputed.restarted(landmark).at(landmark) for imputed in options.imputed)
            result, cautions = _at_horizon(at_risk, data_sets, place, listed, options.confidence)
            results.append(result)
            warnings += placed(cautions, **place)
    return CentreResults(results, warnings)


def _at_horizon(
    at_risk: Patients, data_sets: Iterable[Patients], place: Row, listed: CentreList, confidence: float
) -> tuple[HorizonResults, list[Caution]]:
    assert at_risk.centre_number is not None
    end, centre, size = place["landmark"] + place["horizon"], listed.place[at_risk.centre_number], len(listed.names)
    timeline = censored_at(at_risk.timeline, end)
    is_event, is_known = timeline.status == 1, state_is_known(at_risk.timeline, end)
    patients, known, observed = (
        np.bincount(centre, minlength=size),
        *(sum_by(centre, rows, size) for rows in (is_known, is_event)),
    )
    counted = [
        counted_centre(name, int(patients[number]), int(known[number]), int(observed[number]))
        for number, name in enumerate(listed.names)
    ]
    events = int(is_event.sum())
    summary = CentreSummary(named=listed.named, at_risk=len(at_risk), events=events)
    pooled = PooledCaseMix(timeline, centre, size)
    try:
        if not len(at_risk):
            raise NotEstimable("nobody-at-risk")
        if not is_known.all() and end > at_risk.timeline.times[-1] * (1 + ROUND_OFF):
            raise NotEstimable("horizon-beyond-follow-up")
        for data_set in data_sets:
            pooled.add(fit_case_mix(timeline, data_set.covariates))
        expected = np.mean(pooled.expected_by_fit, axis=0)
        if np.count_nonzero(expected) < 2:
            raise NotEstimable("one-centre-at-risk")
    except NotEstimable as error:
        summary = replace(summary, status=error.reason, test_status=error.reason)
        return HorizonResults(place, summary, [replace(one, status=error.reason) for one in counted]), []

    compared, test = expected > 0, pooled.score_test
    variance = variance_between_centres(observed[compared], expected[compared])
    centres = compared_centres(counted, expected, variance, confidence)
    summary = replace(
        summary,
        chance_flags=chance_flags(expected[compared], events, INNER_LEVEL),
        chance_outer_flags=chance_flags(expected[compared], events, OUTER_LEVEL),
        variance=variance,
        z=test.z,
        p_value=test.p_value,
        test_status=test.status,
        concordance=pooled.concordance,
    )
    result = HorizonResults(
        place,
        summary,
        centres,
        hazard_ratios(pooled.log_ratios, confidence),
        calibration(pooled.patient_score, is_event, pooled.patient_expected),
        imputation_fields(centres, pooled.expected_by_fit),
    )
    return result, _cautions(centres, pooled, events, len(result.hazard_ratios))


def _cautions(centres: list[CentreResult], pooled: PooledCaseMix, events: int, terms: int) -> list[Caution]:
    cautions = []
    if incomplete := sum(centre.incomplete for centre in centres):
        cautions.append(caution("incomplete-follow-up", centres=incomplete))
    if pooled.without_events:
        cautions.append(caution("case-mix-level-without-events", levels=list(pooled.without_events)))
    if pooled.left_out:
        cautions.append(caution("covariate-left-out", variables=list(pooled.left_out)))
    if events < EVENTS_PER_TERM * terms:
        cautions.append(caution("few-events-per-term", events=events, terms=terms, fewer=EVENTS_PER_TERM))
    return cautions


def _in_natural_order(name: str) -> tuple[list[str], str]:
    """So that 9 comes before 10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [part.zfill(30) if number % 2 else part for number, part in enumerate(parts)], name
