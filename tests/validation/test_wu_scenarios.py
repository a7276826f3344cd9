"""Small seeded runs of Wu's scenarios. Each bound is the nominal rate with 3.3 Monte Carlo errors to spare."""

import numpy as np
import pytest

from qrlife.methods.paired.paired_fit import PairedFit, PairedMethod
from qrlife.methods.semicompeting.clayton_fit import SemicompetingFit
from qrlife.methods.semicompeting.copula_check import copula_test
from qrlife.methods.superseded.published_regression import regress
from qrlife.stats.design import Covariate
from qrlife.stats.joint_times import JointTimes
from qrlife.validation.generators.wu import TIME_POINTS, Clayton
from qrlife.validation.trials.as_printed import published_estimate, published_test

REPLICATES = 400
MARGIN = 3.3 * np.sqrt(0.05 * 0.95 / REPLICATES)
SCENARIOS = [Clayton(theta=0.5), Clayton(theta=0.5, centres=30)]


def misses(lower, upper, truth):
    return (lower is not None and lower > truth) or (upper is not None and upper < truth)


def test_the_truths_are_the_printed_ones():
    # Wu's Tables 3.1 and 4.2.
    scenario = Clayton(theta=0.5)
    semicompeting = [scenario.semicompeting_quantile(*times) for times in TIME_POINTS]
    assert semicompeting == pytest.approx([1.623, 1.595, 1.495, 1.780, 1.705, 1.590], abs=6e-4)
    paired = [scenario.paired_quantile(*times) for times in TIME_POINTS]
    assert paired == pytest.approx([0.586, 0.571, 0.517, 0.676, 0.632, 0.568], abs=6e-4)


@pytest.mark.parametrize("centres", [{}, {"centres": 50_000}, {"centres": 50_000, "frailty_on": "copula"}])
def test_the_generator_has_its_own_truths(centres):
    scenario = Clayton(theta=0.5, patients=400_000, longest_follow_up=None, **centres)
    first, _, second, _ = scenario.paired(np.random.default_rng(1)).columns
    alive = second > 1.28
    assert np.median(second[alive & (first > 1.03)]) - 1.28 == pytest.approx(
        scenario.semicompeting_quantile(1.03, 1.28), rel=0.02
    )
    near = np.abs(first - 1.03) < 0.05
    assert np.median(second[alive & near]) - 1.28 == pytest.approx(scenario.paired_quantile(1.03, 1.28), rel=0.05)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_semicompeting_error_rates(scenario):
    generator, truth, errors = np.random.default_rng(11), scenario.semicompeting_quantile(0.44, 0.58), []
    for _ in range(REPLICATES):
        data = scenario.semicompeting(generator)
        fit = SemicompetingFit(JointTimes.of(*data.columns, data.cluster))
        condition, association = fit.at(0.44, 0.58), fit.association()
        estimates = [condition.estimate(estimator, 0.5) for estimator in ("clayton", "landmark")]
        regression = regress(fit.sample, [Covariate("arm", data.group, (0, 1))], 0.44, 0.58, 0.5, None)
        errors.append(
            [
                *(misses(each.lower, each.upper, truth) for each in estimates),
                misses(association.cross_ratio_lower, association.cross_ratio_upper, scenario.cross_ratio),
                regression.factor_tests["arm"].p_value < 0.05,
                copula_test(condition, 0.5).p_value < 0.05,
            ]
        )
    rates = np.mean(errors, axis=0)
    assert rates[:4] == pytest.approx(0.05, abs=MARGIN)
    assert rates[4] < 0.05 + MARGIN


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_paired_coverage(scenario):
    generator, truth, errors = np.random.default_rng(12), scenario.paired_quantile(0.44, 0.58), []
    for _ in range(REPLICATES):
        data = scenario.paired(generator)
        result = PairedFit(*data.columns, PairedMethod(), data.cluster).estimates(0.44, [(0.58, 0.5)])[0]
        errors.append(misses(result.lower, result.upper, truth))
    assert np.mean(errors) == pytest.approx(0.05, abs=MARGIN)


def test_the_published_variants_are_near_the_printed_tables():
    generator, errors, rejections = np.random.default_rng(13), [], []
    for _ in range(200):
        data = Clayton(theta=0.25).semicompeting(generator)
        sample = JointTimes.of(*data.columns)
        errors.append(published_estimate(SemicompetingFit(sample).at(0.44, 0.44), 0.5).standard_error)
        rejections.append(published_test(sample, Covariate("arm", data.group, (0, 1)), 0.44, 0.44, 0.5).p_value < 0.05)
    # The first rows of Wu's Tables 3.1 and 3.4.
    assert np.mean(errors) == pytest.approx(0.184, rel=0.05)
    assert np.mean(rejections) < 0.026 + 3.3 * np.sqrt(0.026 * 0.974 / 200)


def test_the_regression_finds_a_known_effect():
    data = Clayton(theta=0.5, patients=20_000, time_ratio=1.5).semicompeting(np.random.default_rng(14))
    result = regress(JointTimes.of(*data.columns), [Covariate("arm", data.group, (0, 1))], 0, 0, 0.5, 0.999)
    effect = result.coefficients["arm: 1"]
    assert 1.3 < effect.ratio_lower < 1.5 < effect.ratio_upper < 1.7
