"""Expected and net survival and the mortality ratio. The validation holds their simulations."""

from dataclasses import replace
from datetime import date, timedelta

import naive
import numpy as np
from patients import column, patients_of
from pytest import approx
from scipy import stats

from qrlife.methods.population.analyse import analyse
from qrlife.methods.population.settings import BesidePopulation
from qrlife.methods.tabulation import StudyOptions
from qrlife.stats.population.life_table import Expected, LifeTable
from qrlife.stats.population.survivors import Survivors

SEX, YEAR, AGE = np.ogrid[:2, :6, :86]
TABLE = LifeTable(3e-5 * np.exp(0.1 * AGE - 0.1 * YEAR) * (1 + SEX), 2000)


def constant(rate):
    return LifeTable(np.full((2, 1, 1), rate), 2000)


def placed(time, status, seed=1, **columns):
    generator, size = np.random.default_rng(seed), len(time)
    demography = [
        generator.integers(2, size=size),
        generator.uniform(60, 85, size),
        generator.uniform(2000, 2004, size),
    ]
    return replace(patients_of(time, status, **columns), demography=np.column_stack(demography))


def tables(patients, table, unit="years", **settings):
    settings = BesidePopulation.model_construct(**{"landmarks": (0.0,), **settings})
    return analyse(patients, settings, StudyOptions(time_unit=unit, life_table=table)).tables("a", str)


def test_the_hazard_changes_on_birthdays_and_on_1_january_and_carries_on_past_the_table():
    # Aged 0.5 on 1 October 2000: a quarter of a year at (2000, 0), another at (2001, 0), and then age 1 from 2001 on.
    expected = Expected(LifeTable(np.array([[[1.0, 2.0], [10.0, 20.0]]]), 2000), np.array([[0, 0.5, 2000.75]]))
    found = [(expected.cumulative(time) - expected.cumulative(0.0))[0] for time in (0.25, 0.5, 1, 3)]
    assert found == approx([0.25, 2.75, 12.75, 52.75])
    assert expected.table_ends == approx([1.25])


def test_the_hazard_is_that_summed_day_by_day():
    born, start = date(1925, 3, 17), date(2001, 11, 2)
    days = [start + timedelta(each) for each in range(4000)]
    ages = [day.year - born.year - ((day.month, day.day) < (born.month, born.day)) for day in days]
    total = (
        sum(TABLE.rates[1, min(day.year - 2000, 5), min(age, 85)] for day, age in zip(days, ages, strict=True)) / 365.25
    )
    expected = Expected(TABLE, np.array([[1, (start - born).days / 365.25, 2001 + 305 / 365]]))
    assert expected.cumulative(4000 / 365.25) - expected.cumulative(0.0) == approx([total], rel=5e-4)


def test_a_constant_rate_gives_the_closed_form():
    # From 12 months: deaths after 12 and 36, censorings after 24 and 60. That is 11 years, and survival of 3/4 * 1/2.
    patients = placed([6, 24, 36, 48, 72], [1, 1, 0, 1, 0])
    found = tables(patients, constant(0.1), "months", landmarks=(12.0,), quantiles=(0.25,), horizons=(48.0, 61.0))
    expected_time = -np.log(0.75) / 0.1 * 12
    values = [2 / 1.1, expected_time, expected_time - 12, np.exp(-0.4), 0.375 * np.exp(0.4), np.exp(-6.1 / 12)]
    assert column(found, "population", "estimate") == [*(approx(value, rel=1e-5) for value in values), None]
    ratio = found["population"][0]
    assert (ratio["observed"], ratio["expected"], ratio["person_time"]) == approx((2, 1.1, 132))
    assert ratio["upper"] >= stats.chi2.ppf(0.975, 6) / 2 / 1.1


def test_with_rates_of_zero_net_survival_is_kaplan_meiers_with_its_error(tied):
    patients = placed(tied.time, tied.status > 0, cluster=tied.centre)
    found = tables(
        patients, constant(0.0), "months", landmarks=(2.0,), horizons=(8.0,), quantiles=(0.5,), inference="published"
    )
    (observed,), (net,) = (
        column(found, name, "estimate", measure=m)
        for name, m in (("horizons", "event-free"), ("population", "net-survival"))
    )
    (error,) = column(found, "horizons", "standard_error", measure="event-free")
    assert net == approx(observed)
    assert column(found, "population", "upper", measure="net-survival") == approx(
        [net * np.exp(1.959964 * error / net)]
    )
    assert column(found, "population", "status")[:2] == ["the life table expects no deaths", "not reached"]


def test_net_survival_and_its_influence_against_a_daily_product():
    generator = np.random.default_rng(2)
    time, died = generator.integers(1, 1500, 40), generator.random(40) < 0.6
    survivors = Survivors(placed(time, died), TABLE, 0, 1 / 365.25, "independent")
    days, exit_day = np.arange(1, 1001)[:, None], np.round(survivors.exit * 365.25)
    inverse = np.exp([survivors.hazard(day / 365.25) for day in range(1001)])

    def net(counts):
        """Each day, the weighted deaths less the weighted expected deaths, over the weight at risk."""
        at_risk, dies = (exit_day >= days) * counts, (exit_day == days) * survivors.died
        excess = (inverse[1:] * dies - np.diff(inverse, axis=0)) * at_risk
        return np.prod(1 - excess.sum(axis=1) / (inverse[:-1] * at_risk).sum(axis=1))

    ((estimate, influence),) = survivors.net_influences([1000 / 365.25])
    assert estimate == approx(net(np.ones(40)), rel=1e-5)
    assert influence * estimate == approx(naive.derivatives(net, 40), abs=1e-5)


def test_later_entrants_and_time_past_the_table_are_counted():
    patients = placed([10.0, 10, 10, 10], [1, 0, 0, 1], entry=[0, 0, 1, 5], group=list("aaab"))
    patients = replace(patients, demography=np.array([[0, 60, 2000], [0, 82, 2000], [0, 60, 2003], [0, 60, 2000.0]]))
    found = tables(patients, TABLE, landmarks=(2.0,), horizons=(3.0,))
    # The table ends with 2005 and with age 85, which the three patients pass after 6, 4 and 3 years.
    assert column(found, "population", "beyond_table", measure="smr") == approx([4 + 6 + 7, 0])
    said = " ".join(column(found, "warnings", "message"))
    assert "17.0 patient-years (70.8%)" in said and "leaves out 1 patient who came" in said and "above 100%" in said
    assert set(column(found, "population", "status", group="b")) == {"nobody is at risk at the landmark"}
