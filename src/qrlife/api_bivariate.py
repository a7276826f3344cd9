"""The public functions for two times a patient. Each status is 0 for censored and 1 for the event."""

from dataclasses import replace
from numbers import Integral, Real
from typing import Any

from qrlife.errors import InputError
from qrlife.messages import caution
from qrlife.stats.arrays import Floats, Ints
from qrlife.stats.comparison.cautions import fails
from qrlife.stats.design import as_covariates
from qrlife.stats.inputs import as_choice, as_cluster, as_share, as_status, as_time, as_times, habit_cautions
from qrlife.stats.paired import fit as paired
from qrlife.stats.paired.results import PairedEstimate
from qrlife.stats.semicompeting import cautions
from qrlife.stats.semicompeting.copula_check import copula_test
from qrlife.stats.semicompeting.fit import ESTIMATORS, SemicompetingFit
from qrlife.stats.semicompeting.regression import regress
from qrlife.stats.semicompeting.results import Regression, SemicompetingQuantile
from qrlife.stats.semicompeting.sample import SemicompetingSample
from qrlife.stats.timeline import ROUND_OFF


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
    sample = _semicompeting(nonterminal_time, nonterminal_status, terminal_time, terminal_status, cluster)
    times = _in_order("event_free_to", event_free_to, landmark)
    quantile, confidence = as_share(quantile, "quantile"), as_share(confidence, "confidence")
    as_choice(estimator, "estimator", ESTIMATORS)
    fit = SemicompetingFit(sample)
    condition = fit.at(*times)
    estimates = {name: condition.estimate(name, quantile, confidence) for name in ESTIMATORS}
    test = copula_test(condition, quantile)
    found = habit_cautions(
        None,
        nonterminal_time=nonterminal_time,
        nonterminal_status=nonterminal_status,
        terminal_time=terminal_time,
        terminal_status=terminal_status,
        cluster=cluster,
    )
    found += cautions.sample_cautions(sample) + cautions.fit_cautions(fit) + cautions.condition_cautions(condition)
    found += [caution("copula-misfit")] if fails(test) else []
    return SemicompetingQuantile(
        **vars(replace(estimates[estimator], warnings=tuple(found))),
        estimates=estimates,
        copula_test=test,
        association=fit.association(confidence),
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
) -> Regression:
    """Wu's (2014, section 3.4) model log(residual quantile) = intercept + coefficients'covariates. It needs no copula.

    Text, booleans and pandas categoricals are levels, the first being the reference. Tests and limits are those of
    minimum dispersion. Censoring must not depend on the covariates.

    >>> death = [1, 2, 3, 4, 5, 2, 4, 6, 8, 10]
    >>> result = semicompeting_regression(
    ...     death, [0] * 10, death, [1] * 10, {"arm": ["a"] * 5 + ["b"] * 5},
    ...     event_free_to=0, landmark=0, quantile=0.5,
    ... )
    >>> round(result.coefficients["intercept"].ratio, 9), round(result.coefficients["arm: b"].ratio, 9)
    (3.0, 2.0)
    """
    sample = _semicompeting(nonterminal_time, nonterminal_status, terminal_time, terminal_status, cluster)
    variables = as_covariates(covariates, len(sample))
    times = _in_order("event_free_to", event_free_to, landmark)
    result = regress(sample, variables, *times, as_share(quantile, "quantile"), as_share(confidence, "confidence"))
    found = habit_cautions(
        None,
        nonterminal_time=nonterminal_time,
        nonterminal_status=nonterminal_status,
        terminal_time=terminal_time,
        terminal_status=terminal_status,
        cluster=cluster,
        covariates=covariates,
    )
    found += cautions.sample_cautions(sample) + cautions.censoring_checks(sample, variables)[1]
    return replace(result, warnings=(*found, *result.warnings))


def paired_quantile(
    first_time: Any,
    first_status: Any,
    second_time: Any,
    second_status: Any,
    *,
    failed_at: float,
    landmark: float,
    quantile: float,
    cluster: Any = None,
    confidence: float = 0.95,
    estimator: str = "beran",
    bandwidth: float | str = "rule",
    interval: str = "score",
    resamples: int = 300,
    seed: int = 1,
) -> PairedEstimate:
    """The residual quantile of the second time, given that the first failed at `failed_at` (Wu 2014, chapter 4).

    `estimator` is `beran` or `van-der-laan`; `interval` is `score` or `bootstrap`; `bandwidth` is `rule`,
    `cross-validation`, or the standard deviation of the normal kernel in the unit of time.

    >>> result = paired_quantile(
    ...     [1, 1, 1, 9], [1] * 4, [2, 3, 4, 30], [1] * 4, failed_at=1, landmark=1, quantile=0.5, bandwidth=0.5
    ... )
    >>> result.estimate, round(result.effective_size, 9)
    (2.0, 3.0)
    """
    first = _endpoint(first_time, first_status, "first")
    second = _endpoint(second_time, second_status, "second", len(first[0]))
    failed_at, landmark = _in_order("failed_at", failed_at, landmark)
    method = paired.PairedMethod(
        estimator=as_choice(estimator, "estimator", paired.ESTIMATORS),
        bandwidth=_bandwidth(bandwidth),
        interval=as_choice(interval, "interval", paired.INTERVALS),
        resamples=_whole(resamples, "resamples", 20),
        confidence=as_share(confidence, "confidence"),
        seed=_whole(seed, "seed", 0),
    )
    fit = paired.PairedFit(*first, *second, method, as_cluster(cluster, len(first[0])))
    (result,) = fit.estimates(failed_at, [(landmark, as_share(quantile, "quantile"))])
    found = habit_cautions(
        None,
        first_time=first_time,
        first_status=first_status,
        second_time=second_time,
        second_status=second_status,
        cluster=cluster,
    )
    return replace(result, warnings=(*found, *result.warnings))


def _endpoint(time: Any, status: Any, name: str, size: int | None = None) -> tuple[Floats, Ints]:
    times = as_times(time, f"{name}_time", size)
    return times, as_status(status, len(times), f"{name}_status", competing=False)


def _semicompeting(
    time: Any, status: Any, terminal_time: Any, terminal_status: Any, cluster: Any
) -> SemicompetingSample:
    first = _endpoint(time, status, "nonterminal")
    second = _endpoint(terminal_time, terminal_status, "terminal", len(first[0]))
    return SemicompetingSample.of(*first, *second, as_cluster(cluster, len(first[0])))


def _in_order(name: str, time: Any, landmark: Any) -> tuple[float, float]:
    earlier, later = as_time(time, name), as_time(landmark, "landmark")
    if earlier > later * (1 + ROUND_OFF):
        raise InputError(f"{name} is {earlier:g}, but must be at or before the landmark, which is {later:g}.")
    return earlier, later


def _bandwidth(value: Any) -> float | str:
    if isinstance(value, str) and value in paired.BANDWIDTHS:
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < float("inf"):
        raise InputError(f"bandwidth is {value!r}, but must be rule, cross-validation or a positive number.")
    return float(value)


def _whole(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}, but must be a whole number, {least} or more.")
    return int(value)
