"""The comparisons and the centre test on registry-like data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import exp, nan

import numpy as np

from qrlife.methods.common import data_cautions as checks
from qrlife.methods.common.model_checks import check_censoring, fails
from qrlife.methods.compare.quantile_cautions import power_cautions
from qrlife.methods.compare.whole_cohort_test import PseudoOutcome
from qrlife.stats.curves.group_curves import GroupCurves
from qrlife.stats.design import Covariate, Design
from qrlife.stats.hazards.homogeneity import centre_test
from qrlife.stats.inference.centres import INFERENCES
from qrlife.stats.patients import Patients
from qrlife.stats.timeline import Timeline
from qrlife.validation.generators.base import observe
from qrlife.validation.generators.centres import Registry
from qrlife.validation.trials.base import Reading, interval_covers, number, rejects
from qrlife.validation.trials.comparing import Tester, as_patients

DEFAULT = "small-sample"
# Months. About 87% of patients are at risk at the first, and 40% at the second.
LANDMARKS = {"early": 3.0, "late": 24.0}
_NORMAL_LIMIT = 1.959963984540054


def _link_fails(tester: Tester, outcome: PseudoOutcome | None) -> float:
    if outcome is None:
        return nan
    return float(fails(tester.test.curvature(outcome, "identity").p_value))


@dataclass(frozen=True, kw_only=True)
class Groups:
    """Size, coverage for a group drawn at random, and power where the last group's hazard is 1.5 times the others'."""

    centres: int
    allocation: str
    groups: int
    competing: bool
    adjusted: bool
    times: str

    @cached_property
    def registry(self) -> Registry:
        plain = Registry(
            centres=self.centres,
            allocation=self.allocation,
            groups=self.groups,
            competing=self.competing,
            times=self.times,
        )
        return replace(plain, age_effect=0.4, age_gap=0.5, risk_effect=0.5, risk_gap=0.2) if self.adjusted else plain

    @property
    def quantile(self) -> float:
        return 0.25 if self.competing else 0.5

    @property
    def profile(self) -> dict[str, float]:
        return {"age": 0.0, "risk": 1.0} if self.adjusted else {}

    @cached_property
    def truths(self) -> dict[str, float]:
        ratio = exp(self.registry.risk_effect)
        return {at: self.registry.quantile(landmark, self.quantile, (ratio,)) for at, landmark in LANDMARKS.items()}

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        links = {"identity": INFERENCES, **({"logit": (DEFAULT,)} if self.adjusted else {})}
        null = Tester(as_patients(self.registry.draw(generator), self.profile))
        other = Tester(as_patients(replace(self.registry, last_group_ratio=1.5).draw(generator), self.profile))
        for at, landmark in LANDMARKS.items():
            outcome = null.outcome(landmark, self.quantile)
            yield from null.rejections("size", at, outcome, landmark, links)
            outcome = other.outcome(landmark, self.quantile)
            yield from other.rejections("power", at, outcome, landmark, {"identity": INFERENCES})
        yield from self._coverage(null.sample, int(generator.integers(len(null.sample.levels))))

    def _coverage(self, sample: Patients, code: int) -> Iterator[Reading]:
        fits = {inference: GroupCurves(sample, inference, adjusted=self.adjusted) for inference in INFERENCES}
        for inference, fit in fits.items():
            if self.adjusted:
                fit.models = fits[DEFAULT].models
            for at, landmark in LANDMARKS.items():
                estimate = fit.quantile(code, landmark, self.quantile)
                yield Reading("coverage", inference, at, interval_covers(estimate, self.truths[at]))


@dataclass(frozen=True, kw_only=True)
class Warnings(Groups):
    """How often a study's report would warn of few centres, and of a test that errs towards large p-values."""

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        tester = Tester(as_patients(self.registry.draw(generator), self.profile))
        for at, landmark in LANDMARKS.items():
            codes = [caution.code for caution in checks.centre_cautions(tester.sample, DEFAULT, landmark)]
            yield Reading("warning", "few centres", at, float("few-centres" in codes))
        landmark, link = LANDMARKS["late"], "logit" if self.adjusted else "identity"
        outcome, warned = tester.outcome(landmark, self.quantile), nan
        if outcome is not None:
            test = tester.test.run(outcome, landmark, link, inferences=[DEFAULT])[DEFAULT]
            warned = nan if test.p_value is None else float(bool(power_cautions(test)))
        yield Reading("warning", "conservative test", "late", warned)


@dataclass(frozen=True, kw_only=True)
class CentreTest:
    """Size without a frailty, and power against one of variance 0.05, in a Cox model of the group."""

    centres: int
    times: str

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        for measure, frailty in (("size", 0.0), ("power", 0.05)):
            patients = Registry(centres=self.centres, times=self.times, frailty=frailty).draw(generator)
            design = Design.of([Covariate("group", patients.group, (0, 1))], len(patients.group))
            test = centre_test(Timeline.of(patients.time, patients.status), design, patients.cluster)
            yield Reading(measure, "one-sided", "", rejects(test.p_value))
            yield Reading(measure, "two-sided", "", rejects(test.p_two_sided))
            z = test.z_uncorrected
            yield Reading(measure, "uncorrected two-sided", "", nan if z is None else float(abs(z) > _NORMAL_LIMIT))


