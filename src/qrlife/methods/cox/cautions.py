"""What a reader should know about a model of risk factors."""

from collections.abc import Mapping, Sequence

import numpy as np

from qrlife.messages import Caution, caution
from qrlife.methods.common.data_cautions import FEW_CENTRES, centre_cautions, few_centres
from qrlife.methods.common.model_checks import VariableChecks, check_censoring
from qrlife.methods.cox.settings import Cox
from qrlife.results.rows import Row
from qrlife.stats.design import EventDuringFollowUp, Term
from qrlife.stats.hazards.cells import Cell
from qrlife.stats.hazards.model_terms import EVENTS_PER_TERM, Hypothesis, ModelTerm
from qrlife.stats.inference.centres import effective_centres
from qrlife.stats.inference.fit import Test
from qrlife.stats.patients import Patients


def about_patients(cohort: Patients, at_risk: Patients, landmark: float, inference: str) -> list[Caution]:
    """Count the patients whose covariates are not fully known, and warn if the centres do not suit the inference."""
    cautions = [] if inference == "small-sample" else centre_cautions(at_risk, inference, landmark, tested=False)
    if not_known := int(cohort.beyond(landmark).sum()) - len(at_risk):
        cautions.append(caution("status-not-known", count=not_known))
    for covariate in at_risk.covariates:
        if isinstance(covariate, EventDuringFollowUp) and (count := int(covariate.ends_before(at_risk.time).sum())):
            cautions.append(caution("after-follow-up-ends", count=count, variable=Term(covariate.name)))
    return cautions


def about_terms(
    at_risk: Patients, terms: Sequence[ModelTerm], cells: Mapping[ModelTerm, Cell], inference: str
) -> list[Caution]:
    """Warn of too few events for the terms, of levels that separate, and of a level that few centres have."""
    events, cautions = int(np.count_nonzero(at_risk.status == 1)), []
    if not events:
        return []
    if events < EVENTS_PER_TERM * len(terms):
        cautions.append(caution("few-events-per-term", events=events, terms=len(terms), fewer=EVENTS_PER_TERM))
    levels = {name: cell for name, cell in cells.items() if all(factor.level is not None for factor in name.factors)}
    if separating := [name for name, cell in levels.items() if cell.patients and not cell.events]:
        cautions.append(caution("level-separates", levels=separating))
    in_model = {term.variable for term in terms}
    if left_out := [Term(covariate.name) for covariate in at_risk.covariates if covariate.name not in in_model]:
        cautions.append(caution("covariate-left-out", variables=left_out))
    if inference == "small-sample" and at_risk.cluster is not None and np.ptp(at_risk.cluster) > 0:
        effective = [effective_centres(at_risk.cluster, cell.members) for cell in cells.values() if cell.events]
        cautions += few_centres(min(effective, default=np.inf), grouped=bool(levels))
    return cautions


def about_tests(tests: Mapping[Hypothesis, Test]) -> list[Caution]:
    """The small-sample test of several terms at once rejects too seldom when it has few degrees of freedom."""
    weak = [
        Term(hypothesis.variables[0])
        for hypothesis, test in tests.items()
        if test.df and test.df > 1 and test.df_denominator and test.df_denominator < (FEW_CENTRES - 1) * test.df
    ]
    return [caution("conservative-test-of-variable", variables=list(dict.fromkeys(weak)))] if weak else []


def censoring_check(at_risk: Patients, settings: Cox, place: Row) -> VariableChecks:
    """Test whether censoring depends on a covariate among patients who share one of Fine and Gray's curves of it."""
    strata = at_risk.strata if settings.inference == "within-centres" else (*at_risk.strata, *at_risk.model_strata)
    others = [covariate for covariate in at_risk.covariates if covariate.name not in settings.censoring_strata]
    return check_censoring(at_risk.with_columns(strata=strata), others, "censoring-in-fine-gray", place)
