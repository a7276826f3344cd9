"""The keys of `method: population`."""

from typing import Annotated, ClassVar, Literal

from qrlife.methods.common.group_settings import CurveAnalysis
from qrlife.results.rows import ResultList
from qrlife.study.base import Text, spelled


class BesidePopulation(CurveAnalysis):
    needs_life_table = True
    without_competing = ("endpoint",)
    lists: ClassVar = {
        "population": ResultList(("analysis", "landmark", "group", "measure", "quantile", "horizon"), "The estimate")
    }

    method: Annotated[Literal["population"], spelled()] = "population"
    group: Text | None = None
    """A variable whose levels are each set beside the population."""
    inference: Annotated[Literal["small-sample", "published", "independent"], spelled()] = "small-sample"
    """How the limits allow for centres."""
