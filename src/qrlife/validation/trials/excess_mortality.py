"""Patients whose excess hazard follows a known regression, with or without a window of dates."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from qrlife.methods.population.excess_regression import excess_regression
from qrlife.stats.arrays import Ints
from qrlife.stats.design import Covariate
from qrlife.stats.patients import Patients, everyone
from qrlife.stats.population.excess_ratios import excess_fits
from qrlife.stats.population.life_table import Expected
from qrlife.stats.population.mortality_by_period import PeriodMortality, mortality_by_period
from qrlife.stats.population.population_comparison import PopulationComparison
from qrlife.validation.generators.base import observe
from qrlife.validation.generators.centres import unequal_centres
from qrlife.validation.trials.base import Reading, covers, number, rejects
from qrlife.validation.trials.population import LIFE_TABLE

_SIZE, _LANDMARK, _CUTS, _HORIZON = 2000, 1.0, (2.0, 5.0), 3.0
_PERIODS = ("first period", "second period", "no excess")
# The baseline excess hazard is 0.15 a year up to 3 years, 0.06 up to 6 years, and then 0.
_KNOTS, _CUMULATIVE = (0.0, 3.0, 6.0), (0.0, 0.45, 0.63)
_RATIO, _WITHIN_CENTRE = 1.5, 0.08
_WINDOW = (2006.0, 2011.0)


@dataclass(frozen=True, kw_only=True)
class ExcessByPeriod:
    """A centre's patients share a normal effect on the ranks of their times, which leaves the regression as stated."""

    centres: int
    window: bool

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        cluster = unequal_centres(generator, self.centres, _SIZE) if self.centres else None
        patients = self.draw(generator, _SIZE, cluster)
        survivors = PopulationComparison(patients, LIFE_TABLE, _LANDMARK, 1.0, "small-sample")
        regression = excess_regression(excess_fits(survivors, patients.covariates, _CUTS), _LANDMARK, 0.95)
        of_group, *_, of_number = regression.ratios
        yield Reading("size", "two groups", "", rejects(of_group.p_value))
        yield Reading("size", "three levels", "", rejects(regression.tests["stage"].p_value))
        yield Reading("estimate", "excess hazard ratio", "", number(of_number.estimate), _RATIO)
        yield Reading("coverage", "excess hazard ratio", "", covers(of_number.lower, of_number.upper, _RATIO))
        periods = mortality_by_period(survivors, _CUTS, 0.95)
        for at, period, (smr, rate) in zip(_PERIODS, periods, self._true_periods, strict=True):
            yield Reading("coverage", "mortality ratio", at, covers(period.smr_lower, period.smr_upper, smr))
            yield Reading(
                "coverage", "excess rate", at, covers(period.excess_rate_lower, period.excess_rate_upper, rate)
            )
        if self.window:
            (net,) = survivors.net_survival([_HORIZON], 0.95)
            yield Reading("estimate", "net survival", "", number(net.estimate), self._true_net)
            yield Reading("coverage", "net survival", "", covers(net.lower, net.upper, self._true_net))

    @cached_property
    def _true_periods(self) -> list[tuple[float, float]]:
        """The ratio and the rate. With an excess they have no closed form, and are those of 600,000 patients."""
        many = self.draw(np.random.default_rng(0), 600_000, None)
        survivors = PopulationComparison(many, LIFE_TABLE, _LANDMARK, 1.0, "independent")
        with_excess: list[PeriodMortality] = mortality_by_period(survivors, _CUTS, 0.95)[:-1]
        return [*((number(period.smr), number(period.excess_rate)) for period in with_excess), (1.0, 0.0)]

    @cached_property
    def _true_net(self) -> float:
        """The mean net survival over the normal covariate, by Gauss-Hermite quadrature."""
        x, weights = np.polynomial.hermite_e.hermegauss(40)
        hazards = np.interp([_LANDMARK, _LANDMARK + _HORIZON], _KNOTS, _CUMULATIVE)
        at_landmark, at_horizon = np.exp(-np.outer(hazards, _RATIO**x)) @ weights
        return float(at_horizon / at_landmark)

    def draw(self, generator: np.random.Generator, size: int, cluster: Ints | None) -> Patients:
        """Return those who are followed beyond the landmark."""
        date = generator.uniform(2000, 2010, size)
        demography = np.column_stack([generator.integers(2, size=size), generator.uniform(45, 80, size), date])
        expected, natural = Expected(LIFE_TABLE, demography), np.zeros(size)
        fatal = expected.cumulative(0.0) + generator.exponential(size=size)
        for step in 16 / 2 ** np.arange(16):
            natural += step * (expected.cumulative(natural + step) < fatal)
        rank, x = generator.standard_normal((2, size))
        share = np.full(size, 0.5)
        if cluster is not None:
            shared = generator.standard_normal(cluster.max() + 1)[cluster]
            rank = np.sqrt(_WITHIN_CENTRE) * shared + np.sqrt(1 - _WITHIN_CENTRE) * rank
            share = generator.beta(2, 2, cluster.max() + 1)[cluster]
        of_excess = np.interp(-log_ndtr(rank) / _RATIO**x, _CUMULATIVE, _KNOTS, right=np.inf)
        end = _WINDOW[1] - date if self.window else generator.uniform(3, 15, size)
        time, status = observe(np.minimum(natural, of_excess), np.ones(size, dtype=np.int64), end)
        covariates = (
            Covariate("group", (generator.random(size) < share).astype(np.int64), ("A", "B")),
            Covariate("stage", generator.integers(3, size=size), ("I", "II", "III")),
            Covariate("x", x),
        )
        entry = np.maximum(_WINDOW[0] - date, 0) if self.window else None
        patients = Patients(time, status, everyone(size), cluster, covariates, entry=entry, demography=demography)
        return patients.subset(time > np.maximum(_LANDMARK, 0 if entry is None else entry))
