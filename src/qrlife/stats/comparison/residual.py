"""The residual curve after a landmark, its quantiles, and the intervals that invert the one-sample test."""

from functools import cached_property

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.stats.arrays import Floats
from qrlife.stats.centres import Centres
from qrlife.stats.comparison.curves import Curves
from qrlife.stats.limits import exact_at_a_jump, open_ends
from qrlife.stats.results import OK, Estimate
from qrlife.stats.timeline import ROUND_OFF, first_reaching, steps_to, steps_to_landmark


def residual_values(incidence: Floats, survival: Floats, steps: int) -> Floats:
    """(F(t) - F(landmark)) / S(landmark), from the landmark on."""
    if survival[steps] < 1e-12:
        raise NotEstimable("profile-not-at-risk")
    return np.asarray((incidence[steps:] - incidence[steps]) / survival[steps])


class ResidualCurve:
    """`times` count from the landmark. The first entry of `times` and `values` is the landmark itself."""

    def __init__(self, curves: Curves, landmark: float, centres: Centres) -> None:
        timeline = curves.timeline
        self.curves, self.landmark, self.centres = curves, landmark, centres
        self.at_risk = timeline.at_risk_after(landmark)
        if not self.at_risk:
            raise NotEstimable("nobody-at-risk")
        self.steps = steps_to_landmark(timeline.times, landmark)
        self.end = steps_to(timeline.times, curves.horizon)
        self.cut_short = self.end < len(timeline.times)
        if self.end < self.steps:
            raise NotEstimable("landmark-beyond-stratum")
        self.times = np.concatenate(([0.0], timeline.times[self.steps : self.end] - landmark))
        self.values = residual_values(curves.incidence.values, curves.survival.values, self.steps)[: len(self.times)]

    @cached_property
    def _moments(self) -> tuple[Floats, Floats, float]:
        """Var(F(t) - F(landmark)), its covariance with S(landmark), and the variance of that."""
        incidence, window = self.curves.incidence.since(self.steps, self.centres), slice(self.steps, self.end + 1)
        start, survival = incidence.totals(self.steps), self.curves.survival.totals(self.steps)
        with_start, with_survival = incidence.covariance(start)[window], incidence.covariance(survival)[window]
        gain = incidence.variance[window] - 2 * with_start + with_start[0]
        return gain, with_survival - with_survival[0], float(incidence.centres.weights @ survival**2)

    def standard_error(self, level: Floats | float) -> Floats:
        """Of (F(t) - F(landmark) - level S(landmark)) / S(landmark), with the denominator taken as known."""
        gain, shared, survival = self._moments
        variance = np.maximum(gain - 2 * level * shared + level**2 * survival, 0)
        return np.asarray(np.sqrt(variance) / self.curves.survival.values[self.steps])

    def band(self, confidence: float) -> tuple[Floats, Floats]:
        """Pointwise limits, cut off at 0 and 1."""
        margin = self.centres.critical(confidence) * self.standard_error(self.values)
        return np.clip(self.values - margin, 0, 1), np.clip(self.values + margin, 0, 1)

    def estimate(self, quantile: float, confidence: float, estimator: str, no_limits: str | None = None) -> Estimate:
        """The limits are the times at which the one-sample test first stops, and first starts again, to reject."""
        reached = first_reaching(self.values[1:], quantile)
        missing = Reason("not-reached-in-strata" if self.cut_short else "not-reached")
        estimate = self._time(reached)
        lower, upper = (None, None) if no_limits else map(self._time, self._limits(quantile, confidence))
        if reached is not None and estimate is not None:
            lower, upper = exact_at_a_jump(
                (lower, upper),
                estimate,
                self.values[reached],
                quantile,
                confidence,
                self.curves.timeline,
                self.landmark,
            )
        return Estimate(
            estimate=estimate,
            lower=lower,
            upper=upper,
            at_risk=self.at_risk,
            estimator=estimator,
            status=missing if reached is None else OK,
            limits=no_limits or open_ends(lower, upper),
        )

    def _limits(self, quantile: float, confidence: float) -> tuple[int | None, int | None]:
        margin = self.centres.critical(confidence) * self.standard_error(quantile)
        lower = first_reaching((self.values + margin)[1:], quantile)
        upper = first_reaching((self.values - margin)[1:], quantile)
        # At 0 and 1 a curve has no spread of its own. There the chance that every patient falls on one side decides.
        tail = (1 - confidence) / 2
        before_any_event = lower is not None and self.values[lower] <= ROUND_OFF
        if margin[0] >= quantile or (before_any_event and (1 - quantile) ** self.at_risk > tail):
            lower = None
        if upper is not None and self.values[upper + 1] >= 1 - ROUND_OFF and quantile**self.at_risk > tail:
            upper = None
        return lower, upper

    def _time(self, step: int | None) -> float | None:
        return None if step is None else float(self.times[step + 1])
