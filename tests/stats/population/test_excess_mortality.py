"""Mortality by period, the regression of the excess hazard, and later entrants. Each test names its source."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from support.patients import column, patients_of

from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.population.analyse import analyse
from qrlife.methods.population.settings import BesidePopulation
from qrlife.results.tabulation import tabulate
from qrlife.stats.design import Covariate
from qrlife.stats.population.life_table import Expected, LifeTable
from qrlife.stats.population.population_comparison import PopulationComparison

SEX, YEAR, AGE = np.ogrid[:2, :30, :111]
TABLE = LifeTable(2e-5 * np.exp(0.1 * AGE - 0.02 * YEAR) * (1 + SEX), 2000)
CONSTANT = LifeTable(np.full((2, 1, 1), 0.1), 2000)


def cohort(time, status, group=None, entry=None, **columns):
    generator, size = np.random.default_rng(1), len(time)
    demography = generator.integers(2, size=size), generator.uniform(50, 80, size), generator.uniform(2000, 2005, size)
    patients = replace(patients_of(time, status), demography=np.column_stack(demography), **columns)
    if group is not None:
        patients = replace(patients, group=Covariate("arm", np.array(group), tuple("ABC"[: max(group) + 1])))
    return replace(patients, entry=None if entry is None else np.array(entry, dtype=float))


def tables(patients, table, unit="years", **settings):
    options = StudyOptions(time_unit=unit, life_table=table, period_analysis=patients.entry is not None)
    settings = BesidePopulation.model_construct(**{"landmarks": (0.0,), "horizons": (1.0,), **settings})
    return tabulate("a", analyse(patients, settings, options))


def simulated(size, centres=0, late=True):
    """Two arms and a number, with deaths that are too many for the life table."""
    generator = np.random.default_rng(size)
    arm, x = np.arange(size) % 2, generator.normal(size=size)
    death, end = generator.exponential(5 / np.exp(0.5 * arm + 0.3 * x)), generator.uniform(2, 9, size)
    time = np.minimum(death, end)
    entry = time * generator.random(size) * (generator.random(size) < 0.5) if late else None
    cluster = np.arange(size) // 2 % centres if centres else None
    return cohort(time, 1 * (death < end), arm, entry, covariates=(Covariate("x", x),), cluster=cluster)


def test_periods_on_paper():
    # From 12 months, cut at 12 and 48. The death at 24 lies at the cut, and so in the first period. That period has
    # 4 x 12 months, and the second 12 + 24 + 36 months. The life table expects 0.1 deaths in 12 months.
    patients = cohort([6, 24, 36, 48, 60], [1, 1, 0, 1, 0])
    first, second, third = tables(patients, CONSTANT, "months", landmarks=(12.0,), periods=(12.0, 48.0))[
        "population_periods"
    ]
    fields = ("from", "to", "observed", "expected", "person_time", "smr", "excess_rate")
    assert [first[name] for name in fields] == approx([0, 12, 1, 0.4, 48, 2.5, 0.6 / 48])
    assert [second[name] for name in fields] == approx([12, 48, 1, 0.6, 72, 1 / 0.6, 0.4 / 72])
    assert first["smr_lower"] <= stats.gamma.ppf(0.025, 1) / 0.4 + 1e-12
    assert (third["to"], third["smr"], third["status"].code) == (None, None, "nobody-in-period")


def test_a_period_without_deaths_has_poissons_upper_limit():
    _, last = tables(cohort([1, 4, 4], [1, 0, 0]), CONSTANT, periods=(2.0,))["population_periods"]
    assert (last["smr"], last["smr_lower"], last["smr_upper"]) == approx((0, 0, -np.log(0.025) / 0.4))
    assert (last["excess_rate_lower"], last["excess_rate_upper"]) == approx((-0.1, (-np.log(0.025) - 0.4) / 4))


def test_the_limits_of_a_period_are_those_of_the_sandwich_over_centres():
    # Eight centres of 100 patients, each followed for a year, have these deaths. So the totals are deaths - their mean.
    deaths = np.array([10, 30, 12, 25, 18, 40, 15, 22])
    status = np.concatenate([np.arange(100) < count for count in deaths]) * 1
    patients = cohort(np.ones(800), status, cluster=np.repeat(np.arange(8), 100))
    row = tables(patients, CONSTANT, periods=(1.0,))["population_periods"][0]
    margin = stats.t.ppf(0.975, 7) * stats.sem(deaths) / deaths.mean()
    limits = deaths.sum() * np.exp([-margin, margin])
    assert [row["smr_lower"], row["smr_upper"]] == approx(limits / 80)
    assert [row["excess_rate_lower"], row["excess_rate_upper"]] == approx((limits - 80) / 800)


def test_an_excess_ratio_on_paper():
    # With one constant rate, each arm's excess is deaths / time - 0.1: 30 / 100 - 0.1 and 70 / 100 - 0.1. The variance
    # of its logarithm is deaths / (deaths - expected)^2.
    status = np.concatenate([np.arange(100) < 30, np.arange(100) < 70]) * 1
    results = tables(cohort(np.ones(200), status, np.repeat([0, 1], 100)), CONSTANT, covariates=("arm",))
    (row,), (test,) = results["excess_ratios"], results["factor_tests"]
    error = np.sqrt(30 / 20**2 + 70 / 60**2)
    assert (row["term"], row["estimate"], row["standard_error"]) == ("arm: B", approx(3), approx(error))
    assert row["p_value"] == approx(2 * stats.norm.sf(np.log(3) / error)) == test["p_value"]
    assert "constant-excess" in column(results, "warnings", "code")


def test_the_regression_is_that_of_a_naive_likelihood_with_later_entrants_and_centres():
    patients, landmark, bounds = simulated(600, centres=12), 0.5, np.array([0.5, 1.5, 3.5, 99])
    settings = {"landmarks": (landmark,), "periods": (1.0, 3.0), "covariates": ("x",), "inference": "published"}
    rows = tables(patients, TABLE, **settings)["excess_ratios"]
    kept = patients.subset(patients.time > landmark)
    sex, age, date = kept.demography.T
    rate = TABLE.rates[sex.astype(int), (date + kept.time - 2000).astype(int), (age + kept.time).astype(int)]
    time = np.maximum(np.minimum(kept.time[:, None], bounds[1:]) - np.maximum(kept.entry[:, None], bounds[:-1]), 0)
    x, period = np.column_stack([kept.group.values, kept.covariates[0].values]), np.digitize(kept.time, bounds) - 1

    def by_patient(values):
        risk, baseline = np.exp(x @ values[:2]), np.exp(values[2:])
        return kept.status * np.log(rate + risk * baseline[period]) - risk * (time @ baseline)

    def slopes(function, values):
        return np.array([(function(values + step) - function(values - step)) / 2e-4 for step in 1e-4 * np.eye(5)])

    best = optimize.minimize(lambda values: -by_patient(values).sum(), -np.ones(5), method="BFGS").x
    information = -slopes(lambda values: slopes(by_patient, values).sum(axis=1), best)
    influence = np.linalg.solve(information, slopes(by_patient, best))
    errors = [np.linalg.norm(np.bincount(kept.cluster, of_term)) for of_term in influence[:2]]
    assert [row["estimate"] for row in rows] == approx(np.exp(best[:2]), rel=1e-4)
    assert [row["standard_error"] for row in rows] == approx(errors, rel=1e-3)


def arms(*deaths):
    """Each arm has 100 patients who are followed for a year, so 10 deaths are expected in it."""
    status = np.concatenate([np.arange(100) < count for count in deaths]) * 1
    patients = cohort(np.ones(len(status)), status, np.repeat(np.arange(len(deaths)), 100))
    return tables(patients, CONSTANT, covariates=("arm",))


@pytest.mark.parametrize(
    ("deaths", "reason"),
    [
        ((0, 0), "there is no excess mortality: "),
        ((8, 9), "there is no excess mortality: "),
        ((40, 5), "no excess mortality in arm: B"),
        ((5, 40), "no excess mortality in arm: A"),
        ((0, 19), "no excess mortality in arm: A"),
    ],
)
def test_without_an_excess_there_is_a_reason_and_no_ratio(deaths, reason):
    results = arms(*deaths)
    (row,), (test,) = results["excess_ratios"], results["factor_tests"]
    assert (row["estimate"], row["p_value"], test["p_value"]) == (None, None, None)
    assert reason in row["status"] and reason in test["status"]
    assert column(results, "population", "estimate", measure="smr") == approx(np.array(deaths) / 10)


def test_a_level_without_an_excess_leaves_the_other_ratios():
    # On paper, (70 - 10) / (30 - 10).
    without, other = arms(30, 4, 70)["excess_ratios"]
    assert (without["status"].code, other["estimate"]) == ("no-excess-in", approx(3))


def test_an_excess_that_could_be_chance_is_warned_of():
    assert "faint-excess" in column(arms(12, 40), "warnings", "code")
    assert "faint-excess" not in column(arms(30, 40), "warnings", "code")


def test_a_number_that_separates_has_a_reason():
    status = np.concatenate([np.arange(100) < 5, np.arange(100) < 40]) * 1
    patients = cohort(np.ones(200), status, covariates=(Covariate("x", np.repeat([0.0, 1.0], 100)),))
    (row,) = tables(patients, CONSTANT, covariates=("x",))["excess_ratios"]
    assert (row["estimate"], row["status"].code) == (None, "excess-diverges")


def test_later_entrants_on_paper():
    # At risk: 2 at the death at 1, and 3 at the death at 3, so survival to 4 is 1/2 * 2/3. The time at risk is
    # 1 + 4 + 2 + 3 years: the patient who enters at 1 is not at risk of the death at 1.
    patients = cohort([1, 4, 3, 5], [1, 0, 1, 0], entry=[0, 0, 1, 2])
    results = tables(patients, CONSTANT, horizons=(4.0,), quantiles=(0.25,))
    ratio, expected_quantile, _, expected, net = results["population"]
    assert (ratio["observed"], ratio["expected"], ratio["person_time"]) == approx((2, 1, 10))
    assert (expected["estimate"], net["estimate"]) == approx((np.exp(-0.4), np.exp(0.4) / 3), rel=1e-4)
    assert expected_quantile["estimate"] == approx(-10 * np.log(0.75), rel=1e-4)


def test_a_gap_stops_the_curves_and_not_the_rates():
    gap = tables(cohort([1, 5, 6], [0, 1, 0], entry=[0, 2, 2]), CONSTANT, horizons=(4.0,))["population"]
    assert (gap[0]["estimate"], gap[-1]["status"].code) == (approx(1 / 0.8), "horizon-beyond-gap")
    late = tables(cohort([5, 6], [1, 0], entry=[2, 2]), CONSTANT, horizons=(4.0,))["population"]
    assert (late[0]["estimate"], late[-1]["status"].code) == (approx(1 / 0.7), "not-yet-entered")


def test_curves_with_later_entrants_and_their_influences_are_those_of_a_naive_version():
    patients, end = simulated(60), 4.0
    survivors = PopulationComparison(patients, TABLE, 0.0, 1.0, "independent")
    population = Expected(TABLE, patients.demography)
    times = np.unique(np.concatenate([np.linspace(0, 12, 601), patients.time, patients.entry]))
    hazard = np.array([population.cumulative(time) for time in times]) - population.cumulative(0.0)
    entered = patients.entry < times[1:, None]

    def log_net(weight):
        at_risk = weight * entered * (patients.time >= times[1:, None]) * (times[1:, None] <= end)
        living = at_risk * ~((patients.time == times[1:, None]) & (patients.status == 1))
        steps = at_risk.any(axis=1)
        after, before = (living * np.exp(hazard[1:]))[steps], (at_risk * np.exp(hazard[:-1]))[steps]
        return np.log(after.sum(axis=1) / before.sum(axis=1)).sum()

    def expected(weight, time):
        alive = weight * np.exp(population.cumulative(patients.entry) - population.cumulative(0.0) - hazard)
        factors = (entered * alive[1:]).sum(axis=1) / (entered * alive[:-1]).sum(axis=1)
        return np.prod(factors[times[1:] <= time + 1e-9])

    def influences(function):
        return np.array([(function(1 + step) - function(1 - step)) / 2e-5 for step in 1e-5 * np.eye(60)])

    ((net, influence),) = survivors.net_influences([end])
    assert np.log(net) == approx(log_net(1), abs=1e-4)
    assert influence == approx(influences(log_net)[survivors.order], abs=1e-4)
    for time in (2.0, 10.0):
        assert survivors.expected_survival(time) == approx(expected(1, time), abs=2e-4)
    density = (survivors.expected_survival(10 - 1 / 365.25) - survivors.expected_survival(10 + 1 / 365.25)) * 365.25 / 2
    on_survival = survivors.expected_quantile_influence(10.0) * density
    assert on_survival == approx(influences(lambda weight: expected(weight, 10.0)), abs=5e-5)
