"""The last steps of Ahn and Logan's test: the joint GEE of the pseudo-values, and the Wald test on it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.methods.compare.pseudo_outcomes import PseudoOutcome
from qrlife.stats.arrays import Floats
from qrlife.stats.curves.by_group import GroupCurves
from qrlife.stats.curves.whole import WholeCurves
from qrlife.stats.gee.correlation import Whitener, exchangeable, unstructured
from qrlife.stats.gee.curvature import curvature_test
from qrlife.stats.gee.mean_model import MeanModel
from qrlife.stats.gee.sandwich import Sandwich
from qrlife.stats.inference.centres import INFERENCES, lone_unit
from qrlife.stats.inference.fit import Linear, Test
from qrlife.stats.inference.group_estimate import against_first
from qrlife.stats.inference.pooled_quantile_error import (
    TAKE_QUANTILE_AS_KNOWN,
    Window,
    false_offset,
    slope_free_contrasts,
)
from qrlife.stats.patients import Patients
from qrlife.stats.timeline import ROUND_OFF, steps_to, steps_to_landmark


class QuantileTest:
    """Tests that U = F(t0 + q) - F(t0) - tau S(t0) is the same in every group or, with `one_sample`, that it is 0.

    `reported` are the curves behind the groups' estimates, the leading ones last. They may hold further groups than
    `patients` do, and are fitted here if they are not given.
    """

    def __init__(self, patients: Patients, *, one_sample: bool = False, reported: Sequence[GroupCurves] = ()) -> None:
        self.patients, self.one_sample = patients, one_sample
        groups = len(patients.levels)
        self.contrasts = np.eye(1) if one_sample else against_first(groups)
        kinds = (False, True) if patients.covariates else (False,)
        self.reported = reported or [GroupCurves(patients, adjusted=adjusted) for adjusted in kinds]

    @cached_property
    def _model(self) -> MeanModel:
        patients = self.patients
        return MeanModel(
            patients.group.codes, [f"the group {level}" for level in patients.levels], patients.design, patients.cluster
        )

    def run(
        self,
        outcome: PseudoOutcome,
        landmark: float,
        link: str = "identity",
        correlation: str = "independence",
        inferences: Iterable[str] = INFERENCES,
    ) -> dict[str, Test]:
        fitted: dict[str, tuple[Floats, Callable[[Floats, Floats, str], Linear]]] = {}
        tests = {}
        for inference in inferences:
            # Where every patient is a cluster, there is nothing to correlate.
            working = "independence" if inference == "independent" or self.patients.cluster is None else correlation
            try:
                if inference == "small-sample" and working != "independence":
                    raise NotEstimable("needs-independence")
                self._require_variation(landmark, inference)
                if working not in fitted:
                    fitted[working] = self._fit(outcome, link, working)
                means, contrasted = fitted[working]
                if len(outcome.window) and inference not in TAKE_QUANTILE_AS_KNOWN:
                    contrasts = self._slope_free(Window(*outcome.window), landmark)
                    linear = contrasted(contrasts, self._centred(means, outcome, landmark), inference)
                    unseen = (contrasts * self._unseen_variances(outcome, landmark)) @ contrasts.T
                    tests[inference] = replace(linear, covariance=linear.covariance + unseen).test()
                else:
                    tests[inference] = contrasted(self.contrasts, means, inference).test()
            except NotEstimable as error:
                tests[inference] = Test(status=error.reason)
        return tests

    def curvature(self, outcome: PseudoOutcome, link: str) -> Test:
        """Check the fit of the link: for the logit, on the component at the comparison time."""
        try:
            if not len(outcome.risk_score):
                raise NotEstimable("no-model")
            values = (outcome.combined() if link == "identity" else outcome).components[0]
            return curvature_test(self._model.fit(values, link), outcome.risk_score)
        except NotEstimable as error:
            return Test(status=error.reason)

    def _require_variation(self, landmark: float, inference: str) -> None:
        patients = self.patients
        if not len(self.contrasts):
            raise NotEstimable("one-group")
        at_risk = patients.at_risk(landmark)
        for code, level in enumerate(patients.levels):
            if not patients.timelines[code].at_risk_after(landmark):
                raise NotEstimable("nobody-at-risk-in", where=level)
            if reason := lone_unit(
                None if inference == "independent" else patients.cluster, patients.members[code] & at_risk
            ):
                raise NotEstimable(reason if self.one_sample else Reason("in-group", group=level, reason=reason.code))

    def _slope_free(self, window: Window, landmark: float) -> Floats:
        """The contrasts that allow for the error of the pooled quantile.

        A group with no event from the landmark to the window's end, or with nobody left at its start, has pseudo-values
        that show none of the chance in its events. Those contrasts would then test that group alone, against next to no
        variance. Its curve cannot cross another in the window, so the plain contrasts serve.
        """
        for timeline in self.patients.timelines:
            to_end = slice(steps_to_landmark(timeline.times, landmark), steps_to(timeline.times, window.high))
            if not timeline.events[to_end].any() or timeline.survival[steps_to(timeline.times, window.low)] == 0:
                return self.contrasts
        return slope_free_contrasts(self._rises(window, landmark))

    def _rises(self, window: Window, landmark: float) -> Floats:
        """How far each group's reported curve of incidence rises within the window."""
        rises = []
        for whole in self._reported_curves:
            times, start = whole.timeline.times, steps_to_landmark(whole.timeline.times, landmark)
            rises.append(window.rise(times[start : steps_to(times, whole.known_to)], whole.incidence.values[start:]))
        return np.array(rises)

    @cached_property
    def _reported_curves(self) -> list[WholeCurves]:
        curves = self.reported[-1]
        if curves.adjusted and isinstance(curves.models, Reason):
            curves = self.reported[0]
        return [curves.whole(curves.patients.levels.index(level)) for level in self.patients.levels]

    def _centred(self, means: Floats, outcome: PseudoOutcome, landmark: float) -> Floats:
        """The groups' U, less the part of their mean that is no error of the pooled quantile."""
        timeline, end = self.patients.timeline, landmark + outcome.residual_time
        shares = np.bincount(self.patients.group.codes) / len(self.patients)
        survival = shares @ [
            whole.survival.values[steps_to_landmark(whole.timeline.times, landmark)] for whole in self._reported_curves
        ]
        mean = shares @ means / survival
        reported = shares @ self._rises(Window(-np.inf, end), landmark) / survival - outcome.quantile
        link_bias = mean - reported if self.patients.covariates else 0.0
        at_risk = timeline.at_risk_after(landmark)
        return np.asarray(
            means - survival * false_offset(mean, link_bias, outcome.quantile, timeline.tied_at(end), at_risk)
        )

    def _unseen_variances(self, outcome: PseudoOutcome, landmark: float) -> Floats:
        """A group in which nobody or everybody has had the event by Q shows none of the chance in its events.

        It takes the binomial variance that the null hypothesis gives it, S(t0)^2 tau (1 - tau) / at_risk.
        """
        variances = np.zeros(len(self.patients.levels))
        for code, timeline in enumerate(self.patients.timelines):
            start = steps_to_landmark(timeline.times, landmark)
            end = steps_to(timeline.times, landmark + outcome.residual_time)
            risk = (timeline.incidence[end] - timeline.incidence[start]) / timeline.survival[start]
            if not ROUND_OFF < risk < 1 - ROUND_OFF:
                binomial = outcome.quantile * (1 - outcome.quantile) / timeline.at_risk_after(landmark)
                variances[code] = timeline.survival[start] ** 2 * binomial
        return variances

    def _fit(
        self, outcome: PseudoOutcome, link: str, correlation: str
    ) -> tuple[Floats, Callable[[Floats, Floats, str], Linear]]:
        if link == "identity":
            outcome = outcome.combined()
        fits = [self._model.fit(values, link, self._working(correlation)) for values in outcome.components]
        means = outcome.weights @ np.array([fit.means for fit in fits]) + outcome.constant
        varying = [(fit, weight) for fit, weight in zip(fits, outcome.weights, strict=True) if fit.basis is not None]
        if not varying:
            raise NotEstimable("no-variation-in-groups")

        def contrasted(contrasts: Floats, values: Floats, inference: str) -> Linear:
            bases = [fit.basis for fit, _ in varying if fit.basis is not None]
            sandwich = Sandwich(bases, [weight * contrasts @ fit.gradient for fit, weight in varying])
            return sandwich.linear(contrasts @ values, [fit.residual for fit, _ in varying], inference)

        return means, contrasted

    def _working(self, correlation: str) -> Callable[[Floats], Whitener] | None:
        cluster, position = self.patients.cluster, self.patients.position
        if correlation == "independence" or cluster is None:
            return None
        if correlation == "exchangeable":
            return partial(exchangeable, cluster=cluster, coefficients=self._model.matrix.shape[1])
        if position is None:
            raise NotEstimable("no-positions")
        return partial(unstructured, cluster=cluster, position=position)
