"""Weights, comparisons within centres, the test among those at risk, and delayed entry."""

import tracemalloc
from dataclasses import replace

import naive
import numpy as np
import pytest
from patients import column, compared, patients_of
from pytest import approx
from statsmodels.discrete.discrete_model import MNLogit

from qrlife import InputError, compare_quantiles, compare_risks, residual_quantile
from qrlife.stats.curves.group_curves import GroupCurves
from qrlife.stats.curves.horizons import MEASURES, measure_at
from qrlife.stats.design import Design, EventByLandmark
from qrlife.stats.hazards.hazard_model import fit_hazards
from qrlife.stats.weights.weighted_curves import WeightedCurves


@pytest.fixture
def late(tied):
    """The entry times of from_r/landmark.R."""
    return np.minimum((np.arange(1, 241) % 3 == 0) * tied.position * 1.5, tied.time - 1)


def codes(result):
    return [each.code for each in result.warnings]


@pytest.mark.parametrize(("weights", "expected"), [("overlap", [11 / 19, 14 / 19]), ("population", [5 / 9, 2 / 3])])
def test_weights_on_paper(weights, expected):
    # The young are 3 of a and 3 of b, with risks of 2/3 and 1; the old are 2 of a and 10 of b, with risks of 1/2.
    # The population has 6 young to 12 old. The overlap has 3 * 3 / 6 young to 2 * 10 / 12 old, which is 9 to 10.
    time = [1, 1, 9, 1, 9] + [1, 1, 1] + [1, 9] * 5
    age = ["young"] * 3 + ["old"] * 2 + ["young"] * 3 + ["old"] * 10
    result = compare_risks(
        time, [1] * 18, ["a"] * 5 + ["b"] * 13, landmark=0, horizon=5, standardise=age, weights=weights
    )
    assert [each.estimate for each in result.estimates.values()] == approx(expected)


@pytest.mark.parametrize("weights", ["overlap", "population"])
def test_weighted_curves_agree_with_r(tied, from_landmark, weights):
    options = {"standardise": tied[["age", "flag"]], "weights": weights, "measure": "event-free"}
    result = compare_risks(tied.time, tied.status > 0, tied.group, landmark=2, horizon=8, **options)
    assert [each.estimate for each in result.estimates.values()] == approx(from_landmark[weights], abs=1e-6)


def test_the_fit_with_an_intercept_for_each_centre_is_that_of_statsmodels(tied):
    patients = patients_of(tied.time, tied.status, group=tied.group, cluster=tied.centre, standardise=tied[["age"]])
    fit = WeightedCurves(patients, "within-centres", "overlap", competing=True)
    kept = fit.patients
    x = np.column_stack([np.eye(kept.cluster.max() + 1)[kept.cluster], kept.standardised[0].values])
    assert approx(MNLogit(kept.group.codes, x).fit(disp=0).predict(), abs=1e-8) == fit.weighting.fit.chance.T


@pytest.mark.parametrize(("inference", "kind"), [("independent", "population"), ("within-centres", "overlap")])
def test_influences_with_the_fit_equal_numerical_derivatives(tied, inference, kind):
    own = tied[(tied.time > 2) & (tied.centre > 7)][::2]
    time, status, group, size = own.time.to_numpy(), own.status.to_numpy(), own.group.to_numpy(), len(own)
    patients = patients_of(time, status, group=group, cluster=own.centre, standardise=own[["age"]])
    curve = WeightedCurves(patients, inference, kind, competing=True).curve(1, 2)
    x = np.column_stack([np.ones(size), own.age - 50, *[own.centre == 9] * (inference == "within-centres")])

    def estimate(counts):
        weights, rows = counts * naive.group_weights(group, x, kind, counts), group == 2
        return naive.at_horizon(time[rows], status[rows], 2, 6, weights[rows])

    expected = naive.derivatives(estimate, size)
    found = [measure_at(curve, measure, 6) for measure in MEASURES]
    assert approx(expected, abs=1e-7) == np.array([each.totals for each in found]).T
    # Three groups have two equations, each with an intercept for both centres and a term for age.
    in_centre = own.groupby("centre").time.transform("size").to_numpy()
    inflation = in_centre / (in_centre - 2) * (size - 4) / (size - 6) if inference == "within-centres" else 1
    assert found[0].standard_error ** 2 == approx((inflation * expected[:, 0]) @ expected[:, 0])


