"""The tests of a `compare` or `one-sample` analysis, with the checks of their assumptions."""

from collections.abc import Hashable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import select
from qrlife.messages import Caution, Reason, caution
from qrlife.stats.centres import INFERENCES
from qrlife.stats.comparison import cautions
from qrlife.stats.comparison.comparators import jeong_fine, lin_zhang_zhou
from qrlife.stats.comparison.comparison import Contrast, censoring_checks, contrasts, link_checks, with_holm
from qrlife.stats.comparison.outcomes import Outcome
from qrlife.stats.comparison.sample import Method, Sample
from qrlife.stats.comparison.wald import QuantileTest
from qrlife.stats.design import Covariate
from qrlife.stats.results import Estimate
from qrlife.steps import estimates, pseudo
from qrlife.steps.rows import Rows
from qrlife.steps.samples import cells, comparison_of, contrasts_of, groups_of, sample_of
from qrlife.steps.task import Task, covariates_of
from qrlife.study.analyses import Compare, OneSample
from qrlife.tables import Tables

# For each pair of groups, then each (landmark, quantile), then each inference or comparator.
Results = dict[tuple[Hashable, ...], list[dict[str, Contrast]]]
ALL_GROUPS = ()


def run(cohort: Cohort, task: Task, pseudo_file: Path) -> Tables:
    analysis = comparison_of(task)
    cohort = select(cohort, analysis).cohort
    step = _Step(task, analysis, pseudo_file, cohort)
    levels = groups_of(cohort, analysis.group)[1]
    sample = sample_of(cohort, analysis) if cohort.size else None
    step.found = estimates.add_tables(
        step.rows, task, sample, levels, replace(step.method, inference=analysis.inference)
    )
    if sample is None:
        nothing = dict.fromkeys(INFERENCES, Contrast(status=Reason("no-complete-data")))
        step.add_tests({ALL_GROUPS: [nothing] * len(cells(analysis))})
    else:
        step.check(sample, levels, covariates_of(cohort, analysis.censoring_strata))
        tested = enumerate(contrasts_of(sample))
        step.add_tests({each.levels if number else ALL_GROUPS: step.test(number, each) for number, each in tested})
    return step.rows.tables


