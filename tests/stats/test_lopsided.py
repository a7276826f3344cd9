"""Synthetic designs on which a plausible shortcut gives a wrong number. Each truth is a closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import qrlife
from qrlife import compare_quantiles, paired_quantile, residual_quantile, semicompeting_quantile

MEDIAN = {"landmark": 0, "quantile": 0.5}


def codes(result):
    return {warning.code for warning in result.warnings}


def test_the_pooled_quantile_is_that_of_the_mean_of_the_strata_on_paper():
    # The mean of the curves is (1/4 + 0) / 2 at 1, (1/2 + 0) / 2 at 2, (3/4 + 0) / 2 at 3 and 1/2 at 4.
    # One curve of all has 1/8 at 1, and 1 - 7/8 * 3/4 * 2/3 = 9/16 at 3.
    time, status = [1, 2, 3, 4, 1.5, 1.5, 1.5, 9], [1, 1, 1, 1, 0, 0, 0, 1]
    arguments = time, status, [0, 1] * 4
    assert compare_quantiles(*arguments, **MEDIAN).pooled_quantile == 3
    assert compare_quantiles(*arguments, censoring_strata=[0] * 4 + [1] * 4, **MEDIAN).pooled_quantile == 4


@pytest.fixture(scope="module")
def unequal_censoring():
    generator = np.random.default_rng(1)
    low, group = generator.integers(2, size=(2, 40_000))
    event, lost = generator.exponential([np.where(low, 50, 1 / 0.12), np.where(low, 10, 200)])
    return low, group, event, lost, optimize.brentq(lambda q: np.exp(-0.02 * q) + np.exp(-0.12 * q) - 1, 1, 99)


def test_equal_medians_with_crossing_curves_are_tested_at_the_true_median(unequal_censoring):
    low, group, event, lost, truth = unequal_censoring
    event = np.where(group, np.sqrt(truth * event), event)
    test = compare_quantiles(np.minimum(event, lost), event <= lost, group, censoring_strata=low, **MEDIAN)
    assert test.pooled_quantile == pytest.approx(truth, rel=0.02)
    assert test.p_value > 0.01


def test_strata_that_the_hazard_model_lacks_are_named_and_adjusting_for_them_mends_it(unequal_censoring):
    low, group, event, lost, _ = unequal_censoring
    arguments, options = (np.minimum(event, lost), event <= lost), {"censoring_strata": low, **MEDIAN}
    assert "strata-not-in-model" in codes(residual_quantile(*arguments, covariates=group, profile=0, **options))
    mended = residual_quantile(*arguments, covariates=low, profile=0, **options)
    assert (mended.estimate, codes(mended)) == (pytest.approx(np.log(2) / 0.12, rel=0.03), set())


def test_no_pooled_quantile_is_made_up_beyond_a_short_stratum():
    time, status = np.r_[1:91, [2] * 10], np.repeat([1, 0], [90, 10])
    result = compare_quantiles(time, status, [0, 1] * 50, censoring_strata=status, **MEDIAN)
    assert (result.p_value, result.status.code) == (None, "pooled-not-reached-in-strata")
    assert result.estimates[0].status.code == "not-reached-in-strata"


def test_no_one_sample_test_is_made_beyond_a_short_stratum():
    time, status = np.r_[1:91, [2] * 10], np.repeat([1, 0], [90, 10])
    result = compare_quantiles(time, status, None, reference_value=45, censoring_strata=status, **MEDIAN)
    assert (result.p_value, result.status.code) == (None, "beyond-stratum")


def test_strata_on_the_group_are_said_not_to_reach_the_pooled_quantile(unequal_censoring):
    low, group, event, lost, _ = unequal_censoring
    options = {"covariates": group, "profile": 0, "censoring_strata": low, **MEDIAN}
    result = compare_quantiles(np.minimum(event, lost), event <= lost, low, **options)
    assert any("do not reach the pooled quantile" in warning.message for warning in result.warnings)


def test_heavy_ties_raise_a_warning_on_the_estimate_at_the_profile():
    # 55% die in each month, so the median is 1, while 1 - exp(-0.55) is 0.42.
    time = np.ceil(np.log((np.arange(1000) + 0.5) / 1000) / np.log(0.45))
    result = ESTIMATORS["cox"](time, np.ones(1000, int), **MEDIAN)
    assert (result.estimate, codes(result)) == (2, {"coarse-times"})


def three_of_thirty(generator):
    centre = np.repeat(np.arange(30), 100)
    event = generator.exponential(43 / generator.gamma(5, 0.2, 30)[centre])
    lost = np.where(centre < 3, generator.uniform(60, 120, 3000), generator.uniform(6, 23, 3000))
    return np.minimum(event, lost), (event <= lost) * 1, {"cluster": centre, "landmark": 24, "quantile": 0.25}


ESTIMATORS = {
    "kaplan-meier": lambda time, status, **cell: residual_quantile(time, status, **cell),
    "cox": lambda time, status, **cell: residual_quantile(
        time, status, covariates=np.arange(len(time)) % 2, profile=0.5, **cell
    ),
    "clayton": lambda time, status, **cell: semicompeting_quantile(
        time, 0 * status, time, status, event_free_to=0, **cell
    ),
    "landmark": lambda time, status, **cell: semicompeting_quantile(
        time, 0 * status, time, status, event_free_to=0, estimator="landmark", **cell
    ),
    "beran": lambda time, status, **cell: paired_quantile(
        0 * time, 1 + 0 * status, time, status, failed_at=0, bandwidth=1, **cell
    ),
}


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_intervals_and_warnings_count_the_centres_at_risk(estimator):
    # A gamma frailty of variance 1/5 gives S(t) = (1 + t / 215) ^ -5.
    truth, generator, covered = (24 + 215) * (0.75**-0.2 - 1), np.random.default_rng(2), 0
    for _ in range(150):
        time, status, cell = three_of_thirty(generator)
        result = ESTIMATORS[estimator](time, status, **cell)
        covered += (result.lower or 0) <= truth <= (result.upper or np.inf)
        assert "few-centres" in codes(result)
    assert stats.binomtest(covered, 150, 0.95, alternative="less").pvalue > 0.001


def test_the_test_of_the_whole_cohort_says_that_it_has_little_power():
    time, status, cell = three_of_thirty(np.random.default_rng(3))
    result = compare_quantiles(time, status, np.arange(3000) % 2, **cell)
    assert {"few-centres", "little-power"} <= codes(result)
    assert result.df_denominator == pytest.approx(29)
    assert not codes(compare_quantiles(time, status, np.arange(3000) % 2, **cell | {"landmark": 0}))


def test_whole_months_raise_a_warning_in_every_comparison():
    # Both medians are 5.3 before rounding up.
    group = np.repeat([0, 1], 4000)
    exact = 5.3 * (-np.log((np.arange(8000) % 4000 + 0.5) / 4000) / np.log(2)) ** np.where(group, 0.5, 1 / 0.7)
    time, died = np.ceil(exact), np.ones(8000, int)
    result = compare_quantiles(time, died, group, **MEDIAN)
    assert ([each.estimate for each in result.estimates.values()], result.p_value < 0.001) == ([6, 6], True)
    assert codes(result) == {"coarse-times", "interval-and-test-disagree"}
    assert not codes(compare_quantiles(exact, died, group, **MEDIAN))
    regression = qrlife.semicompeting_regression(time, 0 * died, time, died, group, event_free_to=0, **MEDIAN)
    assert "coarse-times" in codes(regression)


def test_crossing_hazards_and_an_interval_at_odds_with_its_test_are_both_said():
    generator = np.random.default_rng(4)
    level = generator.integers(2, size=2000)
    unit = generator.exponential(size=2000) / np.log(2)
    options = {"covariates": {"level": level}, "profile": [1], "reference_value": 20, **MEDIAN}
    crossing = compare_quantiles(20 * unit ** np.where(level, 2, 0.5), [1] * 2000, None, **options)
    assert (crossing.estimates["All"].lower > 20, crossing.p_value > 0.05) == (True, True)
    assert codes(crossing) == {"non-proportional-hazards", "interval-and-test-disagree"}
    assert not codes(compare_quantiles(20 * unit * np.where(level, 1, 2), [1] * 2000, None, **options))


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("last", [[100], [99, 100]])
def test_the_last_deaths_give_no_upper_limit_and_no_zero_width(estimator, last):
    # Past the first 30 deaths the median needs the chance 2/7, which 11 patients without an event rule out:
    # (5/7)^11 < 0.025 < (5/7)^10. Two deaths of two do not show it, since (2/7)^2 > 0.025.
    lost = np.linspace(31, 90, 70 - len(last))
    result = ESTIMATORS[estimator](np.r_[1:31, lost, last], np.repeat([1, 0, 1], [30, len(lost), len(last)]), **MEDIAN)
    assert (result.estimate, result.upper) == (last[0], None)
    # Beran's interval takes the effective size at the estimate, and two patients leave it no lower limit either.
    assert result.lower == (None if (estimator, len(last)) == ("beran", 2) else pytest.approx(lost[len(last) - 11]))


@pytest.mark.parametrize("estimator", ["clayton", "landmark"])
def test_one_last_death_gives_no_kernel_interval(estimator):
    time, status = np.r_[1:31, np.linspace(31, 90, 69), 100], np.repeat([1, 0, 1], [30, 69, 1])
    result = ESTIMATORS[estimator](time, status, **MEDIAN)
    assert (result.standard_error, result.kernel_lower, result.kernel_upper) == (None, None, None)


def test_a_bootstrap_makes_up_no_limit_from_the_last_deaths():
    time, status = np.r_[1:31, np.linspace(31, 90, 68), 99, 100], np.repeat([1, 0, 1], [30, 68, 2])
    result = ESTIMATORS["beran"](time, status, interval="bootstrap", **MEDIAN)
    assert (result.estimate, result.upper, result.lower < 90) == (99, None, True)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(("confidence", "limits"), [(0.8, (468, 532)), (0.99, (436, 564))])
def test_limits_follow_the_confidence(estimator, confidence, limits):
    # With 400 evenly spread deaths the limits are 1000 (1/2 -+ z / 40), for z = 1.28 and 2.58, to within two steps.
    result = ESTIMATORS[estimator](np.arange(1, 401) * 2.5, np.ones(400, int), confidence=confidence, **MEDIAN)
    assert (result.lower, result.upper) == pytest.approx(limits, abs=5)


PATIENTS = pd.DataFrame({"time": [5.0, 1, 4, 2, 3, 6], "status": [1, 0, 1, 1, 0, 1], "other": [0, 1] * 3})
CALLS = {
    "pseudo_values": lambda time, status, other: qrlife.pseudo_values(time, status, [2], strata=other),
    "homogeneity_test": qrlife.homogeneity_test,
    "residual_quantile": lambda time, status, other: residual_quantile(
        time, status, covariates={"x": other}, profile=[0], **MEDIAN
    ),
    "compare_quantiles": lambda *columns: compare_quantiles(*columns, **MEDIAN),
    "semicompeting_quantile": lambda time, status, other: semicompeting_quantile(
        time, other, time, status, event_free_to=0, **MEDIAN
    ),
    "semicompeting_regression": lambda time, status, other: qrlife.semicompeting_regression(
        time, 0 * status, time, status, other.to_frame(), event_free_to=0, **MEDIAN
    ),
    "paired_quantile": lambda time, status, other: paired_quantile(
        time, status, time, status, cluster=other, failed_at=0, **MEDIAN
    ),
}


@pytest.mark.parametrize("name", CALLS)
def test_series_in_different_orders_raise_a_warning(name):
    CALLS[name](PATIENTS.time, PATIENTS.status, PATIENTS.other.set_axis(range(10, 16)))
    with pytest.warns(UserWarning, match="same index in different orders") as caught:
        result = CALLS[name](PATIENTS.time, PATIENTS.status, PATIENTS.other.sort_values())
    assert caught[0].filename == __file__
    assert not hasattr(result, "warnings") or "index-order" in codes(result)


def test_indexes_of_different_kinds_are_matched_by_position():
    time = PATIENTS.time.set_axis(pd.MultiIndex.from_product([[0, 1], [0, 1, 2]]))
    assert residual_quantile(time, PATIENTS.status, **MEDIAN).estimate == 5


@pytest.mark.parametrize("name", list(CALLS)[:4])
def test_a_status_of_one_and_two_raises_a_warning(name):
    with pytest.warns(UserWarning, match="pass status == 2"):
        CALLS[name](PATIENTS.time, PATIENTS.status + 1, PATIENTS.other)
