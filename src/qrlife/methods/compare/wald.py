"""The last steps of Ahn and Logan's test: the joint GEE of the pseudo-values, and the Wald test on it."""

from collections.abc import Callable, Iterable
from functools import cached_property, partial

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.methods.compare.pseudo_outcomes import PseudoOutcome
from qrlife.stats.arrays import Floats
from qrlife.stats.centres import INFERENCES, lone_unit
from qrlife.stats.gee.correlation import Whitener, exchangeable, unstructured
from qrlife.stats.gee.curvature import curvature_test
from qrlife.stats.gee.fit import Fit, MeanModel
from qrlife.stats.gee.sandwich import Sandwich
from qrlife.stats.linear import Test
from qrlife.stats.measured import against_first
from qrlife.stats.patients import Patients


class QuantileTest:
    """Tests that U = F(t0 + q) - F(t0) - tau S(t0) is the same in every group or, with `one_sample`, that it is 0."""

    def __init__(self, patients: Patients, *, one_sample: bool = False) -> None:
        self.patients, self.one_sample = patients, one_sample
        groups = len(patients.levels)
        self.contrasts = np.eye(1) if one_sample else against_first(groups)

    @cached_property
    def _model(self) -> MeanModel:
        patients = self.patients
        return MeanModel(
            patients.group.codes, [f"the group {level}" for level in patients.levels], patients.design, patients.cluster
        )

    @cached_property
    def _linear_sandwich(self) -> Sandwich:
        """Under the identity link with independence it depends on the design alone, so every landmark shares it."""
        return Sandwich([self._model.basis], [self.contrasts @ self._model.at_profile])

    def run(
        self,
        outcome: PseudoOutcome,
        landmark: float,
        link: str = "identity",
        correlation: str = "independence",
        inferences: Iterable[str] = INFERENCES,
    ) -> dict[str, Test]:
        fitted: dict[str, Callable[[str], Test]] = {}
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
                tests[inference] = fitted[working](inference)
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

    def _fit(self, outcome: PseudoOutcome, link: str, correlation: str) -> Callable[[str], Test]:
        if link == "identity":
            outcome = outcome.combined()
        fits = [self._model.fit(values, link, self._working(correlation)) for values in outcome.components]
        estimate = self.contrasts @ (outcome.weights @ np.array([fit.means for fit in fits]) + outcome.constant)
        varying = [(fit, weight) for fit, weight in zip(fits, outcome.weights, strict=True) if fit.basis is not None]
        return partial(self._sandwich(varying).test, estimate, [fit.residual for fit, _ in varying])

    def _sandwich(self, fits: list[tuple[Fit, float]]) -> Sandwich:
        bases = [fit.basis for fit, _ in fits if fit.basis is not None]
        if not bases:
            raise NotEstimable("no-variation-in-groups")
        if bases[0] is self._model.basis:
            return self._linear_sandwich
        return Sandwich(bases, [weight * self.contrasts @ fit.gradient for fit, weight in fits])

    def _working(self, correlation: str) -> Callable[[Floats], Whitener] | None:
        cluster, position = self.patients.cluster, self.patients.position
        if correlation == "independence" or cluster is None:
            return None
        if correlation == "exchangeable":
            return partial(exchangeable, cluster=cluster, coefficients=self._model.matrix.shape[1])
        if position is None:
            raise NotEstimable("no-positions")
        return partial(unstructured, cluster=cluster, position=position)