def test_the_interpolated_errors_of_a_weighted_curve_are_close_to_the_exact_ones():
    generator = np.random.default_rng(4)
    group, centre = generator.integers(2, size=600), generator.integers(25, size=600)
    x = generator.normal(group)
    time = generator.exponential(np.exp(-x))
    patients = patients_of(time, generator.random(600) < 0.8, group=group, cluster=centre, standardise=x)
    curve = WeightedCurves(patients, "small-sample", "overlap", competing=False).curve(0, 0)
    steps = np.flatnonzero((curve.values > 0.05) & (curve.values < 0.9))
    assert curve.standard_error(0.5)[steps] == approx([curve.at_step(step).standard_error for step in steps], rel=0.05)


def test_overlap_weights_balance_two_groups_exactly(tied):
    patients = patients_of(
        tied.time, tied.status, group=tied.age > 45 + 5 * tied.position % 17, standardise=tied[["age", "flag"]]
    )
    tables = compared(patients, horizons=(8.0,), standardise=("age", "flag"), restart=True)
    assert column(tables, "balance", "after") == [0, 0]
    ages = [own.standardised[0].values for own in map(patients.at(2).of_groups, patients.levels)]
    gap = np.ptp([age.mean() for age in ages]) / np.sqrt(np.mean([age.var() for age in ages]))
    assert column(tables, "balance", "before")[0] == approx(gap)
    assert set(column(tables, "horizons", "estimator")) == {"aalen-johansen", "weighted"}


def test_a_level_that_one_group_lacks_is_named_and_left_out_or_is_the_reason(tied):
    level = np.where((tied.group > 1) & (tied.position == 1), "rare", np.where(tied.flag, "x", "y"))
    cell = {"landmark": 2, "horizon": 8}
    result = compare_risks(tied.time, tied.status, tied.group, **cell, standardise={"stage": level})
    rest = tied[level != "rare"]
    without = compare_risks(rest.time, rest.status, rest.group, **cell, standardise={"stage": level[level != "rare"]})
    assert result.estimates == without.estimates
    assert "No patient at risk in 1 has the level stage: rare" in result.warnings[0].message
    refused = compare_risks(
        tied.time, tied.status, tied.group, **cell, standardise={"stage": level}, weights="population"
    )
    assert refused.status == refused.estimates[2].status == "no patient at risk in 1 has the level stage: rare"


def test_separation_poor_overlap_and_a_group_in_centres_of_its_own(tied):
    cell = {"landmark": 2, "quantile": 0.25, "cluster": tied.centre}
    apart = compare_quantiles(tied.time, tied.status, tied.age > 50, **cell, standardise=tied[["flag", "age"]])
    assert apart.status == "the groups cannot be weighted alike, because age separates them"
    poor = compare_quantiles(
        tied.time, tied.status, tied.age > 45 + 2 * tied.position, **cell, standardise=tied[["age"]]
    )
    assert poor.p_value is not None and "poor-overlap" in codes(poor)
    alone = compared(
        patients_of(tied.time, tied.status, group=tied.centre > 6, cluster=tied.centre),
        quantiles=(0.25,),
        inference="within-centres",
        restart=True,
    )
    reasons = {row["status"] for name in ("tests", "effects", "landmark_models") for row in alone[name]}
    assert reasons == {"no centre has patients of every group at risk"}
    assert None not in column(alone, "estimates", "estimate", estimator="aalen-johansen")


def test_within_centres_the_hazard_models_and_tests_are_rs_stratified_ones(tied, from_landmark):
    # The first three centres keep only one group, so they must drop out.
    group = np.where(tied.centre > 3, tied.group, 1)
    patients = patients_of(tied.time, tied.status, group=group, cluster=tied.centre)
    tables = compared(patients, horizons=(8.0,), inference="within-centres", restart=True)
    assert column(tables, "landmark_models", "estimate", model="cox") == approx(from_landmark["by_centre"])
    expected = [from_landmark["log_rank_by_centre"], from_landmark["gray_by_centre"]]
    assert column(tables, "curve_tests", "statistic", primary=True) == approx(expected)
    at_risk = tied.assign(group=group)[tied.time > 2]
    lacking = at_risk[at_risk.groupby("centre").group.transform("nunique") < 3]
    assert column(tables, "weighting", "left_out") == [(lacking.group == each).sum() for each in (1, 2, 3)]


def test_500_centres_build_no_matrix_of_patients_by_centres():
    generator, size = np.random.default_rng(5), 20_000
    arguments = generator.exponential(size=size), np.ones(size), generator.integers(2, size=size)
    options = {"cluster": generator.integers(500, size=size), "inference": "within-centres"}
    tracemalloc.start()
    assert compare_quantiles(*arguments, landmark=0, quantile=0.5, **options).p_value is not None
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size * 500 * 8 / 5


