"""Risks at a horizon where events are rare."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qrlife.api.comparisons import compare_risks
from qrlife.validation.generators.base import solve
from qrlife.validation.generators.centres import Registry
from qrlife.validation.trials.base import Reading, covers, rejects
from qrlife.validation.trials.effects import HORIZON
from qrlife.validation.trials.registries import LANDMARKS

_LANDMARK, _RATIO = LANDMARKS["early"], 8.0


@dataclass(frozen=True, kw_only=True)
class RareEvents:
    """Two groups. `risk` is that of the first by the horizon. The second has the same hazard, or eight times it."""

    centres: int
    patients: int
    allocation: str
    risk: float

    @cached_property
    def registry(self) -> Registry:
        registry = Registry(centres=self.centres, patients=self.patients, allocation=self.allocation)
        ratio = solve(lambda ratio: registry.at_horizon("risk", _LANDMARK, HORIZON, ratio), self.risk, high=100)
        return replace(registry, common_ratio=ratio)

    @cached_property
    def higher_risk(self) -> float:
        return self.registry.at_horizon("risk", _LANDMARK, HORIZON, self.registry.common_ratio * _RATIO)

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        cases = (("size", "equal risks", 1.0, self.risk), ("power", "unequal risks", _RATIO, self.higher_risk))
        for rate, at, ratio, second_risk in cases:
            drawn = replace(self.registry, last_group_ratio=ratio).draw(generator)
            result = compare_risks(
                drawn.time, drawn.status, drawn.group, cluster=drawn.cluster, landmark=_LANDMARK, horizon=HORIZON
            )
            first, second, difference = result.estimates[0], result.estimates[1], result.effects[0, 1].difference
            yield Reading(rate, "test of risks", at, rejects(result.p_value))
            yield Reading("coverage", "first risk", at, covers(first.lower, first.upper, self.risk))
            yield Reading("coverage", "second risk", at, covers(second.lower, second.upper, second_risk))
            covered = covers(difference.lower, difference.upper, second_risk - self.risk)
            yield Reading("coverage", "risk difference", at, covered)
            yield Reading("no events", "either group", at, float(0 in (first.estimate, second.estimate)))
