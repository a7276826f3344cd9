"""The first stage of one model: its fits. It makes no limit and no test of a ratio."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.stats.design import Term
from qrlife.stats.hazards.cells import Cell
from qrlife.stats.hazards.hazard_inference import LogHazardRatio, ties_matter
from qrlife.stats.hazards.model_terms import Hypothesis, ModelTerm, tested_terms
from qrlife.stats.hazards.proportionality import proportionality
from qrlife.stats.hazards.risk_factor_fits import RiskFactorFits
from qrlife.stats.hazards.risk_factor_model import ModelPlan, RiskFactorModel, fit_risk_factors
from qrlife.stats.inference.fit import Fit, Test, fit_or_reason
from qrlife.stats.patients import Patients


@dataclass(frozen=True)
class ModelFits:
    """Each term's and each hypothesis's fit, or the reason why it has none. A hypothesis says that its fit is 0."""

    log_ratios: dict[ModelTerm, LogHazardRatio | Reason]
    hypotheses: dict[Hypothesis, Fit | Reason]
    proportionality: dict[str, Test] = field(default_factory=dict)
    ties_matter: bool = False

    def proportionality_of(self, variable: str) -> Test:
        """A variable has no such test if none of its ratios could be estimated."""
        if variable in self.proportionality:
            return self.proportionality[variable]
        reason = self.hypotheses[Hypothesis((variable,))]
        assert isinstance(reason, Reason)
        return Test(status=reason)


def fit_model(
    at_risk: Patients, plan: ModelPlan, cells: Mapping[ModelTerm, Cell], variables: Sequence[str], *, check: bool
) -> ModelFits:
    """Fit the plan's terms, which are those of these `variables`. `check` asks for the checks of the model too."""
    tested = {
        hypothesis: _in_periods_with_events(hypothesis, terms, cells)
        for hypothesis, terms in tested_terms(plan.terms, variables).items()
    }
    without_terms: dict[Hypothesis, Fit | Reason] = {
        Hypothesis((name,)): Reason("one-level", term=Term(name)) for name in variables
    }
    if not plan.terms:
        return ModelFits({}, without_terms)
    try:
        model = fit_risk_factors(at_risk, plan, cells)
    except NotEstimable as error:
        return ModelFits(dict.fromkeys(plan.terms, error.reason), without_terms | dict.fromkeys(tested, error.reason))
    fits = RiskFactorFits(model, at_risk, plan, cells)
    hypotheses = {
        hypothesis: fit_or_reason(fits.changes_between_periods if hypothesis.same_in_periods else fits.of_terms, terms)
        for hypothesis, terms in tested.items()
    }
    log_ratios = {term: model.reasons.get(term) or fits.log_ratio(term) for term in plan.terms}
    result = ModelFits(log_ratios, without_terms | hypotheses)
    if not check:
        return result
    has_heavy_ties = plan.ties == "breslow" and ties_matter(model.fitted)
    return replace(result, proportionality=_proportionality(model, at_risk, variables), ties_matter=has_heavy_ties)


def _in_periods_with_events(
    hypothesis: Hypothesis, terms: list[ModelTerm], cells: Mapping[ModelTerm, Cell]
) -> list[ModelTerm]:
    """A period with no event at any level says nothing, so a test leaves it out if enough periods remain."""
    periods = {term.period for term in terms if any(cells[cell].events for cell in term.cells)}
    periods_needed = 2 if hypothesis.same_in_periods else 1
    return [term for term in terms if term.period in periods] if len(periods) >= periods_needed else terms


def _proportionality(model: RiskFactorModel, at_risk: Patients, variables: Sequence[str]) -> dict[str, Test]:
    columns = {name: [place for term, place in model.columns.items() if name in term.variables] for name in variables}
    exits = at_risk.timeline.times[at_risk.timeline.index]
    return proportionality(model.fitted, {name: places for name, places in columns.items() if places}, exits)
