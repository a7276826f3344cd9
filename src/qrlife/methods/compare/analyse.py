"""From patients to the tests of all groups and of each pair, their estimates, and the checks of their assumptions."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations, product
from pathlib import Path

from qrlife.errors import NotEstimable
from qrlife.messages import Caution, Reason, caution
from qrlife.methods.common import data_cautions as checks
from qrlife.methods.common.group_estimates import ByQuantile, estimate_groups
from qrlife.methods.common.landmark_curves import Landmark
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.methods.compare import quantile_cautions as cautions
from qrlife.methods.compare.at_risk_test import restarted_test
from qrlife.methods.compare.effects import add_effects, pairs_and_all
from qrlife.methods.compare.group_tests import Contrast, tabulate_contrasts
from qrlife.methods.compare.hazard_ratios import add_curve_tests, add_landmark_models, add_overall_ratios
from qrlife.methods.compare.pseudo_file import read_outcomes, write_outcomes
from qrlife.methods.compare.pseudo_outcomes import PseudoOutcome, PseudoOutcomes
from qrlife.methods.compare.settings import Compare, OneSample, PseudoValueAnalysis
from qrlife.methods.compare.subgroups import add_subgroups
from qrlife.methods.compare.whole_cohort_test import QuantileTest
from qrlife.methods.superseded.two_group_tests import jeong_fine, lin_zhang_zhou
from qrlife.results.rows import Row
from qrlife.stats.design import Had
from qrlife.stats.inference.centres import INFERENCES
from qrlife.stats.inference.fit import Test
from qrlife.stats.patients import Patients


def pseudo(patients: Patients, settings: PseudoValueAnalysis, folder: Path) -> None:
    write_outcomes(folder, () if settings.restart else _outcomes(patients, settings))


def analyse(patients: Patients, settings: PseudoValueAnalysis, options: StudyOptions) -> Tabulation:
    return _Comparing(patients, settings, options).found


def _contrasts(patients: Patients) -> Iterator[Patients]:
    """All groups that have patients and, if they are three or more, each pair by itself."""
    yield (present := patients.of_groups())
    for pair in combinations(present.levels, 2) if len(present.levels) > 2 else ():
        yield present.of_groups(*pair)


def _outcomes(patients: Patients, settings: PseudoValueAnalysis) -> Iterator[PseudoOutcome | Reason]:
    """For each contrast, landmark and quantile: the pseudo-values, or why there are none."""
    for number, own in enumerate(_contrasts(patients)):
        outcomes = PseudoOutcomes(own)
        # Only the logit link needs the components apart, and only the test of all groups may fall back on it.
        apart = settings.link == "logit" or (number == 0 and bool(own.covariates))
        for cell in product(settings.landmarks, settings.quantiles):
            try:
                outcome = outcomes.at(*cell, settings.reference_value if isinstance(settings, OneSample) else None)
                yield outcome if apart else outcome.combined()
            except NotEstimable as error:
                yield error.reason if len(own) else Reason("no-complete-data")


class _Comparing:
    def __init__(self, patients: Patients, settings: PseudoValueAnalysis, options: StudyOptions) -> None:
        self.settings, self.options, self.found = settings, options, Tabulation()
        falls_back = settings.inference == "small-sample" and settings.correlation != "independence"
        self.inference = "published" if falls_back and not options.brief else settings.inference
        alone = options.brief or self.inference == "within-centres"
        self.inferences = (self.inference,) if alone else INFERENCES
        self.cells = list(product(settings.landmarks, settings.quantiles))
        self.reference_value = settings.reference_value if isinstance(settings, OneSample) else None
        self.estimates: dict[float, ByQuantile] = {}
        self.centres: list[tuple[Row, list[Caution]]] = []
        estimate_groups(self.found, patients, settings, options, self._at_landmark)
        if len(patients):
            self._check(patients)
        if settings.restart:
            return
        self.outcomes = read_outcomes(options.prepared) if options.prepared else _outcomes(patients, settings)
        self._tabulate(
            [(own.levels, self._test(own, whole=not number)) for number, own in enumerate(_contrasts(patients))]
        )

    def _at_landmark(self, landmark: Landmark, estimates: ByQuantile) -> None:
        found, settings, options = self.found, self.settings, self.options
        self.estimates[landmark.time] = estimates
        self.reported = landmark.estimators.whole
        if len(landmark.patients):
            tested = bool(settings.quantiles) and not settings.restart
            noted = checks.centre_cautions(landmark.cohort, self.inference, landmark.time, tested=tested)
            self.centres.append(({"landmark": landmark.time}, noted))
        if isinstance(settings, Compare):
            add_effects(found, landmark, settings, options)
            add_subgroups(found, landmark, settings, options)
        if settings.restart:
            self._test_at_risk(landmark)
        if not options.brief:
            add_landmark_models(found, landmark, settings.inference, options)
            if isinstance(settings, Compare):
                add_curve_tests(found, landmark, settings.inference)

    def _check(self, patients: Patients) -> None:
        settings, found = self.settings, self.found
        present = patients.group.present()
        if settings.quantiles and not settings.restart:
            terms = [patients.group] * (len(present) > 1) + [*patients.covariates]
            checks.check_censoring(found, patients, terms, regression=False)
        found.warn_by_place(self.centres)
        if self.inference != settings.inference:
            found.warn([caution("small-sample-not-applicable", correlation=settings.correlation)])
        if settings.position and settings.correlation != "unstructured":
            found.warn([caution("unused-option", option="position", needs="correlation: unstructured")])
        if isinstance(settings, Compare) and "lin-zhang-zhou" in settings.comparators:
            found.warn([caution("strata-not-in-comparator")] if patients.strata else [])
        elif isinstance(settings, Compare) and settings.resamples != Compare.model_fields["resamples"].default:
            found.warn([caution("unused-option", option="resamples", needs="comparators: lin-zhang-zhou")])
        for code, level in enumerate(patients.levels):
            found.warn(
                [] if code in present or isinstance(patients.group, Had) else [caution("empty-group", group=level)],
                group=level,
            )
        if patients.covariates and not (self.options.brief or settings.restart):
            add_overall_ratios(found, patients, settings.inference, self.options)

    def _test(self, patients: Patients, *, whole: bool) -> list[dict[str, Contrast]]:
        """One contrast at every landmark and quantile, by each inference and comparator."""
        settings, results = self.settings, []
        test = QuantileTest(patients, one_sample=isinstance(settings, OneSample), reported=self.reported)
        for (landmark, quantile), outcome in zip(self.cells, self.outcomes, strict=False):
            if isinstance(outcome, Reason):
                results.append(dict.fromkeys(self.inferences, Contrast(status=outcome)))
                continue
            time, where = float(outcome.residual_time), {"landmark": landmark, "quantile": quantile}
            pooled = None if test.one_sample else time
            tests = test.run(outcome, landmark, settings.link, settings.correlation, self.inferences)
            results.append({name: Contrast(**vars(each), pooled_quantile=pooled) for name, each in tests.items()})
            self.found.warn(cautions.follow_up_cautions(patients, landmark + time), **where)
            self._check_test(patients, patients.levels, where, time, tests[self.inference])
            if whole and patients.covariates:
                self._check_link(test, outcome, where, settings.link, tests[self.inference])
        for name in settings.comparators if isinstance(settings, Compare) and 0 < len(patients.levels) <= 2 else ():
            assert isinstance(settings, Compare)
            if name == "jeong-fine":
                older = [jeong_fine(patients, *cell) for cell in self.cells]
            else:
                older = lin_zhang_zhou(patients, self.cells, settings.resamples, self.options.seed)
            for by_inference, each in zip(results, older, strict=True):
                by_inference[name] = Contrast(**vars(each))
        return results

    def _test_at_risk(self, landmark: Landmark) -> None:
        fits = {inference: landmark.for_quantiles[-1].under(inference) for inference in self.inferences}
        for quantile, (inference, fit) in product(self.settings.quantiles, fits.items()):
            where = {"landmark": landmark.time, "quantile": quantile}
            tests = [
                (levels, restarted_test(fit, levels, landmark.time, quantile, self.reference_value))
                for levels in pairs_and_all(landmark.compared)
            ]
            keys = {**where, "contrast": None, "inference": inference}
            tabulate_contrasts(self.found, "tests", keys, tests, primary=inference == self.inference)
            for levels, test in tests if inference == self.inference else ():
                if test.p_value is not None:
                    time = self.reference_value or test.pooled_quantile or 0.0
                    self._check_test(fit.patients.of_groups(*levels), levels, where, time, test)

    def _check_test(self, patients: Patients, levels: Sequence[Hashable], where: Row, time: float, test: Test) -> None:
        """`time` is when, after the landmark, the test was made."""
        estimates = {level: self.estimates[where["landmark"]][where["quantile"]][level] for level in levels}
        effect = self.found.pick("effects", "second", **where, scale="difference", first=levels[0]).get(levels[-1])
        found = cautions.coarse_time_cautions(patients, where["landmark"], time, where["quantile"])
        found += cautions.disagreements(estimates, effect, test, self.options.confidence, self.reference_value)
        self.found.warn(found, **where)
        self.found.warn(cautions.power_cautions(test))

    def _check_link(self, test: QuantileTest, outcome: PseudoOutcome, where: Row, link: str, result: Test) -> None:
        """If the link of the plan fits poorly, the other is tested and checked as well."""
        curvature = test.curvature(outcome, link)
        shown = {f"curvature_{key}": value for key, value in vars(curvature).items() if key != "df_denominator"}
        self.found.add("link_checks", {**where, "link": link, **shown}, result)
        if link == self.settings.link and checks.fails(curvature.p_value):
            other = "logit" if link == "identity" else "identity"
            tests = test.run(outcome, where["landmark"], other, self.settings.correlation, [self.inference])
            self._check_link(test, outcome, where, other, tests[self.inference])
            self.found.warn([caution("link-fit", link=link, other=other)], **where)

    def _tabulate(self, results: list[tuple[tuple[Hashable, ...], list[dict[str, Contrast]]]]) -> None:
        for cell, (landmark, quantile) in enumerate(self.cells):
            for inference in dict.fromkeys(name for _, own in results for name in own[cell]):
                where = {"landmark": landmark, "quantile": quantile, "contrast": None, "inference": inference}
                tests = [(levels, own[cell].get(inference)) for levels, own in results]
                tabulate_contrasts(self.found, "tests", where, tests, primary=inference == self.inference)
