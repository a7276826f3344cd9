"""Residual life under Clayton's copula and from a landmark, against the printed formulas and statsmodels."""

import numpy as np
import pytest
from statsmodels.duration.survfunc import SurvfuncRight

from qrlife import InputError, semicompeting_quantile
from qrlife.methods.semicompeting.clayton_fit import SemicompetingFit
from qrlife.methods.semicompeting.copula import joint_hazard
from qrlife.methods.semicompeting.nonterminal import nonterminal_curve
from qrlife.stats.inference.fit import critical
from qrlife.stats.joint_times import JointTimes

WHEN = {"event_free_to": 3, "landmark": 5, "quantile": 0.4}


def kaplan_meier(time, status, weights, at):
    events = np.unique(time[(status == 1) & (time <= at)])
    return np.prod([1 - weights[(time == t) & (status == 1)].sum() / weights[time >= t].sum() for t in events])


def naive_joint(data, weights, eta, t1, t):
    """P(T1 > t1, T2 > t) from weighted Kaplan-Meier curves, as the formula is printed."""
    x1, d1, x2, d2, _ = data
    first = kaplan_meier(x1, d1 | (d2 & (x1 == x2)), weights, t1)
    both, last = kaplan_meier(x2, d2, weights, t1), kaplan_meier(x2, d2, weights, t)
    return (first**-eta - both**-eta + last**-eta) ** (-1 / eta)


def numerical_totals(fit, cluster, function):
    """Each centre's influence on function(weights, eta): the derivative in its weight, with eta moving too."""
    cross_ratio, association = fit.cross_ratio
    return np.array(
        [
            np.subtract(
                *(
                    function(1 + step * (cluster == c), cross_ratio - 1 + step * association[c])
                    for step in (1e-6, -1e-6)
                )
            )
            / 2e-6
            for c in range(cluster.max() + 1)
        ]
    )


@pytest.mark.parametrize("eta", [-0.7, -1e-3, 0.0, 1e-7, 0.5, 15.0, 400.0])
def test_the_gradient_equals_the_numerical_one(eta):
    point = np.array([0.4, 0.25, 0.9, eta])
    numerical = [(joint_hazard(*point + step)[0] - joint_hazard(*point - step)[0]) / 2e-4 for step in 1e-4 * np.eye(4)]
    np.testing.assert_allclose(joint_hazard(*point)[1], numerical, atol=1e-6)


def test_under_independence_the_hazards_add():
    assert joint_hazard(0.4, 0.25, 0.9, 0.0)[0] == pytest.approx(0.4 - 0.25 + 0.9)


def test_the_curve_and_its_variance_equal_the_printed_formula_and_its_derivative(tied_relapses):
    fit = SemicompetingFit(JointTimes.of(*tied_relapses))
    curve = fit.at(3, 5).curve("clayton")
    for step in (1, 5, 10):

        def hazard(weights, eta, time=5 + curve.times[step]):
            return np.log(
                naive_joint(tied_relapses, weights, eta, 3, 5) / naive_joint(tied_relapses, weights, eta, 3, time)
            )

        totals = numerical_totals(fit, tied_relapses[4], hazard)
        assert curve.hazard[step] == pytest.approx(hazard(np.ones(150), fit.cross_ratio[0] - 1))
        np.testing.assert_allclose(curve.totals(step), totals, atol=1e-7)
        at_risk = np.bincount(tied_relapses[4], weights=(tied_relapses[0] > 3) & (tied_relapses[2] > 5))
        assert curve.variance[step] == pytest.approx(totals**2 @ (1 / (1 - at_risk / at_risk.sum())))


def test_the_nonterminal_curve_and_band_equal_the_printed_formula_and_its_derivative(tied_relapses):
    fit = SemicompetingFit(JointTimes.of(*tied_relapses))
    curve = nonterminal_curve(fit)
    assert np.all(np.diff(curve.values) <= 0)
    for step in (2, 5):

        def hazard(weights, eta, time=curve.times[step]):
            return -np.log(naive_joint(tied_relapses, weights, eta, time, -1))

        value, totals = hazard(np.ones(150), fit.cross_ratio[0] - 1), numerical_totals(fit, tied_relapses[4], hazard)
        factor = np.exp(critical(0.95, fit.centres.df) * np.sqrt(fit.centres.weights @ totals**2) / value)
        found = curve.values[step], curve.band[0][step], curve.band[1][step]
        assert found == pytest.approx(np.exp([-value, -value * factor, -value / factor]))


def test_the_landmark_curve_is_that_of_statsmodels(tied_relapses):
    x1, _, x2, d2, _ = tied_relapses
    rows = (x1 > 3) & (x2 > 5)
    peer = SurvfuncRight(x2[rows] - 5, d2[rows])
    curve = SemicompetingFit(JointTimes.of(*tied_relapses[:4])).at(3, 5).curve("landmark")
    np.testing.assert_allclose(1 - curve.values[1:], peer.surv_prob, atol=1e-12)
    # Ours is Greenwood's variance times n / (n - 1), for the n at risk.
    np.testing.assert_allclose(
        curve.variance[1:11] * (1 - 1 / rows.sum()), (peer.surv_prob_se[:10] / peer.surv_prob[:10]) ** 2
    )
    result = curve.quantile(0.4, 0.95)
    assert (result.lower, result.upper) == peer.quantile_ci(0.4, method="cloglog")


