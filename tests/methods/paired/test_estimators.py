"""The estimators for paired times, with their bandwidths and their bootstrap."""

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.duration.survfunc import SurvfuncRight

from qrlife import InputError, paired_quantile
from qrlife.methods.paired import product_limit as curve
from qrlife.methods.paired.paired_fit import PairedFit, PairedMethod
from qrlife.methods.superseded import cross_validated_bandwidth as bandwidth
from qrlife.validation.generators.wu import Clayton

WHEN = {"failed_at": 0.44, "landmark": 0.58, "quantile": 0.5}
DATA = Clayton(theta=0.5, centres=12).paired(np.random.default_rng(8))
FAILED = DATA.first_status == 1
FIRST, SECOND, STATUS = DATA.first_time[FAILED], DATA.second_time[FAILED], DATA.second_status[FAILED]


def hazards(**method):
    return PairedFit(*DATA.columns, PairedMethod(**method)).given(0.44).hazards


def test_the_score_interval_on_paper():
    # Equal weights and no censoring: both effective sizes are 100, so the limits are at 0.5 -+ 1.96 * 0.05.
    result = paired_quantile(
        [1] * 100, [1] * 100, range(2, 102), [1] * 100, failed_at=1, landmark=1, quantile=0.5, bandwidth=1
    )
    assert (result.estimate, result.lower, result.upper, result.effective_size) == pytest.approx((50, 41, 60, 100))


def test_berans_curve_is_the_weighted_kaplan_meier_of_statsmodels():
    width = stats.iqr(FIRST) / 1.349 * len(FIRST) ** (-1 / 3)
    weights, rows = stats.norm.pdf(FIRST, 0.44, width), SECOND > 0.58
    peer = SurvfuncRight(SECOND[rows] - 0.58, STATUS[rows], freq_weights=weights[rows] + 1e-12)
    result = paired_quantile(*DATA.columns, **WHEN)
    assert (result.bandwidth, result.estimate) == pytest.approx((width, peer.quantile(0.5)))
    assert 1 < result.effective_size <= weights[rows].sum() ** 2 / (weights[rows] ** 2).sum()


def test_van_der_laans_hazard_equals_the_direct_sum():
    order = np.argsort(SECOND)
    weights, time = stats.norm.pdf(FIRST, 0.44, 0.3)[order], SECOND[order]
    beyond = stats.norm.sf(time[:, None], time, 0.3) + stats.norm.sf(time[:, None], -time, 0.3)
    expected = weights * STATUS[order] / (beyond @ weights + weights / 2)
    found = hazards(estimator="van-der-laan", bandwidth=0.3)
    np.testing.assert_allclose(found, expected[: len(found)], atol=1e-12)


def test_van_der_laan_tends_to_beran(tied_relapses):
    second = PairedFit(*tied_relapses[:4], PairedMethod()).second
    weights = np.random.default_rng(1).random((len(second), 2))
    np.testing.assert_allclose(
        curve.ProductLimit(second, 1e-3).hazards(weights), curve.ProductLimit(second).hazards(weights)
    )


def test_knots_stand_in_well_for_many_times(monkeypatch):
    exact = hazards(estimator="van-der-laan", bandwidth=0.3)
    monkeypatch.setattr(curve, "_MOST_KNOTS", 128)
    np.testing.assert_allclose(
        np.cumprod(1 - hazards(estimator="van-der-laan", bandwidth=0.3)), np.cumprod(1 - exact), atol=2e-3
    )


def test_cross_validation_minimises_the_printed_criterion(monkeypatch):
    points = np.column_stack((FIRST, SECOND))[:60]
    covariance = np.cov(points.T)
    pilot = bandwidth.CrossValidation(points @ np.linalg.inv(np.linalg.cholesky(covariance)).T).pilot * covariance
    differences = (points[:, None] - points).reshape(-1, 2)

    def matrix_of(entries):
        factor = np.array([[entries[0], 0], [entries[1], entries[2]]])
        return factor @ factor.T

    def criterion(entries):
        matrix = matrix_of(entries)
        twice, once = (stats.multivariate_normal(cov=k * matrix + 2 * pilot).pdf(differences).mean() for k in (2, 1))
        return twice - 2 * once + 1 / (4 * np.pi * 60 * np.sqrt(np.linalg.det(matrix)))

    expected = matrix_of(optimize.minimize(criterion, [0.5, 0.2, 0.5], method="Nelder-Mead", tol=1e-7).x)
    np.testing.assert_allclose(bandwidth.by_cross_validation(points), expected, rtol=1e-4)
    monkeypatch.setattr(bandwidth, "_MOST_EXACT", 10)
    np.testing.assert_allclose(bandwidth.by_cross_validation(points), expected, rtol=0.05)


