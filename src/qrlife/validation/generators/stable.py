"""Ahn and Logan's clusters with a positive stable frailty: 2014 Tables 1 and 2, and 2016 Tables 1 to 3.

The frailty w has the Laplace transform exp(-s^psi), so a hazard w exp(b'z) H(t) within a cluster is the marginal
hazard exp(psi b'z) H(t)^psi. `ratio` is always the marginal hazard ratio, exp(psi b'z).
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from qrlife.stats.arrays import Floats, Ints
from qrlife.validation.generators.base import PROBABILITIES, Simulated, matched, observe, positive_stable, solve


@dataclass(frozen=True)
class Stable:
    """Exponential survival or, with `p`, the competing risks F1 = 1 - {1 - p (1 - exp(-t))}^(w exp(b'z))."""

    psi: float
    p: float | None = None

    def causes(self, time: Floats | float, ratio: float = 1.0) -> tuple[Floats, Floats]:
        """The marginal incidences of the event and of the competing event."""
        time = np.asarray(time)
        if self.p is None:
            return -np.expm1(-ratio * time**self.psi), np.zeros(time.shape)
        first = -np.expm1(-ratio * (-np.log1p(self.p * np.expm1(-time))) ** self.psi)
        share = np.exp(-ratio * (-np.log1p(-self.p)) ** self.psi)
        return first, -share * np.expm1(-time * ratio ** (1 / self.psi))

    def quantile(self, landmark: float, quantile: float, ratio: float = 1.0) -> float:
        first, second = self.causes(landmark, ratio)
        level = float(first + quantile * (1 - first - second))
        return solve(lambda time: float(self.causes(time, ratio)[0]), level) - landmark

    def time_at(self, survival: float, ratio: float) -> float:
        return solve(lambda time: float(sum(self.causes(time, ratio))), 1 - survival)

    def seen(self, rate: float, ratios: list[float]) -> Floats:
        """The shares seen to have each cause, under the marginal censoring exp(-(rate t)^psi)."""
        censoring = (-np.log(PROBABILITIES)) ** (1 / self.psi) / rate
        return np.asarray(np.mean([self.causes(censoring, ratio) for ratio in ratios], axis=(0, 2)))

    def events(self, generator: np.random.Generator, frailty: Floats, ratio: Floats) -> tuple[Floats, Ints]:
        risk = ratio ** (1 / self.psi)
        hazard = generator.exponential(size=len(risk)) / (frailty * risk)
        if self.p is None:
            return hazard, np.ones(len(risk), dtype=np.int64)
        first = hazard < -np.log1p(-self.p)
        time = -np.log1p(np.expm1(-np.where(first, hazard, 0)) / self.p)
        return np.where(first, time, generator.exponential(size=len(risk)) / risk), np.where(first, 1, 2)


def censoring_rate(models: list[Stable], ratios: list[float], censored: float) -> float:
    """The rate that censors this share of an equal mixture of the models and hazard ratios."""
    return solve(lambda rate: 1 - float(np.mean([model.seen(rate, ratios).sum() for model in models])), censored)


def balanced_causes(psi: float, ratios: list[float], censored: float) -> tuple[Stable, float]:
    """The p and the rate of censoring at which the two causes are seen equally often."""
    model, rate = Stable(psi, 0.5), 0.0
    for _ in range(30):
        previous, rate = rate, censoring_rate([model], ratios, censored)
        if abs(rate - previous) < 1e-4 * rate:
            break
        model = _balanced_at(psi, rate, ratios)
    return model, rate


def _balanced_at(psi: float, rate: float, ratios: list[float]) -> Stable:
    def excess(p: float) -> float:
        first, second = Stable(psi, p).seen(rate, ratios)
        return float(first - second)

    return Stable(psi, solve(excess, 0, high=1 - 1e-9))


def binary_ratios(effects: list[float]) -> list[float]:
    """The hazard ratios of the equally likely patterns of binary covariates with these log hazard ratios."""
    return [float(np.exp(np.dot(effects, pattern))) for pattern in product((0, 1), repeat=len(effects))]


def draw(
    generator: np.random.Generator,
    models: list[Stable],
    clusters: int,
    rate: float,
    effects: tuple[float, float] | None = None,
    last_group_effect: float = 0.0,
) -> Simulated:
    """One model a group. `effects` are the log hazard ratios of z1, which a cluster shares, and of z2, a patient's."""
    group, cluster = matched(clusters, len(models))
    psi, size = models[0].psi, len(group)
    predictor, covariates = last_group_effect * (group == len(models) - 1), {}
    if effects is not None:
        z1, z2 = generator.integers(2, size=clusters)[cluster], generator.integers(2, size=size)
        predictor = predictor + effects[0] * z1 + effects[1] * z2
        covariates = {"z1": z1.astype(np.float64), "z2": z2.astype(np.float64)}
    frailty = positive_stable(generator, psi, clusters)[cluster]
    event, cause = np.empty(size), np.empty(size, dtype=np.int64)
    for code, model in enumerate(models):
        rows = group == code
        event[rows], cause[rows] = model.events(generator, frailty[rows], np.exp(predictor[rows]))
    censoring = generator.exponential(size=size) / (rate * positive_stable(generator, psi, clusters)[cluster])
    return Simulated(*observe(event, cause, censoring), group, cluster, covariates)


def as_one_sample(patients: Simulated) -> Simulated:
    """The two groups as the matched covariate z3 of a single sample."""
    covariates = {**patients.covariates, "z3": patients.group.astype(np.float64)}
    return replace(patients, group=np.zeros_like(patients.group), covariates=covariates)
