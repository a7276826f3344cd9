"""The keys of `method: estimate`."""

from typing import Annotated, Literal

from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.study.base import Text, spelled


class EstimateOnly(GroupAnalysis):
    method: Annotated[Literal["estimate"], spelled()] = "estimate"
    group: Text | None = None
    """A variable whose levels are each estimated by themselves."""
    causes: Text | None = None
    """A variable that says which kind each event was, such as the cause of death."""
