"""Curves and comparisons with delayed entry, on paper and against R and statsmodels."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from statsmodels.duration.survfunc import SurvfuncRight
from support import naive
from support.patients import codes, column, compared, patients_of

from qrlife import compare_quantiles, compare_risks, residual_quantile
from qrlife.stats.curves.group_curves import GroupCurves
from qrlife.stats.curves.horizons import measure_at
from qrlife.stats.design import Design
from qrlife.stats.hazards.hazard_model import fit_hazards


@pytest.fixture
def late(tied):
    """The entry times of support/from_r/landmark.R."""
    return np.minimum((np.arange(1, 241) % 3 == 0) * tied.position * 1.5, tied.time - 1)


def test_a_timeline_with_entry_times_and_weights_is_that_of_statsmodels(tied):
    entry, weight = (tied.time * (tied.age % 4) // 5).to_numpy(float), (1.0 + tied.position).to_numpy()
    patients = replace(patients_of(tied.time, tied.status > 0), entry=entry, weight=weight)
    # statsmodels has a patient at risk from the time of entry on, and whole-number times make half a day harmless.
    peer = SurvfuncRight(tied.time, tied.status > 0, entry=entry + 0.5, freq_weights=weight)
    assert patients.timeline.survival[1:][patients.timeline.events > 0] == pytest.approx(peer.surv_prob)
    assert len(patients.at(3)) == patients.timeline.at_risk_after(3) == ((entry <= 3) & (tied.time > 3)).sum()


def test_delayed_entry_on_paper():
    # At risk: 2 at time 2, as the third enters only then; 3 at time 4; and 2 at time 5. Survival: 1/2, 1/3, 1/6.
    time, status, entry = [2, 5, 4, 6], [1, 1, 1, 0], [0, 0, 2, 3]
    quantiles = [residual_quantile(time, status, landmark=0, quantile=share, entry=entry) for share in (0.5, 0.66, 0.8)]
    assert [(quantile.estimate, quantile.at_risk) for quantile in quantiles] == [(2, 2), (4, 2), (5, 2)]
    assert "thin-start" in codes(quantiles[0])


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
    at_risk, entry = tied[tied.time > 2], late[tied.time > 2]
    spread = at_risk.time + np.arange(1, len(at_risk) + 1) / 1000
    patients = patients_of(spread, at_risk.status, group=at_risk.group, entry=entry - (entry > 0) / 4)
    # R's finegray pools the weights over the groups, so this fit does too.
    fit = fit_hazards(patients.timeline, Design.of([patients.group], len(at_risk)))
    assert np.exp(fit.coefficients) == approx(from_landmark["late_fine_gray"])


def test_with_delayed_entry_the_influence_at_the_profile_is_a_derivative(tied, late):
    sample, entry = tied[:30], late[:30].to_numpy()
    time, event, x = sample.time.to_numpy(), sample.status.to_numpy() > 0, (sample.age.to_numpy() - 50) / 10
    at_risk = (time >= time[:, None]) & (entry < time[:, None])

    def risk(weights):
        beta = 0.0
        for _ in range(8):
            totals = [at_risk @ (weights * np.exp(beta * x) * x**power) for power in range(3)]
            mean = totals[1] / totals[0]
            beta += (weights * event) @ (x - mean) / ((weights * event) @ (totals[2] / totals[0] - mean**2))
        return 1 - np.exp(-((weights * event * (time <= 7)) / totals[0]).sum())

    patients = patients_of(time, event, entry=entry, covariates=x, profile=[0])
    estimate = measure_at(GroupCurves(patients, "independent", adjusted=True).curve(0, 0), "risk", 7)
    assert estimate.totals == approx(naive.derivatives(risk, 30), abs=1e-7)


def test_entry_times_of_0_change_no_estimate(tied):
    data, zeros = (tied.time - 1, tied.status, tied.group), {"entry": np.zeros(240)}
    for landmark in (0, 2):
        cell = {"landmark": landmark, "cluster": tied.centre}
        assert compare_risks(*data, **cell, horizon=8, **zeros) == compare_risks(*data, **cell, horizon=8)
        rows = (
            compare_quantiles(*data, **cell, quantile=0.25, **options).estimates.values() for options in (zeros, {})
        )
        assert [(a.estimate, a.at_risk) == (b.estimate, b.at_risk) for a, b in zip(*rows, strict=True)] == [True] * 3


def test_no_curve_before_the_first_entry_or_past_a_gap():
    time, status, entry = [5, 6, 7, 8, 12, 13], [1, 0, 0, 0, 1, 1], [3, 3, 3, 3, 10, 10]
    quantiles = [residual_quantile(time, status, landmark=at, quantile=0.5, entry=entry) for at in (1, 4, 10)]
    assert [quantile.estimate for quantile in quantiles] == [None, None, 2]
    assert [quantile.status.code for quantile in quantiles[:2]] == ["not-yet-entered", "not-reached-before-gap"]
    with pytest.warns(UserWarning, match="For 1 patient, entry is at or after"):
        assert residual_quantile([*time, 4], [*status, 1], landmark=3, quantile=0.25, entry=[*entry, 4]).estimate == 2


def test_centres_that_join_after_the_horizon_add_no_degrees_of_freedom():
    generator, centre = np.random.default_rng(6), np.arange(3000) % 30
    entry = (centre >= 3) * 0.6
    time, early = entry + generator.exponential(size=3000), centre < 3
    data, cell = (time, np.ones(3000), np.arange(3000) // 30 % 2), {"landmark": 0, "horizon": 0.5}
    all_centres = compare_risks(*data, **cell, cluster=centre, entry=entry)
    alone = compare_risks(*(values[early] for values in data), **cell, cluster=centre[early])
    assert (all_centres.p_value, all_centres.estimates[0].upper) == approx((alone.p_value, alone.estimates[0].upper))
    assert "few-centres" in codes(all_centres)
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
