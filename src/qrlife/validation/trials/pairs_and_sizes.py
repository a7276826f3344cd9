"""The tests of each pair of groups, and centres whose size is related to their outcomes."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from math import nan

import numpy as np

from qrlife.stats.curves.group_curves import GroupCurves
from qrlife.stats.inference.fit import holm
from qrlife.stats.patients import Patients
from qrlife.validation.generators.centres import Registry
from qrlife.validation.trials.base import Reading, interval_covers, number, rejects
from qrlife.validation.trials.comparing import Tester, as_patients
from qrlife.validation.trials.registries import DEFAULT

LANDMARK, QUANTILE = 3.0, 0.5


def _p_value(pair: Patients) -> float | None:
    tester = Tester(pair)
    outcome = tester.outcome(LANDMARK, QUANTILE)
    return None if outcome is None else tester.test.run(outcome, LANDMARK, inferences=[DEFAULT])[DEFAULT].p_value


def _any_rejected(p_values: list[float | None]) -> float:
    return max((rejects(p_value) for p_value in p_values if p_value is not None), default=nan)


@dataclass(frozen=True, kw_only=True)
class PairsOfGroups:
    """One pair's test, and after Holm's adjustment any false finding: with equal groups, and with the last apart."""

    centres: int
    allocation: str
    groups: int
    times: str

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        registry, last = Registry(**vars(self)), self.groups - 1
        for at, ratio in (("all equal", 1.0), ("one differs", 1.5)):
            patients = as_patients(replace(registry, last_group_ratio=ratio).draw(generator))
            pairs: list[tuple[Hashable, ...]] = list(combinations(patients.levels, 2))
            p_values = [_p_value(patients.of_groups(*pair)) for pair in pairs]
            adjusted = dict(zip(pairs, holm(p_values), strict=True))
            equal = [p_value for pair, p_value in adjusted.items() if ratio == 1 or last not in pair]
            yield Reading("size", "one pair", at, rejects(p_values[0]))
            yield Reading("size", "any pair, Holm", at, _any_rejected(equal))
            if ratio != 1:
                yield Reading("power", "one pair, Holm", at, rejects(adjusted.get((0, last))))


@dataclass(frozen=True, kw_only=True)
class SizeAndOutcome:
    """Intervals against two truths: that of a patient drawn at random, and that of a centre drawn at random."""

    centres: int
    size_effect: float

    @cached_property
    def registry(self) -> Registry:
        return Registry(centres=self.centres, patients=3000, size_effect=self.size_effect)

    @cached_property
    def truths(self) -> dict[str, float]:
        return {
            at: self.registry.quantile(LANDMARK, QUANTILE, self.registry.ratios_by_size(of_patients=of_patients))
            for at, of_patients in (("typical patient", True), ("typical centre", False))
        }

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        patients = as_patients(self.registry.draw(generator))
        yield Reading("size", DEFAULT, "", rejects(_p_value(patients)))
        estimate = GroupCurves(patients, adjusted=False).quantile(0, LANDMARK, QUANTILE)
        for at, truth in self.truths.items():
            yield Reading("estimate", DEFAULT, at, number(estimate.estimate), truth)
            yield Reading("coverage", DEFAULT, at, interval_covers(estimate, truth))
