"""The keys of `method: semicompeting`."""

from typing import Annotated, Literal

from qrlife.methods.common.regression_settings import RegressionAnalysis
from qrlife.study.analysis import Times
from qrlife.study.base import Text, spelled


class Semicompeting(RegressionAnalysis):
    endpoint_keys = ("nonterminal", "terminal")
    without_competing = ("terminal",)
    ends_with_the_last = True
    condition = "event_free_to"
    steps = ("semicompeting",)

    method: Annotated[Literal["semicompeting"], spelled(semi_competing="semicompeting")] = "semicompeting"
    nonterminal: Text
    """The endpoint that death can prevent, such as relapse."""
    terminal: Text
    """The endpoint whose residual life is estimated, such as death."""
    group: Text | None = None
    """A variable whose levels are each estimated by themselves."""
    event_free_to: Times
    """The times up to which patients are free of the non-terminal event."""
