"""The Python functions for semi-competing risks. Each status is 0 for censored and 1 for the event."""

from dataclasses import replace
from typing import Any, get_args

from qrlife.api.arguments import as_patients, in_order
from qrlife.api.array_likes import as_choice, as_share
from qrlife.api.regression import only_regression
from qrlife.errors import InputError
from qrlife.methods.common.quantile_regressions import fit_regressions
from qrlife.methods.common.regression_settings import Equation
from qrlife.methods.semicompeting.analyse import estimate_quantiles, timing_cautions
from qrlife.methods.semicompeting.clayton_fit import ESTIMATORS, SemicompetingFit
from qrlife.methods.semicompeting.estimates import SemicompetingQuantile
from qrlife.methods.semicompeting.joint_times import JointTimes
from qrlife.methods.semicompeting.settings import Semicompeting
from qrlife.results.tabulation import without_places
from qrlife.stats.patients import EVERYONE
from qrlife.stats.regression.coefficients import Regression


def semicompeting_quantile(
    nonterminal_time: Any,
    nonterminal_status: Any,
    terminal_time: Any,
    terminal_status: Any,
    *,
    event_free_to: float,
    landmark: float,
    quantile: float,
    cluster: Any = None,
    confidence: float = 0.95,
    estimator: str = "clayton",
) -> SemicompetingQuantile:
    """The residual quantile of the terminal event, among those free of the non-terminal one to `event_free_to`.

    `clayton` is Wu's (2014, chapter 3) copula estimate; `landmark` is the Kaplan-Meier quantile of just those patients.
    Both are in `.estimates`, and `.copula_test` tests their difference.

    >>> result = semicompeting_quantile(
    ...     [1, 2, 4, 5, 7], [1, 1, 0, 1, 0], [6, 3, 4, 8, 7], [1, 1, 1, 1, 1],
    ...     event_free_to=2, landmark=3, quantile=0.5,
    ... )
    >>> result.estimates["landmark"].estimate, result.at_risk
    (4.0, 3)
    """
    patients, input_cautions = as_patients(
        {"nonterminal_time": nonterminal_time, "nonterminal_status": nonterminal_status},
        {"terminal_time": terminal_time, "terminal_status": terminal_status},
        cluster=cluster,
    )
    as_choice(estimator, "estimator", ESTIMATORS)
    settings, times = _settings(event_free_to, landmark, quantile), JointTimes.of(*patients.times, patients.cluster)
    results = estimate_quantiles({EVERYONE: SemicompetingFit(times)}, settings, as_share(confidence, "confidence"))
    (cell,) = results.cells
    warnings = (*input_cautions, *timing_cautions(times), *without_places(results.warnings))
    return SemicompetingQuantile(
        **vars(replace(cell.by_estimator[estimator], warnings=warnings)),
        estimates=cell.by_estimator,
        copula_test=cell.copula_test,
        association=results.associations[EVERYONE],
    )


def semicompeting_regression(
    nonterminal_time: Any,
    nonterminal_status: Any,
    terminal_time: Any,
    terminal_status: Any,
    covariates: Any = None,
    *,
    event_free_to: float,
    landmark: float,
    quantile: float,
    cluster: Any = None,
    confidence: float = 0.95,
    equation: str = "events",
    censoring_strata: Any = None,
) -> Regression:
    """Wu's (2014, section 3.4) model log(residual quantile) = intercept + coefficients'covariates. It needs no copula.

    Text, booleans and pandas categoricals are levels, the first being the reference. It is fitted as
    `quantile_regression` is or, with `equation="published"`, by her own equation and minimum-dispersion tests.

    >>> death = [1, 2, 3, 4, 5, 2, 4, 6, 8, 10]
    >>> result = semicompeting_regression(
    ...     death, [0] * 10, death, [1] * 10, {"arm": ["a"] * 5 + ["b"] * 5},
    ...     event_free_to=0, landmark=0, quantile=0.5,
    ... )
    >>> round(result.coefficients["intercept"].ratio, 9), round(result.coefficients["arm: b"].ratio, 9)
    (3.0, 2.0)
    """
    patients, input_cautions = as_patients(
        {"nonterminal_time": nonterminal_time, "nonterminal_status": nonterminal_status},
        {"terminal_time": terminal_time, "terminal_status": terminal_status},
        cluster=cluster,
        covariates=covariates,
        censoring_strata=censoring_strata,
    )
    if as_choice(equation, "equation", get_args(Equation)) == "published" and patients.strata:
        raise InputError("The published equation takes no censoring_strata. Remove one of the two.")
    settings, times = (
        _settings(event_free_to, landmark, quantile, equation=equation),
        JointTimes.of(*patients.times, patients.cluster),
    )
    regressions = fit_regressions(patients, settings, as_share(confidence, "confidence"), times)
    return only_regression(regressions, input_cautions + timing_cautions(times))


def _settings(event_free_to: float, landmark: float, quantile: float, **keys: Any) -> Semicompeting:
    event_free_to, landmark = in_order("event_free_to", event_free_to, landmark)
    quantiles = (as_share(quantile, "quantile"),)
    return Semicompeting.model_construct(
        event_free_to=(event_free_to,), landmarks=(landmark,), quantiles=quantiles, **keys
    )
