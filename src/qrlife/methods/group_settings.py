"""The keys that the methods share which read each group's curve from a landmark."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from qrlife.study.analysis import Analysis, Inference, Primary, Profile, Quantile, Sorted
from qrlife.study.base import Names, Text


class GroupAnalysis(Analysis):
    quantiles: Sorted[Quantile] = ()
    """Between 0 and 1: 0.5 is the median."""
    horizons: Sorted[Annotated[float, Field(gt=0, le=1e9)]] = ()
    """Times after the landmark at which to give risks and restricted means, in the study's unit."""
    primary: Primary | None = None
    """The landmark, and the quantile or horizon, that the report leads with."""
    endpoint: Text
    """The name of an endpoint."""
    adjust: Profile = Field(default_factory=dict)
    """The covariates, each with its value in the profile: a number, or a level's code or label."""
    inference: Inference = "small-sample"
    """The inference that the report leads with."""
    censoring_strata: Names = ()
    """Variables within whose levels curves and pseudo-values are computed."""

    @model_validator(mode="after")
    def _asks_for_something(self) -> Self:
        if not self.quantiles and not self.horizons:
            raise ValueError("Give `quantiles`, `horizons` or both, such as `quantiles: [0.5]`.")
        return self

    def faults(self, study: Any) -> Iterator[tuple[str, str]]:
        for key, value in self.primary.cell.items() if self.primary else ():
            if value not in getattr(self, f"{key}s"):
                yield "primary", f"The {key} {value:g} is not among this analysis's `{key}s`. Add it there."
