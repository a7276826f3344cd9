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
    """The residual quantile of the second time, given that the first failed at `failed_at` (Wu 2014, chapter 4).

    `estimator` is `beran` or `van-der-laan`; `interval` is `score` or `bootstrap`; `bandwidth` is `rule`,
    `cross-validation`, or the standard deviation of the normal kernel in the unit of time.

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
