"""Wu's (2014) Clayton pairs with exponential margins, alone or in unequal centres, and their true quantiles.

P(T1 > s, T2 > t) = exp(-H(s, t)), where H = theta log(exp(s / 2 theta) + exp(t / 2 theta) - 1), and the cross-ratio is
1 + 1 / theta. Centres share a gamma frailty w of variance v, which comes in one of two forms.

- `copula`: w multiplies H. Over all centres the joint survival is (1 + v H)^(-1 / v), which is no longer Clayton's.
- `margins`: the pairs of a centre are tied together by w, but each pair by itself keeps Wu's distribution.
"""

from dataclasses import dataclass

import numpy as np

from qrlife.stats.arrays import Floats, Ints
from qrlife.validation.generators.base import observe, solve
from qrlife.validation.generators.centres import CENSORING_FRAILTY, gamma_frailty, unequal_centres

RATE = 0.5
# The (t1, t2) of the dissertation's tables.
TIME_POINTS = ((0.44, 0.44), (0.44, 0.58), (0.44, 1.28), (1.03, 1.03), (1.03, 1.28), (1.03, 1.79))


@dataclass(frozen=True)
class Pairs:
    """Under semi-competing risks the first time is the non-terminal one. `group` is 0 or 1."""

    first_time: Floats
    first_status: Ints
    second_time: Floats
    second_status: Ints
    group: Ints
    cluster: Ints | None

    @property
    def columns(self) -> tuple[Floats, Ints, Floats, Ints]:
        return self.first_time, self.first_status, self.second_time, self.second_status


@dataclass(frozen=True, kw_only=True)
class Clayton:
    """Censoring is uniform up to `longest_follow_up`: 9.9 censors 20%, and None nobody.

    `time_ratio` stretches the second group's times. It is 1 under the null hypothesis, and the truths are those of the
    first group. `allocation` puts the groups `within` or `between` centres.
    """

    theta: float
    patients: int = 200
    longest_follow_up: float | None = 9.9
    centres: int | None = None
    frailty: float = 0.2
    frailty_on: str = "margins"
    allocation: str = "within"
    time_ratio: float = 1.0

    def semicompeting(self, generator: np.random.Generator) -> Pairs:
        """Chapter 3: one censoring time, and death censors the first event."""
        first, second, group, cluster = self._latent(generator)
        second, second_status = observe(second, 1, self._censoring(generator, cluster))
        return Pairs(*observe(first, 1, second), second, second_status, group, cluster)

    def paired(self, generator: np.random.Generator) -> Pairs:
        """Chapter 4: each time has a censoring time of its own."""
        *times, group, cluster = self._latent(generator)
        first, second = (
            observe(np.asarray(time, dtype=np.float64), 1, self._censoring(generator, cluster)) for time in times
        )
        return Pairs(*first, *second, group, cluster)

    @property
    def cross_ratio(self) -> float:
        """Over all centres this holds only while the copula is Clayton's."""
        return 1 + 1 / self.theta

    def semicompeting_quantile(self, event_free_to: float, landmark: float, quantile: float = 0.5) -> float:
        """Wu's (3.36), for any quantile and with the frailty."""
        hazard, variance = self._hazard(event_free_to, landmark), self._mixing
        if variance:
            hazard = ((1 + variance * hazard) * (1 - quantile) ** -variance - 1) / variance
        else:
            hazard -= np.log1p(-quantile)
        scale = self.theta / RATE
        return float(scale * np.log(np.exp(hazard / self.theta) - np.expm1(event_free_to / scale))) - landmark

    def paired_quantile(self, failed_at: float, landmark: float, quantile: float = 0.5) -> float:
        """From the derivative of the joint survival in its first time, which has no closed inverse with the frailty."""

        def cumulative(time: float) -> float:
            hazard, variance = self._hazard(failed_at, time), self._mixing
            return hazard / self.theta + (
                (1 + 1 / variance) * float(np.log1p(variance * hazard)) if variance else hazard
            )

        return solve(lambda time: cumulative(landmark + time), cumulative(landmark) - float(np.log1p(-quantile)))

    @property
    def _mixing(self) -> float:
        return self.frailty if self.centres is not None and self.frailty_on == "copula" else 0.0

    def _hazard(self, first: float, second: float) -> float:
        total = np.logaddexp(RATE * first / self.theta, RATE * second / self.theta)
        return float(self.theta * (total + np.log1p(-np.exp(-total))))

    def _latent(self, generator: np.random.Generator) -> tuple[Floats, Floats, Ints, Ints | None]:
        if self.frailty_on not in ("copula", "margins") or self.allocation not in ("within", "between"):
            raise ValueError(f"there is no frailty on {self.frailty_on!r} with the allocation {self.allocation!r}")
        group = generator.integers(2, size=self.patients)
        exponentials = generator.exponential(size=(2, self.patients))
        cluster, strength = None, np.ones(self.patients)
        if self.centres is not None:
            cluster = unequal_centres(generator, self.centres, self.patients)
            group = group if self.allocation == "within" else cluster % 2
            frailty = gamma_frailty(generator, self.frailty, self.centres)[cluster]
            if self.frailty_on == "copula":
                strength = frailty
            elif self.frailty:
                exponentials = self._tied_together(exponentials, frailty)
        # Section 3.5, with -log(1 - u) drawn as an exponential, and in logarithms so that nothing overflows.
        first, rest = exponentials[0] / (strength * self.theta), exponentials[1] / (1 + strength * self.theta)
        second = np.logaddexp(0, first + rest + np.log(-np.expm1(-rest)))
        scale = self.theta / RATE * np.where(group == 1, self.time_ratio, 1)
        return scale * first, scale * second, group, cluster

    def _tied_together(self, exponentials: Floats, frailty: Floats) -> Floats:
        """Divide the first by the frailty and make it exponential again. The second stays independent of it."""
        return np.array([np.log1p(self.frailty * exponentials[0] / frailty) / self.frailty, exponentials[1]])

    def _censoring(self, generator: np.random.Generator, cluster: Ints | None) -> Floats:
        if self.longest_follow_up is None:
            return np.full(self.patients, np.inf)
        exponential = generator.exponential(size=self.patients)
        if cluster is not None:
            # Centres differ in follow-up too, while over all of them it stays uniform.
            frailty = gamma_frailty(generator, CENSORING_FRAILTY, int(cluster.max()) + 1)[cluster]
            exponential = np.log1p(CENSORING_FRAILTY * exponential / frailty) / CENSORING_FRAILTY
        return -self.longest_follow_up * np.expm1(-exponential)