class _Step:
    def __init__(self, task: Task, analysis: Compare | OneSample, pseudo_file: Path, cohort: Cohort) -> None:
        self.task, self.analysis, self.pseudo_file = task, analysis, pseudo_file
        self.rows = Rows(task.name, cohort)
        self.found: dict[tuple[float, float], dict[Hashable, Estimate]] = {}
        self.falls_back = analysis.inference == "small-sample" and analysis.correlation != "independence"
        inference = "published" if self.falls_back else analysis.inference
        self.method = Method(
            link=analysis.link, correlation=analysis.correlation, inference=inference, confidence=task.confidence
        )

    def check(self, sample: Sample, declared: tuple[str, ...], strata: tuple[Covariate, ...]) -> None:
        analysis = self.analysis
        tests, found = censoring_checks(sample, analysis.group or "")
        for variable, test in tests.items():
            self.rows.add("censoring_tests", variable=variable, **_without(asdict(test), "pooled_quantile"))
        self.rows.warn(found + cautions.profile_cautions(sample) + cautions.strata_cautions(sample, strata))
        self.rows.warn_by_place(
            [
                ({"landmark": landmark}, cautions.centre_cautions(sample, self.method.inference, landmark))
                for landmark in analysis.landmarks
                if sample.timeline.at_risk_after(landmark)
            ]
        )
        if self.falls_back:
            self.rows.warn([caution("small-sample-not-applicable", correlation=self.method.correlation)])
        if analysis.position and analysis.correlation != "unstructured":
            self.rows.warn([caution("unused-option", option="position", needs="correlation: unstructured")])
        if isinstance(analysis, Compare):
            if "lin-zhang-zhou" in analysis.comparators:
                self.rows.warn([caution("strata-not-in-comparator")] if strata else [])
            elif analysis.resamples != Compare.model_fields["resamples"].default:
                self.rows.warn([caution("unused-option", option="resamples", needs="comparators: lin-zhang-zhou")])
        for level in declared:
            if level not in sample.levels:
                self.rows.warn([caution("empty-group", group=level)], group=level)
        for landmark in analysis.landmarks:
            self.rows.warn(cautions.at_risk_cautions(sample, landmark), landmark=landmark)

    def test(self, number: int, sample: Sample) -> list[dict[str, Contrast]]:
        """One contrast at every landmark and quantile."""
        test = QuantileTest(sample, one_sample=isinstance(self.analysis, OneSample))
        results = []
        for cell, (landmark, quantile) in enumerate(cells(self.analysis)):
            outcome = pseudo.read_outcome(self.pseudo_file, number, cell)
            results.append(contrasts(test, outcome, landmark, self.method))
            if not isinstance(outcome, str):
                found = cautions.follow_up_cautions(sample, landmark + outcome.residual_time)
                found += cautions.coarse_time_cautions(sample, landmark, outcome.residual_time, quantile)
                found += cautions.disagreements(
                    {level: self.found[landmark, quantile][level] for level in sample.levels},
                    results[-1][self.method.inference],
                    self.method.confidence,
                    outcome.residual_time if test.one_sample else None,
                )
                if number == 0 and sample.covariates:
                    found += self._check_link(test, outcome, landmark, quantile, results[-1][self.method.inference])
                self.rows.warn(found, landmark=landmark, quantile=quantile)
            self.rows.warn(cautions.power_cautions(results[-1][self.method.inference]))
        if isinstance(self.analysis, Compare) and len(sample.levels) <= 2:
            self._add_comparators(self.analysis, sample, results)
        return results

    def add_tests(self, results: Results) -> None:
        pairs = [name for name in results if name != ALL_GROUPS]
        for cell, (landmark, quantile) in enumerate(cells(self.analysis)):
            for inference in results[pairs[0]][cell] if pairs else ():
                for name, test in zip(
                    pairs, with_holm([results[name][cell][inference] for name in pairs]), strict=True
                ):
                    results[name][cell][inference] = test
            for name, by_cell in results.items():
                where = {"landmark": landmark, "quantile": quantile, "contrast": " vs ".join(map(str, name)) or "all"}
                members = dict(zip(("first", "second"), name or (None, None), strict=True))
                for inference, test in by_cell[cell].items():
                    primary = inference == self.method.inference
                    self.rows.add("tests", **where, inference=inference, **asdict(test), **members, primary=primary)

    def _check_link(
        self, test: QuantileTest, outcome: Outcome, landmark: float, quantile: float, result: Contrast
    ) -> list[Caution]:
        risk_score = pseudo.read_array(self.pseudo_file, "risk_score")
        checks = link_checks(test, outcome, landmark, self.method, risk_score, result)
        for check in checks:
            curvature = {f"curvature_{key}": value for key, value in asdict(check.curvature).items()}
            self.rows.add(
                "link_checks",
                landmark=landmark,
                quantile=quantile,
                link=check.link,
                **_without(curvature, "curvature_df_denominator"),
                **_without(asdict(check.test), "pooled_quantile", "p_holm"),
            )
        return [caution("link-fit", link=self.method.link, other=check.link) for check in checks[1:]]

    def _add_comparators(self, analysis: Compare, sample: Sample, results: list[dict[str, Contrast]]) -> None:
        for comparator in analysis.comparators or ():
            if comparator == "jeong-fine":
                tests = [jeong_fine(sample, *cell) for cell in cells(analysis)]
            else:
                tests = lin_zhang_zhou(sample, cells(analysis), analysis.resamples, self.task.seed)
            for by_inference, test in zip(results, tests, strict=True):
                by_inference[comparator] = Contrast(**asdict(test))


def _without(fields: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if name not in names}
