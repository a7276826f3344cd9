"""Rubin's rules for fits and for curves: on paper, against R's mitml 0.4-4, and against a naive version."""

import numpy as np
import pytest
from scipy import stats

from qrlife.messages import Reason
from qrlife.stats.curves.group_curves import RestartedCurves
from qrlife.stats.curves.pooled_curve import CurveSums
from qrlife.stats.inference.fit import Fit
from qrlife.stats.inference.fitted import remembering_fits
from qrlife.stats.inference.pooling import monte_carlo_error, p_value_error, pool
from qrlife.stats.patients import Patients, everyone

ESTIMATES = np.array([[0.50, 0.62, 0.41, 0.55, 0.47], [-0.20, -0.05, -0.31, -0.12, -0.26]]).T


def fits(df=np.inf):
    covariance = np.array([[0.04, 0.01], [0.01, 0.09]])
    return [Fit(estimate, covariance * (0.9 + 0.05 * k), df) for k, estimate in enumerate(ESTIMATES, 1)]


def test_on_paper():
    """1, 2 and 3 with variance 4: B = 1, T = 4 + 4/3, lambda = 1/4, and df = 2 / lambda^2 = 32."""
    pooled = pool([Fit.single(value, 4.0) for value in (1.0, 2.0, 3.0)])
    assert (pooled.estimate[0], pooled.covariance[0, 0]) == pytest.approx((2, 16 / 3))
    assert (pooled.missing_information, pooled.df) == pytest.approx((0.25, 32))
    assert monte_carlo_error([1.0, 2.0, 3.0]) == pytest.approx(3**-0.5)


@pytest.mark.parametrize(
    ("complete_df", "df", "p_value"), [(np.inf, 169.614731229, 0.0232823605638), (20, 14.1657118392, 0.0379008742811)]
)
def test_one_estimate_agrees_with_mitml(complete_df, df, p_value):
    """Expected: testEstimates(qhat, uhat, df.com)."""
    pooled = pool([fit.contrast(np.eye(2)[:1]) for fit in fits(complete_df)])
    assert (pooled.standard_errors[0], pooled.df, pooled.test().p_value) == pytest.approx((0.222755471313, df, p_value))


@pytest.mark.parametrize(
    ("datasets", "expected"),
    [(5, (3.19716970731, 169.774768352, 0.0433507413349)), (3, (3.00962887542, 67.2825093893, 0.055992872847))],
)
def test_d1_agrees_with_mitml(datasets, expected):
    """Expected: testConstraints(qhat, uhat, constraints, method = "D1"). The two cases take the two forms of its df."""
    test = pool(fits()[:datasets]).test()
    assert (test.statistic, test.df_denominator, test.p_value) == pytest.approx(expected)


def test_d1_in_a_small_sample_is_close_to_reiters():
    """With df.com = 100, mitml uses Reiter's degrees of freedom, and gives 60.0 and a p-value of 0.0479."""
    test = pool(fits(100)).test()
    assert test.df_denominator == pytest.approx(60.0, rel=0.1)
    assert test.p_value == pytest.approx(0.0479, abs=0.003)


def test_equal_fits_give_the_complete_data_test():
    fit = fits()[0]
    assert pool([fit] * 3).test() == fit.test()
    assert p_value_error([fit] * 3) == pytest.approx(0, abs=1e-12)


def test_a_p_value_is_a_plain_float_unless_fits_are_remembered():
    fit = fits()[0]
    with remembering_fits():
        assert fit.test().p_value.fit is fit
    assert type(fit.test().p_value) is float


def curves():
    """Each leaves out other patients, so that the curves step at different times. All keep the last patient."""
    generator = np.random.default_rng(4)
    time, status = np.sort(generator.exponential(10, 120)), generator.integers(3, size=120).clip(max=1)
    patients = Patients(time, status, everyone(120))
    kept = [np.append(generator.random(119) < 0.8, True) for _ in range(4)]
    return [RestartedCurves(patients.subset(rows), "published", adjusted=False).curve(0, 0.0) for rows in kept]


def test_a_quantile_is_read_from_the_pooled_curve():
    """Expected: the four curves held side by side on one grid, and Rubin's rules written out at each time."""
    sums, separate = CurveSums([0.4]), curves()
    for curve in separate:
        sums.add(curve)
    times = np.unique(np.concatenate([curve.times for curve in separate]))
    steps = [np.searchsorted(curve.times, times, side="right") - 1 for curve in separate]
    values = np.array([curve.values[step] for curve, step in zip(separate, steps, strict=True)])
    within = np.mean([curve.standard_error(0.4)[step] ** 2 for curve, step in zip(separate, steps, strict=True)], 0)
    added, mean = 1.25 * values.var(axis=0, ddof=1), values.mean(axis=0)
    df = 3 * ((within + added + 1e-20) / (added + 1e-20)) ** 2
    margin = stats.t.ppf(0.975, df) * np.sqrt(within + added)
    expected = [times[np.argmax(edge >= 0.4)] for edge in (mean, mean + margin, mean - margin)]
    estimate = sums.pooled().quantile(0.4, 0.95)
    assert [estimate.estimate, estimate.lower, estimate.upper] == expected
    assert sums.pooled().values == pytest.approx(mean)


def test_a_curve_that_most_data_sets_lack_has_a_reason():
    sums = CurveSums([0.4])
    for curve in (*curves()[:2], *[Reason("no-shared-centre")] * 3):
        sums.add(curve)
    assert sums.pooled().code == "fails-in-most-data-sets"
