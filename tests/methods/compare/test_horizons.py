"""Results at a horizon and tests of whole curves, on paper and against R."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import naive
from support.patients import column, compared, patients_of

from qrlife import compare_risks
from qrlife.stats.curves.group_curves import GroupCurves, RestartedCurves
from qrlife.stats.curves.horizons import MEASURES, measure_at
from qrlife.stats.hazards.log_rank_and_gray import classical_test

# From a landmark of 1, group a has events at 1 and 3, a competing event at 2 and censorings at 2 and 5.
# Its survival is 4/5 from 1, 3/5 from 2 and 3/10 from 3; its risk is 1/5 from 1, and 1/5 + 3/5 * 1/2 from 3.
# Group b has events at 2 and 6, and censorings at 6 and 6.
TIME, STATUS, GROUP = [0.5, 2, 3, 3, 4, 6, 3, 7, 7, 7], [1, 1, 2, 0, 1, 0, 1, 1, 0, 0], list("aaaaaabbbb")


@pytest.mark.parametrize(
    ("measure", "first", "second"),
    [("risk", 0.5, 0.25), ("event-free", 0.3, 0.75), ("restricted-mean", 1 + 0.8 + 0.6 + 0.3, 2 + 2 * 0.75)],
)
def test_a_case_on_paper(measure, first, second):
    result = compare_risks(TIME, STATUS, GROUP, landmark=1, horizon=4, measure=measure, inference="independent")
    assert [(risk.estimate, risk.at_risk) for risk in result.estimates.values()] == [
        (approx(first), 5),
        (approx(second), 4),
    ]
    effects = result.effects["a", "b"]
    assert (effects.difference.estimate, effects.ratio.estimate) == approx((second - first, second / first))


def test_without_censoring_the_variances_are_binomial():
    time = np.r_[np.full(10, 1), np.full(30, 9), np.full(30, 1), np.full(30, 9)]
    result = compare_risks(
        time, [1] * 100, [0] * 40 + [1] * 60, landmark=0, horizon=5, inference="independent", confidence=0.9
    )
    z, effects = np.array([-1, 1]) * stats.norm.ppf(0.95), result.effects[0, 1]
    assert [effects.difference.lower, effects.difference.upper] == approx(0.25 + z * np.sqrt(0.1875 / 40 + 0.25 / 60))
    assert [effects.ratio.lower, effects.ratio.upper] == approx(2 * np.exp(z * np.sqrt(3 / 40 + 1 / 60)))
    odds = np.exp(z * np.sqrt(1 / 10 + 1 / 30)) / 3
    assert [result.estimates[0].lower, result.estimates[0].upper] == approx(odds / (1 + odds))
    assert result.p_value == approx(effects.difference.p_value)


def test_the_log_rank_test_on_paper():
    # Events of a at 1 (2 of 4 at risk) and at 2 (1 of 3): observed 2, expected 5/6, variance 1/4 + 2/9.
    patients = patients_of([1, 2, 3, 4], [1, 1, 1, 0], group=list("aabb"))
    assert classical_test(patients, "log-rank").statistic == approx((7 / 6) ** 2 / (17 / 36))


def test_against_r(tied, from_landmark):
    any_event = patients_of(tied.time, tied.status > 0, group=tied.group, cluster=tied.centre)
    tables = compared(any_event, horizons=(8.0,), inference="published")
    assert column(tables, "horizons", "estimate", measure="event-free") == approx(from_landmark["free"])
    assert column(tables, "horizons", "standard_error", measure="risk") == approx(from_landmark["free_error"])
    assert column(tables, "horizons", "estimate", measure="restricted-mean") == approx(from_landmark["restricted_mean"])
    tables = compared(patients_of(tied.time, tied.status, group=tied.group, cluster=tied.centre), horizons=(8.0,))
    statistics = column(tables, "curve_tests", "statistic", inference="independent")
    assert statistics == approx([from_landmark["log_rank"], from_landmark["gray"]])
    risks = [column(tables, "horizons", "estimate", measure=name) for name in ("risk", "competing-risk", "event-free")]
    assert np.sum(risks, axis=0) == approx(1)


def test_the_small_sample_test_of_three_risks_is_clubsandwichs(tied, from_landmark):
    test = compare_risks(tied.time, tied.time > 0, tied.group, landmark=2, horizon=8, cluster=tied.centre)
    assert [test.statistic, test.df_denominator, test.p_value] == approx(from_landmark["means"])


@pytest.mark.parametrize("late", [False, True])
def test_influences_equal_numerical_derivatives(tied, late):
    at_risk = tied[tied.time > 2][:40]
    time, status = at_risk.time.to_numpy(), at_risk.status.to_numpy()
    entry = np.minimum(np.arange(40) % 4 * 2 * late, time - 1)
    curve = RestartedCurves(patients_of(time, status, entry=entry), "independent", adjusted=False).curve(0, 2)
    expected = naive.derivatives(lambda weights: naive.at_horizon(time, status, 2, 7, weights, entry), 40)
    influences = np.array([measure_at(curve, measure, 7).totals for measure in MEASURES]).T
    assert influences == approx(expected, abs=1e-8)
    assert curve.standard_error(0.0)[curve.times <= 7][-1] == approx(np.linalg.norm(expected[:, 0]))


@pytest.mark.parametrize("option", ["strata", "profile"])
def test_a_horizon_reads_the_curve_that_the_quantiles_do(tied, option):
    options = {"censoring_strata": tied.flag} if option == "strata" else {"covariates": tied[["age"]], "profile": [60]}
    patients = patients_of(tied.time, tied.status, group=tied.group, cluster=tied.centre, **options)
    curve = GroupCurves(patients, adjusted=option == "profile").curve(1, 2)
    step = np.flatnonzero(curve.times <= 6)[-1]
    comparison = compare_risks(
        tied.time, tied.status, tied.group, landmark=2, horizon=6, cluster=tied.centre, **options
    )
    assert comparison.estimates[2].estimate == approx(curve.values[step])
    assert comparison.estimates[2].standard_error == approx(curve.standard_error(curve.values)[step])


def test_a_horizon_beyond_follow_up_gives_a_reason():
    time, status, group = [*range(1, 21), *range(11, 31)], [1] * 20 + [0] * 19 + [1], ["a"] * 20 + ["b"] * 20
    # The last patient of b dies, which takes its curve to 1, but those censored before may live on.
    later = compare_risks(time, status, group, landmark=0, horizon=31)
    assert [risk.estimate for risk in later.estimates.values()] == [1, None]
    assert later.effects["a", "b"].ratio.status == "in b, the horizon lies beyond follow-up"


def test_a_small_group_without_events_is_not_taken_for_a_certain_difference():
    generator = np.random.default_rng(2)
    time, group = np.r_[generator.exponential(50, 400), np.full(8, 5)], np.r_[[0] * 300, [1] * 100, [2] * 8]
    patients = patients_of(time, group < 2, group=group, cluster=np.arange(408) % 8)
    tables = compared(patients, landmarks=(0.0,), horizons=(4.0,))
    assert min(column(tables, "curve_tests", "p_value")) > 0.05
    assert column(tables, "landmark_models", "status") == ["ok", "there are no events in 2"]
