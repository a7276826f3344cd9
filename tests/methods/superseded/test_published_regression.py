"""The semi-competing regression by the dissertation's equation."""

from functools import partial

import numpy as np
import pytest
from scipy import optimize, stats

import qrlife
from qrlife.api.arguments import as_covariates
from qrlife.methods.superseded.dispersion_tests import DispersionTests
from qrlife.methods.superseded.published_model import QuantileModel
from qrlife.stats.design import Design
from qrlife.stats.joint_times import JointTimes

semicompeting_regression = partial(qrlife.semicompeting_regression, equation="published")
WHEN = {"event_free_to": 3, "landmark": 5, "quantile": 0.4}
COVARIATES = {"arm": np.array(list("abc") * 50), "age": np.random.default_rng(1).normal(50, 10, 150)}


@pytest.fixture(scope="module")
def model(tied_relapses):
    covariates = as_covariates(COVARIATES, 150)
    return QuantileModel(JointTimes.of(*tied_relapses[:4]), covariates, Design.of(covariates, 150), *WHEN.values())


def uncensored(time, status, weights, at):
    """The Kaplan-Meier curve of censoring, with deaths leaving first."""
    factors = [
        1 - weights[(time == t) & (status == 0)].sum() / weights[(time > t) | ((time == t) & (status == 0))].sum()
        for t in np.unique(time[(status == 0) & (time <= at)])
    ]
    return np.prod(factors)


def numbers(result):
    return [
        value
        for each in result.coefficients.values()
        for value in (each.estimate, each.lower, each.upper, each.p_value)
    ]


def test_one_categorical_covariate_gives_each_level_its_own_root(tied_relapses):
    x1, _, x2, d2, _ = tied_relapses
    fitted = [
        each.estimate
        for each in semicompeting_regression(
            *tied_relapses[:4], {"arm": COVARIATES["arm"]}, **WHEN
        ).coefficients.values()
    ]
    for level, estimate in zip("abc", [fitted[0], fitted[0] + fitted[1], fitted[0] + fitted[2]], strict=True):
        times, ones = x2[(x1 > 3) & (x2 > 5) & (COVARIATES["arm"] == level)], np.ones(150)
        target = 0.6 / uncensored(x2, d2, ones, 5)
        root = next(t for t in np.unique(times) if np.mean(times > t) / uncensored(x2, d2, ones, t) <= target)
        assert np.exp(estimate) == pytest.approx(root - 5)


def test_without_censoring_it_is_ordinary_quantile_regression():
    generator = np.random.default_rng(2)
    x = np.column_stack((np.ones(300), generator.normal(size=(300, 2))))
    death = np.exp(x @ [0.5, 0.4, -0.3]) * generator.exponential(size=300)
    result = semicompeting_regression(
        death, [0] * 300, death, [1] * 300, x[:, 1:], event_free_to=0, landmark=0, quantile=0.3
    )
    # Koenker and Bassett's linear programme, in its dual form.
    exact = -optimize.linprog(-np.log(death), A_eq=x.T, b_eq=0.7 * x.sum(axis=0), bounds=(0, 1)).eqlin.marginals
    np.testing.assert_allclose([each.estimate for each in result.coefficients.values()], exact, atol=0.005)


def test_the_derivatives_equal_the_numerical_ones(model):
    equation, theta, direction = model.equation, model.root + 0.05, np.array([1.0, -2.0, 0.5, 3.0])
    pairs = [(equation.linearised(theta + step), equation.linearised(theta - step)) for step in 1e-6 * np.eye(4)]
    slope = [(below[0] - above[0]) / 2e-6 for above, below in pairs]
    curvature = [(below[1] - above[1]) @ direction / 2e-6 for above, below in pairs]
    np.testing.assert_allclose(equation.linearised(theta)[1], slope, atol=1e-5)
    np.testing.assert_allclose(equation.curvature(theta, direction), curvature, atol=1e-4)


def test_the_influence_is_the_derivative_in_a_patients_weight(tied_relapses, model):
    _, _, x2, d2, _ = tied_relapses
    times = 5 + np.exp(model.root @ model.columns)

    def survivors(weights):
        curve = {t: uncensored(x2, d2, weights, t) for t in {5, *np.floor(times)}}
        return (x2[model.rows] > times) * curve[5] / np.array([curve[t] for t in np.floor(times)])

    influence = model.influence(model.root, survivors(np.ones(150)))
    for patient in range(0, 150, 3):
        weights = [1 + step * (np.arange(150) == patient) for step in (1e-6, -1e-6)]
        above, below = (model.columns @ (each[model.rows] * (survivors(each) - 0.6)) for each in weights)
        np.testing.assert_allclose(influence[patient], (above - below) / 2e-6, atol=1e-6)


