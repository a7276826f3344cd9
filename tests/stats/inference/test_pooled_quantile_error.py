"""The allowance for the error of the pooled quantile, in both tests of quantiles."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from qrlife import compare_quantiles
from qrlife.stats.inference.pooled_quantile_error import hall_sheather, slope_window

MEDIAN = {"landmark": 0, "quantile": 0.5}


@pytest.mark.parametrize("restart", [False, True])
def test_two_groups_of_eight_on_paper(restart):
    # The times are 1 to 16, so the pooled median is 8. With 8 patients a group h is 0.486, and the window (1, 16].
    # Within it the first curve rises by 7/8 and the second by 8/8. At 8 they stand at 6/8 and 2/8, so U = (1/4, -1/4).
    # The contrast that no shift along (7, 8) changes is 8 U_1 - 7 U_2 = 15/4. Each U has the variance (3/16) / 7.
    time, group = [1, 2, 3, 4, 5, 6, 9, 10, 7, 8, 11, 12, 13, 14, 15, 16], [0] * 8 + [1] * 8
    result = compare_quantiles(time, [1] * 16, group, restart=restart, **MEDIAN)
    assert hall_sheather(0.5, 8) == approx(0.486, abs=1e-3)
    assert result.statistic == approx((15 / 4) ** 2 / ((64 + 49) * 3 / 16 / 7))
    published = compare_quantiles(time, [1] * 16, group, restart=restart, inference="published", **MEDIAN)
    assert published.statistic == approx((1 / 2) ** 2 / (2 * 3 / 16 / 8))


@pytest.mark.parametrize("options", [{}, {"link": "logit"}, {"restart": True}])
def test_three_groups_equal_clubsandwich_with_the_contrasts_written_out(tied, ties_and_slopes, options):
    result = compare_quantiles(tied.time, tied.time > 0, tied.group, cluster=tied.centre, **MEDIAN, **options)
    assert [result.statistic, result.df_denominator, result.p_value] == approx(ties_and_slopes["medians"])


@pytest.mark.parametrize(
    ("risk", "quantile", "patients", "window"),
    [
        ([0.1, 0.3, 0.5, 0.7, 0.9], 0.5, 125, (2, 4)),  # h is 0.19, and the window must hold the step at 3.
        ([0.1, 0.3, 0.5, 0.6, 0.6], 0.5, 27, (2, 4)),  # h is 0.32, and 0.82 is never reached.
        ([0.05, 0.1, 0.5, 0.7, 0.9], 0.1, 8, (-np.inf, 3)),  # h is 0.17, which is more than the quantile.
    ],
)
def test_the_window_at_the_ends_of_the_curve(risk, quantile, patients, window):
    result = slope_window(np.arange(1.0, 6), np.array(risk), quantile, patients)
    assert (result.low, result.high) == window


@pytest.mark.parametrize("restart", [False, True])
def test_crossing_curves_with_equal_medians_are_rejected_at_the_nominal_rate(restart):
    # Both medians are 1, and the second curve is three times as steep there. Each centre has a gamma frailty.
    generator, centre, rejected = np.random.default_rng(1), np.repeat(np.arange(30), 100), []
    for _ in range(200):
        group, frailty = generator.integers(2, size=3000), generator.gamma(5, 0.2, 30)[centre]
        unit = 5 * np.log1p(0.2 * generator.exponential(size=3000) / frailty) / np.log(2)
        life, end = np.where(group, np.cbrt(unit), unit), generator.exponential(5, 3000)
        arguments, options = (np.minimum(life, end), life <= end, group), {"cluster": centre, "restart": restart}
        tests = [
            compare_quantiles(*arguments, **options, **MEDIAN, inference=name) for name in ("small-sample", "published")
        ]
        rejected.append([test.p_value < 0.05 for test in tests])
    corrected, published = np.sum(rejected, axis=0)
    assert stats.binomtest(corrected, 200, 0.05).pvalue > 0.001
    assert stats.binomtest(published, 200, 0.05).pvalue < 1e-6


def counted(*groups):
    """Times, statuses and groups from each group's deaths at the times 1, 2, 3 and so on."""
    time = np.concatenate([np.repeat(np.arange(1.0, len(deaths) + 1), deaths) for deaths in groups])
    return time, time > 0, np.repeat(range(len(groups)), [sum(deaths) for deaths in groups])


@pytest.mark.parametrize("restart", [False, True])
def test_a_jump_far_past_the_quantile_neither_makes_nor_hides_a_difference(restart):
    # Both groups stand at 95% at the pooled median, so there is nothing to find there.
    alike = compare_quantiles(*counted([132, 153, 15], [112, 173, 15]), restart=restart, **MEDIAN)
    assert alike.p_value == approx(1)
    # At the pooled tenth they stand at 55 and 22 of 100, where Pearson's test gives 2e-6.
    unlike = compare_quantiles(*counted([55, 25, 10, 10], [22, 18, 20, 40]), restart=restart, landmark=0, quantile=0.1)
    assert unlike.p_value < 1e-4


@pytest.mark.parametrize("restart", [False, True])
def test_a_small_group_without_events_by_the_pooled_quantile_is_no_evidence(restart):
    # None of 15 die by the pooled tenth, which has the chance 0.9^15 = 0.21 if the groups are alike.
    time, group = np.r_[np.arange(1, 301), np.linspace(40, 290, 15)], np.repeat([0, 1], [300, 15])
    assert 0.1 < compare_quantiles(time, time > 0, group, landmark=0, quantile=0.1, restart=restart).p_value < 0.3


def test_the_bias_of_the_identity_link_is_not_taken_for_an_error_of_the_pooled_quantile():
    # At every value of x, both groups have the same risk by log 2, the median at x = 0. The curves cross there.
    # Following the mean model's own bias back along the slopes rejects about 28% of the time.
    generator, group, rejected = np.random.default_rng(2), np.arange(3000) % 2, 0
    for _ in range(100):
        x = generator.normal(size=3000)
        life = np.log(2) * (generator.exponential(np.exp(-x)) / np.log(2)) ** np.where(group, 0.3, 1)
        rejected += compare_quantiles(life, life > 0, group, covariates=x, profile=0, **MEDIAN).p_value < 0.05
    assert stats.binomtest(rejected, 100, 0.05).pvalue > 0.001
