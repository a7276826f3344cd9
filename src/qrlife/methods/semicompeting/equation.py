"""The regression's estimating equation with its indicator smoothed, and its root.

    B(theta) = sum_i x_i [ I(z_i > x_i'theta) G(landmark) / G(landmark + exp(x_i'theta)) - (1 - quantile) ]

over the patients at risk, where z is the log of the observed residual time. This is Wu's (3.29) times G(landmark).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.methods.semicompeting.censoring import SmoothWeights
from qrlife.stats.arrays import Floats

# Blocks of patients whose arrays stay in the processor's cache.
_BLOCK = 8192
_MOST_STEPS = 200
_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Equation:
    """`columns` has one row a coefficient, and each row has a mean square of 1. The kernel is the logistic."""

    columns: Floats
    log_times: Floats
    quantile: float
    weights: SmoothWeights
    bandwidth: float

    def survivors(self, theta: Floats) -> Floats:
        """Each patient's weighted indicator."""
        return np.concatenate([value for _, value, _, _ in self._terms(theta)])

    def linearised(self, theta: Floats) -> tuple[Floats, Floats]:
        """B, and minus its Jacobian, which is symmetric."""
        score, slope = np.zeros(len(theta)), np.zeros((len(theta), len(theta)))
        for columns, value, first, _ in self._terms(theta):
            score += columns @ (value - (1 - self.quantile))
            slope -= (columns * first) @ columns.T
        return score, slope

    def curvature(self, theta: Floats, direction: Floats) -> Floats:
        """The Hessian of direction'B."""
        blocks = self._terms(theta, curvature=True)
        return np.asarray(
            sum((columns * (second * (direction @ columns))) @ columns.T for columns, *_, second in blocks)
        )

    def root(self, start: Floats, longest_step: float) -> Floats:
        """B is minus the gradient of a function that is convex but for the weights, so go downhill by Newton's method.

        The function itself is not needed: along a line, its slope tells a step that is too long from one too short.
        """
        theta, (score, slope) = start, self.linearised(start)
        size = len(self.log_times)
        for _ in range(_MOST_STEPS):
            if np.abs(score).max() < _TOLERANCE * size:
                return theta
            values, vectors = np.linalg.eigh(slope)
            step = vectors @ (score @ vectors / np.maximum(np.abs(values), 1e-4 * size / longest_step))
            step *= min(1.0, longest_step / float(np.linalg.norm(step)))
            descent, short, long, length = step @ score, 0.0, np.inf, 1.0
            for _ in range(40):
                reached = theta + length * step
                score, slope = self.linearised(reached)
                left = step @ score / descent
                if -0.5 < left < 0.9 or (
                    left > 0 and 2 * length * np.linalg.norm(step) > longest_step and long > length
                ):
                    break
                short, long = (length, long) if left > 0 else (short, length)
                length = min(2 * length, (short + long) / 2)
            theta = reached
        raise NotEstimable("no-root")

    def _terms(self, theta: Floats, *, curvature: bool = False) -> Iterator[tuple[Floats, Floats, Floats, Floats]]:
        """For each block: its columns, the weighted indicator, and that's derivatives in the fitted value."""
        for start in range(0, len(self.log_times), _BLOCK):
            columns = self.columns[:, start : start + _BLOCK]
            fitted = theta @ columns
            weight, rise, bend = self.weights.at(fitted)
            alive = 1 / (
                1 + np.exp(np.clip((fitted - self.log_times[start : start + _BLOCK]) / self.bandwidth, -60, 60))
            )
            fall = alive * (alive - 1) / self.bandwidth
            if curvature:
                bend = fall * ((2 * alive - 1) / self.bandwidth * weight + 2 * rise) + alive * bend
            yield columns, alive * weight, fall * weight + alive * rise, bend
