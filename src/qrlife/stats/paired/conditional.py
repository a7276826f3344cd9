"""The curve of the second time given one time of the first failure, its quantiles and their score intervals."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from qrlife.errors import NotEstimable
from qrlife.messages import Caution, Reason, caution
from qrlife.stats.arrays import Floats, Ints, ratio, remaining_total, running_total
from qrlife.stats.centres import Centres, effective_centres
from qrlife.stats.comparison.cautions import few_centres
from qrlife.stats.limits import exact_at_a_jump, open_ends
from qrlife.stats.paired.curve import ProductLimit
from qrlife.stats.paired.results import PairedEstimate
from qrlife.stats.results import OK
from qrlife.stats.timeline import Timeline, first_reaching, steps_to_landmark

# In bandwidths. A normal kernel never reaches 0, so without this bound distant patients would stand in unnoticed.
NEAR = 3.0
_FEW_EFFECTIVE = 10


class Conditional:
    """`distance` is that of each patient's first failure from the given time, in bandwidths."""

    def __init__(self, product_limit: ProductLimit, distance: Floats, cluster: Ints | None) -> None:
        self.product_limit, self.timeline, self.cluster = product_limit, product_limit.timeline, cluster
        self.near = np.abs(distance) <= NEAR * (1 + 1e-9)
        if not self.near.any():
            raise NotEstimable("none-near")
        self.weights = np.exp(-np.minimum(distance**2 / 2, 150))
        # Follow-up ends with that of the last patient who is near.
        self.end = int(self.timeline.index[self.near].max()) + 1
        self.hazards = product_limit.hazards(self.weights[:, None])[: self.end, 0]
        total, squares = (remaining_total(self.timeline.count(self.weights**power))[: self.end] for power in (1, 2))
        self.total, self.kish = total, total**2 / squares

    def start(self, landmark: float) -> int:
        return steps_to_landmark(self.timeline.times, landmark)

    def curve(self, start: int) -> tuple[Floats, Floats]:
        """Survival after `start` steps, and the effective size at each time, were the patients independent.

        That is the smaller of Kish's size at the start and S (1 - S) over the weighted Greenwood variance.
        """
        hazards, kish = self.hazards[start:], self.kish[start]
        survival = np.cumprod(1 - hazards, dtype=np.float64)
        greenwood = np.cumsum(ratio(hazards, (1 - hazards) * self.kish[start:]))
        # The events of distant patients move the curve by less than its round-off, and imply no size.
        moved = (survival * greenwood > 0) & (survival < 1 - 1e-12)
        implied = np.divide(1 - survival, survival * greenwood, out=np.full(len(hazards), kish), where=moved)
        return survival, np.minimum(implied, kish)

    def centres(self, start: int) -> Centres | None:
        """With degrees of freedom from each centre's share of the weight at risk."""
        at_risk = self.timeline.index >= start
        if np.count_nonzero(at_risk & self.near) == 1:
            raise NotEstimable("one-at-risk")
        if self.cluster is None:
            return None
        if np.ptp(self.cluster[at_risk & self.near]) == 0:
            raise NotEstimable("one-centre-at-risk")
        return Centres.of(self.cluster, len(self.cluster), informative=self.weights * at_risk)

    def critical(self, start: int, confidence: float) -> float:
        centres = self.centres(start)
        return float(special.ndtri((1 + confidence) / 2)) if centres is None else centres.critical(confidence)

    def estimate(self, blank: PairedEstimate, landmark: float, quantile: float, confidence: float) -> PairedEstimate:
        """The limits are where the curve passes quantile -+ z sqrt(quantile (1 - quantile) / effective size)."""
        start, blank = self.start(landmark), replace(blank, at_risk=self.timeline.at_risk_after(landmark))
        if start >= self.end:
            reason = Reason("none-near-at-risk")
            return replace(blank, status=reason, limits=reason)
        survival, sizes = self.curve(start)

        def time_at(level: float) -> float | None:
            step = first_reaching(1 - survival, level)
            return None if step is None else float(self.timeline.times[start + step] - landmark)

        reached = first_reaching(1 - survival, quantile)
        step = len(survival) - 1 if reached is None else reached
        size = float(sizes[step])
        status = Reason("not-reached") if reached is None else OK
        result = replace(blank, estimate=time_at(quantile), effective_size=size, status=status)
        try:
            size = min(size, self._size_with_centres(start, step, float(survival[step])))
            margin = self.critical(start, confidence) * np.sqrt(quantile * (1 - quantile) / size)
        except NotEstimable as error:
            return replace(result, limits=error.reason)
        lower, upper = time_at(quantile - margin) if margin < quantile else None, time_at(quantile + margin)
        if reached is not None and result.estimate is not None:
            lower, upper = self.exact((lower, upper), result.estimate, landmark, quantile, confidence)
        limits = open_ends(lower, upper)
        return replace(result, lower=lower, upper=upper, effective_size=size, limits=limits)

    def exact(
        self,
        limits: tuple[float | None, float | None],
        estimate: float,
        landmark: float,
        quantile: float,
        confidence: float,
    ) -> tuple[float | None, float | None]:
        """The limits, as far as the patients who are near bear them out."""
        failed = 1 - self.curve(self.start(landmark))[0]
        reached = first_reaching(failed, quantile)
        before = failed[reached - 1] if reached else 0.0
        return exact_at_a_jump(limits, estimate, before, quantile, confidence, self._near_timeline, landmark)

    @cached_property
    def _near_timeline(self) -> Timeline:
        return self.timeline.subset(self.near)

    def cautions(self, result: PairedEstimate, landmark: float) -> tuple[Caution, ...]:
        if result.effective_size is None:
            return ()
        found = []
        if self.cluster is not None:
            at_risk = self.timeline.index >= self.start(landmark)
            found += few_centres(effective_centres(self.cluster, self.weights * at_risk))
        if result.effective_size < _FEW_EFFECTIVE:
            found.append(caution("small-effective-size", size=result.effective_size))
        return tuple(found)

    def whole_curve(self, confidence: float) -> tuple[Floats, Floats, tuple[Floats, Floats] | None]:
        """Times from 0, survival, and Wilson's pointwise limits, with the centres' design effect at the median."""
        survival, sizes = self.curve(0)
        times, values = np.append(0.0, self.timeline.times[: self.end]), np.append(1.0, survival)
        step = int(np.argmin(np.abs(survival - 0.5)))
        try:
            sizes = sizes * min(1.0, self._size_with_centres(0, step, float(survival[step])) / sizes[step])
            pull = np.append(0.0, self.critical(0, confidence) ** 2 / sizes)
        except NotEstimable:
            return times, values, None
        middle, margin = values + pull / 2, np.sqrt(pull * values * (1 - values) + pull**2 / 4)
        return (
            times,
            values,
            (np.maximum(middle - margin, 0) / (1 + pull), np.minimum((middle + margin) / (1 + pull), 1)),
        )

    def _size_with_centres(self, start: int, step: int, survival: float) -> float:
        """The size that the centres' influences on log S imply."""
        centres = self.centres(start)
        if centres is None or not 0 < survival < 1:
            return np.inf
        window, index = slice(start, start + step + 1), self.timeline.index - start
        jump = ratio(1.0, self.total[window] * (1 - self.hazards[window]))
        own = np.where((index >= 0) & (index <= step), self.timeline.status * jump[np.clip(index, 0, step)], 0)
        expected = running_total(jump * self.hazards[window])[np.clip(index + 1, 0, step + 1)]
        variance = float(centres.covariance(self.weights * (own - expected))[0, 0])
        return (1 - survival) / (survival * variance) if variance > 0 else np.inf
