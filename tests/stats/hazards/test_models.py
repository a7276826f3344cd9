"""The Cox and Fine-Gray models and their checks, on paper and against R."""

import numpy as np
import pytest
from scipy import stats

from qrlife.api.arguments import as_covariates
from qrlife.errors import NotEstimable
from qrlife.methods.superseded.resampled_cox import resampled_hazards
from qrlife.stats.design import Covariate, Design
from qrlife.stats.hazards.hazard_inference import censoring_test, hazard_ratios, robust_fits
from qrlife.stats.hazards.hazard_model import fit_hazards
from qrlife.stats.hazards.proportionality import proportionality
from qrlife.stats.inference.centres import Centres
from qrlife.stats.timeline import Timeline


def fit(time, status, covariates, profile=None, **options):
    timeline = Timeline.of(np.asarray(time, dtype=float), np.asarray(status, dtype=np.int64))
    return fit_hazards(timeline, Design.of(as_covariates(covariates, len(timeline)), len(timeline), profile), **options)


def fit_tied(tied, status, **options):
    return fit(tied.time, status, tied[["age", "flag"]], {"age": 60, "flag": 1}, **options)


def test_cox_on_paper():
    # The likelihood r / (2r + 1) * 1 / (r + 1) is greatest where 2 r^2 = 1.
    model = fit([2, 1, 3], [1, 1, 0], {"x": [0, 1, 1]}, {"x": 0})
    r = 2**-0.5
    assert np.exp(model.coefficients) == pytest.approx([r])
    assert model.cumulative_hazard()[-1] == pytest.approx(1 / (2 * r + 1) + 1 / (r + 1))


@pytest.mark.parametrize("case", ["cox", "cox_by_group"])
def test_cox_equals_coxph(tied, from_r, case):
    expected = from_r[case]
    model = fit_tied(tied, tied.status > 0, strata=tied.group.to_numpy() - 1 if case == "cox_by_group" else None)
    ratios = hazard_ratios(robust_fits(model, tied.centre.to_numpy() - 1, "small-sample"), 0.95)
    hazard = np.concatenate([model.cumulative_hazard(number)[1:] for number in range(len(model.strata))])
    assert model.coefficients == pytest.approx(expected["coefficients"], abs=1e-8)
    assert np.sqrt(np.diag(model.covariance)) == pytest.approx(expected["model"], abs=1e-8)
    assert [ratio.standard_error for ratio in ratios] == pytest.approx(expected["robust"], abs=1e-8)
    assert hazard == pytest.approx(expected["hazard"], abs=1e-7)


def test_proportionality_on_paper():
    # With r^2 = 1/2, both risk sets have the variance v = 2r / (2r + 1)^2 = r / (r + 1)^2, and the residuals are
    # -+ r / (r + 1). For ranks one apart the score is r / (r + 1), and its variance v / 2.
    (test,) = proportionality(fit([2, 1, 3], [1, 1, 0], {"x": [0, 1, 1]})).values()
    assert test.statistic == pytest.approx(2 * 2**-0.5)


def test_proportionality_equals_cox_zph(tied, from_r):
    covariates = {"age": tied.age, "group": tied.group.astype(str)}
    tests = proportionality(fit(tied.time, tied.status > 0, covariates, strata=tied.flag.to_numpy()))
    assert [test.statistic for test in tests.values()] == pytest.approx(from_r["proportionality"], rel=1e-6)


@pytest.mark.parametrize("competing", [False, True])
def test_proportionality_keeps_its_size(competing):
    # Fine and Gray's own design: F(t | x) = 1 - (1 - p (1 - exp(-t)))^exp(x / 2), and p = 1 gives Cox's model.
    generator, share, rejected = np.random.default_rng(5), 0.6 if competing else 1.0, 0
    for _ in range(400):
        x, unit, lost = generator.normal(size=300), generator.random(300), generator.uniform(0, 4, 300)
        reached = (1 - (1 - unit) ** np.exp(-x / 2)) / share
        first = reached < 1
        time = np.where(first, -np.log1p(-reached * first), generator.exponential(size=300))
        model = fit(np.minimum(time, lost), (time <= lost) * (2 - first), {"x": x})
        rejected += proportionality(model)["x"].p_value < 0.05
    assert stats.binomtest(rejected, 400, 0.05).pvalue > 0.001


