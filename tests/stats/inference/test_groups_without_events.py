"""Limits and tests at a horizon where a group has no events, or nobody without one."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.proportion import confint_proportions_2indep, proportion_confint
from support.patients import compared, patients_of

from qrlife import compare_risks
from qrlife.stats.design import Covariate

AT_FIVE = {"landmark": 0, "horizon": 5, "inference": "independent"}


def counted(*groups, **options):
    """Compares groups given as (events, patients), in which nobody is censored before the horizon."""
    event = np.concatenate([np.arange(patients) < events for events, patients in groups])
    group = np.repeat(np.arange(len(groups)), [patients for _, patients in groups])
    return compare_risks(np.where(event, 1, 9), event, group, **AT_FIVE | options)


def test_none_of_ten_against_all_of_ten_on_paper():
    # Wilson's upper limit for 0 of n is z^2 / (n + z^2). Pearson's statistic for a perfect split is the 20 patients.
    result, reach = counted((0, 10), (10, 10)), 1.959964**2 / (10 + 1.959964**2)
    assert [(group.lower, group.upper) for group in result.estimates.values()] == [
        (0, approx(reach)),
        (approx(1 - reach), 1),
    ]
    difference = result.effects[0, 1].difference
    assert (difference.estimate, difference.lower, difference.upper) == approx((1, 1 - np.sqrt(2) * reach, 1))
    assert result.statistic == approx(20)


@pytest.mark.parametrize("groups", [((0, 40), (9, 60)), ((12, 50), (0, 8)), ((30, 30), (20, 35)), ((0, 20), (0, 10))])
@pytest.mark.parametrize("confidence", [0.9, 0.95])
def test_the_limits_are_those_of_statsmodels(groups, confidence):
    result, alpha = counted(*groups, confidence=confidence), 1 - confidence
    difference = result.effects[0, 1].difference
    newcombe = confint_proportions_2indep(*groups[1], *groups[0], method="newcomb", alpha=alpha)
    assert (difference.lower, difference.upper) == approx(newcombe)
    for estimate, (events, patients) in zip(result.estimates.values(), groups, strict=True):
        if events in (0, patients):
            assert (estimate.lower, estimate.upper) == approx(proportion_confint(events, patients, alpha, "wilson"))


def test_the_test_of_three_groups_is_pearsons():
    expected = stats.chi2_contingency([[0, 40], [9, 51], [4, 46]])
    assert counted((0, 40), (9, 60), (4, 50)).p_value == approx(expected.pvalue)


@pytest.mark.parametrize(("groups", "chance"), [(((0, 300), (1, 10)), 10 / 310), (((30, 30), (9, 10)), 10 / 40)])
def test_one_event_is_no_stronger_evidence_than_its_chance_of_falling_in_the_small_group(groups, chance):
    assert counted(*groups).p_value == approx(chance)


def test_patients_censored_before_the_horizon_do_not_narrow_the_limit():
    time, group = np.r_[[1] * 90, [9] * 10, 1, [9] * 9], [0] * 100 + [1] * 10
    result = compare_risks(time, np.arange(110) == 100, group, **AT_FIVE)
    assert result.estimates[0].upper == approx(proportion_confint(0, 10, method="wilson")[1])


def test_a_ratio_to_a_group_without_events_is_withheld_and_its_inverse_is_not():
    assert counted((0, 40), (9, 60)).effects[0, 1].ratio.status.code == "ratio-to-zero"
    ratio = counted((9, 60), (0, 40)).effects[0, 1].ratio
    assert (ratio.estimate, ratio.lower, 0 < ratio.upper < 1, ratio.p_value < 0.05) == (0, 0, True, True)


def test_rare_events_are_covered_when_a_group_often_has_none():
    # The true risks are 2% and 8%, and the first group has no events in about half of the replicates.
    generator, group, covered = np.random.default_rng(1), np.repeat([0, 1], [40, 160]), []
    for _ in range(300):
        life, end = generator.exponential(-5 / np.log(np.where(group, 0.92, 0.98))), generator.uniform(2, 20, 200)
        result = compare_risks(np.minimum(life, end), life <= end, group, **AT_FIVE)
        risk, difference = result.estimates[0], result.effects[0, 1].difference
        covered.append([risk.lower <= 0.02 <= risk.upper, difference.lower <= 0.06 <= difference.upper])
    for count in np.sum(covered, axis=0):
        assert stats.binomtest(count, 300, 0.95, alternative="less").pvalue > 0.001


def subgroup_rows(event, group, level, time=None):
    patients = patients_of(np.where(event, 1, 9) if time is None else time, event, group=group)
    patients = replace(patients, subgroups=(Covariate("stage", level, ("I", "II", "III")),))
    tables = compared(patients, landmarks=(0.0,), horizons=(5.0,), inference="independent")
    return {row["scale"]: row for row in tables["subgroups"] if (row["measure"], row["level"]) == ("risk", "I")}


def test_the_interaction_keeps_a_level_without_events_or_is_not_made():
    # Each of the six cells has 100 patients and 20 events, but in stage III the first group has none and the second 60.
    group, level, rank = np.arange(600) // 100 % 2, np.arange(600) // 200, np.arange(600) % 100
    rows = subgroup_rows(rank < np.where(level == 2, 60 * group, 20), group, level)
    # The effects are 0, 0 and 0.6. The empty cell has the variance of Agresti and Coull's 2 of 104.
    variance = 2 * 0.16 / 100 / 2 + 0.24 / 100 + 2 * 102 / 104**3
    assert rows["difference"]["interaction_statistic"] == approx(0.6**2 / variance)
    assert rows["ratio"]["interaction_p_value"] is None
    assert "III" in rows["ratio"]["interaction_status"]


def test_no_interaction_is_tested_if_a_level_is_not_followed_to_the_horizon():
    group, level, event = np.arange(600) % 2, np.arange(600) // 200, np.arange(600) % 10 < 2
    rows = subgroup_rows(event, group, level, np.where(event, 1, np.where(level == 1, 3, 9)))
    assert rows["difference"]["interaction_p_value"] is None
    assert "subgroup II " in rows["difference"]["interaction_status"]
