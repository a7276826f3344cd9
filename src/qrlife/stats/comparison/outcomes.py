"""The first two steps of Ahn and Logan's test: the pooled quantile, and the pseudo-values at it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.stats.arrays import Floats
from qrlife.stats.comparison.estimates import hazard_models
from qrlife.stats.comparison.residual import residual_values
from qrlife.stats.comparison.sample import Sample
from qrlife.stats.pseudo import PseudoValues, split
from qrlife.stats.timeline import ROUND_OFF, first_reaching, steps_to, steps_to_landmark


@dataclass(frozen=True)
class Outcome:
    """Pseudo-values, one row a component, whose weighted sum has the mean F(t0 + q) - F(t0) - tau S(t0) - `constant`.

    The first component is the one at t0 + q. `residual_time` is q.
    """

    residual_time: float
    components: Floats
    weights: Floats
    constant: float = 0.0

    def combined(self) -> "Outcome":
        """One component in place of all, which loses nothing under the identity link."""
        return Outcome(self.residual_time, (self.weights @ self.components)[None], np.ones(1), self.constant)


class Outcomes:
    """Fits the pooled curves once, and answers for any landmark and quantile."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample

    @cached_property
    def _pooled(self) -> tuple[Floats, Floats, Floats] | str:
        """Incidence, survival and each patient's risk score; or why the models cannot be fitted.

        Without covariates the curves are the means of the strata's, and end where the shortest of those does.
        """
        timeline = self.sample.timeline
        if not self.sample.covariates or not (timeline.status == 1).any():
            strata = [stratum for _, stratum in split(timeline, self.sample.strata)]
            shares = [
                (len(own) / len(timeline), own, np.append(0, np.searchsorted(own.times, timeline.times, "right")))
                for own in strata
            ]
            known = slice(steps_to(timeline.times, min(own.horizon for own in strata)) + 1)
            incidence = np.sum([share * own.incidence[steps] for share, own, steps in shares], axis=0)
            survival = np.sum([share * own.survival[steps] for share, own, steps in shares], axis=0)
            return incidence[known], survival[known], np.zeros(0)
        try:
            any_event, cause = hazard_models(self.sample, by_group=False)
        except NotEstimable as error:
            return error.reason
        cause = cause or any_event
        score = self.sample.design.matrix @ cause.coefficients
        return -np.expm1(-cause.cumulative_hazard()), np.exp(-any_event.cumulative_hazard()), score

    @property
    def risk_score(self) -> Floats:
        """The covariates' linear predictor in the pooled model. It is empty where there is no such model."""
        return np.zeros(0) if isinstance(self._pooled, str) else self._pooled[2]

    @cached_property
    def _survival(self) -> PseudoValues:
        return PseudoValues(self.sample.timeline, self.sample.strata, incidence=False)

    @cached_property
    def _incidence(self) -> PseudoValues:
        return PseudoValues(self.sample.timeline, self.sample.strata, incidence=True)

    def pooled_quantile(self, landmark: float, quantile: float) -> float:
        if isinstance(self._pooled, str):
            raise NotEstimable(self._pooled)
        times = self.sample.timeline.times
        steps = steps_to_landmark(times, landmark)
        incidence, survival, _ = self._pooled
        if steps >= len(survival):
            raise NotEstimable("landmark-beyond-stratum")
        reached = first_reaching(residual_values(incidence, survival, steps)[1:], quantile)
        if reached is None:
            raise NotEstimable("pooled-not-reached" if len(survival) > len(times) else "pooled-not-reached-in-strata")
        return float(times[steps + reached] - landmark)

    def at(self, landmark: float, quantile: float, reference_value: float | None = None) -> Outcome:
        """At the pooled quantile or, for the one-sample test, at the reference value."""
        timeline = self.sample.timeline
        if not timeline.at_risk_after(landmark):
            raise NotEstimable("nobody-at-risk")
        if reference_value is not None and landmark + reference_value > timeline.horizon * (1 + ROUND_OFF):
            raise NotEstimable("reference-beyond-follow-up")
        time = self.pooled_quantile(landmark, quantile) if reference_value is None else reference_value
        if any(landmark + time > own.timeline.horizon * (1 + ROUND_OFF) for _, own in self._survival.strata):
            raise NotEstimable("beyond-stratum")
        if timeline.competing:
            later, weights, constant = self._incidence.at(landmark + time), [1.0, -1.0, -quantile], -quantile
            earlier = [self._incidence, self._survival]
        else:
            later, weights, constant = self._survival.at(landmark + time), [-1.0, 1 - quantile], 1 - quantile
            earlier = [self._survival]
        if landmark == 0:
            return Outcome(time, later[None], np.array(weights[:1]), constant)
        return Outcome(time, np.array([later, *(values.at(landmark) for values in earlier)]), np.array(weights))