def test_tests_and_limits_agree_with_a_general_minimiser(model):
    inference = DispersionTests(model)
    precision, start = np.linalg.inv(inference.influence.T @ inference.influence), model.to_coefficients @ model.root
    df = model.size - 4

    def least(terms, value):
        free = [term for term in range(4) if term not in terms]

        def dispersion(others):
            coefficients = np.full(4, value)
            coefficients[free] = others
            score = model.equation.linearised(np.linalg.solve(model.to_coefficients, coefficients))[0]
            return score @ precision @ score

        return optimize.minimize(dispersion, start[free], method="Nelder-Mead", tol=1e-9).fun * df / model.size

    assert inference.test([1]).statistic == pytest.approx(least([1], 0.0), rel=1e-5)
    assert inference.test([1, 2]).statistic == pytest.approx(least([1, 2], 0.0) * (df - 1) / (2 * df), rel=1e-5)
    for limit in inference.limits(1, 0.8):
        assert least([1], limit) == pytest.approx(stats.t.ppf(0.9, df) ** 2, rel=1e-5)


def test_copies_within_a_centre_add_no_information():
    generator = np.random.default_rng(5)
    death, arm = generator.exponential(size=400), generator.random(400) < 0.5

    def width(copies, cluster):
        time, zeros = np.repeat(death, copies), np.zeros(400 * copies)
        result = semicompeting_regression(
            time,
            zeros,
            time,
            zeros + 1,
            np.repeat(arm, copies),
            event_free_to=0,
            landmark=0,
            quantile=0.5,
            cluster=cluster,
        )
        return result.coefficients["x1: True"].upper - result.coefficients["x1: True"].lower

    assert width(4, np.repeat(np.arange(400), 4)) == pytest.approx(width(1, None), rel=0.1)
    assert width(4, None) < 0.65 * width(1, None)


def test_row_order_units_and_spelling_of_centres_change_nothing(tied_relapses):
    one = semicompeting_regression(*tied_relapses[:4], COVARIATES, **WHEN, cluster=tied_relapses[4])
    x1, d1, x2, d2, cluster = (column[::-1] for column in tied_relapses)
    covariates = {"arm": COVARIATES["arm"][::-1], "age": COVARIATES["age"][::-1] * 1000}
    other = semicompeting_regression(
        x1 / 7, d1, x2 / 7, d2, covariates, event_free_to=3 / 7, landmark=5 / 7, quantile=0.4, cluster=-cluster
    )
    assert numbers(other)[4:12] == pytest.approx(numbers(one)[4:12], abs=1e-6)
    assert other.coefficients["intercept"].ratio * 7 == pytest.approx(one.coefficients["intercept"].ratio)
    assert other.coefficients["age"].estimate * 1000 == pytest.approx(one.coefficients["age"].estimate)
    assert other.factor_tests["arm"].p_value == pytest.approx(one.factor_tests["arm"].p_value)


def test_what_cannot_be_estimated_has_a_reason(tied_relapses):
    x1, d1, x2, d2, cluster = tied_relapses
    arm, age = COVARIATES.values()
    spared = semicompeting_regression(x1, d1, x2, d2 * (arm != "c"), COVARIATES, **WHEN)
    assert (spared.status, set(numbers(spared))) == ("not reached in arm: c", {None})
    twice = semicompeting_regression(*tied_relapses[:4], {"age": age, "months": 12 * age}, **WHEN)
    assert twice.status == "months is collinear with age"
    largest = cluster == np.bincount(cluster).argmax()
    lone = semicompeting_regression(*tied_relapses[:4], {"largest": largest}, **WHEN, cluster=cluster).coefficients[
        "largest: True"
    ]
    assert (lone.status, lone.p_value, lone.limits) == (
        "ok",
        None,
        "the effect rests on the patients of a single centre",
    )


def test_the_end_of_follow_up_is_not_taken_for_a_limit():
    # Just over half die, and everyone else is followed to 100 or a little less: the median could be anything above.
    death = np.concatenate((np.arange(1, 32), np.linspace(90, 100, 29)))
    result = semicompeting_regression(death, [0] * 60, death, death < 50, event_free_to=0, landmark=0, quantile=0.5)
    intercept = result.coefficients["intercept"]
    assert (intercept.ratio, intercept.upper, intercept.limits) == (
        pytest.approx(30),
        None,
        "the data give no upper limit",
    )


def test_censoring_that_depends_on_a_covariate_is_flagged():
    generator = np.random.default_rng(6)
    arm, death = np.arange(400) % 2 == 0, generator.exponential(size=400)
    time = np.minimum(death, generator.exponential(np.where(arm, 1.5, 20)))
    result = semicompeting_regression(
        time, [0] * 400, time, time == death, arm, event_free_to=0, landmark=0, quantile=0.25
    )
    assert [warning.code for warning in result.warnings] == ["dependent-censoring"]


@pytest.mark.parametrize(("centres", "warned"), [(10, True), (75, False)])
def test_a_warning_when_few_centres_inform_a_term(tied_relapses, centres, warned):
    result = semicompeting_regression(
        *tied_relapses[:4], {"arm": COVARIATES["arm"]}, cluster=np.arange(150) // 2 % centres, **WHEN
    )
    assert ("regression-few-centres" in {warning.code for warning in result.warnings}) == warned