def test_on_normal_data_cross_validation_is_near_the_known_optimum():
    # For a standard bivariate normal the asymptotically best bandwidth is n^(-1/6) (Wand and Jones 1993).
    points = 10 + np.random.default_rng(9).normal(size=(5000, 2))
    np.testing.assert_allclose(np.sqrt(np.diag(bandwidth.by_cross_validation(points))), 5000 ** (-1 / 6), rtol=0.1)


def test_the_bootstrap_agrees_with_resampling_one_at_a_time():
    generator, options = np.random.default_rng(10), {**WHEN, "bandwidth": 0.3}
    draws = generator.integers(200, size=(600, 200))
    naive = [paired_quantile(*(column[rows] for column in DATA.columns), **options).estimate for rows in draws]
    result = paired_quantile(*DATA.columns, **options, interval="bootstrap", resamples=3000)
    assert result.standard_error == pytest.approx(np.std(naive, ddof=1), rel=0.12)
    assert result.upper == pytest.approx(result.estimate + 1.959964 * result.standard_error)


@pytest.mark.parametrize("clustered", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"estimator": "van-der-laan", "bandwidth": "cross-validation", "interval": "bootstrap"}]
)
def test_row_order_unit_and_spelling_of_centres_change_nothing(options, clustered):
    one = paired_quantile(*DATA.columns, **WHEN, **options, cluster=DATA.cluster if clustered else None)
    x1, d1, x2, d2 = (column[::-1] for column in DATA.columns)
    names = [f"centre {20 - code}" for code in DATA.cluster[::-1]] if clustered else None
    other = paired_quantile(
        x1 * 7, d1, x2 * 7, d2, failed_at=3.08, landmark=4.06, quantile=0.5, **options, cluster=names
    )
    for field in ("estimate", "lower", "upper", "bandwidth"):
        assert getattr(other, field) == pytest.approx(7 * getattr(one, field))


def test_copies_within_a_centre_add_no_information():
    copies, options = [np.repeat(column, 4) for column in DATA.columns], {**WHEN, "bandwidth": 0.3}
    size = paired_quantile(*DATA.columns, **options).effective_size
    assert paired_quantile(*copies, **options).effective_size == pytest.approx(4 * size)
    clustered = paired_quantile(*copies, **options, cluster=np.repeat(np.arange(200), 4))
    assert clustered.effective_size == pytest.approx(size, rel=0.25)


def test_distant_patients_do_not_stand_in():
    columns = [1, 1, 1, 9, 9], [1] * 5, [2, 3, 4, 30, 40], [1, 0, 0, 1, 1]

    def status(failed_at, landmark):
        return paired_quantile(*columns, failed_at=failed_at, landmark=landmark, quantile=0.5, bandwidth=0.5).status

    assert status(1, 1) == "not reached"
    assert status(1, 5) == "nobody whose first failure was near that time is at risk at the landmark"
    assert status(5, 5) == "no first failure was observed near that time"


@pytest.mark.parametrize(
    "wrong", [{"bandwidth": 0}, {"estimator": "km"}, {"resamples": 1}, {"failed_at": 9}, {"seed": -1}]
)
def test_bad_options_are_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        paired_quantile(*DATA.columns, **(WHEN | wrong))


def test_the_event_of_a_distant_patient_leaves_the_effective_size_as_it_was():
    columns = [1, 1, 1, 7], [1] * 4, [9, 9, 9, 8], [0, 0, 0, 1]
    result = paired_quantile(*columns, cluster=[0, 1, 2, 3], failed_at=1, landmark=1, quantile=0.5, bandwidth=0.5)
    assert (result.status, result.effective_size) == ("not reached", pytest.approx(3))
