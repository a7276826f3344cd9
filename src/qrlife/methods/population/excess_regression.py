"""The regression of the excess hazard at one landmark: its fits, and then their ratios and tests."""

from collections.abc import Sequence
from dataclasses import dataclass

from qrlife.errors import NotEstimable
from qrlife.messages import Caution, Reason, caution
from qrlife.results.tabulation import Rows
from qrlife.stats.design import Covariate, Design, Term
from qrlife.stats.hazards.hazard_inference import HazardRatio, hazard_ratios
from qrlife.stats.inference.fit import Test, required
from qrlife.stats.patients import Patients
from qrlife.stats.population.excess_ratios import ExcessFits, excess_fits
from qrlife.stats.population.follow_up import FollowUp


@dataclass(frozen=True)
class ExcessRegression:
    """`tests` holds, for each variable, the test that it does not change the excess hazard."""

    landmark: float
    ratios: list[HazardRatio]
    tests: dict[str, Test]
    cautions: list[Caution]

    def rows(self) -> Rows:
        place = {"landmark": self.landmark}
        for ratio in self.ratios:
            yield "excess_ratios", place | vars(ratio) | {"term": str(ratio.term)} | vars(ratio.term)
        for variable, test in self.tests.items():
            yield "factor_tests", place | {"quantile": None, "variable": variable} | vars(test)


def fit_excess(patients: Patients, follow_up: FollowUp | None, cuts: Sequence[float]) -> ExcessFits:
    """Every declared level gets a term, so that one which nobody has at the landmark is reported with its reason."""
    variables = _variables(patients)
    if follow_up is None:
        return ExcessFits.missing([term for one in variables for term in _declared(one)], Reason("nobody-at-risk"))
    has_terms = bool(Design.of(variables, len(patients)).terms)
    fits = excess_fits(follow_up, variables, cuts) if has_terms else ExcessFits({}, {})
    terms, joint = {}, {}
    for variable in variables:
        fitted = {term.level: term for term in fits.terms if term.variable == variable.name}
        reference = variable.levels[variable.present()[0]] if variable.levels else None
        one_level = Reason("one-level", term=Term(variable.name))
        for level in [level for level in variable.levels if level != reference] if variable.levels else [None]:
            absent = Term(variable.name, level, reference)
            terms[absent] = fits.terms[absent] if level in fitted else Reason("nobody-at-risk-in", where=absent)
        joint[variable.name] = fits.variables.get(variable.name, one_level)
    return ExcessFits(terms, joint, fits.faint_levels)


def excess_regression(fits: ExcessFits, landmark: float, confidence: float) -> ExcessRegression:
    ratios = [
        HazardRatio(term=term, status=fit) if isinstance(fit, Reason) else hazard_ratios([fit], confidence)[0]
        for term, fit in fits.terms.items()
    ]
    tests = {}
    for variable, fit in fits.variables.items():
        try:
            tests[variable] = required(fit).test()
        except NotEstimable as error:
            tests[variable] = Test(status=error.reason)
    cautions = [caution("faint-excess", levels=list(fits.faint_levels))] if fits.faint_levels else []
    return ExcessRegression(landmark, ratios, tests, cautions)


def _variables(patients: Patients) -> list[Covariate]:
    """The group, if the analysis has one, and then the covariates. The group may be listed among those too."""
    variables = (patients.group, *patients.covariates)
    return list({variable.name: variable for variable in variables if variable.name}.values())


def _declared(variable: Covariate) -> list[Term]:
    if variable.levels is None:
        return [Term(variable.name)]
    return [Term(variable.name, level, variable.levels[0]) for level in variable.levels[1:]]
