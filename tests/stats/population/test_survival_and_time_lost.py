"""Expected and net survival, the time lost and the mortality ratio. The validation holds larger simulations."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from support import naive
from support.patients import column, patients_of

from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.population.analyse import analyse
from qrlife.methods.population.settings import BesidePopulation
from qrlife.results.tabulation import tabulate
from qrlife.stats.population.life_table import Expected, LifeTable
from qrlife.stats.population.population_comparison import PopulationComparison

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
    return tabulate("a", analyse(patients, settings, StudyOptions(time_unit=unit, life_table=table)))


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
    survivors = PopulationComparison(placed(time, died), TABLE, 0, 1 / 365.25, "independent")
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


def limits(results, name, **where):
    (lower,), (upper,) = (column(results, name, key, **where) for key in ("lower", "upper"))
    return lower, upper


def of_two_rates(time, status, sex, **columns):
    """Patients, and a table in which a year halves the survival of the first sex and quarters that of the second."""
    demography = np.column_stack([sex, np.full(len(sex), 60.0), np.full(len(sex), 2000.0)])
    table = LifeTable(np.log([2.0, 4.0]).reshape(2, 1, 1), 2000)
    return replace(patients_of(time, status, **columns), demography=demography), table


def test_the_limits_of_the_time_lost_on_paper():
    # Expected survival at one year is (1/2 + 1/4) / 2 = 3/8, so the 5/8 quantile is 1, where the density is log(2) / 2.
    # Each influence is (1/8) / (40 log(2) / 2) in size. The deaths come at 0.01 to 0.40, the second sex's first.
    # The 25th is the quantile, and the 19th and 31st are the first at which k/40 +- 1.96 SE reaches 5/8.
    # Of the 25 deaths, 5 are of the first sex, so the correlation is (20 - 5) / 40 / sqrt(5/8 * 3/8).
    patients, table = of_two_rates(np.arange(40, 0, -1) / 100, [1] * 40, [0] * 20 + [1] * 20)
    results = tables(patients, table, quantiles=(5 / 8,), inference="independent")
    margin, correlation = 1.959964 / (4 * np.log(2) * np.sqrt(40)), 3 / np.sqrt(15)
    joint = np.sqrt(margin**2 + 0.06**2 - 2 * correlation * margin * 0.06)
    assert limits(results, "estimates") == approx((0.19, 0.31))
    assert limits(results, "population", measure="time-lost") == approx((0.75 - joint, 0.75 + joint), rel=1e-5)


def test_the_time_lost_where_the_observed_quantile_is_tied_or_not_reached():
    # The patients of the paper case, so the expected quantile is 1 and has the same margin.
    sex, margin = [1] * 20 + [0] * 20, 1.959964 / (4 * np.log(2) * np.sqrt(40))
    tied = tables(
        *of_two_rates([0.1] * 24 + [0.2] * 10 + [0.3] * 6, [1] * 40, sex), quantiles=(5 / 8,), inference="independent"
    )
    assert limits(tied, "estimates") == approx((0.1, 0.2))
    expected = (0.8 - margin, 0.8 + np.hypot(margin, 0.1))
    assert limits(tied, "population", measure="time-lost") == approx(expected, rel=1e-5)
    patients, table = of_two_rates(np.arange(1, 41) / 100, [1] * 22 + [0] * 18, sex)
    short = tables(patients, table, quantiles=(5 / 8,), inference="independent")
    assert column(short, "population", "estimate", measure="time-lost") == [None]
    assert limits(short, "population", measure="time-lost") == (None, approx(1 + margin - 0.19, rel=1e-5))


@pytest.mark.parametrize("inference", ["small-sample", "published", "independent"])
def test_the_limits_of_the_time_lost_against_numerical_derivatives(inference):
    generator, size = np.random.default_rng(3), 120
    time, died = 12 + generator.exponential(40, size), generator.random(size) < 0.8
    centre, group = generator.permutation(size) % 10, np.arange(2 * size) % 2
    # A second group is interleaved, so that the patients' order matters. Each centre has 12 of the first group.
    both = placed(*(np.repeat(values, 2) for values in (time, died)), cluster=np.repeat(centre, 2), group=group)
    results = tables(both, TABLE, "months", landmarks=(12.0,), quantiles=(0.4,), inference=inference)
    population = Expected(TABLE, both.demography[::2])
    (observed,), (low, high) = column(results, "estimates", "estimate", group=0), limits(results, "estimates", group=0)

    def expected_quantile(counts):
        def survival(months):
            return np.average(np.exp(population.cumulative(1.0) - population.cumulative(1 + months / 12)), 0, counts)

        return optimize.brentq(lambda months: survival(months) - 0.6, 0, 600, xtol=1e-12)

    def observed_survival(counts):
        deaths = np.flatnonzero(died & (time <= 12 + observed + 1e-9))
        return np.prod([1 - counts[death] / counts[time >= time[death]].sum() for death in deaths])

    units = np.arange(size) if inference == "independent" else centre
    first, second = (np.bincount(units, naive.derivatives(f, size)) for f in (expected_quantile, observed_survival))
    deviate = stats.t.ppf(0.975, 9) * np.sqrt(10 / 9) if inference == "small-sample" else stats.norm.ppf(0.975)
    margin, correlation = deviate * np.linalg.norm(first), np.corrcoef(first, second)[0, 1]
    halves = np.array([high - observed, observed - low])
    joint = np.sqrt(margin**2 + halves**2 - 2 * correlation * margin * halves)
    right = expected_quantile(np.ones(size)) - observed + joint * [-1, 1]
    assert limits(results, "population", measure="time-lost", group=0) == approx(right, rel=1e-4)


def test_the_time_lost_covers_its_truth_where_the_expected_quantile_has_most_of_the_error():
    # With an excess rate of 8 a year, x = 2^-t solves (x + x^2) / 2 = 1/2 for the expected median, and the observed
    # median has the further factor exp(-8 t). Over 300 samples, a coverage of 95% has a standard error of 1.3 points.
    observed = optimize.brentq(lambda time: (2**-time + 4**-time) * np.exp(-8 * time) - 1, 0, 1)
    truth, generator, covered = -np.log2((np.sqrt(5) - 1) / 2) - observed, np.random.default_rng(4), []
    for _ in range(300):
        sex = generator.integers(2, size=200)
        patients, table = of_two_rates(generator.exponential(1 / (8 + np.log(2) * (1 + sex))), [1] * 200, sex)
        lower, upper = limits(tables(patients, table, quantiles=(0.5,)), "population", measure="time-lost")
        covered.append(lower <= truth <= upper)
    assert 0.91 <= np.mean(covered) <= 0.99


def test_a_group_with_no_deaths_has_limits_on_paper():
    # At one year the weights are 2 and 4, so net survival is 3, and sum(w) / max(w) is 15. Wilson's lower limit is
    # then 15 / (15 + z^2). Each influence on the log estimate is (w / 3 - 1) / 20, which is 1/60 in size.
    patients, table = of_two_rates([1.0] * 20, [0] * 20, [0, 1] * 10)
    results, deviate = tables(patients, table, horizons=(1.0,), inference="independent"), 1.959964
    margin = deviate * np.sqrt(20) / 60
    right = 3 * np.exp([-np.hypot(margin, np.log(15 / (15 + deviate**2))), margin])
    assert limits(results, "population", measure="net-survival") == approx(right)
    # The expected deaths are 10 log(2) + 10 log(4), and a Poisson count of mean log(40) is 0 with the chance 2.5%.
    assert limits(results, "population", measure="smr") == approx((0, np.log(40) / (30 * np.log(2))))


def test_with_no_deaths_and_rates_of_zero_net_survival_has_the_limits_of_observed_survival():
    patients = placed(np.arange(1.0, 31), [0] * 30, cluster=np.arange(30) % 6)
    results = tables(patients, constant(0.0), horizons=(8.0,))
    observed = limits(results, "horizons", measure="event-free")
    assert observed[0] < 0.9 and limits(results, "population", measure="net-survival") == approx(observed)


def test_one_centre_with_no_deaths_has_no_limits_for_net_survival():
    patients = placed([5.0] * 8, [0] * 8, cluster=[0] * 4 + [1] * 4, group=list("aaaabbbb"))
    results = tables(patients, TABLE, horizons=(2.0,))
    assert limits(results, "population", measure="net-survival", group="a") == (None, None)


@pytest.mark.parametrize("excess", [0.0, 0.5, 1.5])
def test_samples_with_no_deaths_seldom_miss_the_true_net_survival(excess):
    # True net survival is exp(-excess t). Such samples may spend no more than the 5% that the whole interval may miss.
    generator, horizon, missed = np.random.default_rng(5), 0.05, []
    for _ in range(400):
        sex = generator.integers(2, size=25)
        death = generator.exponential(1 / (excess + np.log(2) * (1 + sex)))
        if death.min() > horizon:
            patients, table = of_two_rates(death, [1] * 25, sex)
            (net,) = PopulationComparison(patients, table, 0, 1.0, "small-sample").net_survival([horizon], 0.95)
            missed.append(not net.lower <= np.exp(-excess * horizon) <= net.upper)
    assert missed and sum(missed) <= 0.05 * 400
