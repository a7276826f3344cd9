"""A `semicompeting` analysis: associations, both estimates and the test of the copula by group, and the regression."""

from collections.abc import Iterator
from dataclasses import asdict
from itertools import product

from qrlife.errors import NotEstimable
from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import select
from qrlife.messages import caution
from qrlife.stats.centres import holm
from qrlife.stats.comparison.cautions import CHECK_LEVEL
from qrlife.stats.semicompeting import cautions
from qrlife.stats.semicompeting.copula_check import copula_test
from qrlife.stats.semicompeting.fit import CLAYTON, ESTIMATORS, LANDMARK, SemicompetingFit
from qrlife.stats.semicompeting.nonterminal import nonterminal_curve
from qrlife.stats.semicompeting.regression import regress
from qrlife.stats.semicompeting.results import Association, ConditionalEstimate, CopulaTest
from qrlife.stats.semicompeting.sample import SemicompetingSample
from qrlife.steps.conditional import NO_PATIENTS, landmark_grid, point
from qrlife.steps.figure_data import curve_rows
from qrlife.steps.rows import Rows
from qrlife.steps.samples import groups_of
from qrlife.steps.task import Task, covariates_of
from qrlife.study.analyses import Semicompeting
from qrlife.tables import Tables


def run(cohort: Cohort, task: Task) -> Tables:
    analysis = task.analysis
    if not isinstance(analysis, Semicompeting):
        raise TypeError(f"{analysis.method} is not the semi-competing method")
    cohort = select(cohort, analysis).cohort
    first, second = cohort.endpoints[analysis.nonterminal], cohort.endpoints[analysis.terminal]
    sample = SemicompetingSample.of(first.time, first.status, second.time, second.status, cohort.cluster)
    group, levels = groups_of(cohort, analysis.group)
    fits = {
        level: SemicompetingFit(sample.subset(group == code)) if (group == code).any() else None
        for code, level in enumerate(levels)
    }
    step = _Step(task, analysis, cohort)
    step.rows.warn(cautions.sample_cautions(sample))
    for level, fit in fits.items():
        step.add_association(level, fit)
    for times, (level, fit) in product(step.conditions(), fits.items()):
        step.add_estimates(times, level, fit)
    leading = step.choose_estimator()
    for level, fit in fits.items():
        if fit is not None:
            step.add_figure_data(level, fit, leading)
    if analysis.covariates:
        step.add_regression(cohort, sample)
    return step.rows.tables


class _Step:
    def __init__(self, task: Task, analysis: Semicompeting, cohort: Cohort) -> None:
        self.analysis, self.confidence, self.rows = analysis, task.confidence, Rows(task.name, cohort)

    def conditions(self) -> Iterator[dict[str, float]]:
        for event_free_to, landmark in product(self.analysis.event_free_to, self.analysis.landmarks):
            if event_free_to <= landmark:
                yield {"event_free_to": event_free_to, "landmark": landmark}

    def add_association(self, level: str, fit: SemicompetingFit | None) -> None:
        result = (
            Association(status=NO_PATIENTS, limits=NO_PATIENTS) if fit is None else fit.association(self.confidence)
        )
        self.rows.add("associations", group=level, **asdict(result))
        if fit is not None:
            self.rows.warn(cautions.fit_cautions(fit), group=level)
            found = [(times, cautions.condition_cautions(fit.at(**times))) for times in self.conditions()]
            self.rows.warn_by_place(found, group=level)

    def add_estimates(self, times: dict[str, float], level: str, fit: SemicompetingFit | None) -> None:
        condition = None if fit is None else fit.at(**times)
        for quantile in self.analysis.quantiles:
            where = {"group": level, **times, "quantile": quantile}
            for estimator in ESTIMATORS:
                empty = ConditionalEstimate(estimator=estimator, status=NO_PATIENTS, limits=NO_PATIENTS)
                result = condition.estimate(estimator, quantile, self.confidence) if condition else empty
                self.rows.add("estimates", **where, **asdict(result))
            test = copula_test(condition, quantile) if condition else CopulaTest(status=NO_PATIENTS)
            self.rows.add("copula_tests", **where, **asdict(test))

    def choose_estimator(self) -> str:
        """One estimator leads in the whole analysis, so that its groups and landmarks can be compared."""
        tests, estimates = self.rows.tables["copula_tests"], self.rows.tables["estimates"]
        for test, p_holm in zip(tests, holm([test["p_value"] for test in tests]), strict=True):
            test["p_holm"] = p_holm
        misfit = any(test["p_holm"] is not None and test["p_holm"] < CHECK_LEVEL for test in tests)
        self.rows.warn([caution("copula-misfit")] if misfit else [])
        for clayton, landmark in zip(estimates[::2], estimates[1::2], strict=True):
            landmark["primary"] = misfit or (clayton["estimate"] is None and landmark["estimate"] is not None)
            clayton["primary"] = not landmark["primary"]
        return LANDMARK if misfit else CLAYTON

    def add_figure_data(self, level: str, fit: SemicompetingFit, estimator: str) -> None:
        try:
            curve = nonterminal_curve(fit, self.confidence)
        except NotEstimable:
            estimator = LANDMARK
        else:
            keys = {"curve": "nonterminal", "group": level}
            self.rows.extend("curves", curve_rows(keys, curve.times, curve.values, curve.band))
        for event_free_to in self.analysis.event_free_to:
            for landmark in landmark_grid(event_free_to, self.analysis.landmarks):
                condition = fit.at(event_free_to, landmark)
                for quantile in self.analysis.quantiles:
                    drawn = point(condition.estimate(estimator, quantile, self.confidence), landmark, quantile)
                    self.rows.add("curves", group=level, event_free_to=event_free_to, **drawn)

    def add_regression(self, cohort: Cohort, sample: SemicompetingSample) -> None:
        covariates = covariates_of(cohort, self.analysis.covariates)
        if cohort.size:
            checks, found = cautions.censoring_checks(sample, covariates)
            self.rows.warn(found)
            for variable, check in checks.items():
                fields = {name: value for name, value in asdict(check).items() if name != "pooled_quantile"}
                self.rows.add("censoring_tests", variable=variable, **fields)
        placed = []
        for times, quantile in product(self.conditions(), self.analysis.quantiles):
            result = regress(sample, covariates, times["event_free_to"], times["landmark"], quantile, self.confidence)
            where = {**times, "quantile": quantile}
            placed.append((where, result.warnings))
            for term, coefficient in result.coefficients.items():
                self.rows.add("coefficients", **where, term=term, **asdict(coefficient), at_risk=result.at_risk)
            for variable, test in result.factor_tests.items():
                self.rows.add("factor_tests", **where, variable=variable, **asdict(test))
        self.rows.warn_by_place(placed)
