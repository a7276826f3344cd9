"""What the generators share."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from qrlife.stats.arrays import Floats, Ints

# Midpoints of equal slices of probability, for expectations that have no closed form.
PROBABILITIES = (np.arange(4000) + 0.5) / 4000


@dataclass(frozen=True)
class Simulated:
    """Status is 0 for censored, 1 for the event and 2 for a competing event."""

    time: Floats
    status: Ints
    group: Ints
    cluster: Ints
    covariates: dict[str, Floats] = field(default_factory=dict)


def observe(event: Floats, cause: Ints | int, censoring: Floats) -> tuple[Floats, Ints]:
    return np.minimum(event, censoring), np.where(event <= censoring, cause, 0)


def matched(clusters: int, groups: int) -> tuple[Ints, Ints]:
    """The group and cluster of each patient in the papers' design: two patients of every group in every cluster."""
    return np.tile(np.repeat(np.arange(groups), 2), clusters), np.repeat(np.arange(clusters), 2 * groups)


def positive_stable(generator: np.random.Generator, index: float, size: int) -> Floats:
    """Draws whose Laplace transform is exp(-s^index), by Kanter's representation. Index 1 gives ones."""
    if index == 1:
        return np.ones(size)
    angle, exponential = generator.uniform(0, np.pi, size), generator.exponential(size=size)
    tail = (np.sin((1 - index) * angle) / exponential) ** ((1 - index) / index)
    return np.asarray(np.sin(index * angle) / np.sin(angle) ** (1 / index) * tail)


def solve(rising: Callable[[float], float], level: float, low: float = 1e-12, high: float = 1e6) -> float:
    """Where a rising function of a positive number reaches `level`, by Brent's method on the log scale."""
    from scipy.optimize import brentq  # It is slow to import, and many jobs solve nothing.

    if not rising(low) <= level <= rising(high):
        raise ValueError(f"the function does not reach {level} between {low} and {high}")
    return float(np.exp(brentq(lambda x: rising(float(np.exp(x))) - level, np.log(low), np.log(high), xtol=1e-13)))