def test_from_time_zero_both_are_the_ordinary_quantile(tied_relapses):
    result = semicompeting_quantile(*tied_relapses[:4], event_free_to=0, landmark=0, quantile=0.5)
    expected = SurvfuncRight(tied_relapses[2], tied_relapses[3]).quantile(0.5)
    assert [each.estimate for each in result.estimates.values()] == [expected, expected]
    assert (result.at_risk, result.copula_test.difference, result.copula_test.p_value) == (150, 0, 1)


def test_row_order_unit_and_spelling_of_centres_change_nothing(tied_relapses):
    x1, d1, x2, d2, cluster = (column[::-1] for column in tied_relapses)
    one = semicompeting_quantile(*tied_relapses[:4], **WHEN, cluster=tied_relapses[4])
    names = [f"centre {9 - code}" for code in cluster]
    other = semicompeting_quantile(
        x1 / 7, d1, x2 / 7, d2, event_free_to=3 / 7, landmark=5 / 7, quantile=0.4, cluster=names
    )
    for field in ("estimate", "lower", "upper", "standard_error"):
        assert getattr(other, field) * 7 == pytest.approx(getattr(one, field))
    assert other.copula_test.p_value == pytest.approx(one.copula_test.p_value)
    assert other.association.cross_ratio_upper == pytest.approx(one.association.cross_ratio_upper)


@pytest.mark.parametrize(("correlation", "low", "high"), [(0.0, 0.85, 1.15), (-0.7, 0.1, 0.5)])
def test_independent_and_negatively_associated_times(correlation, low, high):
    normal = np.random.default_rng(3).multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], 1500)
    relapse, death = np.exp(normal.T)
    result = semicompeting_quantile(
        np.minimum(relapse, death), relapse < death, death, [1] * 1500, event_free_to=0.4, landmark=0.5, quantile=0.5
    )
    assert low < result.association.cross_ratio < high
    assert 0 < result.lower < result.estimate < result.upper


def test_a_copula_that_is_not_claytons_is_found_out():
    # Half the early relapses are fatal at once and the rest harmless, which no constant cross-ratio describes.
    generator = np.random.default_rng(4)
    relapse, death = generator.exponential([[1.0], [3.0]], (2, 2000))
    death = np.where(generator.random(2000) < 0.5, np.minimum(death, relapse + 0.01), death)
    result = semicompeting_quantile(
        np.minimum(relapse, death), relapse < death, death, [1] * 2000, event_free_to=1, landmark=1, quantile=0.5
    )
    assert result.copula_test.p_value < 0.001
    assert "copula-misfit" in [warning.code for warning in result.warnings]


def test_same_day_events_and_early_loss_are_counted(tied_relapses):
    x1, d1, x2, d2, _ = tied_relapses
    messages = {
        warning.code: warning.message for warning in semicompeting_quantile(*tied_relapses[:4], **WHEN).warnings
    }
    assert f"For {np.sum((x1 == x2) & (d1 & d2))} of the 150" in messages["events-on-same-day"]
    assert f"For {np.sum((x1 < x2) & (d1 == 0))} of the 150" in messages["nonterminal-follow-up-ends-early"]


def test_what_cannot_be_estimated_has_a_reason(tied_relapses):
    x1, d1, x2, d2, _ = tied_relapses
    short = semicompeting_quantile(np.minimum(x1, 7), d1 * (x1 <= 7), np.minimum(x2, 7), d2 * (x2 <= 7), **WHEN)
    assert (short.estimate, short.upper, short.status) == (None, None, "not reached")
    late = semicompeting_quantile(*tied_relapses[:4], event_free_to=3, landmark=500, quantile=0.5)
    assert late.status == "nobody is at risk at the landmark"
    alone = semicompeting_quantile(*tied_relapses[:4], **WHEN, cluster=[1] * 150)
    assert (alone.status, alone.lower, alone.limits) == ("ok", None, "the patients at risk are all in one centre")


def test_without_a_discordant_pair_the_landmark_estimate_remains():
    result = semicompeting_quantile(
        [1, 2, 3], [1, 1, 1], [4, 5, 6], [1, 1, 1], event_free_to=1, landmark=1, quantile=0.5
    )
    assert "no discordant pair" in result.status
    assert result.estimates["landmark"].estimate == 4


def test_bad_input_is_refused():
    with pytest.raises(
        InputError, match=r"in 2 of the rows \(counting from 0\): 0, 2\. In row 0 the times are 5 and 4"
    ):
        semicompeting_quantile([5, 2, 9], [1, 1, 1], [4, 5, 6], [1, 1, 1], **WHEN)
    with pytest.raises(InputError, match="at or before the landmark"):
        semicompeting_quantile([1], [1], [4], [1], event_free_to=2, landmark=1, quantile=0.5)
    with pytest.raises(InputError, match=r"terminal_status\[0\] is 2"):
        semicompeting_quantile([1], [1], [4], [2], **WHEN)
