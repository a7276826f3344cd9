"""A group's curve of the risk after a landmark, whose limits invert the one-sample test."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.stats.arrays import Floats
from qrlife.stats.centres import Centres
from qrlife.stats.curves.curve import Curve
from qrlife.stats.curves.whole import WholeCurves
from qrlife.stats.linear import critical


def residual_values(incidence: Floats, survival: Floats, steps: int) -> Floats:
    """(F(t) - F(landmark)) / S(landmark), from the landmark on."""
    if survival[steps] < 1e-12:
        raise NotEstimable("profile-not-at-risk")
    return np.asarray((incidence[steps:] - incidence[steps]) / survival[steps])


@dataclass(eq=False, kw_only=True)
class ResidualCurve(Curve):
    """It starts after `steps` of the `whole` curves. Without a variance, `no_limits` says why."""

    whole: WholeCurves
    steps: int
    centres: Centres
    no_limits: Reason | None

    @cached_property
    def _moments(self) -> tuple[Floats, Floats, float]:
        """Var(F(t) - F(landmark)), its covariance with S(landmark), and the variance of that."""
        incidence = self.whole.incidence.since(self.steps, self.centres)
        window = slice(self.steps, self.steps + len(self.times))
        start, survival = incidence.totals(self.steps), self.whole.survival.totals(self.steps)
        with_start, with_survival = incidence.covariance(start)[window], incidence.covariance(survival)[window]
        gain = incidence.variance[window] - 2 * with_start + with_start[0]
        return gain, with_survival - with_survival[0], float(incidence.centres.weights @ survival**2)

    def standard_error(self, level: Floats | float) -> Floats:
        """Of (F(t) - F(landmark) - level S(landmark)) / S(landmark), with the denominator taken as known."""
        gain, shared, survival = self._moments
        variance = np.maximum(gain - 2 * level * shared + level**2 * survival, 0)
        return np.asarray(np.sqrt(variance) / self.whole.survival.values[self.steps])

    def edges(self, quantile: Floats | float, confidence: float) -> tuple[Floats, Floats]:
        """With the curve's own values for `quantile`, they are its pointwise band."""
        if self.no_limits:
            raise NotEstimable(self.no_limits)
        margin = critical(confidence, self.centres.df) * self.standard_error(quantile)
        return self.values - margin, self.values + margin
