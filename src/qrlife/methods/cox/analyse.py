"""From patients to the table of risk factors at every landmark."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from qrlife.messages import caution
from qrlife.methods.common.model_checks import VariableChecks, with_holm
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.cox import cautions
from qrlife.methods.cox.model_fits import ModelFits, fit_model
from qrlife.methods.cox.model_results import ModelResults, limits_and_tests
from qrlife.methods.cox.settings import Cox
from qrlife.results.tabulation import PlacedCaution, Rows, placed_or_shared, rows_of
from qrlife.stats.hazards.cells import Cell, count_cells
from qrlife.stats.hazards.model_terms import ModelTerm, levels_present, model_terms
from qrlife.stats.hazards.risk_factor_model import ModelPlan
from qrlife.stats.patients import Patients


@dataclass(frozen=True)
class RiskFactors:
    models: list[ModelResults]
    checks: list[VariableChecks]
    warnings: list[PlacedCaution]

    def rows(self) -> Rows:
        return rows_of(*self.models, *self.checks)


def analyse(patients: Patients, settings: Cox, options: StudyOptions) -> RiskFactors:
    names = ("cox", "fine-gray") if options.causes or patients.timeline.competing else ("cox",)
    models, checks, by_landmark = [], [], []
    for landmark in settings.landmarks:
        place, at_risk = {"landmark": landmark}, patients.restarted(landmark)
        terms = model_terms(levels_present(at_risk.covariates), settings.periods, settings.interactions)
        cells = count_cells(at_risk, landmark, terms)
        notes = cautions.about_patients(patients, at_risk, landmark, settings.inference)
        notes += cautions.about_terms(at_risk, terms, cells, settings.inference)
        proportionality = []
        for name in names:
            plan = ModelPlan(
                landmark, terms, name, options.cox_ties if name == "cox" else "breslow", settings.inference
            )
            adjusted, alone = fit_adjusted_and_alone(at_risk, plan, cells, settings)
            models.append(limits_and_tests(plan, adjusted, alone, cells, options.confidence))
            tests = models[-1].proportionality.items()
            proportionality += [({"model": name, "variable": variable}, test) for variable, test in tests]
            notes += cautions.about_tests(models[-1].adjusted.tests)
            if adjusted.ties_matter:
                notes.append(caution("heavy-ties", model=name))
            if name == "fine-gray" and not at_risk.has_switching_covariate:
                checks.append(cautions.censoring_check(at_risk, settings, place))
        checks.append(with_holm("proportional_hazards", proportionality, place, "ratio-changes-with-time", {}))
        by_landmark.append((place, notes))
    warnings = placed_or_shared(by_landmark) + [warning for check in checks for warning in check.warnings]
    return RiskFactors(models, checks, warnings)


def fit_adjusted_and_alone(
    at_risk: Patients, plan: ModelPlan, cells: Mapping[ModelTerm, Cell], settings: Cox
) -> tuple[ModelFits, list[ModelFits]]:
    """The model of all terms, and that of each covariate alone. The latter keep the strata and the periods."""
    adjusted = fit_model(at_risk, plan, cells, settings.covariates, check=True)
    if len(settings.covariates) == 1:
        return adjusted, [adjusted]
    alone = []
    for name in settings.covariates:
        terms = [term for term in plan.terms if term.variables == (name,)]
        alone.append(fit_model(at_risk, replace(plan, terms=terms), cells, [name], check=False))
    return adjusted, alone
