"""The cautions of a comparison, on synthetic designs that call for them."""

import numpy as np
import pytest
from scipy import stats
from support.patients import codes

import qrlife
from qrlife import compare_quantiles, compare_risks, paired_quantile, residual_quantile, semicompeting_quantile
from qrlife.stats.curves.horizons import MEASURES

CELL = {"landmark": 2, "quantile": 0.25}


MEDIAN = {"landmark": 0, "quantile": 0.5}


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


def test_warnings_for_the_profile_and_for_follow_up(tied):
    result = compare_quantiles(tied.time, tied.status, tied.group, covariates=tied[["age"]], profile=[95], **CELL)
    assert "age 95 lies outside the data" in result.warnings[0].message
    short = (tied.group == 1) & (tied.time > 4)
    result = compare_quantiles(tied.time.mask(short, 4), tied.status.mask(short, 0), tied.group, **CELL)
    assert {"beyond-follow-up", "dependent-censoring", "coarse-times"} == codes(result)
    assert codes(compare_quantiles(tied.time, tied.status, tied.group, **CELL)) == {"coarse-times"}


def test_warnings_for_few_centres(tied):
    arguments = (tied.time, tied.status, tied.group)
    assert {"few-centres", "conservative-test", "coarse-times"} == codes(
        compare_quantiles(*arguments, cluster=tied.centre, **CELL)
    )
    assert codes(compare_quantiles(*arguments, cluster=tied.set, **CELL)) == {"coarse-times"}


def test_the_one_sample_test_warns_when_times_are_coarse():
    time = -12 * np.log1p(-(np.arange(5000) + 0.5) / 5000)
    fine, coarse = (
        compare_quantiles(times, [1] * 5000, None, landmark=0, quantile=0.5, reference_value=value)
        for times, value in ((time, 12 * np.log(2)), (np.ceil(time), 9))
    )
    assert (fine.p_value > 0.9, codes(fine)) == (True, set())
    assert (coarse.p_value < 0.001, coarse.estimates["All"].estimate) == (True, 9)
    assert codes(coarse) == {"coarse-times", "interval-and-test-disagree"}


def test_strong_confounding_raises_the_link_warning_and_shows_the_logit():
    generator = np.random.default_rng(8)
    group = generator.integers(2, size=9000)
    x = generator.normal(group)
    life, loss = generator.exponential(np.exp(-0.8 * x)), generator.exponential(3, 9000)
    arguments = (np.minimum(life, loss), life <= loss, group)
    options = {"landmark": 0.2, "quantile": 0.5, "covariates": x, "profile": 0}
    result = compare_quantiles(*arguments, **options)
    assert "link-fit" in codes(result)
    assert result.other_link.p_value == compare_quantiles(*arguments, link="logit", **options).p_value


def test_two_models_that_contradict_each_other_are_warned_of():
    generator = np.random.default_rng(3)
    x, group = generator.normal(size=2000), np.arange(2000) % 2
    times = generator.exponential([np.full(2000, 3), np.exp(-x), 0.5 * np.exp(1.5 * x)])
    data, warned = (times.min(axis=0), times.argmin(axis=0), group), set()
    for profile in (-1, 0, 1):
        options = {"landmark": 0.3, "horizon": 0.3, "covariates": x, "profile": [profile]}
        risk, free = (compare_risks(*data, **options, measure=measure) for measure in MEASURES[:2])
        over = any(risk.estimates[group].estimate + free.estimates[group].estimate > 1 for group in (0, 1))
        warned.add((over, "models-contradict" in [warning.code for warning in risk.warnings]))
    assert warned == {(True, True), (False, False)}


def test_heavy_ties_raise_a_warning_on_the_estimate_at_the_profile():
    # 55% die in each month, so the median is 1, while 1 - exp(-0.55) is 0.42.
    time = np.ceil(np.log((np.arange(1000) + 0.5) / 1000) / np.log(0.45))
    result = ESTIMATORS["cox"](time, np.ones(1000, int), **MEDIAN)
    assert (result.estimate, codes(result)) == (2, {"coarse-times"})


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
    assert ([estimate.estimate for estimate in result.estimates.values()], result.p_value < 0.001) == ([6, 6], True)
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
