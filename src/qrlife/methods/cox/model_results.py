"""The second stage of one model: from its fits to ratios with limits, tests, and their rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.methods.cox.model_fits import ModelFits
from qrlife.results.rows import Row
from qrlife.results.tabulation import Rows, prefixed
from qrlife.stats.hazards.cells import Cell
from qrlife.stats.hazards.hazard_inference import HazardRatio, hazard_ratios
from qrlife.stats.hazards.model_terms import Hypothesis, ModelTerm
from qrlife.stats.hazards.risk_factor_model import ModelPlan
from qrlife.stats.inference.fit import Fit, Test, required


@dataclass(frozen=True)
class Ratios:
    """The hazard ratios of some terms, and the tests of their variables."""

    by_term: dict[ModelTerm, HazardRatio]
    tests: dict[Hypothesis, Test]

    @classmethod
    def of(cls, models: Sequence[ModelFits], confidence: float) -> "Ratios":
        by_term: dict[ModelTerm, HazardRatio] = {}
        tests: dict[Hypothesis, Test] = {}
        for fits in models:
            for term, log_ratio in fits.log_ratios.items():
                if isinstance(log_ratio, Reason):
                    by_term[term] = HazardRatio(term=term, status=log_ratio)
                else:
                    (by_term[term],) = hazard_ratios([log_ratio], confidence)
            tests |= {hypothesis: _wald_test(fit) for hypothesis, fit in fits.hypotheses.items()}
        return cls(by_term, tests)


@dataclass(frozen=True)
class ModelResults:
    """The results of one model, which is `cox` or `fine-gray`, at one landmark."""

    landmark: float
    model: str
    adjusted: Ratios
    unadjusted: Ratios
    counts: dict[ModelTerm, Row]
    proportionality: dict[str, Test]

    def rows(self) -> Rows:
        place = {"landmark": self.landmark, "model": self.model}
        for term, ratio in self.adjusted.by_term.items():
            check = self.proportionality[term.variable]
            row = place | vars(ratio) | term.as_row() | self.counts[term]
            yield "landmark_models", row | prefixed("proportionality", check, without="df_denominator")
        for term, ratio in self.unadjusted.by_term.items():
            yield "unadjusted_ratios", place | vars(ratio) | term.as_row()
        for hypothesis, test in self.adjusted.tests.items():
            yield "variable_tests", place | hypothesis.as_row() | vars(test)
        for hypothesis, test in self.unadjusted.tests.items():
            if not hypothesis.same_in_periods:
                yield "variable_tests", place | hypothesis.as_row() | {"test": "unadjusted"} | vars(test)


def limits_and_tests(
    plan: ModelPlan, adjusted: ModelFits, alone: Sequence[ModelFits], cells: Mapping[ModelTerm, Cell], confidence: float
) -> ModelResults:
    counts = {term: _counts(term, cells) for term in plan.terms}
    ratios = Ratios.of([adjusted], confidence), Ratios.of(alone, confidence)
    variables = [hypothesis.variables[0] for hypothesis in adjusted.hypotheses]
    proportionality = {variable: adjusted.proportionality_of(variable) for variable in variables}
    return ModelResults(plan.landmark, plan.model, *ratios, counts, proportionality)


def _wald_test(fit: Fit | Reason) -> Test:
    try:
        return required(fit).test()
    except NotEstimable as error:
        return Test(status=error.reason)


def _counts(term: ModelTerm, cells: Mapping[ModelTerm, Cell]) -> Row:
    level, reference = cells[term.cells[0]], cells[term.cells[-1]]
    counts = {"patients": level.patients, "events": level.events}
    if term.level is None or term.by:
        return counts
    return counts | {"reference_patients": reference.patients, "reference_events": reference.events}
