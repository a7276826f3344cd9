"""The Python function for paired times. Each status is 0 for censored and 1 for the event."""

from dataclasses import replace
from numbers import Integral, Real
from typing import Any, get_args

from qrlife.api.arguments import as_patients, in_order
from qrlife.api.array_likes import as_choice, as_share
from qrlife.errors import InputError
from qrlife.methods.paired.analyse import size_cautions
from qrlife.methods.paired.paired_fit import PairedEstimate, PairedFit, PairedMethod
from qrlife.methods.paired.settings import BandwidthRule, Estimator, Interval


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
    """Estimate a residual quantile of the second of two paired times, given when the first failed.

    It is the smallest q with::

        P(T2 <= t0 + q | T1 = t1, T2 > t0) >= tau

    Beran's estimator is the Kaplan-Meier curve of T2 in which a patient whose first failure was at x has the weight
    exp(-((x - t1) / b)^2 / 2). A patient whose first time is censored has no weight.

    Parameters
    ----------
    first_time : array-like of float
        The time to censoring or to the failure of the first of the pair.
    first_status : array-like of int
        1 if that time is an event, and 0 if it is censored.
    second_time : array-like of float
        The time to censoring or to the failure of the second of the pair.
    second_status : array-like of int
        1 if that time is an event, and 0 if it is censored.
    failed_at : float
        The time t1 at which the first failed. It is at most the landmark.
    landmark : float
        The time t0 from which remaining time is counted. At 0, every patient counts.
    quantile : float
        The share tau, between 0 and 1. It is 0.5 for the median.
    cluster : array-like, optional
        Each patient's centre. Without it, patients are taken as independent.
    confidence : float
        The level of the intervals.
    estimator : {"beran", "van-der-laan"}
        Van der Laan's estimator also smooths the risk sets in the second time.
    bandwidth : {"rule", "cross-validation"} or float
        The standard deviation b of the normal kernel, in the unit of time, or the way to choose it.
    interval : {"score", "bootstrap"}
        How the confidence limits are found.
    resamples : int
        The number of bootstrap resamples, at least 20.
    seed : int
        The seed of the bootstrap.

    Returns
    -------
    PairedEstimate
        The `estimate` with its `lower` and `upper` limits, the `bandwidth`, and the `effective_size` of the weighted
        patients.

    References
    ----------
    Wu WC (2014). Inference on conditional quantile residual life for censored survival data. PhD dissertation,
    University of Pittsburgh. Chapter 4.

    Beran R (1981). Nonparametric regression with randomly censored survival data. Technical report, University of
    California, Berkeley.

    Examples
    --------
    >>> result = paired_quantile(
    ...     [1, 1, 1, 9], [1] * 4, [2, 3, 4, 30], [1] * 4, failed_at=1, landmark=1, quantile=0.5, bandwidth=0.5
    ... )
    >>> result.estimate, round(result.effective_size, 9)
    (2.0, 3.0)
    """
    patients, input_cautions = as_patients(
        {"first_time": first_time, "first_status": first_status},
        {"second_time": second_time, "second_status": second_status},
        cluster=cluster,
    )
    failed_at, landmark = in_order("failed_at", failed_at, landmark)
    quantile = as_share(quantile, "quantile")
    method = PairedMethod(
        estimator=as_choice(estimator, "estimator", get_args(Estimator)),
        bandwidth=_bandwidth(bandwidth),
        interval=as_choice(interval, "interval", get_args(Interval)),
        resamples=_whole(resamples, "resamples", 20),
        confidence=as_share(confidence, "confidence"),
        seed=_whole(seed, "seed", 0),
    )
    fit = PairedFit(*patients.times, method, patients.cluster)
    (estimate,) = fit.estimates(failed_at, [(landmark, quantile)])
    return replace(estimate, warnings=(*input_cautions, *size_cautions(fit, estimate, failed_at, landmark)))


def _bandwidth(value: Any) -> float | str:
    if isinstance(value, str) and value in get_args(BandwidthRule):
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < float("inf"):
        raise InputError(f"bandwidth is {value!r}, but must be rule, cross-validation or a positive number.")
    return float(value)


def _whole(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}, but must be a whole number, {least} or more.")
    return int(value)
