"""What the paired method returns."""

from dataclasses import dataclass

from qrlife.stats.results import Estimate


@dataclass(frozen=True, kw_only=True)
class PairedEstimate(Estimate):
    """`at_risk` counts all with a first failure, at any time. `effective_size` is what they are worth once weighted.

    A bootstrap also gives `standard_error`, from the `resamples` in which the quantile was reached.
    """

    effective_size: float | None = None
    bandwidth: float | None = None
    second_bandwidth: float | None = None
    interval: str = "score"
    standard_error: float | None = None
    resamples: int | None = None
