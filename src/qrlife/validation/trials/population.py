"""Patients who die at the rates of a synthetic life table, and of a known excess hazard."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qrlife.stats.patients import Patients, everyone
from qrlife.stats.population.life_table import Expected, LifeTable
from qrlife.stats.population.survivors import Survivors
from qrlife.validation.generators.base import observe
from qrlife.validation.generators.centres import gamma_frailty, unequal_centres
from qrlife.validation.trials.base import Reading, covers, number

_SIZE, _HORIZON, _FRAILTY = 1500, 5.0, 0.2
_LANDMARKS = {"early": 1.0, "late": 5.0}
# Gompertz rates that fall by 1.5% a year from 2000, and are 1.5 times as high for the second sex.
_SEX, _YEAR, _AGE = np.ogrid[:2, :30, :111]
_TABLE = LifeTable(2e-5 * np.exp(0.1 * _AGE - 0.015 * _YEAR) * (1 + 0.5 * _SEX), 2000)


@dataclass(frozen=True, kw_only=True)
class Excess:
    """With centres, the excess hazard has a gamma frailty of variance 0.2."""

    centres: int
    excess: float

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        cluster = unequal_centres(generator, self.centres, _SIZE) if self.centres else None
        patients = self._draw(generator, _SIZE, cluster)
        for at, landmark in _LANDMARKS.items():
            survivors = Survivors(patients.at(landmark), _TABLE, landmark, 1.0, "small-sample")
            (net,), (ratio, *_) = survivors.net_survival([_HORIZON], 0.95), survivors.mortality_ratio(0.95)
            true_net = self._net(landmark + _HORIZON) / self._net(landmark)
            for name, found, truth in (("net survival", net, true_net), ("mortality ratio", ratio, self._ratios[at])):
                yield Reading("estimate", name, at, number(found.estimate), truth)
                yield Reading("coverage", name, at, covers(found.lower, found.upper, truth))

    def _net(self, time: float) -> float:
        hazard = self.excess * time
        return float((1 + _FRAILTY * hazard) ** (-1 / _FRAILTY) if self.centres else np.exp(-hazard))

    @cached_property
    def _ratios(self) -> dict[str, float]:
        """1 without an excess. With one it has no closed form, and is that of 400,000 independent patients."""
        if not self.excess:
            return dict.fromkeys(_LANDMARKS, 1.0)
        many = self._draw(np.random.default_rng(0), 400_000, np.arange(400_000) if self.centres else None)
        groups = {at: Survivors(many.at(time), _TABLE, time, 1.0, "independent") for at, time in _LANDMARKS.items()}
        return {at: float(own.died.sum() / own.hazard(own.exit).sum()) for at, own in groups.items()}

    def _draw(self, generator: np.random.Generator, size: int, cluster: np.ndarray | None) -> Patients:
        sex, age, date = (
            generator.integers(2, size=size),
            generator.uniform(45, 80, size),
            generator.uniform(2000, 2010, size),
        )
        demography = np.column_stack([sex, age, date])
        expected, natural = Expected(_TABLE, demography), np.zeros(size)
        fatal = expected.cumulative(0.0) + generator.exponential(size=size)
        for step in 16 / 2 ** np.arange(18):
            natural += step * (expected.cumulative(natural + step) < fatal)
        frailty = 1.0 if cluster is None else gamma_frailty(generator, _FRAILTY, int(cluster.max()) + 1)[cluster]
        death = np.minimum(natural, generator.exponential(size=size) / (self.excess * frailty + 1e-300))
        time, status = observe(death, np.ones(size, dtype=np.int64), generator.uniform(3, 20, size))
        return Patients(time, status, everyone(size), cluster, demography=demography)
