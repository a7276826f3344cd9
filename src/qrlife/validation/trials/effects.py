"""Effects, tests of whole curves and tests of interaction on registry-like data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import exp

import numpy as np

from qrlife.methods.common.landmark_curves import CohortCurves
from qrlife.methods.compare.effects import Measure, MeasureByGroup
from qrlife.methods.compare.settings import Compare
from qrlife.methods.compare.subgroups import interaction_test
from qrlife.stats.hazards.log_rank_and_gray import curve_tests
from qrlife.stats.inference.effects import SCALES
from qrlife.stats.patients import Patients
from qrlife.validation.trials.base import Reading, covers, rejects
from qrlife.validation.trials.comparing import as_patients
from qrlife.validation.trials.registries import DEFAULT, LANDMARKS, Groups

HORIZON, RATIO = 24.0, 1.5


@dataclass(frozen=True, kw_only=True)
class Effects(Groups):
    """The last group against the first. Coverage is taken where its hazard is 1.5 times as high, as is power."""

    @property
    def measures(self) -> list[Measure]:
        return [Measure("quantile", self.quantile), Measure("risk", HORIZON), Measure("restricted-mean", HORIZON)]

    @cached_property
    def effects(self) -> dict[tuple[str, str, str], float]:
        truths, base = dict[tuple[str, str, str], float](), exp(self.registry.risk_effect)
        for at, landmark in LANDMARKS.items():
            for measure in self.measures:
                first, second = (
                    self.registry.quantile(landmark, measure.value, (ratio,))
                    if measure.is_quantile
                    else self.registry.at_horizon(measure.name, landmark, measure.value, ratio)
                    for ratio in (base, base * RATIO)
                )
                truths[at, measure.name, "difference"] = second - first
                truths[at, measure.name, "ratio"] = second / first
        return truths

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        seed, pair = int(generator.integers(2**63)), (0, self.groups - 1)
        null, other = (
            as_patients(replace(self.registry, last_group_ratio=ratio).draw(np.random.default_rng(seed)), self.profile)
            for ratio in (1.0, RATIO)
        )
        estimators = self._estimators(other)
        for at, time in LANDMARKS.items():
            landmark = estimators.at(time)
            for measure in self.measures:
                effects = MeasureByGroup(landmark, measure, 0.95).effects(pair, tested=False)
                for scale in SCALES:
                    effect, truth = getattr(effects, scale), self.effects[at, measure.name, scale]
                    yield Reading("coverage", f"{measure.name} {scale}", at, covers(effect.lower, effect.upper, truth))
                yield Reading("power", measure.name, at, 1 - covers(effects.ratio.lower, effects.ratio.upper, 1.0))
            # Adjusted designs have confounded groups, whose unadjusted curves do differ.
            if self.adjusted:
                continue
            for name in ("log-rank", "gray") if self.competing else ("log-rank",):
                for rate, patients in (("size", null), ("power", other)):
                    test = curve_tests(patients.at(time).of_groups(), name, (DEFAULT,))[DEFAULT]
                    yield Reading(rate, name, at, rejects(test.p_value))
        yield from self._interaction(null, other, generator.random(len(null)) < 0.5)

    def _interaction(self, null: Patients, other: Patients, half: np.ndarray) -> Iterator[Reading]:
        """Size where both subgroups have the effect, and power where one of them has none."""
        parts = (other.subset(half), other.subset(~half), null.subset(~half))
        landmarks = [self._estimators(part).at(LANDMARKS["early"]) for part in parts]
        for measure in self.measures[:2]:
            effect, same_effect, no_effect = (MeasureByGroup(landmark, measure, 0.95) for landmark in landmarks)
            for scale in SCALES:
                for rate, levels in (("size", [effect, same_effect]), ("power", [effect, no_effect])):
                    test = interaction_test(dict(enumerate(levels)), (0, self.groups - 1), scale)
                    yield Reading(rate, f"interaction {measure.name} {scale}", "early", rejects(test.p_value))

    def _estimators(self, patients: Patients) -> CohortCurves:
        return CohortCurves(patients, Compare.model_construct(), competing=self.competing)
