"""The imputation model: its parts on paper and against statsmodels, and the whole by simulation."""

import numpy as np
import pytest
from scipy.special import expit
from statsmodels.discrete.discrete_model import MNLogit

from qrlife.stats.design import Covariate
from qrlife.stats.imputation.chained_equations import impute
from qrlife.stats.imputation.draws import draw_levels, nearest_donors, posterior_mode
from qrlife.stats.imputation.predictors import centre_means, hazard_at_exit
from qrlife.stats.patients import Patients, everyone
from qrlife.stats.timeline import Timeline


def test_the_hazard_at_exit_on_paper():
    # Events at 1 (4 at risk), 3 (2 at risk) and 4 (1 at risk).
    timeline = Timeline.of(np.array([3.0, 1, 4, 2]), np.array([1, 1, 1, 0]))
    assert hazard_at_exit(timeline) == pytest.approx([3 / 4, 1 / 4, 7 / 4, 1 / 4])
    assert hazard_at_exit(timeline, landmark=2) == pytest.approx([1 / 2, 0, 3 / 2, 0])


def test_the_mean_of_the_other_patients_on_paper():
    # The deviations are -3, -1 and 1, 3. The mean squares are 16 and 2, so within / between is 2 / 7.
    values, centre = np.array([0, 2, np.nan, 4, 6]), np.array([0, 0, 0, 1, 1])
    means = np.array([-1, -3, -4, 3, 1]) / (np.array([1, 1, 2, 1, 1]) + 2 / 7)
    assert centre_means(Covariate("x", values), centre)[:, 0] == pytest.approx((means - means.mean()) / means.std())


def test_the_donors_are_the_five_nearest_by_a_full_search():
    generator = np.random.default_rng(1)
    fitted = generator.normal(size=40)
    for wanted in (-9.0, 0.1, 1.0, 9.0):
        donors = nearest_donors(fitted, np.full(300, wanted), generator)
        assert set(donors) == set(np.argsort(np.abs(fitted - wanted))[:5])


def test_every_donor_with_the_same_mean_can_be_chosen():
    donors = nearest_donors(np.repeat([0.0, 1.0], 30), np.zeros(2000), np.random.default_rng(1))
    assert set(donors) == set(range(30))


@pytest.mark.parametrize("cuts", [[0], [-0.5, 0.5]])
def test_in_a_large_sample_the_posterior_is_the_fit_of_statsmodels(cuts):
    generator = np.random.default_rng(1)
    predictors = np.column_stack([np.ones(4000), generator.normal(size=(4000, 2))])
    levels = np.digitize(predictors @ [0.2, 0.6, -0.3] + generator.normal(size=4000), cuts)
    fit = MNLogit(levels, predictors).fit(disp=0)
    mode, root = posterior_mode(predictors, levels)
    assert mode == pytest.approx(fit.params.T.ravel(), abs=0.005)
    assert np.sqrt(np.diag(np.linalg.inv(root.T @ root))) == pytest.approx(fit.bse.T.ravel(), rel=0.02)


def test_a_level_that_the_predictors_separate_is_drawn_on_its_own_side():
    generator = np.random.default_rng(1)
    predictors = np.column_stack([np.ones(200), np.repeat([-0.5, 0.5], 100)])
    levels = np.repeat([0, 2], 100)
    draws = [draw_levels(predictors, levels, predictors, generator)[0] for _ in range(20)]
    assert np.mean(draws == levels) > 0.9


def test_values_that_are_missing_by_outcome_and_group_are_recovered():
    """The truth is the values before they were removed. They predict only the events after the landmark."""
    generator, size = np.random.default_rng(1), 6000
    group, centre = generator.integers(2, size=size), generator.integers(30, size=size)
    number = generator.normal(size=size) + 0.5 * group + 0.5 * generator.normal(size=30)[centre]
    level = 1 * (generator.random(size) < expit(number))
    early, late = generator.exponential(2, size), 1 + generator.exponential(2 * np.exp(-0.6 * number - 0.5 * level))
    life = np.where(early < 1, early, late)
    time, status = np.minimum(life, 2.5), 1 * (life < 2.5)
    lost, level_lost = generator.random((2, size)) < 0.1 + 0.5 * status * group
    covariates = (
        Covariate("x", np.where(lost, np.nan, number)),
        Covariate("z", np.where(level_lost, -1, level), ("no", "yes")),
    )
    patients = Patients(time, status, Covariate("group", group, ("a", "b")), centre, covariates)
    datasets = impute(patients, [1.0], 5, seed=1)
    for rows in (time < 1, (time > 1) & (status == 1)):
        for place, (truth, missing) in enumerate(((number, lost), (level, level_lost))):
            chosen = rows & missing & (group == 1)
            imputed = np.mean([dataset.covariates[place].values[chosen] for dataset in datasets])
            # The error of the removed values' own mean, and about as much again from the fit: three of each.
            assert abs(imputed - truth[chosen].mean()) < 3 * truth[chosen].std() * np.sqrt(2 / chosen.sum())
    assert all((dataset.covariates[0].values[~lost] == number[~lost]).all() for dataset in datasets)


def test_more_data_sets_leave_the_first_ones_alone_even_with_few_patients():
    covariates = (
        Covariate("x", np.array([1, 2, np.nan, 4, np.nan])),
        Covariate("z", np.array([0, -1, 1, 1, 0]), (0, 1)),
    )
    patients = Patients(np.arange(1.0, 6), np.array([1, 0, 1, 1, 0]), everyone(5), covariates=covariates)
    two, nine = (impute(patients, [2.0], count, seed=3) for count in (2, 9))
    assert (two[1].covariates[0].values == nine[1].covariates[0].values).all()
    assert {value for dataset in nine for value in dataset.covariates[0].values} == {1, 2, 4}


@pytest.mark.parametrize("rare", [0, 2])
def test_a_level_seen_once_stays_rare(rare):
    """Expected: about its observed share of 1%, because the predictors are noise and the same for both sets."""
    generator, shares = np.random.default_rng(0), []
    for _ in range(60):
        predictors = np.column_stack([np.ones(200), generator.normal(size=(200, 12))])
        codes = generator.choice([code for code in range(3) if code != rare], 100)
        codes[0] = rare
        shares.append(np.mean(draw_levels(predictors[:100], codes, predictors[100:], generator)[0] == rare))
    assert 0.003 < np.mean(shares) < 0.03
