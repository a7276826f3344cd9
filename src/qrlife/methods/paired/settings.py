"""The keys of `method: paired`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from qrlife.study.analysis import Analysis, Resamples, Times
from qrlife.study.base import Text, spelled
from qrlife.study.codes import shown

BandwidthRule = Literal["rule", "cross-validation"]
Estimator = Literal["beran", "van-der-laan"]
Interval = Literal["score", "bootstrap"]


def _bandwidth(given: Any) -> float | str:
    word = str(given).lower().replace("_", "-").replace(" ", "-")
    if word in ("rule", "cross-validation", "cv"):
        return "rule" if word == "rule" else "cross-validation"
    try:
        if 0 < float(word) < 1e9:
            return float(word)
    except ValueError:
        pass
    raise ValueError(f"{shown(given)} is not a bandwidth. Give rule, cross-validation or a positive number.")


class Paired(Analysis):
    endpoint_keys = without_competing = ("first", "second")
    condition = "failed_at"
    steps = ("paired",)

    method: Annotated[Literal["paired"], spelled()] = "paired"
    first: Text
    """The endpoint whose time of failure is known."""
    second: Text
    """The endpoint whose residual life is estimated."""
    group: Text | None = None
    """A variable whose levels are each estimated by themselves."""
    failed_at: Times
    """The times at which the first failed."""
    estimator: Annotated[Estimator, spelled()] = "beran"
    bandwidth: Annotated[float | BandwidthRule, BeforeValidator(_bandwidth)] = "rule"
    """How the kernel's width is chosen, or the width itself in the study's unit."""
    interval: Annotated[Interval, spelled()] = "score"
    resamples: Resamples = 300
    """Resamples of the bootstrap interval."""
