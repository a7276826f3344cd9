"""Differences and ratios between groups, overall and in subgroups. The validation holds their simulations."""

from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support.patients import column, compared, patients_of

from qrlife import compare_quantiles, compare_risks
from qrlife.stats.design import Covariate


def test_without_shared_centres_the_ratio_of_quantiles_has_zou_and_donners_limits():
    time = np.random.default_rng(1).exponential(np.repeat([10, 14], 150))
    result = compare_quantiles(
        time, time > 0, np.repeat([0, 1], 150), landmark=1, quantile=0.5, inference="independent"
    )
    (low_1, mid_1, high_1), (low_2, mid_2, high_2) = (
        np.log([quantile.lower, quantile.estimate, quantile.upper]) for quantile in result.estimates.values()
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
        compare_quantiles(time, status, coding, landmark=0, quantile=0.4, cluster=centre).effects[0, 1].difference
        for coding in (group, 1 - group)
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


def test_subgroups_repeat_the_analysis_and_their_interaction_is_walds(tied):
    patients = patients_of(tied.time, tied.status, group=tied.group > 1)
    codes = np.where(tied.age > 70, -1, tied.flag)
    patients = replace(patients, subgroups=(Covariate("flag", codes, ("no", "yes", "empty")),))
    tables = compared(patients, horizons=(8.0,), inference="independent")
    rows = [row for row in tables["subgroups"] if (row["measure"], row["scale"]) == ("risk", "difference")]
    alone = [
        compare_risks(
            subgroup.time, subgroup.status, subgroup.group > 1, landmark=2, horizon=8, inference="independent"
        )
        for subgroup in (tied[codes == 0], tied[codes == 1])
    ]
    effects = [result.effects[False, True].difference for result in alone]
    assert [(row["estimate"], row["upper"]) for row in rows[:2]] == [approx((e.estimate, e.upper)) for e in effects]
    variance = sum(risk.standard_error**2 for result in alone for risk in result.estimates.values())
    assert rows[0]["interaction_statistic"] == approx((effects[1].estimate - effects[0].estimate) ** 2 / variance)
    assert (rows[2]["estimate"], rows[2]["at_risk"], rows[2]["status"]) == (
        None,
        0,
        "nobody is at risk at the landmark",
    )
    assert f"For {(codes < 0).sum()} patients, flag is missing" in " ".join(column(tables, "warnings", "message"))
