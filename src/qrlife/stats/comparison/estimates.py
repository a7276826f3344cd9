"""Each group's residual quantile: from its own curve, or at the profile from models with a baseline per group."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.stats.arrays import Bools, Ints, renumber
from qrlife.stats.centres import Centres
from qrlife.stats.comparison.curves import Curves, model_curves, own_curves
from qrlife.stats.comparison.residual import ResidualCurve
from qrlife.stats.comparison.sample import Method, Sample
from qrlife.stats.hazards.model import HazardModel, fit_hazards
from qrlife.stats.results import Estimate


def estimator_name(*, adjusted: bool, competing: bool) -> str:
    return (("kaplan-meier", "aalen-johansen"), ("cox", "fine-gray"))[adjusted][competing]


def hazard_models(sample: Sample, *, by_group: bool) -> tuple[HazardModel, HazardModel | None]:
    """A Cox model of any event on the covariates, and a Fine-Gray model of cause 1 if there are competing events."""
    timeline, strata = sample.timeline, sample.group if by_group else None
    any_event = fit_hazards(timeline.with_events(timeline.status > 0), sample.design, strata)
    return any_event, fit_hazards(timeline, sample.design, strata, sample.strata) if timeline.competing else None


class GroupEstimates:
    """Fits once, and answers for any landmark and quantile."""

    def __init__(self, sample: Sample, method: Method, *, adjusted: bool, competing: bool | None = None) -> None:
        self.sample, self.method, self.adjusted = sample, method, adjusted
        competing = sample.timeline.competing if competing is None else competing
        self.estimator = estimator_name(adjusted=adjusted, competing=competing)
        self._curves: dict[int, Curves] = {}
        self._residuals: dict[tuple[int, float], ResidualCurve] = {}

    @cached_property
    def models(self) -> tuple[HazardModel, HazardModel | None] | Reason:
        """The models, or why they cannot be fitted."""
        try:
            return hazard_models(self.sample, by_group=True)
        except NotEstimable as error:
            return error.reason

    def curves(self, code: int) -> Curves:
        if code not in self._curves:
            self._curves[code] = self._adjusted(code) if self.adjusted else self._own(code)
        return self._curves[code]

    def residual(self, code: int, landmark: float) -> ResidualCurve:
        if not self.sample.timelines[code].at_risk_after(landmark):
            raise NotEstimable("nobody-at-risk")
        if (code, landmark) not in self._residuals:
            curves, at_risk = self.curves(code), self.sample.at_risk(code, landmark)
            centres = curves.incidence.centres
            if landmark > 0:
                centres = centres.among(at_risk if self.adjusted else at_risk[self.sample.members[code]])
            self._residuals[code, landmark] = ResidualCurve(curves, landmark, centres)
        return self._residuals[code, landmark]

    def forget(self) -> None:
        """Free the curves made so far, which hold several numbers for each patient."""
        self._curves.clear()
        self._residuals.clear()

    def of_group(self, code: int, landmark: float, quantiles: list[float]) -> list[Estimate]:
        try:
            curve = self.residual(code, landmark)
        except NotEstimable as error:
            at_risk = self.sample.timelines[code].at_risk_after(landmark)
            return [
                Estimate(at_risk=at_risk, estimator=self.estimator, status=error.reason, limits=error.reason)
            ] * len(quantiles)
        no_limits = self.sample.lone_unit(code, landmark, self.method.inference)
        return [curve.estimate(quantile, self.method.confidence, self.estimator, no_limits) for quantile in quantiles]

    def at(self, landmark: float, quantile: float) -> dict[Hashable, Estimate]:
        return {level: self.of_group(code, landmark, [quantile])[0] for code, level in enumerate(self.sample.levels)}

    def _own(self, code: int) -> Curves:
        sample, rows = self.sample, self.sample.members[code]
        cluster = None if sample.cluster is None else renumber(sample.cluster[rows])
        timeline = sample.timelines[code]
        centres = self._centres(cluster, np.ones(len(timeline), dtype=bool))
        return own_curves(timeline, centres, centres.codes, None if sample.strata is None else sample.strata[rows])

    def _adjusted(self, code: int) -> Curves:
        if isinstance(self.models, str):
            raise NotEstimable(self.models)
        return model_curves(*self.models, code, self._centres(self.sample.cluster, self.sample.members[code]))

    def _centres(self, cluster: Ints | None, members: Bools) -> Centres:
        try:
            return Centres.of(cluster, len(members), self.method.inference, members)
        except NotEstimable:
            # The curve itself can still be drawn; `Sample.lone_unit` keeps its limits from being used.
            return Centres(np.zeros(len(members), dtype=np.int64), np.zeros(1), np.inf)