@pytest.mark.parametrize("case", ["fine_gray", "fine_gray_strata"])
def test_fine_gray_equals_crr(tied, from_r, case):
    expected = from_r[case]
    model = fit_tied(tied, tied.status, censoring_strata=tied.flag.to_numpy() if case == "fine_gray_strata" else None)
    assert model.coefficients == pytest.approx(expected["coefficients"], abs=1e-7)
    assert np.unique(model.cumulative_hazard())[-len(expected["hazard"]) :] == pytest.approx(
        expected["hazard"], abs=1e-6
    )
    if case == "fine_gray":
        assert np.linalg.norm(model.influence, axis=0) == pytest.approx(expected["robust"], abs=1e-6)


def test_fine_gray_influence_with_censoring_strata_is_the_derivative_by_a_patients_weight(tied):
    # With strata, crr lets a stratum's weights act on that stratum's events only, so it is no reference here.
    # The martingale form differs from the derivative by about one part in the number at risk, here 50 or more.
    data = tied.assign(time=tied.time + np.linspace(0, 0.5, len(tied)))

    def refit(copies):
        rows = data.loc[data.index.repeat(copies)]
        return fit_tied(rows, rows.status, censoring_strata=rows.flag.to_numpy())

    patients = data.index[(data.status == 0) & (data.time < 4)]
    changes = [
        refit(20 + (data.index == i)).coefficients - refit(20 - (data.index == i)).coefficients for i in patients
    ]
    assert refit(1).influence[patients] == pytest.approx(10 * np.array(changes), rel=0.02, abs=2e-5)


def test_fine_gray_recovers_a_known_coefficient():
    # Fine and Gray's own model: F(t) = 1 - (1 - (1 - exp(-t)) / 2) ^ exp(0.7 x).
    generator = np.random.default_rng(2)
    x = generator.normal(size=20_000)
    share = 2 * (1 - generator.random(len(x)) ** np.exp(-0.7 * x))
    life = np.where(share < 1, -np.log1p(-share * (share < 1)), generator.exponential(1, len(x)))
    loss = generator.exponential(2, len(x))
    model = fit(np.minimum(life, loss), (life <= loss) * np.where(share < 1, 1, 2), {"x": x})
    assert abs(model.coefficients[0] - 0.7) < 4 * np.linalg.norm(model.influence)


@pytest.mark.parametrize(
    ("covariates", "reason"),
    [
        ({"arm": ["a"] * 4 + ["b"] * 4}, "arm: b is zero or infinite"),
        ({"noise": [3, 1, 4, 1, 5, 9, 2, 6], "dose": [8, 7, 6, 5, 4, 3, 2, 1]}, "dose is zero or infinite"),
        ({"year": [2001.1] * 8}, "year is constant"),
        ({"kg": [3, 1, 4, 1, 5, 9, 2, 6], "g": [30, 10, 40, 10, 50, 90, 20, 60]}, "g is collinear with kg"),
    ],
)
def test_a_model_without_a_solution_names_the_variable(covariates, reason):
    with pytest.raises(NotEstimable, match=reason):
        fit(range(1, 9), [1] * 8, covariates)


def test_resampled_fit_equals_a_fit_to_repeated_rows(tied):
    model = fit_tied(tied, tied.status > 0)
    counts = np.random.default_rng(3).multinomial(len(tied), np.full(len(tied), 1 / len(tied)))
    repeated = tied.loc[tied.index.repeat(counts)]
    hazard = resampled_hazards(model, counts[None, model.strata[0].sets.rows].astype(float))[0]
    assert np.unique(hazard) == pytest.approx(
        np.unique(fit_tied(repeated, repeated.status > 0).cumulative_hazard()), 1e-3
    )


def test_censoring_test_equals_the_score_test_of_coxph(tied, from_r):
    timeline = Timeline.of(tied.time.to_numpy(float), tied.status.to_numpy())
    test = censoring_test(timeline, Covariate("group", tied.group.to_numpy() - 1, (1, 2, 3)), None)
    assert (test.statistic, test.df) == (pytest.approx(from_r["censoring_score"]), 2)


def test_censoring_is_not_tested_against_its_own_strata(tied):
    timeline, flag = Timeline.of(tied.time.to_numpy(float), tied.status.to_numpy()), tied.flag.to_numpy()
    test = censoring_test(timeline, Covariate("flag", flag, (0, 1)), None, flag)
    assert (test.p_value, test.status) == (None, "the censoring strata already account for it")


def test_equal_centres_have_their_number_less_one_as_degrees_of_freedom():
    assert Centres.of(np.repeat(np.arange(7), 3), 21).df == pytest.approx(6)
