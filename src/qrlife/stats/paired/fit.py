"""One group's paired times: the bandwidths, and the estimates for any time at which the first failed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.stats.arrays import Floats, Ints, renumber
from qrlife.stats.paired import bandwidth
from qrlife.stats.paired.bootstrap import resampled_quantiles, with_bootstrap_limits
from qrlife.stats.paired.conditional import Conditional
from qrlife.stats.paired.curve import ProductLimit
from qrlife.stats.paired.results import PairedEstimate
from qrlife.stats.timeline import Timeline

ESTIMATORS = ("beran", "van-der-laan")
BANDWIDTHS = ("rule", "cross-validation")
INTERVALS = ("score", "bootstrap")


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

    @cached_property
    def bandwidths(self) -> tuple[float, float | None]:
        """Over the first time and, for van der Laan's estimator, over the second."""
        choice, both = self.method.bandwidth, self.method.estimator == "van-der-laan"
        if not len(self.rows):
            raise NotEstimable("no-first-failure")
        second = self.second.times[self.second.index]
        if choice == "rule":
            return bandwidth.by_rule(self.first), bandwidth.by_rule(second[self.second.status == 1]) if both else None
        if choice == "cross-validation":
            widths = np.sqrt(np.diag(bandwidth.by_cross_validation(np.column_stack((self.first, second)))))
            return float(widths[0]), float(widths[1]) if both else None
        return float(choice), float(choice) if both else None

    @cached_property
    def product_limit(self) -> ProductLimit:
        return ProductLimit(self.second, self.bandwidths[1])

    def given(self, failed_at: float) -> Conditional:
        distance = (self.first - failed_at) / self.bandwidths[0]
        cluster = None if self.all_clusters is None else self.all_clusters[self.rows]
        return Conditional(self.product_limit, distance, cluster)

    def estimates(self, failed_at: float, cells: Sequence[tuple[float, float]]) -> list[PairedEstimate]:
        """One for each (landmark, quantile). They share their resamples, which depend on the seed alone."""
        method = self.method
        blank = PairedEstimate(estimator=method.estimator, interval=method.interval)
        try:
            blank = replace(blank, bandwidth=self.bandwidths[0], second_bandwidth=self.bandwidths[1])
            conditional = self.given(failed_at)
        except NotEstimable as error:
            return [replace(blank, status=error.reason, limits=error.reason)] * len(cells)
        results = [conditional.estimate(blank, *cell, method.confidence) for cell in cells]
        results = [
            replace(result, warnings=conditional.cautions(result, landmark))
            for result, (landmark, _) in zip(results, cells, strict=True)
        ]
        if method.interval == "score":
            return results
        generator = np.random.default_rng(method.seed)
        resampled = resampled_quantiles(conditional, cells, *self._units, method.resamples, generator)
        return [
            with_bootstrap_limits(result, values, conditional, *cell, method.confidence)
            for result, values, cell in zip(results, resampled, cells, strict=True)
        ]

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
