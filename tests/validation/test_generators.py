"""Each generator against its closed-form truth, and each truth against the value that its paper prints."""

from dataclasses import replace
from math import exp, log

import numpy as np
import pytest

from qrlife.stats.population.population_comparison import PopulationComparison
from qrlife.validation.generators import copula, stable
from qrlife.validation.generators.base import positive_stable, solve
from qrlife.validation.generators.centres import Registry, unequal_centres
from qrlife.validation.trials.ahn_logan import Adjusted, Frailty
from qrlife.validation.trials.crossing import Crossing
from qrlife.validation.trials.hazard_ratios import UnequalCentres
from qrlife.validation.trials.population import LIFE_TABLE, Excess
from qrlife.validation.trials.risks import RareEvents


@pytest.fixture
def generator():
    return np.random.default_rng(1)


def share_with_event(patients, rows, landmark, quantile, weight=None):
    """The residual incidence at `quantile`, by an Aalen-Johansen sum that owes nothing to qrlife.stats."""
    rows = rows & (patients.time > landmark)
    time, status = patients.time[rows], patients.status[rows]
    weight = np.ones(len(time)) if weight is None else weight[rows]
    times, index = np.unique(time, return_inverse=True)
    at_risk = np.cumsum(np.bincount(index, weight)[::-1])[::-1]
    before = np.append(1, np.cumprod(1 - np.bincount(index, weight * (status > 0)) / at_risk)[:-1])
    return np.sum((before * np.bincount(index, weight * (status == 1)) / at_risk)[times <= landmark + quantile + 1e-9])


@pytest.mark.parametrize("index", [0.25, 0.5, 1])
def test_positive_stable_draws_have_their_laplace_transform(generator, index):
    draws = positive_stable(generator, index, 200_000)
    for s in (0.3, 1, 4):
        assert np.exp(-s * draws).mean() == pytest.approx(exp(-(s**index)), abs=0.004)


def test_solve_refuses_a_level_that_is_never_reached():
    assert solve(lambda x: x**2, 2) == pytest.approx(2**0.5, rel=1e-11)
    with pytest.raises(ValueError, match="does not reach"):
        solve(lambda x: 1 - exp(-x), 2)


# Ahn and Logan 2014, section 4.
@pytest.mark.parametrize(
    ("gamma", "p", "printed"),
    [
        (1, 0.5, log(2)),
        (1, 0.4, log(8 / 3)),
        (1, 0.6, log(12 / 7)),
        (0.5, 0.27, 1.327),
        (0.5, 0.3, 1.152),
        (0.5, 0.8, 0.429),
    ],
)
def test_frailty_quantiles_are_those_printed(generator, gamma, p, printed):
    model = stable.Stable(gamma, p)
    assert model.quantile(0.3, 0.25) == pytest.approx(printed, abs=0.001)
    patients = stable.draw(generator, [model], 60_000, rate=0.1)
    assert share_with_event(patients, patients.group == 0, 0.3, printed) == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(("gamma", "p"), [(1, 0.5), (0.5, 0.27)])
def test_frailty_scenarios_censor_half(generator, gamma, p):
    models, rate = Frailty(gamma=gamma, clusters=1, groups=2, p=p).settings["size"]
    assert np.mean(stable.draw(generator, models, 40_000, rate).status == 0) == pytest.approx(0.5, abs=0.01)


# Ahn and Logan 2016, section 5. Under competing risks the article gives the shares of the causes but not its p, and
# solving for p gives its quantiles within 3%.
@pytest.mark.parametrize(
    ("psi", "competing", "printed"),
    [
        (1, False, 0.255),
        (0.5, False, 0.107),
        (0.25, False, 0.013),
        (1, True, 0.341),
        (0.5, True, 0.194),
        (0.25, True, 0.068),
    ],
)
def test_adjusted_quantiles_and_shares_are_those_printed(generator, psi, competing, printed):
    trial = Adjusted(psi=psi, clusters=150_000, groups=1, competing=competing)
    assert trial.truth == (pytest.approx(printed, rel=0.03) if competing else pytest.approx(printed, abs=0.0005))
    patients = trial.draw(generator)
    shares = np.bincount(patients.status) / len(patients.status)
    assert shares == pytest.approx([0.4, 0.3, 0.3] if competing else [0.5, 0.5], abs=0.006)
    profile = np.all([values == 1 for values in patients.covariates.values()], axis=0)
    assert share_with_event(patients, profile, trial.landmark, trial.truth) == pytest.approx(trial.quantile, abs=0.012)


def test_the_last_group_has_the_hazard_ratio_of_the_power_scenario(generator):
    patients = Adjusted(psi=0.5, clusters=100_000, groups=2).draw(generator, 0.5)
    rows = (patients.group == 1) & (patients.covariates["z1"] == 0) & (patients.covariates["z2"] == 1)
    assert share_with_event(patients, rows, 0, 0.1) == pytest.approx(1 - exp(-exp(0.5 + 0.5) * 0.1**0.5), abs=0.012)


# Ahn and Logan 2014, section 4.
@pytest.mark.parametrize(
    ("family", "rate"),
    [("E", 2 / 3 * log(2)), ("W", 4 / 15 * log(2)), ("G", log(2) / 3 / (exp(2 / 3) - exp(1 / 6))), ("L", 1)],
)
def test_copula_margins_have_the_printed_rates_and_their_medians(generator, family, rate):
    assert copula.Margin(family, 1.5).rate == pytest.approx(rate)
    patients = copula.draw(generator, [copula.Margin(family, 1.5), copula.Margin(family, 2)], 60_000, 0.5)
    assert np.mean(patients.status) == pytest.approx(0.5, abs=0.008)
    for group, median in enumerate((1.5, 2)):
        assert share_with_event(patients, patients.group == group, 0.5, median) == pytest.approx(0.5, abs=0.012)


