"""The regressions of remaining time at every landmark, for the two methods that have them."""

from dataclasses import dataclass

from qrlife.messages import Caution, caution
from qrlife.methods.common.data_cautions import profile_cautions
from qrlife.methods.common.group_estimates import under_observation
from qrlife.methods.common.model_checks import VariableChecks, check_censoring
from qrlife.methods.common.regression_settings import RegressionAnalysis
from qrlife.methods.superseded.published_regression import regress as regress_as_published
from qrlife.results.rows import Row
from qrlife.results.tabulation import PlacedCaution, Rows, placed, placed_or_shared
from qrlife.stats.design import EventByLandmark
from qrlife.stats.joint_times import JointTimes
from qrlife.stats.patients import Patients, everyone
from qrlife.stats.regression.coefficients import Regression
from qrlife.stats.regression.landmark_regression import regress


@dataclass(frozen=True)
class Regressions:
    """Each regression follows its cell: the landmark, any condition, and the quantile."""

    cells: list[tuple[Row, Regression]]
    censoring: list[VariableChecks]
    warnings: list[PlacedCaution]

    def rows(self) -> Rows:
        for check in self.censoring:
            yield from check.rows()
        for cell, regression in self.cells:
            about = {"at_risk": regression.at_risk, "largest_quantile": regression.largest_quantile}
            for term, coefficient in regression.coefficients.items():
                yield "coefficients", cell | {"term": term} | vars(coefficient) | about
            for variable, test in regression.factor_tests.items():
                yield "factor_tests", cell | {"variable": variable} | vars(test)
            for label, estimate in regression.profiles.items():
                yield "fitted_quantiles", cell | {"profile": label} | vars(estimate)


def fit_regressions(
    patients: Patients, settings: RegressionAnalysis, confidence: float, both_times: JointTimes | None = None
) -> Regressions:
    """`both_times` holds each patient's non-terminal and terminal time, in the method that has two."""
    published = settings.equation == "published"
    if published and both_times is None:
        # The published equation is written for two times. Where there is one, the first never comes.
        both_times = JointTimes.of(patients.time, 0 * patients.status, patients.time, patients.status, patients.cluster)
    # A check of censoring in the whole cohort needs everyone to be observed and described from time 0.
    known_from_the_start = not any(
        isinstance(term, EventByLandmark) for term in (*patients.covariates, *patients.strata)
    )
    check_once = published or (settings.condition is not None and known_from_the_start)
    code = "dependent-censoring" if published else "censoring-in-regression"

    cells: list[tuple[Row, Regression]] = []
    censoring, warnings = [], []
    if check_once:
        censoring.append(check_censoring(patients, patients.covariates, code, regression=True))
        warnings += censoring[-1].warnings
    for place in settings.conditions():
        landmark, free_to = place["landmark"], place.get(settings.condition or "", 0.0)
        if published and both_times:
            results = [
                regress_as_published(both_times, patients.covariates, free_to, landmark, quantile, confidence)
                for quantile in settings.quantiles
            ]
        else:
            eligible = patients.subset(both_times.at_risk(free_to, landmark)) if both_times else patients
            at_risk, left_out = under_observation(eligible, landmark)
            warnings += placed(left_out, **place)
            if not check_once:
                censoring.append(check_censoring(at_risk, at_risk.covariates, code, place))
                warnings += censoring[-1].warnings
            results = regress(at_risk, landmark, settings.quantiles, confidence, settings.profiles)
            warnings += placed(_unusual_profiles(at_risk, settings), **place)
        for quantile, result in zip(settings.quantiles, results, strict=True):
            cells.append((place | {"quantile": quantile}, result))
    warnings += placed_or_shared([(cell, result.warnings) for cell, result in cells])
    return Regressions(cells, censoring, warnings)


def _unusual_profiles(at_risk: Patients, settings: RegressionAnalysis) -> list[Caution]:
    return [
        caution("profile-unlike-patients", profile=label)
        for label, profile in settings.profiles.items()
        if len(at_risk) and profile_cautions(at_risk.with_columns(group=everyone(len(at_risk)), profile=profile))
    ]
