"""The test of quantiles where the groups share a quantile and their curves cross at it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from qrlife.methods.compare.at_risk_test import at_risk_test
from qrlife.stats.design import Covariate
from qrlife.stats.patients import Patients
from qrlife.validation.generators.centres import Registry
from qrlife.validation.trials.base import Reading, rejects
from qrlife.validation.trials.comparing import Tester, as_patients
from qrlife.validation.trials.effects import RATIO
from qrlife.validation.trials.fair import restarted
from qrlife.validation.trials.registries import DEFAULT

# For each analysis: the log hazard ratio of age, and the standard deviations of age between the first and last group.
_CONFOUNDING = {"unadjusted": (0.0, 0.0), "adjusted": (0.4, 0.5), "restart": (0.0, 0.0), "standardised": (0.8, 1.0)}
_STEEPNESS = 3.0


@dataclass(frozen=True, kw_only=True)
class Crossing:
    """The quantiles are equal in what the `analysis` estimates: at age 0 if adjusted, and in the overlap population if
    standardised. With `logit`, both links are run on the same patients.
    """

    analysis: str
    centres: int
    patients: int
    allocation: str
    groups: int
    competing: bool
    logit: bool
    landmark: float

    @property
    def quantile(self) -> float:
        return 0.25 if self.competing else 0.5

    @cached_property
    def registry(self) -> Registry:
        age_effect, age_gap = _CONFOUNDING[self.analysis]
        registry = Registry(
            centres=self.centres,
            patients=self.patients,
            groups=self.groups,
            allocation=self.allocation,
            competing=self.competing,
            age_effect=age_effect,
            age_gap=age_gap,
        )
        ratios = registry.ratios_by_age("overlap") if self.analysis == "standardised" else (1.0,)
        crossing_at = self.landmark + registry.quantile(self.landmark, self.quantile, ratios)
        return replace(registry, crossing_at=crossing_at, crossing_from=self.landmark, steepness=_STEEPNESS)

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        equal = self._draw(generator, 1.0)
        yield from self._rejections("size", "", equal, [DEFAULT, "published"])
        if self.groups > 2:
            for first, second in combinations(range(self.groups), 2):
                at = f"groups {first + 1} and {second + 1}"
                yield from self._rejections("size", at, equal.of_groups(first, second), [DEFAULT])
        different = self._draw(generator, RATIO)
        yield from self._rejections("power", "", different, [DEFAULT])

    def _draw(self, generator: np.random.Generator, ratio: float) -> Patients:
        drawn = replace(self.registry, last_group_ratio=ratio).draw(generator)
        if self.analysis == "standardised":
            return replace(as_patients(drawn), standardised=(Covariate("age", drawn.covariates["age"]),))
        return as_patients(drawn, {"age": 0.0} if self.analysis == "adjusted" else {})

    def _rejections(self, measure: str, at: str, patients: Patients, inferences: Sequence[str]) -> Iterator[Reading]:
        if self.analysis in ("unadjusted", "adjusted"):
            links = {"identity": inferences}
            if self.logit:
                links["logit"] = [DEFAULT]
            tester = Tester(patients)
            outcome = tester.outcome(self.landmark, self.quantile)
            yield from tester.rejections(measure, at, outcome, self.landmark, links)
            return
        standardise = tuple(variable.name for variable in patients.standardised)
        landmark = restarted(patients, self.landmark, standardise=standardise)
        for inference in inferences:
            curves = landmark.for_quantiles[-1].under(inference)
            test = at_risk_test(curves, landmark.compared, self.landmark, self.quantile)
            yield Reading(measure, inference, at, rejects(test.p_value))
