"""The keys of `method: population`."""

from typing import Annotated, Literal

from qrlife.methods.common.group_settings import CurveAnalysis
from qrlife.study.base import Text, spelled


class BesidePopulation(CurveAnalysis):
    needs_life_table = True
    without_competing = ("endpoint",)

    method: Annotated[Literal["population"], spelled()] = "population"
    group: Text | None = None
    """A variable whose levels are each set beside the population."""
    inference: Annotated[Literal["small-sample", "published", "independent"], spelled()] = "small-sample"
    """How the limits allow for centres."""
