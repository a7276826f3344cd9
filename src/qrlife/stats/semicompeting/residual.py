"""Quantiles of a residual curve, with the interval that inverts the estimating equation and the kernel-based one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from qrlife.messages import Reason
from qrlife.stats.arrays import Floats
from qrlife.stats.centres import Centres
from qrlife.stats.limits import exact_at_a_jump, open_ends
from qrlife.stats.results import OK
from qrlife.stats.semicompeting.results import ConditionalEstimate
from qrlife.stats.timeline import Timeline, first_reaching


@dataclass(frozen=True)
class ResidualHazard:
    """The cumulative hazard since the landmark, at each time of death. `times` count from the landmark.

    `totals` gives each centre's influence on one entry of `hazard`. Without a variance, `no_limits` says why.
    """

    estimator: str
    times: Floats
    hazard: Floats
    follow_up: float
    at_risk: int
    centres: Centres
    variance: Floats
    totals: Callable[[int], Floats]
    timeline: Timeline
    landmark: float
    no_limits: str | None = None

    @cached_property
    def failed(self) -> Floats:
        return -np.expm1(-self.hazard)

    def estimate(self, quantile: float, confidence: float) -> ConditionalEstimate:
        reached = first_reaching(self.failed, quantile)
        result = ConditionalEstimate(
            estimator=self.estimator,
            estimate=self._time(reached),
            at_risk=self.at_risk,
            status=Reason("not-reached") if reached is None else OK,
        )
        if self.no_limits:
            return replace(result, limits=self.no_limits)
        critical = self.centres.critical(confidence)
        lower, upper = self._limits(quantile, confidence, critical)
        if reached is not None and result.estimate is not None:
            before = self.failed[reached - 1] if reached else 0.0
            lower, upper = exact_at_a_jump(
                (lower, upper), result.estimate, before, quantile, confidence, self.timeline, self.landmark
            )
        result = replace(result, lower=lower, upper=upper, limits=open_ends(lower, upper))
        error = None if reached is None else self._kernel_error(reached, quantile)
        if error is None or result.estimate is None:
            return result
        low, high = result.estimate - critical * error, result.estimate + critical * error
        return replace(
            result,
            standard_error=error,
            kernel_lower=low if low > 0 else None,
            kernel_upper=high if high <= self.follow_up else None,
        )

    def _limits(self, quantile: float, confidence: float, critical: float) -> tuple[float | None, float | None]:
        """The first times at which the two edges of the band on the log(-log) scale reach the quantile."""
        low, high = log_band(self.hazard, self.variance, critical)
        lower, upper = (first_reaching(-np.expm1(-edge), quantile) for edge in (high, low))
        # At 0 and 1 a curve has no spread of its own. There the chance that every patient falls on one side decides.
        tail = (1 - confidence) / 2
        if upper is not None and np.isinf(self.hazard[upper]) and quantile**self.at_risk > tail:
            upper = None
        if lower == 0 and (1 - quantile) ** self.at_risk > tail:
            lower = None
        return self._time(lower), self._time(upper)

    def _kernel_error(self, reached: int, quantile: float) -> float | None:
        """The curve's standard error over its slope, found by smoothing its own jumps, which allow for censoring.

        The bandwidth is that of a window holding a share of order at_risk^(-1/5) on each side of the quantile, so it
        follows the local scale in any unit of time. The window takes in at least the neighbouring times of death.
        """
        share = min(quantile, 1 - quantile) * self.at_risk**-0.2
        start, end = np.searchsorted(self.failed, [quantile - share, quantile + share])
        start, end = max(min(start, reached - 1), 0), min(max(end, reached + 1), len(self.times) - 1)
        width, time = (self.times[end] - self.times[start]) / np.sqrt(12), self.times[reached]
        if width <= 0 or self.variance[reached] <= 0 or np.isinf(self.hazard[reached]):
            return None
        kernel = np.exp(-(((self.times - time) / width) ** 2) / 2) / (width * np.sqrt(2 * np.pi))
        within_follow_up = special.ndtr((self.follow_up - time) / width) - special.ndtr(-time / width)
        density = kernel @ np.diff(self.failed, prepend=0) / within_follow_up
        return float((1 - quantile) * np.sqrt(self.variance[reached]) / density)

    def _time(self, step: int | None) -> float | None:
        return None if step is None else float(self.times[step])


def log_band(hazard: Floats, variance: Floats, critical: float) -> tuple[Floats, Floats]:
    """Limits of a cumulative hazard, symmetric in its logarithm. At 0 and at infinity they are the hazard itself."""
    relative = np.divide(np.sqrt(np.maximum(variance, 0)), hazard, out=np.zeros(len(hazard)), where=hazard > 0)
    factor = np.exp(np.minimum(critical * relative, 100))
    return hazard / factor, hazard * factor