def test_the_test_among_those_at_risk_on_paper():
    # After the landmark the pooled median is 4, by which 3 of 4 and 1 of 4 have had the event, each with variance 3/64.
    time, group = [0.5, 0.7, 2, 3, 4, 8, 5, 6, 7, 9], list("abaaaabbbb")
    result = compare_quantiles(time, [1] * 10, group, landmark=1, quantile=0.5, restart=True, inference="independent")
    assert (result.pooled_quantile, result.statistic) == (4, approx(0.25 / (6 / 64)))
    alone = compare_quantiles(
        time, [1] * 10, None, landmark=1, quantile=0.5, reference_value=2, restart=True, inference="independent"
    )
    assert alone.statistic == approx(0.25**2 / (3 / 16 / 8))


def test_delayed_entry_on_paper():
    # At risk: 2 at time 2, as the third enters only then; 3 at time 4; and 2 at time 5. Survival: 1/2, 1/3, 1/6.
    time, status, entry = [2, 5, 4, 6], [1, 1, 1, 0], [0, 0, 2, 3]
    found = [residual_quantile(time, status, landmark=0, quantile=share, entry=entry) for share in (0.5, 0.66, 0.8)]
    assert [(each.estimate, each.at_risk) for each in found] == [(2, 2), (4, 2), (5, 2)]
    assert "thin-start" in codes(found[0])


def test_delayed_entry_agrees_with_r(tied, late, from_landmark):
    options = {"horizons": (8.0,), "restart": True}
    tables = compared(
        patients_of(tied.time, tied.status > 0, group=tied.group, entry=late), inference="independent", **options
    )
    assert column(tables, "horizons", "estimate", measure="event-free") == approx(from_landmark["late_free"])
    assert column(tables, "horizons", "standard_error", measure="risk") == approx(from_landmark["late_error"])
    adjusted = {"cluster": tied.centre, "covariates": tied[["age"]], "profile": [50]}
    tables = compared(patients_of(tied.time, tied.status, group=tied.group, entry=late, **adjusted), **options)
    assert column(tables, "landmark_models", "estimate", model="cox") == approx(from_landmark["late_cox"])
    assert column(tables, "landmark_models", "standard_error", model="cox") == approx(from_landmark["late_cox_error"])
    own, entry = tied[tied.time > 2], late[tied.time > 2]
    spread = own.time + np.arange(1, len(own) + 1) / 1000
    patients = patients_of(spread, own.status, group=own.group, entry=entry - (entry > 0) / 4)
    # R's finegray pools the weights over the groups, so this fit does too.
    fit = fit_hazards(patients.timeline, Design.of([patients.group], len(own)))
    assert np.exp(fit.coefficients) == approx(from_landmark["late_fine_gray"])


def test_with_delayed_entry_the_influence_at_the_profile_is_a_derivative(tied, late):
    own, entry = tied[:30], late[:30].to_numpy()
    time, event, x = own.time.to_numpy(), own.status.to_numpy() > 0, (own.age.to_numpy() - 50) / 10
    at_risk = (time >= time[:, None]) & (entry < time[:, None])

    def risk(weights):
        beta = 0.0
        for _ in range(8):
            totals = [at_risk @ (weights * np.exp(beta * x) * x**power) for power in range(3)]
            mean = totals[1] / totals[0]
            beta += (weights * event) @ (x - mean) / ((weights * event) @ (totals[2] / totals[0] - mean**2))
        return 1 - np.exp(-((weights * event * (time <= 7)) / totals[0]).sum())

    patients = patients_of(time, event, entry=entry, covariates=x, profile=[0])
    found = measure_at(GroupCurves(patients, "independent", adjusted=True).curve(0, 0), "risk", 7)
    assert found.totals == approx(naive.derivatives(risk, 30), abs=1e-7)


def test_entry_times_of_0_change_no_estimate(tied):
    data, zeros = (tied.time - 1, tied.status, tied.group), {"entry": np.zeros(240)}
    for landmark in (0, 2):
        cell = {"landmark": landmark, "cluster": tied.centre}
        assert compare_risks(*data, **cell, horizon=8, **zeros) == compare_risks(*data, **cell, horizon=8)
        found = (compare_quantiles(*data, **cell, quantile=0.25, **each).estimates.values() for each in (zeros, {}))
        assert [(a.estimate, a.at_risk) == (b.estimate, b.at_risk) for a, b in zip(*found, strict=True)] == [True] * 3


