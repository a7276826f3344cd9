"""The tests of Jeong and Fine, and of Lin, Zhang and Zhou."""

import numpy as np
import pytest
from support.patients import patients_of

from qrlife.methods.superseded.two_group_tests import jeong_fine, lin_zhang_zhou


def two_groups(time, status, group, covariates=None, profile=None):
    return patients_of(time, status, group=group, covariates=covariates, profile=profile)


def test_jeong_fine_on_paper():
    # At its own median each curve has variance 1/16. They come closest to a half together at time 5: 3/4 and 1/2.
    sample = two_groups([1, 2, 3, 8, 4, 5, 6, 7], [1] * 8, [0] * 4 + [1] * 4)
    assert jeong_fine(sample, 0, 0.5).statistic == pytest.approx(1)


def test_lin_zhang_zhou_is_withheld_where_a_quantile_is_one_last_death():
    time, status = np.r_[1:31, 1:30, 40], np.r_[[1] * 35, [0] * 24, 1]
    (test,) = lin_zhang_zhou(two_groups(time, status, np.repeat([0, 1], 30)), [(0, 0.5)], 100, seed=1)
    assert test.status.code == "last-events"


def test_lin_zhang_zhou_is_near_its_large_sample_value_and_ignores_row_order():
    # The median of n unit exponentials has variance 1 / n, so the statistic is near (log(2) / 2)^2 / (3.25 / n).
    size = 2000
    quantiles = -np.log1p(-(np.arange(size) + 0.5) / size)
    time, group = np.concatenate([quantiles, 1.5 * quantiles]), np.repeat([0, 1], size)
    test, backwards = (
        lin_zhang_zhou(two_groups(time[::way], [1] * 2 * size, group[::way]), [(0, 0.5)], 400, seed=1)[0]
        for way in (1, -1)
    )
    assert test.statistic == pytest.approx((np.log(2) / 2) ** 2 * size / 3.25, rel=0.2)
    assert backwards == test
