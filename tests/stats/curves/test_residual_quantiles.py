"""A quantile of residual life, with its variance and its limits."""

import numpy as np
import pytest
from scipy import stats
from support import naive
from support.patients import patients_of

from qrlife import compare_quantiles, pseudo_values, residual_quantile
from qrlife.stats.curves.group_curves import GroupCurves


def test_median_on_a_plateau_is_its_left_end_and_has_no_invented_limit():
    result = residual_quantile(range(1, 11), [1] * 5 + [0] * 5, landmark=0, quantile=0.5)
    # At time 2, 0.2 + t(9) * sqrt(0.16 / 9) = 0.502 is the first to reach a half.
    assert (result.estimate, result.lower, result.upper) == (5, 2, None)
    assert result.limits == "the data give no upper limit"


def test_three_patients_give_no_limits():
    result = residual_quantile([1, 2, 3], [1, 1, 1], landmark=0, quantile=0.5)
    assert (result.estimate, result.lower, result.upper) == (2, None, None)


def test_a_death_on_day_zero_counts_at_landmark_zero():
    result = residual_quantile([0, 0, 4, 9], [1, 1, 1, 0], landmark=0, quantile=0.5)
    assert (result.estimate, result.at_risk) == (0, 4)


@pytest.mark.parametrize("unit", [1, 7, 30.4375, 365.25, 1e-6])
def test_an_event_at_the_landmark_is_before_it_in_every_unit(unit):
    time = np.array([90, 91, 100, 120, 150]) * (1 / unit)
    result = residual_quantile(time, [1] * 5, landmark=91 / unit, quantile=0.5)
    assert (result.at_risk, result.estimate * unit) == (3, pytest.approx(29))


def test_differences_of_ages_give_the_same_results_as_days(tied):
    years = (tied.age + 0.37 + tied.time / 365.25) - (tied.age + 0.37)
    assert len(set(years)) > len(set(tied.time))
    in_days, in_years = (
        compare_quantiles(time, tied.status, tied.group, landmark=landmark, quantile=0.25, cluster=tied.centre)
        for time, landmark in ((tied.time, 2), (years, 2 / 365.25))
    )
    assert in_years.p_value == pytest.approx(in_days.p_value)
    assert in_years.estimates[1].lower * 365.25 == pytest.approx(in_days.estimates[1].lower)


@pytest.mark.parametrize(("status", "landmark", "reason"), [(0, 1, "not reached"), (1, 3, "nobody is at risk")])
def test_what_cannot_be_estimated_has_a_reason(status, landmark, reason):
    result = residual_quantile([1, 2, 3], [status] * 3, landmark=landmark, quantile=0.5)
    assert result.estimate is None
    assert reason in result.status


@pytest.mark.parametrize("stratified", [False, True])
def test_limits_are_where_the_one_sample_test_starts_and_stops_to_reject(tied, stratified):
    options = {
        "landmark": 2,
        "quantile": 0.3,
        "cluster": tied.centre,
        "censoring_strata": tied.flag if stratified else None,
    }
    result = residual_quantile(tied.time, tied.status, **options)
    accepted = [
        value
        for value in range(1, 25)
        if compare_quantiles(tied.time, tied.status, None, reference_value=value, **options).p_value > 0.05
    ]
    assert result.lower == min(accepted) < result.estimate < result.upper
    assert max(value for value in accepted if value <= result.upper) == result.upper - 1


def test_variance_at_every_step_equals_that_of_the_pseudo_values(tied):
    patients = patients_of(tied.time, tied.status, cluster=tied.centre, censoring_strata=tied.flag)
    timeline, centre = patients.timeline, patients.cluster
    curve = GroupCurves(patients, "published", adjusted=False).whole(0).incidence
    values = pseudo_values(tied.time, tied.status, timeline.times, cause=1, strata=tied.flag)
    totals = (centre == np.arange(9)[:, None]) @ (values - values.mean(axis=0)) / len(tied)
    assert curve.variance[1:] == pytest.approx((totals**2).sum(axis=0), abs=1e-12)


@pytest.mark.filterwarnings("ignore:status holds only 1 and 2")
@pytest.mark.parametrize("competing", [False, True])
def test_adjusted_variance_equals_that_from_perturbing_each_centre(tied, competing):
    # Without censoring Fine and Gray's weights are known. Copies of the data stand in for small changes of weight.
    data = tied[tied.status > 0].reset_index(drop=True)

    def curve(frame):
        options = {"group": frame.flag, "cluster": frame.centre, "covariates": frame[["age"]], "profile": [62]}
        patients = patients_of(frame.time, frame.status if competing else frame.status > 0, **options)
        return GroupCurves(patients, "published", adjusted=True).whole(1).incidence

    def moved(centre, change):
        return curve(data.loc[data.index.repeat(50 + change * (data.centre == centre))]).values

    slopes = np.array([(moved(centre, 1) - moved(centre, -1)) * 25 for centre in data.centre.unique()])
    assert curve(data).variance == pytest.approx((slopes**2).sum(axis=0), rel=2e-3, abs=1e-12)


def test_estimate_equals_the_definition(tied):
    time, status = tied.time.to_numpy(), tied.status.to_numpy()
    free, before = naive.curves(time, status, 3)
    expected = next(q for q in range(1, 50) if (naive.curves(time, status, 3 + q)[1] - before) / free >= 0.4)
    result = residual_quantile(time, status, landmark=3, quantile=0.4)
    assert (result.estimate, result.estimator) == (expected, "aalen-johansen")


def test_interval_covers_the_true_quantile_with_unequal_centres():
    # A gamma frailty of variance 1/5 on a unit hazard gives S(t) = (1 + t / 5) ^ -5.
    truth = (5 + 0.3) * (2**0.2 - 1)
    generator, covered = np.random.default_rng(6), 0
    for _ in range(300):
        share = generator.lognormal(size=30)
        centre = generator.choice(30, 500, p=share / share.sum())
        life, loss = generator.exponential(1 / generator.gamma(5, 0.2, 30)[centre]), generator.exponential(3, 500)
        result = residual_quantile(np.minimum(life, loss), life <= loss, landmark=0.3, quantile=0.5, cluster=centre)
        covered += (result.lower or 0) <= truth <= (result.upper or np.inf)
    assert stats.binomtest(covered, 300, 0.95).pvalue > 0.001