@dataclass(frozen=True, kw_only=True)
class Confounded:
    """Groups one standard deviation apart in a covariate whose log hazard ratio is 0.8, and otherwise alike."""

    centres: int
    patients: int

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        registry = Registry(centres=self.centres, patients=self.patients, age_effect=0.8, age_gap=1.0)
        patients = registry.draw(generator)
        tester = Tester(as_patients(patients, {"age": 0.0}))
        for at, landmark in LANDMARKS.items():
            outcome = tester.outcome(landmark, 0.5)
            links = {"identity": (DEFAULT,), "logit": (DEFAULT,)}
            identity, logit = tester.rejections("size", at, outcome, landmark, links)
            warned = _link_fails(tester, outcome)
            yield from (identity, logit, Reading("warning", "link check", at, warned))


@dataclass(frozen=True, kw_only=True)
class UnequalCensoring:
    """High-risk patients have three times the hazard, and some patients have a fifth of the follow-up.

    If those are the `last group`, which has more patients at high risk, the adjusted test is biased. If they are the
    patients at `low risk`, as recent patients often are, each group's unadjusted curve is.
    """

    centres: int
    patients: int
    short_follow_up: str

    @cached_property
    def registry(self) -> Registry:
        return Registry(
            centres=self.centres,
            patients=self.patients,
            risk_effect=float(np.log(3)),
            risk_gap=0.5 if self.short_follow_up == "last group" else 0.0,
            short_follow_up=self.short_follow_up,
        )

    @cached_property
    def truth(self) -> float:
        return self.registry.quantile(LANDMARKS["early"], 0.5, (1.0, 3.0))

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        patients, landmark = self.registry.draw(generator), LANDMARKS["early"]
        by_group = self.short_follow_up == "last group"
        strata = patients.group if by_group else patients.covariates["risk"].astype(np.int64)
        for at, used in (("no strata", None), ("strata", strata)):
            sample = as_patients(patients, {"risk": 0.0}, used)
            if used is None:
                check = check_censoring(
                    sample, (sample.group, *sample.covariates), "dependent-censoring", regression=False
                )
                yield Reading("warning", "censoring check", at, float(bool(check.warnings)))
            if by_group:
                tester = Tester(sample)
                yield from tester.rejections(
                    "size", at, tester.outcome(landmark, 0.5), landmark, {"identity": [DEFAULT]}
                )
            else:
                estimate = GroupCurves(sample, adjusted=False).quantile(0, landmark, 0.5)
                yield Reading("estimate", DEFAULT, at, number(estimate.estimate), self.truth)
                yield Reading("coverage", DEFAULT, at, interval_covers(estimate, self.truth))


@dataclass(frozen=True, kw_only=True)
class CrossingCurves:
    """Two groups with one median and different shapes, whose low-risk patients are censored five times as fast."""

    centres: int
    patients: int

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        registry = Registry(centres=self.centres, patients=self.patients, risk_effect=float(np.log(3)))
        registry = replace(registry, short_follow_up="low risk", crossing_at=registry.quantile(0, 0.5, (1.0, 3.0)))
        for measure, ratio in (("size", 1.0), ("power", 1.5)):
            patients = replace(registry, last_group_ratio=ratio).draw(generator)
            inferences = [DEFAULT, "published"] if measure == "size" else [DEFAULT]
            for at, strata in (("no strata", None), ("strata", patients.covariates["risk"].astype(np.int64))):
                tester = Tester(as_patients(patients, strata=strata))
                yield from tester.rejections(measure, at, tester.outcome(0, 0.5), 0, {"identity": inferences})


@dataclass(frozen=True, kw_only=True)
class FewFollowed:
    """Only some of the centres follow their patients past the late landmark."""

    centres: int
    followed: int
    adjusted: bool

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        registry = Registry(centres=self.centres, patients=3000, age_effect=0.4 * self.adjusted)
        landmark, profile = LANDMARKS["late"], {"age": 0.0} if self.adjusted else {}
        for measure, ratio in (("power", 1.5), ("size", 1.0)):
            patients = replace(registry, last_group_ratio=ratio).draw(generator)
            end = np.where(patients.cluster < self.followed, np.inf, generator.uniform(6, 23, len(patients.time)))
            time, status = observe(patients.time, patients.status, registry.recorded(end))
            tester = Tester(as_patients(replace(patients, time=time, status=status), profile))
            yield from tester.rejections(measure, "", tester.outcome(landmark, 0.25), landmark, {"identity": [DEFAULT]})
        estimate = GroupCurves(tester.sample, adjusted=self.adjusted).quantile(0, landmark, 0.25)
        yield Reading("coverage", DEFAULT, "", interval_covers(estimate, registry.quantile(landmark, 0.25)))
        codes = [caution.code for caution in checks.centre_cautions(tester.sample, DEFAULT, landmark)]
        yield Reading("warning", "few centres", "", float("few-centres" in codes))
        yield Reading("warning", "little power", "", float("little-power" in codes))