def test_no_curve_before_the_first_entry_or_past_a_gap():
    time, status, entry = [5, 6, 7, 8, 12, 13], [1, 0, 0, 0, 1, 1], [3, 3, 3, 3, 10, 10]
    found = [residual_quantile(time, status, landmark=at, quantile=0.5, entry=entry) for at in (1, 4, 10)]
    assert [each.estimate for each in found] == [None, None, 2]
    assert [each.status.code for each in found[:2]] == ["not-yet-entered", "not-reached-before-gap"]
    with pytest.warns(UserWarning, match="For 1 patient, entry is at or after"):
        assert residual_quantile([*time, 4], [*status, 1], landmark=3, quantile=0.25, entry=[*entry, 4]).estimate == 2


def test_the_status_at_a_landmark():
    # An event before, on and after the landmark; a censoring before and on it; a competing event before it.
    had = EventByLandmark(
        "had", np.zeros(6), ("No", "Yes"), time=np.array([1.0, 2, 3, 1, 2, 1]), status=np.array([1, 1, 1, 0, 0, 2])
    )
    assert had.at(2).values.tolist() == [1, 1, 0, -1, 0, 0]
    patients = replace(patients_of([9, 9, 9, 9, 9, 1], [1] * 6), group=had)
    assert patients.restarted(2).group.values.tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": "population"}, "no effect without `standardise`"),
        ({"inference": "within-centres"}, "needs each patient's centre"),
        ({"restart": True, "link": "logit"}, "`link` belongs to the test on the whole cohort"),
        ({"entry": [0] * 4, "censoring_strata": [1, 1, 2, 2]}, "Censoring strata do not go with `entry`"),
        ({"standardise": [1, 2, 3, 4], "covariates": [1, 2, 3, 4], "profile": [2]}, "there is no profile"),
        ({"entry": [5] * 4}, "Every entry is at or after"),
        ({"restart": "yes"}, "must be True or False"),
    ],
)
def test_options_that_cannot_go_together(options, message):
    with pytest.raises(InputError, match=message):
        compare_quantiles([1, 2, 3, 4], [1] * 4, list("abab"), landmark=0, quantile=0.5, **options)


def test_centres_that_join_after_the_horizon_add_no_degrees_of_freedom():
    generator, centre = np.random.default_rng(6), np.arange(3000) % 30
    entry = (centre >= 3) * 0.6
    time, early = entry + generator.exponential(size=3000), centre < 3
    data, cell = (time, np.ones(3000), np.arange(3000) // 30 % 2), {"landmark": 0, "horizon": 0.5}
    found = compare_risks(*data, **cell, cluster=centre, entry=entry)
    alone = compare_risks(*(each[early] for each in data), **cell, cluster=centre[early])
    assert (found.p_value, found.estimates[0].upper) == approx((alone.p_value, alone.estimates[0].upper))
    assert "few-centres" in codes(found)
    quantile = residual_quantile(*data[:2], landmark=0, quantile=0.2, cluster=centre, entry=entry)
    assert (
        quantile.lower
        == residual_quantile(
            time[early], [1] * 300, landmark=0, quantile=0.2, cluster=centre[early], entry=entry[early]
        ).lower
    )


def test_entry_that_differs_by_group_does_not_bias_the_fine_gray_ratio():
    generator, group = np.random.default_rng(7), np.arange(20_000) % 2
    time, status = generator.exponential(size=20_000), generator.choice([0, 1, 2], 20_000, p=[0.1, 0.4, 0.5])
    entry = group * (generator.random(20_000) < 0.8) * generator.uniform(0, 1.5, 20_000)
    patients = replace(patients_of(time, status, group=group), entry=entry).subset(entry < time)
    tables = compared(patients, landmarks=(0.0,), horizons=(1.0,), restart=True)
    # With weights pooled over the groups it is 1.3; its standard error is 0.03.
    assert column(tables, "landmark_models", "estimate", model="fine-gray") == [approx(1, abs=0.1)]


def test_three_groups_within_triples_hold_their_size_and_are_warned_of():
    generator, rejected = np.random.default_rng(8), 0
    options = {"landmark": 0, "horizon": 0.7, "cluster": np.arange(300) // 3, "inference": "within-centres"}
    for _ in range(100):
        result = compare_risks(generator.exponential(size=300), [1] * 300, np.arange(300) % 3, **options)
        rejected += result.p_value < 0.05
    # Counting the terms of one equation alone rejects 23%.
    assert rejected < 12 and "small-centres" in codes(result)
