"""Wu's chapter 3: the dissertation's simulations, and the same methods in unequal centres."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import log, nan

import numpy as np

from qrlife.methods.semicompeting.clayton_fit import CLAYTON, ESTIMATORS, LANDMARK, SemicompetingFit
from qrlife.methods.semicompeting.copula_check import copula_test
from qrlife.methods.superseded.published_regression import regress
from qrlife.stats.arrays import Floats
from qrlife.stats.design import Covariate
from qrlife.stats.inference.fit import holm
from qrlife.stats.joint_times import JointTimes
from qrlife.stats.regression.coefficients import INTERCEPT
from qrlife.validation.generators.wu import TIME_POINTS, Clayton, Pairs
from qrlife.validation.trials.as_printed import published_estimate, published_test
from qrlife.validation.trials.base import LEVEL, Reading, covers, interval_covers, number, rejects

# (event_free_to, landmark), taking Wu's unit of time as a year.
LANDMARKS = {"early": (0.5, 0.5), "late": (1.0, 2.0)}
_STEPS = {"days": 1 / 360, "months": 1 / 12}
_TERM = "group: 1"


def _group(pairs: Pairs) -> Covariate:
    return Covariate("group", pairs.group, (0, 1))


@dataclass(frozen=True, kw_only=True)
class Median:
    """Tables 3.1 and 3.2."""

    theta: float
    patients: int

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        model = Clayton(theta=self.theta, patients=self.patients)
        fit = SemicompetingFit(JointTimes.of(*model.semicompeting(generator).columns))
        for times in TIME_POINTS:
            at, condition, truth = "{}, {}".format(*times), fit.at(*times), model.semicompeting_quantile(*times)
            printed, default = published_estimate(condition, 0.5), condition.estimate(CLAYTON, 0.5)
            yield Reading("estimate", "published", at, number(printed.estimate), truth)
            yield Reading("standard error", "published", at, number(printed.standard_error))
            yield Reading("coverage", "published kernel", at, covers(printed.kernel_lower, printed.kernel_upper, truth))
            yield Reading("coverage", "published equation", at, interval_covers(printed, truth))
            yield Reading("coverage", "default", at, interval_covers(default, truth))
            yield Reading("coverage", "our kernel", at, covers(default.kernel_lower, default.kernel_upper, truth))


@dataclass(frozen=True, kw_only=True)
class NoEffect:
    """Tables 3.3 and 3.4: a binary covariate with no effect."""

    theta: float
    censored: bool

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        model = Clayton(theta=self.theta, longest_follow_up=9.9 if self.censored else None)
        pairs = model.semicompeting(generator)
        sample, group = JointTimes.of(*pairs.columns), _group(pairs)
        for times in TIME_POINTS:
            at, terms = "{}, {}".format(*times), regress(sample, [group], *times, 0.5, None).coefficients
            if self.censored:
                truth = log(model.semicompeting_quantile(*times))
                yield Reading("estimate", "intercept", at, number(terms[INTERCEPT].estimate), truth)
                yield Reading("estimate", "slope", at, number(terms[_TERM].estimate), 0.0)
            yield Reading("size", "published", at, rejects(published_test(sample, group, *times, 0.5).p_value))
            yield Reading("size", "smoothed", at, rejects(terms[_TERM].p_value))


@dataclass(frozen=True, kw_only=True)
class InCentres:
    """800 patients in two groups. The estimates are the first group's, and power is against times 1.5 times as long."""

    centres: int
    allocation: str
    frailty_on: str
    times: str

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        model = Clayton(
            theta=0.5, patients=800, centres=self.centres, allocation=self.allocation, frailty_on=self.frailty_on
        )
        for measure, ratio in (("size", 1.0), ("power", 1.5)):
            pairs = replace(model, time_ratio=ratio).semicompeting(generator)
            first, second = self._recorded(pairs.first_time), self._recorded(pairs.second_time)
            sample = JointTimes.of(first, pairs.first_status, second, pairs.second_status, pairs.cluster)
            for at, times in LANDMARKS.items():
                effect = regress(sample, [_group(pairs)], *times, 0.5, None).coefficients[_TERM]
                yield Reading(measure, "regression", at, rejects(effect.p_value))
            if measure == "size":
                yield from self._estimates(model, SemicompetingFit(sample.subset(pairs.group == 0)))

    def _estimates(self, model: Clayton, fit: SemicompetingFit) -> Iterator[Reading]:
        conditions = {at: fit.at(*times) for at, times in LANDMARKS.items()}
        tests = holm([copula_test(condition, 0.5).p_value for condition in conditions.values()])
        misfit = any(p_value is not None and p_value < LEVEL for p_value in tests)
        for at, condition in conditions.items():
            end = condition.landmark + model.semicompeting_quantile(*LANDMARKS[at])
            truth = float(self._recorded(np.array(end))) - condition.landmark
            estimates = {estimator: condition.estimate(estimator, 0.5) for estimator in ESTIMATORS}
            # The estimate that a study's report leads with.
            leading = LANDMARK if misfit or estimates[CLAYTON].estimate is None else CLAYTON
            for name, estimate in {"default": estimates[leading], **estimates}.items():
                yield Reading("coverage", name, at, interval_covers(estimate, truth))
        yield Reading("warning", "copula check", "", nan if set(tests) == {None} else float(misfit))

    def _recorded(self, time: Floats) -> Floats:
        return np.ceil(time / _STEPS[self.times]) * _STEPS[self.times]
