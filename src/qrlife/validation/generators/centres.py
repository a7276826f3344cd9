"""Registry-like data: few centres of log-normal size, each with a gamma frailty for events and one for censoring.

Time is in months. Within a centre the cumulative hazard of any event is w r (t / SCALE)^SHAPE, for the frailty w and
the patient's hazard ratio r. Over all centres the survival is then (1 + v r (t / SCALE)^SHAPE)^(-1 / v), where v is
the frailty's variance. Under competing risks an event is of the first cause with a fixed chance.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from qrlife.stats.arrays import Floats, Ints
from qrlife.validation.generators.base import PROBABILITIES, Simulated, observe, solve

# The hazard falls with time, as it does after a transplant.
SCALE, SHAPE = 36.0, 0.8
FIRST_CAUSE = 0.6
MEAN_FOLLOW_UP, LONGEST_FOLLOW_UP, CENSORING_FRAILTY = 90.0, 180.0, 1 / 3
STEPS = {"days": 1 / 30.4375, "months": 1.0, "quarters": 3.0, "years": 12.0}


@dataclass(frozen=True, kw_only=True)
class Registry:
    """`age` is standard normal about a mean that rises by `age_gap` from the first group to the last. `risk` is binary,
    and its share of one half rises by `risk_gap`. The effects are log hazard ratios; a covariate with none is absent.

    `short_follow_up` names the patients, `last group` or `low risk`, who are censored five times as fast.
    `effect_spread` is the standard deviation between centres of the last group's log hazard ratio. `size_effect` is the
    log hazard ratio for one standard deviation of a centre's log size. `common_ratio` multiplies everyone's hazard.

    With `crossing_at`, a time r after `crossing_from` becomes q (r / q)^p, where q = crossing_at - crossing_from. The
    power p falls evenly from 1 in the first group to 1 / `steepness` in the last. So the curves agree up to
    `crossing_from` and at `crossing_at`, where the last is `steepness` times as steep as the first.
    """

    centres: int
    patients: int = 800
    groups: int = 2
    allocation: str = "within"
    competing: bool = False
    times: str = "days"
    frailty: float = 0.2
    age_effect: float = 0.0
    age_gap: float = 0.0
    risk_effect: float = 0.0
    risk_gap: float = 0.0
    last_group_ratio: float = 1.0
    short_follow_up: str | None = None
    common_ratio: float = 1.0
    crossing_at: float | None = None
    crossing_from: float = 0.0
    steepness: float = 2.0
    effect_spread: float = 0.0
    size_effect: float = 0.0

    def draw(self, generator: np.random.Generator) -> Simulated:
        shares = generator.lognormal(size=self.centres)
        cluster = _fill(generator, shares, self.patients)
        return self.follow(generator, self._groups(generator, cluster), cluster, shares)

    def follow(self, generator: np.random.Generator, group: Ints, cluster: Ints, shares: Floats) -> Simulated:
        """The outcomes of patients whose groups and centres are given. `shares` are the centres' relative sizes."""
        place, last = group / (self.groups - 1) - 0.5, group == self.groups - 1
        age = generator.normal(self.age_gap * place)
        risk = (generator.random(self.patients) < 0.5 + self.risk_gap * place).astype(np.float64)
        ratio = np.exp(self.age_effect * age + self.risk_effect * risk) * np.where(last, self.last_group_ratio, 1)
        ratio *= gamma_frailty(generator, self.frailty, self.centres)[cluster]
        ratio *= self.common_ratio * (shares**self.size_effect)[cluster]
        if self.effect_spread:
            ratio *= np.exp(generator.normal(0, self.effect_spread, self.centres)[cluster] * (last - 0.5))
        event = SCALE * (generator.exponential(size=self.patients) / ratio) ** (1 / SHAPE)
        if self.crossing_at is not None:
            event = self._crossed(event, group, self.crossing_at - self.crossing_from)
        cause = np.where(generator.random(self.patients) < self._first_cause, 1, 2)
        censoring = generator.exponential(MEAN_FOLLOW_UP, self.patients)
        censoring /= gamma_frailty(generator, CENSORING_FRAILTY, self.centres)[cluster]
        if self.short_follow_up is not None:
            censoring[{"last group": last, "low risk": risk == 0}[self.short_follow_up]] /= 5
        observed = observe(self.recorded(event), cause, self.recorded(np.minimum(censoring, LONGEST_FOLLOW_UP)))
        covariates = {"age": (age, self.age_effect), "risk": (risk, self.risk_effect)}
        return Simulated(*observed, group, cluster, {name: z for name, (z, effect) in covariates.items() if effect})

    def recorded(self, time: Floats) -> Floats:
        """Rounded up to whole days, months, quarters or years."""
        return np.ceil(time / STEPS[self.times]) * STEPS[self.times]

    def survival(self, time: float, ratio: float = 1.0) -> float:
        hazard = ratio * (time / SCALE) ** SHAPE
        return float((1 + self.frailty * hazard) ** (-1 / self.frailty) if self.frailty else np.exp(-hazard))

    def quantile(self, landmark: float, quantile: float, ratios: tuple[float, ...] = (1.0,)) -> float:
        """The true residual quantile of the recorded time, in an equal mixture of these hazard ratios."""

        def failed(time: float) -> float:
            return 1 - float(np.mean([self.survival(time, ratio) for ratio in ratios]))

        start = failed(np.floor(landmark / STEPS[self.times]) * STEPS[self.times])
        time = solve(failed, start + (1 - start) * quantile / self._first_cause)
        return float(self.recorded(np.array(time))) - landmark

    def ratios_by_size(self, *, of_patients: bool) -> tuple[float, ...]:
        """An equal mixture that stands for the `size_effect` on a centre, or on a patient, drawn at random.

        Weighting a log-normal share by itself moves its log up by 1. Each centre's first two patients are not weighted.
        """
        unweighted = 2 * self.centres if of_patients else self.patients
        parts = ((unweighted, 0.0), (self.patients - unweighted, 1.0))
        logs = np.concatenate([mean + ndtri((np.arange(count) + 0.5) / max(count, 1)) for count, mean in parts])
        return tuple(np.exp(self.size_effect * logs))

    def ratios_by_age(self, weights: str) -> tuple[float, ...]:
        """An equal mixture that stands for the `age_effect` in the target of `overlap` or `population` weights.

        With f_k the density of age in group k, the target's density is proportional to sum_k f_k for `population`, and
        to 1 / sum_k (1 / f_k) for `overlap`.
        """
        ages = np.linspace(-8, 8, 16001)
        means = self.age_gap * np.linspace(-0.5, 0.5, self.groups)
        densities = np.exp(-((ages - means[:, None]) ** 2) / 2)
        target = {"population": densities.sum(axis=0), "overlap": 1 / (1 / densities).sum(axis=0)}[weights]
        below = (np.cumsum(target) - target / 2) / target.sum()
        return tuple(np.exp(self.age_effect * np.interp(PROBABILITIES, below, ages)))

    def at_horizon(self, measure: str, landmark: float, horizon: float, ratio: float = 1.0) -> float:
        """The true `risk` or `restricted-mean` of the recorded time."""
        step = STEPS[self.times]
        edges = np.arange(np.floor(landmark / step + 1e-9), np.floor((landmark + horizon) / step + 1e-9) + 1) * step
        free = np.array([self.survival(edge, ratio) for edge in edges]) / self.survival(edges[0], ratio)
        if measure == "risk":
            return float(self._first_cause * (1 - free[-1]))
        return float(free @ np.diff(np.maximum(edges, landmark), append=landmark + horizon))

    @property
    def _first_cause(self) -> float:
        return FIRST_CAUSE if self.competing else 1.0

    def _crossed(self, event: Floats, group: Ints, quantile: float) -> Floats:
        power = np.linspace(1, 1 / self.steepness, self.groups)[group]
        remaining = np.maximum(event - self.crossing_from, 0)
        return np.where(remaining > 0, self.crossing_from + quantile * (remaining / quantile) ** power, event)

    def _groups(self, generator: np.random.Generator, cluster: Ints) -> Ints:
        if self.allocation == "within":
            return generator.integers(self.groups, size=len(cluster))
        if self.allocation == "between":
            return np.asarray(cluster % self.groups)
        if self.allocation != "partly":
            raise ValueError(f"there is no allocation {self.allocation!r}")
        mix = generator.dirichlet(np.ones(self.groups), self.centres).cumsum(axis=1)[cluster, :-1]
        return np.asarray((generator.random((len(cluster), 1)) > mix).sum(axis=1))


def unequal_centres(generator: np.random.Generator, centres: int, patients: int) -> Ints:
    """Each patient's centre. Shares are log-normal with sigma 1, and no centre has fewer than two patients."""
    return _fill(generator, generator.lognormal(size=centres), patients)


def _fill(generator: np.random.Generator, shares: Floats, patients: int) -> Ints:
    centres = len(shares)
    return np.repeat(np.arange(centres), 2 + generator.multinomial(patients - 2 * centres, shares / shares.sum()))


def gamma_frailty(generator: np.random.Generator, variance: float, size: int) -> Floats:
    return generator.gamma(1 / variance, variance, size) if variance else np.ones(size)
