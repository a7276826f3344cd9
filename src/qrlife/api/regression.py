"""The Python function for a regression of remaining time."""

from dataclasses import replace
from typing import Any

from qrlife.api.arguments import as_patients
from qrlife.api.array_likes import as_share, as_time
from qrlife.messages import Caution
from qrlife.methods.common.quantile_regressions import Regressions, fit_regressions
from qrlife.methods.regression.settings import QuantileRegression
from qrlife.results.tabulation import without_places
from qrlife.stats.regression.coefficients import Regression


def quantile_regression(
    time: Any,
    status: Any,
    covariates: Any,
    *,
    landmark: float,
    quantile: float,
    cluster: Any = None,
    censoring_strata: Any = None,
    entry: Any = None,
    confidence: float = 0.95,
) -> Regression:
    """Fit the model log(residual quantile) = b'x to the patients at risk at a landmark.

    The coefficients b solve Peng and Fine's equation::

        sum_i x_i [ I(event_i) I(log(time_i - t0) <= b'x_i) / G(time_i-) - tau ] = 0

    G is the probability of being still uncensored, estimated within `censoring_strata`.

    Parameters
    ----------
    time : array-like of float
        Each patient's time to the event or to censoring.
    status : array-like of int
        0 for censored, 1 for the event, and 2 or more for a competing event.
    covariates : DataFrame, mapping of columns or matrix
        Text, booleans and categoricals are levels, of which the first is the reference.
    landmark : float
        The time t0 from which remaining time is counted. At 0, every patient counts.
    quantile : float
        The share tau, between 0 and 1. It is 0.5 for the median.
    cluster : array-like, optional
        Each patient's centre. Without it, patients are taken as independent.
    censoring_strata : array-like, optional
        Each patient's stratum, if censoring differs between strata.
    entry : array-like of float, optional
        The time at which each patient came under observation, on the clock of `time`.
    confidence : float
        The level of the intervals.

    Returns
    -------
    Regression
        `coefficients[term]` has the `estimate` of b, and exp(b) as `ratio`, with their limits and a p-value.
        `factor_tests[variable]` tests all the levels of a variable together.

    References
    ----------
    Peng L, Fine JP (2009). Competing risks quantile regression. Journal of the American Statistical Association 104,
    1440-1453.

    Examples
    --------
    >>> result = quantile_regression(
    ...     [1, 2, 3, 4, 5, 2, 4, 6, 8, 10], [1] * 10, {"arm": ["a"] * 5 + ["b"] * 5}, landmark=0, quantile=0.5
    ... )
    >>> round(result.coefficients["intercept"].ratio, 9), round(result.coefficients["arm: b"].ratio, 9)
    (3.0, 2.0)
    """
    patients, input_cautions = as_patients(
        {"time": time, "status": status},
        cluster=cluster,
        covariates=covariates,
        censoring_strata=censoring_strata,
        entry=entry,
    )
    keys: dict[str, Any] = {
        "landmarks": (as_time(landmark, "landmark"),),
        "quantiles": (as_share(quantile, "quantile"),),
    }
    regressions = fit_regressions(
        patients, QuantileRegression.model_construct(**keys), as_share(confidence, "confidence")
    )
    return only_regression(regressions, input_cautions)


def only_regression(regressions: Regressions, cautions: list[Caution]) -> Regression:
    """The regression at the one landmark and quantile of a call, with these cautions before its own."""
    ((_, regression),) = regressions.cells
    return replace(regression, warnings=(*cautions, *without_places(regressions.warnings)))
