"""From patients to the regressions of remaining time at every landmark, for the methods that have them."""

from functools import cache

from qrlife.messages import Caution, caution
from qrlife.methods.common import data_cautions as checks
from qrlife.methods.common.group_estimates import observed_at
from qrlife.methods.common.regression_settings import RegressionAnalysis
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.methods.semicompeting.joint_times import JointTimes
from qrlife.methods.superseded import published_regression as published
from qrlife.results.rows import Row
from qrlife.stats.design import Had
from qrlife.stats.patients import Patients, everyone
from qrlife.stats.regression.coefficients import INTERCEPT, Regression
from qrlife.stats.regression.regress import regress


def add_regressions(
    found: Tabulation,
    patients: Patients,
    settings: RegressionAnalysis,
    options: StudyOptions,
    both: JointTimes | None = None,
) -> None:
    """`both` holds each patient's two times, where a method has two."""

    @cache
    def times() -> JointTimes:
        """The published equation is written for two times. Where there is one, the first never comes."""
        if both is not None:
            return both
        return JointTimes.of(patients.time, 0 * patients.status, patients.time, patients.status, patients.cluster)

    # The released check covers the whole cohort, and so needs everyone observed and described from time 0.
    of_all = settings.condition is not None and not any(
        isinstance(each, Had) for each in (*patients.covariates, *patients.strata)
    )
    code = "censoring-in-regression" if settings.equation == "events" else "dependent-censoring"
    if of_all or settings.equation == "published":
        checks.check_censoring(found, patients, patients.covariates, code, regression=True)
    placed: list[tuple[Row, tuple[Caution, ...]]] = []
    for when in settings.conditions():
        landmark, free_to = when["landmark"], when.get("event_free_to", 0.0)
        if settings.equation == "published":
            cells = ((free_to, landmark, quantile, options.confidence) for quantile in settings.quantiles)
            results = [published.regress(times(), patients.covariates, *cell) for cell in cells]
        else:
            qualified = patients.subset(times().at_risk(free_to, landmark)) if settings.condition else patients
            at_risk = observed_at(found, qualified, when)
            if not of_all:
                checks.check_censoring(found, at_risk, at_risk.covariates, code, when)
            results = regress(at_risk, landmark, settings.quantiles, options.confidence, settings.profiles)
            for label, profile in settings.profiles.items() if len(at_risk) else ():
                outside = checks.profile_cautions(at_risk.with_columns(group=everyone(len(at_risk)), profile=profile))
                found.warn([caution("profile-unlike-patients", profile=label)] if outside else [], **when)
        for quantile, result in zip(settings.quantiles, results, strict=True):
            placed.append((when | {"quantile": quantile}, result.warnings))
            _tabulate(found, placed[-1][0], result)
    found.warn_by_place(placed)


def regression_of(found: Tabulation, habits: list[Caution]) -> Regression:
    """The one regression of a brief analysis."""
    coefficients = found.pick("coefficients", "term")
    (at_risk,), (largest,) = (found.pick("coefficients", key) for key in ("at_risk", "largest_quantile"))
    return Regression(
        coefficients=coefficients,
        factor_tests=found.pick("factor_tests", "variable"),
        at_risk=at_risk,
        status=coefficients[INTERCEPT].status,
        warnings=(*habits, *found.warnings),
        largest_quantile=largest,
    )


def _tabulate(found: Tabulation, where: Row, result: Regression) -> None:
    more = {"at_risk": result.at_risk, "largest_quantile": result.largest_quantile}
    for term, coefficient in result.coefficients.items():
        found.add("coefficients", where | {"term": term}, coefficient, **more)
    for variable, test in result.factor_tests.items():
        found.add("factor_tests", where | {"variable": variable}, test)
    for label, estimate in result.profiles.items():
        found.add("fitted_quantiles", where | {"profile": label}, estimate)
