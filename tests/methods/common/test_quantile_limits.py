"""The limits of a quantile, across the estimators: at the last deaths, and at another confidence."""

import numpy as np
import pytest

from qrlife import paired_quantile, residual_quantile, semicompeting_quantile

MEDIAN = {"landmark": 0, "quantile": 0.5}
ESTIMATORS = {
    "kaplan-meier": lambda time, status, **cell: residual_quantile(time, status, **cell),
    "cox": lambda time, status, **cell: residual_quantile(
        time, status, covariates=np.arange(len(time)) % 2, profile=0.5, **cell
    ),
    "clayton": lambda time, status, **cell: semicompeting_quantile(
        time, 0 * status, time, status, event_free_to=0, **cell
    ),
    "landmark": lambda time, status, **cell: semicompeting_quantile(
        time, 0 * status, time, status, event_free_to=0, estimator="landmark", **cell
    ),
    "beran": lambda time, status, **cell: paired_quantile(
        0 * time, 1 + 0 * status, time, status, failed_at=0, bandwidth=1, **cell
    ),
}


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("last", [[100], [99, 100]])
def test_the_last_deaths_give_no_upper_limit_and_no_zero_width(estimator, last):
    # Past the first 30 deaths the median needs the chance 2/7, which 11 patients without an event rule out:
    # (5/7)^11 < 0.025 < (5/7)^10. Two deaths of two do not show it, since (2/7)^2 > 0.025.
    lost = np.linspace(31, 90, 70 - len(last))
    result = ESTIMATORS[estimator](np.r_[1:31, lost, last], np.repeat([1, 0, 1], [30, len(lost), len(last)]), **MEDIAN)
    assert (result.estimate, result.upper) == (last[0], None)
    # Beran's interval takes the effective size at the estimate, and two patients leave it no lower limit either.
    assert result.lower == (None if (estimator, len(last)) == ("beran", 2) else pytest.approx(lost[len(last) - 11]))


@pytest.mark.parametrize("estimator", ["clayton", "landmark"])
def test_one_last_death_gives_no_kernel_interval(estimator):
    time, status = np.r_[1:31, np.linspace(31, 90, 69), 100], np.repeat([1, 0, 1], [30, 69, 1])
    result = ESTIMATORS[estimator](time, status, **MEDIAN)
    assert (result.standard_error, result.kernel_lower, result.kernel_upper) == (None, None, None)


def test_a_bootstrap_makes_up_no_limit_from_the_last_deaths():
    time, status = np.r_[1:31, np.linspace(31, 90, 68), 99, 100], np.repeat([1, 0, 1], [30, 68, 2])
    result = ESTIMATORS["beran"](time, status, interval="bootstrap", **MEDIAN)
    assert (result.estimate, result.upper, result.lower < 90) == (99, None, True)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(("confidence", "limits"), [(0.8, (468, 532)), (0.99, (436, 564))])
def test_limits_follow_the_confidence(estimator, confidence, limits):
    # With 400 evenly spread deaths the limits are 1000 (1/2 -+ z / 40), for z = 1.28 and 2.58, to within two steps.
    result = ESTIMATORS[estimator](np.arange(1, 401) * 2.5, np.ones(400, int), confidence=confidence, **MEDIAN)
    assert (result.lower, result.upper) == pytest.approx(limits, abs=5)
