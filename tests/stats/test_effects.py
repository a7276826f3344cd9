"""Results at a horizon, effects, tests of whole curves and of interaction. The validation holds their simulations."""

from dataclasses import replace

import naive
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from patients import column, compared, patients_of
from pytest import approx
from scipy import stats

from qrlife import InputError, compare_quantiles, compare_risks
from qrlife.stats.curves.group_curves import GroupCurves, RestartedCurves
from qrlife.stats.curves.horizons import MEASURES, measure_at
from qrlife.stats.design import Covariate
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
    assert [(each.estimate, each.at_risk) for each in result.estimates.values()] == [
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
    own = tied[tied.time > 2][:40]
    time, status = own.time.to_numpy(), own.status.to_numpy()
    entry = np.minimum(np.arange(40) % 4 * 2 * late, time - 1)
    curve = RestartedCurves(patients_of(time, status, entry=entry), "independent", adjusted=False).curve(0, 2)
    expected = naive.derivatives(lambda weights: naive.at_horizon(time, status, 2, 7, weights, entry), 40)
    found = np.array([measure_at(curve, measure, 7).totals for measure in MEASURES]).T
    assert found == approx(expected, abs=1e-8)
    assert curve.standard_error(0.0)[curve.times <= 7][-1] == approx(np.linalg.norm(expected[:, 0]))


@pytest.mark.parametrize("option", ["strata", "profile"])
def test_a_horizon_reads_the_curve_that_the_quantiles_do(tied, option):
    options = {"censoring_strata": tied.flag} if option == "strata" else {"covariates": tied[["age"]], "profile": [60]}
    patients = patients_of(tied.time, tied.status, group=tied.group, cluster=tied.centre, **options)
    curve = GroupCurves(patients, adjusted=option == "profile").curve(1, 2)
    step = np.flatnonzero(curve.times <= 6)[-1]
    found = compare_risks(tied.time, tied.status, tied.group, landmark=2, horizon=6, cluster=tied.centre, **options)
    assert found.estimates[2].estimate == approx(curve.values[step])
    assert found.estimates[2].standard_error == approx(curve.standard_error(curve.values)[step])


def test_without_shared_centres_the_ratio_of_quantiles_has_zou_and_donners_limits():
    time = np.random.default_rng(1).exponential(np.repeat([10, 14], 150))
    result = compare_quantiles(
        time, time > 0, np.repeat([0, 1], 150), landmark=1, quantile=0.5, inference="independent"
    )
    (low_1, mid_1, high_1), (low_2, mid_2, high_2) = (
        np.log([each.lower, each.estimate, each.upper]) for each in result.estimates.values()
    )
    halves = np.array([-np.hypot(mid_2 - low_2, high_1 - mid_1), np.hypot(high_2 - mid_2, mid_1 - low_1)])
    ratio = result.effects[0, 1].ratio
    assert np.log([ratio.lower, ratio.upper]) == approx(mid_2 - mid_1 + halves, abs=1e-5)


@given(st.integers(0, 10**6), st.sampled_from([8, 60, 600]), st.sampled_from([0.5, 8.0]))
def test_an_effect_mirrors_when_the_groups_swap_and_agrees_with_its_p_value(seed, size, scale):
    generator = np.random.default_rng(seed)
    group, centre = np.arange(size) % 2, generator.integers(6, size=size)
    time = np.ceil(generator.exponential(scale * (3 + group + centre / 3)))
    status = generator.random(size) < 0.7
    one, other = (
        compare_quantiles(time, status, each, landmark=0, quantile=0.4, cluster=centre).effects[0, 1].difference
        for each in (group, 1 - group)
    )
    assert [one.lower, one.upper] == approx([limit and -limit for limit in (other.upper, other.lower)])
    if one.p_value is not None:
        assert (one.p_value < 0.05) == ((one.lower or 0) > 0 or (one.upper or 0) < 0)


def test_a_quantile_reached_in_one_group_gives_one_limit():
    time, status = np.r_[1:51, 51:101], np.r_[[1] * 50, [0] * 50]
    result = compare_quantiles(time, status, [0] * 50 + [1] * 50, landmark=0, quantile=0.5, inference="independent")
    # Six patients without an event are the fewest that a median of that time makes rarer than 2.5%.
    effects, upper = result.effects[0, 1], result.estimates[0].upper
    assert (effects.difference.estimate, effects.difference.lower, effects.difference.upper) == (None, 95 - upper, None)
    assert (effects.ratio.lower, effects.ratio.upper) == (approx(95 / upper), None)


def test_a_horizon_beyond_follow_up_gives_a_reason():
    time, status, group = [*range(1, 21), *range(11, 31)], [1] * 20 + [0] * 19 + [1], ["a"] * 20 + ["b"] * 20
    # The last patient of b dies, which takes its curve to 1, but those censored before may live on.
    later = compare_risks(time, status, group, landmark=0, horizon=31)
    assert [each.estimate for each in later.estimates.values()] == [1, None]
    assert later.effects["a", "b"].ratio.status == "in b, the horizon lies beyond follow-up"


def test_a_small_group_without_events_is_not_taken_for_a_certain_difference():
    generator = np.random.default_rng(2)
    time, group = np.r_[generator.exponential(50, 400), np.full(8, 5)], np.r_[[0] * 300, [1] * 100, [2] * 8]
    patients = patients_of(time, group < 2, group=group, cluster=np.arange(408) % 8)
    tables = compared(patients, landmarks=(0.0,), horizons=(4.0,))
    assert min(column(tables, "curve_tests", "p_value")) > 0.05
    assert column(tables, "landmark_models", "status") == ["ok", "there are no events in 2"]


def test_subgroups_repeat_the_analysis_and_their_interaction_is_walds(tied):
    patients = patients_of(tied.time, tied.status, group=tied.group > 1)
    codes = np.where(tied.age > 70, -1, tied.flag)
    patients = replace(patients, subgroups=(Covariate("flag", codes, ("no", "yes", "empty")),))
    tables = compared(patients, horizons=(8.0,), inference="independent")
    rows = [row for row in tables["subgroups"] if (row["measure"], row["scale"]) == ("risk", "difference")]
    alone = [
        compare_risks(own.time, own.status, own.group > 1, landmark=2, horizon=8, inference="independent")
        for own in (tied[codes == 0], tied[codes == 1])
    ]
    effects = [each.effects[False, True].difference for each in alone]
    assert [(row["estimate"], row["upper"]) for row in rows[:2]] == [approx((e.estimate, e.upper)) for e in effects]
    variance = sum(each.standard_error**2 for result in alone for each in result.estimates.values())
    assert rows[0]["interaction_statistic"] == approx((effects[1].estimate - effects[0].estimate) ** 2 / variance)
    assert (rows[2]["estimate"], rows[2]["at_risk"], rows[2]["status"]) == (
        None,
        0,
        "nobody is at risk at the landmark",
    )
    assert f"For {(codes < 0).sum()} patients, flag is missing" in " ".join(column(tables, "warnings", "message"))


def test_two_models_that_contradict_each_other_are_warned_of():
    generator = np.random.default_rng(3)
    x, group = generator.normal(size=2000), np.arange(2000) % 2
    times = generator.exponential([np.full(2000, 3), np.exp(-x), 0.5 * np.exp(1.5 * x)])
    data, warned = (times.min(axis=0), times.argmin(axis=0), group), set()
    for profile in (-1, 0, 1):
        options = {"landmark": 0.3, "horizon": 0.3, "covariates": x, "profile": [profile]}
        risk, free = (compare_risks(*data, **options, measure=measure) for measure in MEASURES[:2])
        over = any(risk.estimates[each].estimate + free.estimates[each].estimate > 1 for each in (0, 1))
        warned.add((over, "models-contradict" in [each.code for each in risk.warnings]))
    assert warned == {(True, True), (False, False)}


@pytest.mark.parametrize("wrong", [{"horizon": 0}, {"horizon": "5"}, {"measure": "median"}, {"group": None}])
def test_bad_arguments(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        compare_risks(TIME, STATUS, **{"group": GROUP, "landmark": 1, "horizon": 4} | wrong)
