"""The keys of `method: population`."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from qrlife.methods.common.group_settings import CurveAnalysis
from qrlife.study.analysis import Sorted
from qrlife.study.base import Names, Text, spelled


class BesidePopulation(CurveAnalysis):
    needs_life_table = True
    without_competing = ("endpoint",)

    method: Annotated[Literal["population"], spelled()] = "population"
    group: Text | None = None
    """A variable whose levels are each set beside the population."""
    inference: Annotated[Literal["small-sample", "published", "independent"], spelled()] = "small-sample"
    """How the limits allow for centres."""
    periods: Sorted[Annotated[float, Field(gt=0, le=1e9)]] = ()
    """Times after the landmark that cut follow-up into periods, each with its own mortality ratio and excess rate."""
    covariates: Names = ()
    """The variables of a regression of the excess hazard, besides the group. For the group alone, list the group."""

    @property
    def period_bounds(self) -> list[tuple[float, float | None]]:
        """The start and the end of each period. The last has no end, and without `periods` there are none."""
        return [*pairwise((0.0, *self.periods)), (self.periods[-1], None)] if self.periods else []
