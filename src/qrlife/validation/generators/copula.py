"""Ahn and Logan's clusters with a normal copula: 2014 Tables 3 to 5."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from qrlife.stats.arrays import Floats
from qrlife.validation.generators.base import Simulated, matched, observe

LANDMARK = 0.5


@dataclass(frozen=True)
class Margin:
    """Exponential, Weibull, Gompertz or log-logistic, by its initial, with this median residual life at LANDMARK."""

    family: str
    median: float

    @property
    def rate(self) -> float:
        start, end = LANDMARK, LANDMARK + self.median
        if self.family == "L":
            return 1 / (end - 2 * start)
        spans = {"E": end - start, "W": end**2 - start**2, "G": 3 * (np.exp(end / 3) - np.exp(start / 3))}
        return float(np.log(2) / spans[self.family])

    def time_at(self, hazard: Floats) -> Floats:
        """The inverse of the cumulative hazard."""
        if self.family == "L":
            return np.expm1(hazard) / self.rate
        scaled = hazard / self.rate
        if self.family == "G":
            return 3 * np.log1p(scaled / 3)
        return np.sqrt(scaled) if self.family == "W" else scaled


def draw(generator: np.random.Generator, margins: list[Margin], clusters: int, rho: float) -> Simulated:
    """One margin a group. Censoring times are a second, independent draw of the same kind, so half are censored."""
    group, cluster = matched(clusters, len(margins))
    shared, individual = generator.normal(size=(2, clusters)), generator.normal(size=(2, len(group)))
    times = -np.log(special.ndtr(np.sqrt(rho) * shared[:, cluster] + np.sqrt(1 - rho) * individual))
    for code, margin in enumerate(margins):
        times[:, group == code] = margin.time_at(times[:, group == code])
    return Simulated(*observe(times[0], 1, times[1]), group, cluster)
