"""The first two steps of Ahn and Logan's test: the pooled quantile, and the pseudo-values at it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.stats.arrays import Floats
from qrlife.stats.curves.by_group import hazard_models
from qrlife.stats.curves.pseudo_values import PseudoValues, split
from qrlife.stats.curves.residual import residual_values
from qrlife.stats.inference.pooled_quantile_error import Window, slope_window
from qrlife.stats.patients import Patients
from qrlife.stats.timeline import ROUND_OFF, first_reaching, steps_to, steps_to_landmark


@dataclass(frozen=True)
class PseudoOutcome:
    """Pseudo-values, one row a component, whose weighted sum has the mean F(t0 + q) - F(t0) - tau S(t0) - `constant`.

    The first component is the one at t0 + q. `residual_time` is q. `risk_score` is the covariates' linear predictor in
    the pooled model, and is empty where there is no such model. `window` holds the ends of the `Window` about the
    pooled quantile, and is empty where q is given and not estimated.
    """

    residual_time: float
    components: Floats
    weights: Floats
    constant: float = 0.0
    risk_score: Floats = field(default_factory=lambda: np.zeros(0))
    window: Floats = field(default_factory=lambda: np.zeros(0))
    quantile: float = 0.5

    def combined(self) -> "PseudoOutcome":
        """One component in place of all, which loses nothing under the identity link."""
        return replace(self, components=(self.weights @ self.components)[None], weights=np.ones(1))


class PseudoOutcomes:
    """Fits the pooled curves once, and answers for any landmark and quantile."""

    def __init__(self, patients: Patients) -> None:
        self.patients = patients

    @cached_property
    def _pooled(self) -> tuple[Floats, Floats, Floats] | Reason:
        """Incidence, survival and each patient's risk score; or why the models cannot be fitted.

        Without covariates the curves are the means of the strata's, and end where the shortest of those does.
        """
        timeline = self.patients.timeline
        if not self.patients.covariates or not (timeline.status == 1).any():
            strata = [stratum for _, stratum in split(timeline, self.patients.stratum)]
            shares = [
                (len(own) / len(timeline), own, np.append(0, np.searchsorted(own.times, timeline.times, "right")))
                for own in strata
            ]
            known = slice(steps_to(timeline.times, min(own.known_to for own in strata)) + 1)
            incidence = np.sum([share * own.incidence[steps] for share, own, steps in shares], axis=0)
            survival = np.sum([share * own.survival[steps] for share, own, steps in shares], axis=0)
            return incidence[known], survival[known], np.zeros(0)
        try:
            any_event, cause = hazard_models(self.patients, by_group=False)
        except NotEstimable as error:
            return error.reason
        cause = cause or any_event
        score = self.patients.design.matrix @ cause.coefficients
        return -np.expm1(-cause.cumulative_hazard()), np.exp(-any_event.cumulative_hazard()), score

    @cached_property
    def _survival(self) -> PseudoValues:
        return PseudoValues(self.patients.timeline, self.patients.stratum, incidence=False)

    @cached_property
    def _incidence(self) -> PseudoValues:
        return PseudoValues(self.patients.timeline, self.patients.stratum, incidence=True)

    def pooled_quantile(self, landmark: float, quantile: float) -> tuple[float, Window]:
        """The time after the landmark at which the pooled curve reaches the quantile, and the window about it."""
        if isinstance(self._pooled, str):
            raise NotEstimable(self._pooled)
        times = self.patients.timeline.times
        steps = steps_to_landmark(times, landmark)
        incidence, survival, _ = self._pooled
        if steps >= len(survival):
            raise NotEstimable("landmark-beyond-stratum")
        risk = residual_values(incidence, survival, steps)[1:]
        reached = first_reaching(risk, quantile)
        if reached is None:
            raise NotEstimable("pooled-not-reached" if len(survival) > len(times) else "pooled-not-reached-in-strata")
        per_group = self.patients.timeline.at_risk_after(landmark) / len(self.patients.levels)
        return float(times[steps + reached] - landmark), slope_window(times[steps:], risk, quantile, per_group)

    def at(self, landmark: float, quantile: float, reference_value: float | None = None) -> PseudoOutcome:
        """At the pooled quantile or, for the one-sample test, at the reference value."""
        timeline = self.patients.timeline
        if not timeline.at_risk_after(landmark):
            raise NotEstimable("nobody-at-risk")
        if reference_value is not None and landmark + reference_value > timeline.known_to * (1 + ROUND_OFF):
            raise NotEstimable("reference-beyond-follow-up")
        time, ends = reference_value, np.zeros(0)
        if time is None:
            time, window = self.pooled_quantile(landmark, quantile)
            ends = np.array([window.low, window.high])
        if any(landmark + time > own.timeline.known_to * (1 + ROUND_OFF) for _, own in self._survival.strata):
            raise NotEstimable("beyond-stratum")
        if timeline.competing:
            later, weights, constant = self._incidence.at(landmark + time), [1.0, -1.0, -quantile], -quantile
            earlier = [self._incidence, self._survival]
        else:
            later, weights, constant = self._survival.at(landmark + time), [-1.0, 1 - quantile], 1 - quantile
            earlier = [self._survival]
        score = np.zeros(0) if isinstance(self._pooled, Reason) else self._pooled[2]
        if landmark == 0:
            return PseudoOutcome(time, later[None], np.array(weights[:1]), constant, score, ends, quantile)
        components = np.array([later, *(values.at(landmark) for values in earlier)])
        return PseudoOutcome(time, components, np.array(weights), 0.0, score, ends, quantile)
