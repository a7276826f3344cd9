"""Patients free of an earlier event, causes of death, and the further kinds of weights, on registry-like data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qrlife.methods.common.cause_estimates import estimate_causes
from qrlife.methods.common.landmark_curves import LandmarkCurves
from qrlife.methods.compare.at_risk_test import at_risk_test
from qrlife.methods.compare.effects import Measure, MeasureByGroup
from qrlife.stats.design import Covariate
from qrlife.study.weights import WeightSource
from qrlife.validation.generators.centres import Registry
from qrlife.validation.trials.base import Reading, covers, rejects
from qrlife.validation.trials.comparing import as_patients
from qrlife.validation.trials.effects import HORIZON
from qrlife.validation.trials.fair import restarted
from qrlife.validation.trials.registries import LANDMARKS

_LANDMARK = LANDMARKS["early"]
_CAUSE_SHARES = (0.8, 0.2)


@dataclass(frozen=True, kw_only=True)
class Survivors:
    """In each design the two groups have the same outlook once the option has been applied."""

    centres: int

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        yield from self._free_of(generator)
        yield from self._confounded(generator)
        by_centre = Registry(centres=self.centres, allocation="partly", effect_spread=0.28).draw(generator)
        yield from _no_difference("centre", restarted(as_patients(by_centre), _LANDMARK, standardise_cluster=True))

    def _free_of(self, generator: np.random.Generator) -> Iterator[Reading]:
        """The patients at high risk, who are commoner in one group, all relapse before the landmark."""
        registry = Registry(centres=self.centres, patients=1600, risk_effect=0.8, risk_gap=0.3)
        drawn = registry.draw(generator)
        size = len(drawn.time)
        relapse = np.where(drawn.covariates["risk"], _LANDMARK / 2, generator.exponential(60, size))
        cause = Covariate("cause", generator.choice(2, size, p=_CAUSE_SHARES), ("common", "rare"))
        patients = replace(as_patients(drawn), free_until=np.minimum(relapse, drawn.time), cause=cause)
        curves = restarted(patients, _LANDMARK, horizons=(HORIZON,))
        yield from _no_difference("free of", curves)
        risk = registry.at_horizon("risk", _LANDMARK, HORIZON)
        in_first_group = [result for result in estimate_causes(curves, 0.95) if result.group == 0]
        for result, share in zip(in_first_group, _CAUSE_SHARES, strict=True):
            _, incidence = result.horizons[HORIZON]
            yield Reading(
                "coverage", f"{result.cause} cause", "", covers(incidence.lower, incidence.upper, share * risk)
            )

    def _confounded(self, generator: np.random.Generator) -> Iterator[Reading]:
        """Age is normal with means of -0.5 and 0.5, so the true odds of the second group are exp(age)."""
        drawn = Registry(centres=self.centres, age_effect=0.8, age_gap=1.0).draw(generator)
        patients, age = as_patients(drawn), drawn.covariates["age"]
        fitted = replace(patients, standardised=(Covariate("age", age),))
        to_second = WeightSource.model_construct(to=1)
        yield from _no_difference("to a group", restarted(fitted, _LANDMARK, standardise=("age",), weights=to_second))
        known = replace(patients, own_weight=1 + np.exp(np.where(drawn.group == 1, -age, age)))
        yield from _no_difference("own weights", restarted(known, _LANDMARK, weights=WeightSource(column="weight")))


def _no_difference(method: str, curves: LandmarkCurves) -> Iterator[Reading]:
    """The test of the medians, and the interval for the difference in risk."""
    test = at_risk_test(curves.for_quantiles[-1], curves.compared, curves.time, 0.5)
    yield Reading("size", method, "", rejects(test.p_value))
    difference = MeasureByGroup(curves, Measure("risk", HORIZON), 0.95).effects((0, 1)).difference
    yield Reading("coverage", method, "", covers(difference.lower, difference.upper, 0.0))
