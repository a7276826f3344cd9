"""Standardised groups, comparisons within centres, and delayed entry, on registry-like data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qrlife.methods.common.landmark_curves import CohortCurves, LandmarkCurves
from qrlife.methods.compare.at_risk_test import at_risk_test
from qrlife.methods.compare.effects import Measure, MeasureByGroup
from qrlife.methods.compare.settings import Compare
from qrlife.stats.design import Covariate
from qrlife.stats.patients import Patients
from qrlife.validation.generators.centres import Registry
from qrlife.validation.trials.base import Reading, covers, interval_covers, rejects
from qrlife.validation.trials.comparing import Tester, as_patients
from qrlife.validation.trials.effects import HORIZON, RATIO
from qrlife.validation.trials.registries import DEFAULT, LANDMARKS

_RATES = (("size", 1.0), ("power", RATIO))
_RISK, _MEDIAN = Measure("risk", HORIZON), Measure("quantile", 0.5)


def restarted(patients: Patients, time: float, **settings: Any) -> LandmarkCurves:
    """The curves of an analysis with `restart` and these settings."""
    return CohortCurves(patients, Compare.model_construct(restart=True, **settings), competing=False).at(time)


def _rejects(landmark: LandmarkCurves, quantile: float) -> float:
    fit, levels = landmark.for_quantiles[-1], landmark.compared
    return rejects(at_risk_test(fit, levels, landmark.time, quantile).p_value)


def _covers(landmark: LandmarkCurves, measure: Measure, truth: float) -> float:
    """The difference between the last group and the first."""
    levels = landmark.compared
    effect = MeasureByGroup(landmark, measure, 0.95).effects((levels[0], levels[-1]), tested=False).difference
    return covers(effect.lower, effect.upper, truth)


@dataclass(frozen=True, kw_only=True)
class Standardised:
    """The first and the last group lie one standard deviation apart in a covariate whose log hazard ratio is 0.8."""

    centres: int
    patients: int
    groups: int
    weights: str

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        registry = Registry(
            centres=self.centres, patients=self.patients, groups=self.groups, age_effect=0.8, age_gap=1.0
        )
        for rate, ratio in _RATES:
            drawn = replace(registry, last_group_ratio=ratio).draw(generator)
            patients = replace(as_patients(drawn), standardised=(Covariate("age", drawn.covariates["age"]),))
            for at, time in LANDMARKS.items():
                landmark = restarted(patients, time, standardise=("age",), weights=self.weights)
                yield Reading(rate, "standardised", at, _rejects(landmark, 0.5))
                if rate == "size":
                    yield Reading("coverage", "risk difference", at, _covers(landmark, _RISK, 0.0))
                    yield Reading("coverage", "quantile difference", at, _covers(landmark, _MEDIAN, 0.0))


@dataclass(frozen=True, kw_only=True)
class WithinCentres:
    """The default and the comparison within centres, on the same patients."""

    centres: int
    groups: int
    spread: float

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        registry = Registry(centres=self.centres, groups=self.groups, effect_spread=self.spread)
        time = LANDMARKS["early"]
        for rate, ratio in _RATES:
            patients = as_patients(replace(registry, last_group_ratio=ratio).draw(generator))
            landmark, tester = restarted(patients, time, inference="within-centres"), Tester(patients)
            yield Reading(rate, "within-centres", "", _rejects(landmark, 0.5))
            yield from tester.rejections(rate, "", tester.outcome(time, 0.5), time, {"identity": [DEFAULT]})
            if rate == "size":
                yield Reading("coverage", "risk difference", "", _covers(landmark, _RISK, 0.0))


@dataclass(frozen=True, kw_only=True)
class DelayedEntry:
    """Seven in ten of the last group enter late, evenly over 18 months, and two in ten of the others over 6 months.

    A patient whose follow-up ends before their entry is never seen.
    """

    centres: int
    groups: int
    competing: bool
    times: str

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        registry = Registry(centres=self.centres, groups=self.groups, competing=self.competing, times=self.times)
        quantile = 0.25 if self.competing else 0.5
        for rate, ratio in _RATES:
            drawn = replace(registry, last_group_ratio=ratio).draw(generator)
            last, size = drawn.group == self.groups - 1, len(drawn.time)
            late = generator.random(size) < np.where(last, 0.7, 0.2)
            entry = registry.recorded(late * generator.random(size) * np.where(last, 18, 6))
            patients = replace(as_patients(drawn), entry=entry).subset(entry < drawn.time * (1 - 1e-9))
            for at, time in (("start", 0.0), ("early", LANDMARKS["early"])):
                landmark = restarted(patients, time)
                yield Reading(rate, "restarted", at, _rejects(landmark, quantile))
                if rate == "power":
                    first = registry.at_horizon("risk", time, HORIZON)
                    second = registry.at_horizon("risk", time, HORIZON, ratio)
                    yield Reading("coverage", "risk difference", at, _covers(landmark, _RISK, second - first))
                    estimate = landmark.for_quantiles[0].quantile(self.groups - 1, time, quantile)
                    truth = registry.quantile(time, quantile, (ratio,))
                    yield Reading("coverage", "quantile", at, interval_covers(estimate, truth))
