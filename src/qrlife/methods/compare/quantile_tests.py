"""Runs either test of quantiles over all that a plan asks for: each landmark, quantile, inference and pair."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

from qrlife.errors import NotEstimable
from qrlife.messages import Caution, Reason, caution
from qrlife.methods.common.landmark_curves import CohortCurves, LandmarkCurves
from qrlife.methods.common.model_checks import fails
from qrlife.methods.compare.at_risk_test import at_risk_test
from qrlife.methods.compare.group_tests import Contrast, Groups, GroupTests, all_groups_and_pairs
from qrlife.methods.compare.quantile_cautions import coarse_time_cautions, follow_up_cautions, power_cautions
from qrlife.methods.compare.settings import Compare, PseudoValueAnalysis
from qrlife.methods.compare.whole_cohort_test import PseudoOutcome, PseudoOutcomes, QuantileTest
from qrlife.methods.superseded.two_group_tests import jeong_fine, lin_zhang_zhou
from qrlife.results.tabulation import PlacedCaution, Rows, placed, prefixed
from qrlife.stats.inference.centres import INFERENCES
from qrlife.stats.inference.fit import Test
from qrlife.stats.patients import Patients


@dataclass(frozen=True)
class Inferences:
    """The inference that leads, and all those under which the tests are made."""

    primary: str
    made: tuple[str, ...]

    @classmethod
    def only(cls, inference: str) -> "Inferences":
        return cls(inference, (inference,))

    @classmethod
    def for_report(cls, settings: PseudoValueAnalysis) -> "Inferences":
        """A report shows all three. `small-sample` takes no working correlation, so `published` then leads."""
        if settings.inference == "within-centres":
            return cls.only(settings.inference)
        not_applicable = settings.inference == "small-sample" and settings.correlation != "independence"
        return cls("published" if not_applicable else settings.inference, INFERENCES)


@dataclass(frozen=True)
class LinkCheck:
    """The test of all groups under one link, and the check that this link fits."""

    test: Test
    curvature: Test


@dataclass(frozen=True)
class QuantileTests:
    """The tests at one landmark and quantile, under each inference and by each comparator."""

    landmark: float
    quantile: float
    groups: Groups
    primary_inference: str
    tests: dict[str, dict[Groups, Contrast]] = field(default_factory=dict)
    links: dict[str, LinkCheck] = field(default_factory=dict)
    warnings: list[PlacedCaution] = field(default_factory=list)

    @property
    def primary(self) -> GroupTests:
        return GroupTests.of(self.groups, self.tests[self.primary_inference])

    def rows(self) -> Rows:
        cell = {"landmark": self.landmark, "quantile": self.quantile}
        for inference, tests in self.tests.items():
            for row in GroupTests.of(self.groups, tests).rows(cell | {"contrast": None, "inference": inference}):
                yield "tests", row | {"primary": inference == self.primary_inference}
        for link, check in self.links.items():
            curvature = prefixed("curvature", check.curvature, without="df_denominator")
            yield "link_checks", cell | {"link": link} | curvature | vars(check.test)

    def add(self, inference: str, groups: Groups, test: Contrast) -> None:
        self.tests.setdefault(inference, {})[groups] = test

    def warn(self, cautions: list[Caution]) -> None:
        self.warnings.extend(placed(cautions, landmark=self.landmark, quantile=self.quantile))


def among_those_at_risk(
    curves: LandmarkCurves, settings: PseudoValueAnalysis, inferences: Inferences
) -> list[QuantileTests]:
    """The tests at one landmark of an analysis that restarts."""
    fits = {inference: curves.for_quantiles[-1].under(inference) for inference in inferences.made}
    cells = [
        QuantileTests(curves.time, quantile, curves.compared, inferences.primary) for quantile in settings.quantiles
    ]
    for cell, (inference, fit), groups in product(cells, fits.items(), all_groups_and_pairs(curves.compared)):
        test = at_risk_test(fit, groups, cell.landmark, cell.quantile, settings.tested_against)
        cell.add(inference, groups, test)
        if inference == inferences.primary and test.p_value is not None:
            time = settings.tested_against or test.pooled_quantile or 0.0
            cell.warn(coarse_time_cautions(fit.patients.of_groups(*groups), cell.landmark, time, cell.quantile))
            cell.warnings.extend(placed(power_cautions(test)))
    return cells


def pseudo_outcomes(patients: Patients, settings: PseudoValueAnalysis) -> Iterator[PseudoOutcome | Reason]:
    """The pseudo-values, or why there are none, in the order in which `on_the_whole_cohort` takes them."""
    for number, compared in enumerate(_all_groups_and_each_pair(patients)):
        outcomes = PseudoOutcomes(compared)
        # Only the logit link needs the components apart, and only the test of all groups may fall back on it.
        apart = settings.link == "logit" or (number == 0 and bool(compared.covariates))
        for landmark, quantile in product(settings.landmarks, settings.quantiles):
            try:
                outcome = outcomes.at(landmark, quantile, settings.tested_against)
                yield outcome if apart else outcome.combined()
            except NotEstimable as error:
                yield error.reason if len(compared) else Reason("no-complete-data")


def on_the_whole_cohort(
    cohort: CohortCurves,
    outcomes: Iterator[PseudoOutcome | Reason],
    settings: PseudoValueAnalysis,
    inferences: Inferences,
    seed: int = 1,
) -> list[QuantileTests]:
    """The tests at every landmark. Each pair is tested by itself, on its own pseudo-values and pooled quantile."""
    groups = tuple(cohort.patients.levels[code] for code in cohort.patients.group.present())
    grid = product(settings.landmarks, settings.quantiles)
    cells = [QuantileTests(landmark, quantile, groups, inferences.primary) for landmark, quantile in grid]
    for compared in _all_groups_and_each_pair(cohort.patients):
        test = QuantileTest(compared, one_sample=settings.tested_against is not None, reported=cohort.whole)
        for cell, outcome in zip(cells, outcomes, strict=False):
            if isinstance(outcome, Reason):
                for inference in inferences.made:
                    cell.add(inference, compared.levels, Contrast(status=outcome))
            else:
                _add_tests(cell, test, outcome, settings, inferences)
        if isinstance(settings, Compare) and 0 < len(compared.levels) <= 2:
            _add_comparators(cells, compared, settings, seed)
    return cells


def _all_groups_and_each_pair(patients: Patients) -> Iterator[Patients]:
    present = patients.of_groups()
    for groups in all_groups_and_pairs(present.levels):
        yield present if groups == present.levels else present.of_groups(*groups)


def _add_tests(
    cell: QuantileTests,
    test: QuantileTest,
    outcome: PseudoOutcome,
    settings: PseudoValueAnalysis,
    inferences: Inferences,
) -> None:
    patients, time = test.patients, float(outcome.residual_time)
    tests = test.run(outcome, cell.landmark, settings.link, settings.correlation, inferences.made)
    for inference, result in tests.items():
        cell.add(
            inference, patients.levels, Contrast(**vars(result), pooled_quantile=None if test.one_sample else time)
        )
    cell.warn(follow_up_cautions(patients, cell.landmark + time))
    cell.warn(coarse_time_cautions(patients, cell.landmark, time, cell.quantile))
    cell.warnings.extend(placed(power_cautions(tests[inferences.primary])))
    if patients.levels != cell.groups or not patients.covariates:
        return
    # If the link of the plan fits poorly, the other one is tested and checked as well.
    cell.links[settings.link] = LinkCheck(tests[inferences.primary], test.curvature(outcome, settings.link))
    if fails(cell.links[settings.link].curvature.p_value):
        other = "logit" if settings.link == "identity" else "identity"
        (result,) = test.run(outcome, cell.landmark, other, settings.correlation, [inferences.primary]).values()
        cell.links[other] = LinkCheck(result, test.curvature(outcome, other))
        cell.warn([caution("link-fit", link=settings.link, other=other)])


def _add_comparators(cells: list[QuantileTests], pair: Patients, settings: Compare, seed: int) -> None:
    grid = [(cell.landmark, cell.quantile) for cell in cells]
    for name in settings.comparators:
        if name == "jeong-fine":
            tests = [jeong_fine(pair, landmark, quantile) for landmark, quantile in grid]
        else:
            tests = lin_zhang_zhou(pair, grid, settings.resamples, seed)
        for cell, test in zip(cells, tests, strict=True):
            cell.add(name, pair.levels, Contrast(**vars(test)))
