"""One group's paired times: the bandwidths, and the estimates for any time at which the first failed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.methods.paired.kernel_curve import KernelCurve, bandwidth_by_rule
from qrlife.methods.paired.product_limit import ProductLimit
from qrlife.methods.superseded.cross_validated_bandwidth import by_cross_validation
from qrlife.methods.superseded.paired_bootstrap import bootstrap_limits, resampled_quantiles
from qrlife.stats.arrays import Floats, Ints, renumber
from qrlife.stats.curves.curve import Estimate, open_ends
from qrlife.stats.timeline import Timeline


@dataclass(frozen=True, kw_only=True)
class PairedEstimate(Estimate):
    """`at_risk` counts all with a first failure, at any time. `effective_size` is what they are worth once weighted.

    A bootstrap also gives `standard_error`, from the `resamples` in which the quantile was reached.
    """

    effective_size: float | None = None
    bandwidth: float | None = None
    second_bandwidth: float | None = None
    interval: str = "score"
    standard_error: float | None = None
    resamples: int | None = None


@dataclass(frozen=True, kw_only=True)
class PairedMethod:
    estimator: str = "beran"
    bandwidth: float | str = "rule"
    interval: str = "score"
    resamples: int = 300
    confidence: float = 0.95
    seed: int = 1


class PairedFit:
    """Only the patients whose first time is a failure carry weight (Akritas and Van Keilegom 2003)."""

    def __init__(
        self,
        first_time: Floats,
        first_status: Ints,
        second_time: Floats,
        second_status: Ints,
        method: PairedMethod,
        cluster: Ints | None = None,
    ) -> None:
        self.method, self.size, self.all_clusters = method, len(first_time), cluster
        self.rows = np.flatnonzero(first_status == 1)
        self.first = first_time[self.rows]
        self.second = Timeline.of(second_time[self.rows], second_status[self.rows])
        self._last: dict[float, KernelCurve] = {}

    @cached_property
    def bandwidths(self) -> tuple[float, float | None]:
        """Over the first time and, for van der Laan's estimator, over the second."""
        choice, both = self.method.bandwidth, self.method.estimator == "van-der-laan"
        if not len(self.rows):
            raise NotEstimable("no-first-failure" if self.size else "no-patients")
        second = self.second.times[self.second.index]
        if choice == "rule":
            return bandwidth_by_rule(self.first), bandwidth_by_rule(second[self.second.status == 1]) if both else None
        if choice == "cross-validation":
            widths = np.sqrt(np.diag(by_cross_validation(np.column_stack((self.first, second)))))
            return float(widths[0]), float(widths[1]) if both else None
        return float(choice), float(choice) if both else None

    @cached_property
    def product_limit(self) -> ProductLimit:
        return ProductLimit(self.second, self.bandwidths[1])

    def given(self, failed_at: float) -> KernelCurve:
        if failed_at not in self._last:
            distance = (self.first - failed_at) / self.bandwidths[0]
            cluster = None if self.all_clusters is None else self.all_clusters[self.rows]
            self._last = {failed_at: KernelCurve(self.product_limit, distance, cluster)}
        return self._last[failed_at]

    def estimates(self, failed_at: float, cells: Sequence[tuple[float, float]]) -> list[PairedEstimate]:
        """One for each (landmark, quantile). They share their resamples, which depend on the seed alone."""
        method = self.method
        blank = PairedEstimate(estimator=method.estimator, interval=method.interval)
        try:
            blank = replace(blank, bandwidth=self.bandwidths[0], second_bandwidth=self.bandwidths[1])
            weighted = self.given(failed_at)
        except NotEstimable as error:
            return [replace(blank, status=error.reason, limits=error.reason)] * len(cells)
        resampled: Iterable[Floats | None] = [None] * len(cells)
        if method.interval == "bootstrap":
            resampled = resampled_quantiles(
                weighted, cells, *self._units, method.resamples, np.random.default_rng(method.seed)
            )
        return [self._estimate(blank, weighted, *cell, values) for cell, values in zip(cells, resampled, strict=True)]

    def _estimate(
        self,
        result: PairedEstimate,
        weighted: KernelCurve,
        landmark: float,
        quantile: float,
        resampled: Floats | None,
    ) -> PairedEstimate:
        try:
            curve = weighted.since(landmark, result.estimator)
            size = curve.effective_size(quantile)
            result = replace(result, **vars(curve.quantile(quantile, self.method.confidence)), effective_size=size)
        except NotEstimable as error:
            result = replace(
                result, at_risk=self.second.at_risk_after(landmark), status=error.reason, limits=error.reason
            )
        if resampled is None:
            return result
        result = replace(
            result, lower=None, upper=None, limits=result.status, resamples=int(np.isfinite(resampled).sum())
        )
        if result.estimate is None:
            return result
        try:
            spread, (lower, upper) = bootstrap_limits(
                curve, result.estimate, resampled, quantile, self.method.confidence
            )
        except NotEstimable as error:
            return replace(result, limits=error.reason)
        return replace(result, standard_error=spread, lower=lower, upper=upper, limits=open_ends(lower, upper))

    @cached_property
    def _units(self) -> tuple[Ints, int]:
        """Each weighted patient's unit of resampling, numbered by the data and not by row or id, and how many exist."""
        first = Timeline.of(self.first, self.second.status).index
        kind = (first * len(self.second.times) + self.second.index) * 2 + self.second.status
        if self.all_clusters is None:
            return np.argsort(np.argsort(kind)), self.size
        cluster, rank = renumber(self.all_clusters), np.unique(kind, return_inverse=True)[1] + 1
        moments = np.zeros((3, int(cluster.max()) + 1), dtype=np.int64)
        for power, totals in enumerate(moments):
            np.add.at(totals, cluster[self.rows], rank**power)
        return np.argsort(np.lexsort(moments))[cluster[self.rows]], moments.shape[1]