@pytest.mark.parametrize("rho", [0, 0.5])
def test_the_copula_correlates_a_cluster(generator, rho):
    status = copula.draw(generator, [copula.Margin("E", 1.5)], 40_000, rho).status.reshape(-1, 2)
    # An event is the sign of a difference of two normals, so Sheppard's formula gives how often two patients agree.
    assert np.mean(status[:, 0] == status[:, 1]) == pytest.approx(0.5 + np.arcsin(rho) / np.pi, abs=0.01)


@pytest.mark.parametrize("competing", [False, True])
@pytest.mark.parametrize("times", ["days", "months"])
def test_the_registry_quantile_is_the_first_recorded_time_to_reach_its_share(generator, competing, times):
    registry = Registry(centres=40_000, patients=600_000, competing=competing, times=times, risk_effect=0.5)
    patients = registry.draw(generator)
    rows, step = patients.covariates["risk"] == 1, {"days": 1 / 30.4375, "months": 1}[times]
    for landmark in (3, 24):
        truth = registry.quantile(landmark, 0.25, (exp(0.5),))
        before, at = (share_with_event(patients, rows, landmark, time) for time in (truth - step, truth))
        assert before - 0.005 < 0.25 <= at + 0.005


def test_allocations_put_groups_within_and_between_centres(generator):
    spread = {}
    for allocation in ("within", "partly", "between"):
        patients = Registry(centres=300, patients=300_000, allocation=allocation).draw(generator)
        spread[allocation] = np.var(np.bincount(patients.cluster, patients.group) / np.bincount(patients.cluster))
    # The variances of a constant, a uniform and a fair coin.
    assert spread == pytest.approx({"within": 0, "partly": 1 / 12, "between": 1 / 4}, abs=0.015)


def test_centre_sizes_are_log_normal(generator):
    sizes = np.bincount(unequal_centres(generator, 3000, 3_000_000))
    assert (len(sizes), sizes.sum()) == (3000, 3_000_000)
    assert np.log(sizes).std() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("analysis", "groups", "competing", "landmark"),
    [
        ("unadjusted", 3, False, 0),
        ("restart", 2, True, 24),
        ("adjusted", 2, False, 3),
        ("standardised", 2, False, 3),
    ],
)
def test_crossing_groups_share_the_quantile_that_is_tested(generator, analysis, groups, competing, landmark):
    design = {"analysis": analysis, "groups": groups, "competing": competing, "landmark": landmark}
    trial = Crossing(**design, centres=100_000, patients=1_000_000, allocation="within", logit=False)
    patients, truth = trial.registry.draw(generator), trial.registry.crossing_at - landmark
    rows, weight = np.ones(len(patients.time), dtype=bool), None
    if analysis == "adjusted":
        rows = np.abs(patients.covariates["age"]) < 0.2
    if analysis == "standardised":
        # For normal ages about -0.5 and 0.5, the log odds of the second group equal the age, at any landmark.
        second = 1 / (1 + np.exp(-patients.covariates["age"]))
        weight = np.where(patients.group == 1, 1 - second, second)
    before, at, after = (
        [
            share_with_event(patients, rows & (patients.group == group), landmark, time, weight)
            for group in range(groups)
        ]
        for time in (truth / 1.2, truth, truth * 1.2)
    )
    assert at == pytest.approx([trial.quantile] * groups, abs=0.006)
    assert before == sorted(before, reverse=True) and after == sorted(after)
    assert (after[-1] - before[-1]) / (after[0] - before[0]) == pytest.approx(3, rel=0.1)


def test_the_targets_of_weights_have_their_closed_form_moments():
    registry = Registry(centres=2, age_effect=1.0, age_gap=1.0)
    population, overlap = (np.log(registry.ratios_by_age(weights)) for weights in ("population", "overlap"))
    # A mixture of unit normals about -0.5 and 0.5; and a density proportional to exp(-x^2 / 2) / cosh(x / 2).
    ages = np.linspace(-10, 10, 2001)
    overlap_variance = np.average(ages**2, weights=np.exp(-(ages**2) / 2) / np.cosh(ages / 2))
    assert (population.mean(), overlap.mean()) == pytest.approx((0, 0), abs=1e-6)
    assert (population.var(), overlap.var()) == pytest.approx((1.25, overlap_variance), abs=0.001)


def test_rare_events_have_the_stated_risks(generator):
    trial = RareEvents(centres=100_000, patients=1_000_000, allocation="within", risk=0.01)
    patients = replace(trial.registry, last_group_ratio=8).draw(generator)
    risks = [share_with_event(patients, patients.group == group, 3, 24) for group in (0, 1)]
    assert risks == pytest.approx([0.01, trial.higher_risk], rel=0.05)


def test_unequal_centres_have_the_stated_patients_of_each_group(generator):
    patients = UnequalCentres(layout="pairs and five large centres").draw(generator, 1.0)
    counts = np.bincount(2 * patients.cluster + patients.group).reshape(-1, 2)
    assert counts.tolist() == [[1, 1]] * 100 + [[197, 3]] * 5


def test_the_true_time_lost_is_the_gap_between_the_medians_of_many_patients(generator):
    # The expected median of so many patients has a standard error of about 0.04 years.
    trial = Excess(centres=30, excess=0.3)
    patients = trial.draw(generator, 200_000, np.arange(200_000))
    survivors = PopulationComparison(patients.at(1.0), LIFE_TABLE, 1.0, 1.0, "independent")
    observed = solve(lambda time: share_with_event(patients, patients.time > 0, 1.0, time), 0.5, 1, 5)
    assert survivors.expected_quantile(0.5) - observed == pytest.approx(trial.times_lost["early"], abs=0.15)
