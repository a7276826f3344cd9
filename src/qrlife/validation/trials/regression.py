"""The regression of remaining time by both equations, on registry-like data and in the dissertation's scenarios."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log

import numpy as np
from scipy import special

from qrlife.methods.superseded import published_regression as published
from qrlife.stats.design import Covariate
from qrlife.stats.joint_times import JointTimes
from qrlife.stats.patients import Patients, everyone
from qrlife.stats.regression.coefficients import INTERCEPT
from qrlife.stats.regression.landmark_regression import regress
from qrlife.validation.generators.base import observe
from qrlife.validation.generators.centres import unequal_centres
from qrlife.validation.generators.wu import TIME_POINTS, Clayton
from qrlife.validation.trials.base import Reading, covers, number, rejects

_SIZE, _LANDMARK, _MEAN = 1500, 1.0, 6.0
_QUANTILES = (0.1, 0.25)
_TRUTH = {"group: 1": -0.3, "score": 0.25}
_STEPS = {"days": 1 / 365, "months": 1 / 12}
# The correlation within a centre, on the normal scale.
_SHARED = 0.05


@dataclass(frozen=True, kw_only=True)
class RegistryRegression:
    """One in five has the event before the landmark. The others' remaining times are exponential and log-linear."""

    centres: int
    censoring: str
    times: str

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        cluster = unequal_centres(generator, self.centres, _SIZE) if self.centres else None
        normal, chance = generator.normal(size=_SIZE), np.full(_SIZE, 0.5)
        if cluster is not None:
            normal = np.sqrt(1 - _SHARED) * normal + np.sqrt(_SHARED) * generator.normal(size=self.centres)[cluster]
            chance = generator.beta(2, 2, self.centres)[cluster]
        group, score = (generator.random(_SIZE) < chance).astype(np.int64), generator.normal(size=_SIZE)
        remaining = -special.log_ndtr(normal) * _MEAN * np.exp(_TRUTH["group: 1"] * group + _TRUTH["score"] * score)
        event = np.where(generator.random(_SIZE) < 0.2, generator.random(_SIZE) * _LANDMARK, _LANDMARK + remaining)
        end = generator.uniform(1, 10, _SIZE) / (1 + group * (self.censoring == "by group"))
        step = _STEPS[self.times]
        time, status = observe(np.ceil(event / step) * step, np.ones(_SIZE, dtype=np.int64), np.ceil(end / step) * step)
        covariates = Covariate("group", group, (0, 1)), Covariate("score", score)
        strata = covariates[:1] if self.censoring == "by group" else ()
        patients = Patients(time, status, everyone(_SIZE), cluster, covariates, strata=strata).at(_LANDMARK)
        times = JointTimes.of(time, 0 * status, time, status)
        for quantile, ours in zip(_QUANTILES, regress(patients, _LANDMARK, _QUANTILES, 0.95, {}), strict=True):
            theirs = published.regress(times, covariates, 0, _LANDMARK, quantile, None)
            for term, truth in _TRUTH.items():
                at, fitted = f"{quantile}, {term.partition(':')[0]}", ours.coefficients[term]
                yield Reading("estimate", "events", at, number(fitted.estimate), truth)
                yield Reading("estimate", "published", at, number(theirs.coefficients[term].estimate), truth)
                yield Reading("coverage", "events", at, covers(fitted.lower, fitted.upper, truth))
                yield Reading("power", "events", at, rejects(fitted.p_value))


@dataclass(frozen=True, kw_only=True)
class Dissertation:
    """The scenarios of Tables 3.3 and 3.4: a binary covariate with no effect."""

    theta: float
    censored: bool

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        model = Clayton(theta=self.theta, longest_follow_up=9.9 if self.censored else None)
        pairs = model.semicompeting(generator)
        times, covariates = JointTimes.of(*pairs.columns), (Covariate("group", pairs.group, (0, 1)),)
        patients = Patients(pairs.second_time, pairs.second_status, everyone(len(times)), covariates=covariates)
        for point in TIME_POINTS:
            (result,) = regress(patients.subset(times.at_risk(*point)), point[1], [0.5], 0.95, {})
            at, terms, truth = "{}, {}".format(*point), result.coefficients, log(model.semicompeting_quantile(*point))
            yield Reading("estimate", "intercept", at, number(terms[INTERCEPT].estimate), truth)
            yield Reading("estimate", "slope", at, number(terms["group: 1"].estimate), 0.0)
            yield Reading("size", "events", at, rejects(terms["group: 1"].p_value))
