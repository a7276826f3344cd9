"""The shape of a trial, and how a result becomes a number to average.

A trial is a dataclass whose fields are a scenario's parameters. NaN stands for a replicate with no estimate. A cell
that is left out of a replicate, as bootstrap cells are from most, does not count that replicate at all.
"""

from collections.abc import Iterator
from math import inf, nan
from typing import NamedTuple, Protocol

import numpy as np

from qrlife.stats.curves.curve import Estimate

LEVEL = 0.05


class Reading(NamedTuple):
    """One number of one replicate. `at` says at which landmark; `truth` is what an estimate aims at."""

    measure: str
    method: str
    at: str
    value: float
    truth: float | None = None


class Trial(Protocol):
    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]: ...


def number(value: float | None) -> float:
    return nan if value is None else value


def rejects(p_value: float | None) -> float:
    return nan if p_value is None else float(p_value < LEVEL)


def covers(lower: float | None, upper: float | None, truth: float) -> float:
    """A missing limit leaves that side open. With neither limit there is no interval."""
    if lower is None and upper is None:
        return nan
    slack = 1e-9 * abs(truth)
    return float((-inf if lower is None else lower) - slack <= truth <= (inf if upper is None else upper) + slack)


def interval_covers(estimate: Estimate, truth: float) -> float:
    return covers(estimate.lower, estimate.upper, truth)
