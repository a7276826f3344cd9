"""Patients who die at the rates of a synthetic life table, and of a known excess hazard."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qrlife.stats.curves.group_curves import RestartedCurves
from qrlife.stats.patients import Patients, everyone
from qrlife.stats.population.life_table import Expected, LifeTable
from qrlife.stats.population.population_comparison import PopulationComparison, PopulationEstimate
from qrlife.stats.population.time_lost import time_lost
from qrlife.validation.generators.base import observe, solve
from qrlife.validation.generators.centres import gamma_frailty, unequal_centres
from qrlife.validation.trials.base import Reading, covers, number

_SIZE, _HORIZON, _FRAILTY = 1500, 5.0, 0.2
_LANDMARKS = {"early": 1.0, "late": 5.0}
# Gompertz rates that fall by 1.5% a year from 2000, and are 1.5 times as high for the second sex.
_SEX, _YEAR, _AGE = np.ogrid[:2, :30, :111]
LIFE_TABLE = LifeTable(2e-5 * np.exp(0.1 * _AGE - 0.015 * _YEAR) * (1 + 0.5 * _SEX), 2000)


@dataclass(frozen=True, kw_only=True)
class Excess:
    """With centres, the excess hazard has a gamma frailty of variance 0.2."""

    centres: int
    excess: float

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        cluster = unequal_centres(generator, self.centres, _SIZE) if self.centres else None
        patients = self.draw(generator, _SIZE, cluster)
        for at, landmark in _LANDMARKS.items():
            at_risk = patients.at(landmark)
            survivors = PopulationComparison(at_risk, LIFE_TABLE, landmark, 1.0, "small-sample")
            (net,), (ratio, *_) = survivors.net_survival([_HORIZON], 0.95), survivors.mortality_ratio(0.95)
            true_net = self._net(landmark + _HORIZON) / self._net(landmark)
            for name, result, truth in (
                ("net survival", net, true_net),
                ("mortality ratio", ratio, self._ratios[at]),
                ("time lost", self._time_lost(at_risk, survivors, landmark), self.times_lost[at]),
            ):
                yield Reading("estimate", name, at, number(result.estimate), truth)
                yield Reading("coverage", name, at, covers(result.lower, result.upper, truth))

    @property
    def quantile(self) -> float:
        """Without an excess, follow-up ends before the median."""
        return 0.5 if self.excess else 0.1

    def _time_lost(self, at_risk: Patients, survivors: PopulationComparison, landmark: float) -> PopulationEstimate:
        if (expected := survivors.expected_quantile(self.quantile)) is None:
            return PopulationEstimate()
        curve = RestartedCurves(at_risk, adjusted=False).curve(0, landmark)
        return time_lost(survivors, curve, self.quantile, expected, 0.95)

    @cached_property
    def times_lost(self) -> dict[str, float]:
        """The truth, over an even grid of sexes, ages and dates. The excess is independent of all three."""
        midpoints = [(np.arange(count) + 0.5) / count for count in (211, 53)]
        grid = np.meshgrid([0, 1], 45 + 35 * midpoints[0], 2000 + 10 * midpoints[1])
        population = Expected(LIFE_TABLE, np.column_stack([axis.ravel() for axis in grid]))

        def expected(time: float) -> float:
            return float(np.exp(population.cumulative(0.0) - population.cumulative(time)).mean())

        def observed(time: float) -> float:
            return expected(time) * self._net(time)

        def remaining(survival: Callable[[float], float], landmark: float) -> float:
            return solve(lambda time: 1 - survival(landmark + time) / survival(landmark), self.quantile, high=100)

        return {at: remaining(expected, time) - remaining(observed, time) for at, time in _LANDMARKS.items()}

    def _net(self, time: float) -> float:
        hazard = self.excess * time
        return float((1 + _FRAILTY * hazard) ** (-1 / _FRAILTY) if self.centres else np.exp(-hazard))

    @cached_property
    def _ratios(self) -> dict[str, float]:
        """1 without an excess. With one it has no closed form, and is that of 400,000 independent patients."""
        if not self.excess:
            return dict.fromkeys(_LANDMARKS, 1.0)
        many = self.draw(np.random.default_rng(0), 400_000, np.arange(400_000) if self.centres else None)
        groups = {
            at: PopulationComparison(many.at(time), LIFE_TABLE, time, 1.0, "independent")
            for at, time in _LANDMARKS.items()
        }
        return {
            at: float(survivors.died.sum() / survivors.hazard(survivors.exit).sum()) for at, survivors in groups.items()
        }

    def draw(self, generator: np.random.Generator, size: int, cluster: np.ndarray | None) -> Patients:
        sex = generator.integers(2, size=size)
        age, date = generator.uniform(45, 80, size), generator.uniform(2000, 2010, size)
        demography = np.column_stack([sex, age, date])
        expected, natural = Expected(LIFE_TABLE, demography), np.zeros(size)
        fatal = expected.cumulative(0.0) + generator.exponential(size=size)
        for step in 16 / 2 ** np.arange(18):
            natural += step * (expected.cumulative(natural + step) < fatal)
        frailty = 1.0 if cluster is None else gamma_frailty(generator, _FRAILTY, int(cluster.max()) + 1)[cluster]
        death = np.minimum(natural, generator.exponential(size=size) / (self.excess * frailty + 1e-300))
        time, status = observe(death, np.ones(size, dtype=np.int64), generator.uniform(3, 20, size))
        return Patients(time, status, everyone(size), cluster, demography=demography)
