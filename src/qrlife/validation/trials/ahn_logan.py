"""The simulations of Ahn and Logan's 2014 report and 2016 article."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qrlife.methods.superseded.two_group_tests import jeong_fine, lin_zhang_zhou
from qrlife.stats.inference.centres import INFERENCES
from qrlife.validation.generators import copula, stable
from qrlife.validation.generators.base import Simulated
from qrlife.validation.trials.base import Reading, rejects
from qrlife.validation.trials.comparing import Tester, as_patients

_BOTH_LINKS = {"identity": INFERENCES, "logit": INFERENCES}


def _unadjusted(patients: Simulated, measure: str, landmark: float, quantile: float) -> Iterator[Reading]:
    tester = Tester(as_patients(patients))
    outcome = tester.outcome(landmark, quantile)
    yield from tester.rejections(measure, "", outcome, landmark, {"identity": ("published", "small-sample")})
    if len(tester.sample.levels) == 2:
        yield Reading(measure, "jeong-fine", "", rejects(jeong_fine(tester.sample, landmark, quantile).p_value))


@dataclass(frozen=True, kw_only=True)
class Frailty:
    """2014, Tables 1 and 2: the lower quartile of the first cause at 0.3, with half the patients censored."""

    gamma: float
    clusters: int
    groups: int
    p: float
    p_for_power: list[float] | None = None

    @cached_property
    def settings(self) -> dict[str, tuple[list[stable.Stable], float]]:
        chances = {"size": [self.p] * self.groups, "power": self.p_for_power}
        by_measure = {measure: [stable.Stable(self.gamma, p) for p in ps] for measure, ps in chances.items() if ps}
        return {measure: (models, stable.censoring_rate(models, [1.0], 0.5)) for measure, models in by_measure.items()}

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        for measure, (models, rate) in self.settings.items():
            yield from _unadjusted(stable.draw(generator, models, self.clusters, rate), measure, 0.3, 0.25)


@dataclass(frozen=True, kw_only=True)
class Copula:
    """2014, Tables 3 to 5: median residual lives of 1.5. For power, the second of two groups has 2."""

    rho: float
    clusters: int
    margins: str

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        medians = {"size": [1.5, 1.5], "power": [1.5, 2.0]} if len(self.margins) == 2 else {"size": [1.5] * 4}
        for measure, group_medians in medians.items():
            margins = [copula.Margin(*margin) for margin in zip(self.margins, group_medians, strict=True)]
            patients = copula.draw(generator, margins, self.clusters, self.rho)
            yield from _unadjusted(patients, measure, copula.LANDMARK, 0.5)


@dataclass(frozen=True, kw_only=True)
class Adjusted:
    """2016, Tables 1 to 3: every covariate of the profile is 1, and the landmark is where its survival is 0.8.

    With two groups it gives power too, and Lin, Zhang and Zhou's test in the first `bootstrap_replicates` replicates.
    """

    psi: float
    clusters: int
    groups: int
    competing: bool = False
    bootstrap_replicates: int = 0
    resamples: int = 500

    @property
    def effects(self) -> list[float]:
        return [1.0, -0.5, 0.5] if self.groups == 1 else [1.0, 0.5]

    @property
    def quantile(self) -> float:
        return 0.25 if self.competing else 0.5

    @cached_property
    def setting(self) -> tuple[stable.Stable, float]:
        """The model and the rate of censoring, both set under the null."""
        ratios = stable.binary_ratios(self.effects)
        if self.competing:
            return stable.balanced_causes(self.psi, ratios, 0.4)
        return stable.Stable(self.psi), stable.censoring_rate([stable.Stable(self.psi)], ratios, 0.5)

    @cached_property
    def landmark(self) -> float:
        return self.setting[0].time_at(0.8, float(np.exp(sum(self.effects))))

    @cached_property
    def truth(self) -> float:
        return self.setting[0].quantile(self.landmark, self.quantile, float(np.exp(sum(self.effects))))

    def draw(self, generator: np.random.Generator, last_group_effect: float = 0.0) -> Simulated:
        (model, rate), (z1, z2, *z3) = self.setting, self.effects
        if z3:
            return stable.as_one_sample(stable.draw(generator, [model] * 2, self.clusters, rate, (z1, z2), z3[0]))
        return stable.draw(generator, [model] * self.groups, self.clusters, rate, (z1, z2), last_group_effect)

    @property
    def group_effects(self) -> dict[str, float]:
        return {"size": 0.0, "power": 0.5} if self.groups == 2 else {"size": 0.0}

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        for measure, effect in self.group_effects.items():
            patients, seed = self.draw(generator, effect), int(generator.integers(2**32))
            sample = as_patients(patients, dict.fromkeys(patients.covariates, 1.0))
            tester = Tester(sample, self.truth if self.groups == 1 else None)
            outcome = tester.outcome(self.landmark, self.quantile)
            yield from tester.rejections(measure, "", outcome, self.landmark, _BOTH_LINKS)
            if replicate < self.bootstrap_replicates:
                (test,) = lin_zhang_zhou(sample, [(self.landmark, self.quantile)], self.resamples, seed)
                yield Reading(measure, "lin-zhang-zhou", "", rejects(test.p_value))


@dataclass(frozen=True, kw_only=True)
class EarlierLandmark(Adjusted):
    """The power of 2016 Table 2, if its landmark is where the second group's survival is 0.8, and not the first's."""

    @property
    def group_effects(self) -> dict[str, float]:
        return {"power": 0.5}

    @cached_property
    def landmark(self) -> float:
        return self.setting[0].time_at(0.8, float(np.exp(sum(self.effects) + self.group_effects["power"])))
