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
    """The model log(residual quantile) = b'x among those at risk, by Peng and Fine's (2009) equation

        sum_i x_i [ I(event) I(log(time_i - landmark) <= b'x_i) / G(time_i-) - quantile ] = 0

    G is the curve of censoring, within `censoring_strata`. Text, booleans and pandas categoricals are levels.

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
