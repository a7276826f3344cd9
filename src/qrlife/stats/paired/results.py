"""What the paired method returns."""

from dataclasses import dataclass

from qrlife.stats.results import Caution, Estimate

_FEW_EFFECTIVE = 10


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

    @property
    def warnings(self) -> tuple[Caution, ...]:
        if self.effective_size is None or self.effective_size >= _FEW_EFFECTIVE:
            return ()
        message = (
            f"The patients whose first failure was near this time carry only as much information as "
            f"{self.effective_size:.1f} patients, so the estimate is fragile."
        )
        return (Caution(code="small-effective-size", message=message),)
