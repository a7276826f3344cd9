"""Estimates of several groups, whose patients may share centres, and the contrasts between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.stats.arrays import Floats, Ints, sum_by
from qrlife.stats.inference.centres import Centres
from qrlife.stats.inference.fit import Fit


@dataclass(frozen=True)
class GroupEstimate:
    """One group's estimate, with the influence of each of its `centres`, whose numbers in the whole are `units`.

    `size` is its number of patients. Without a variance, `no_limits` says why. An estimate at a horizon rests on
    `followed` patients, and may lie `at_end` of its range, where no influence shows its chance. `added_variance`
    then stands in for that.
    """

    estimate: float
    totals: Floats
    centres: Centres
    units: Ints
    size: float
    no_limits: Reason | None = None
    followed: float = 0.0
    at_end: bool = False
    added_variance: float = 0.0

    def transformed(self, estimate: float, derivative: float) -> "GroupEstimate":
        """A function of this estimate, by the delta method."""
        added = self.added_variance * derivative**2
        return replace(self, estimate=estimate, totals=self.totals * derivative, added_variance=added)

    def logged(self) -> "GroupEstimate":
        return self.transformed(float(np.log(self.estimate)), 1 / self.estimate)

    @property
    def standard_error(self) -> float:
        return float(np.sqrt(self.centres.weights @ self.totals**2))


def contrast_groups(measured: Sequence[GroupEstimate], contrasts: Floats) -> Fit:
    """The contrasts of the estimates, one to a row. Each group corrects its own totals for its own centres' shares."""
    if reason := next((each.no_limits for each in measured if each.no_limits), None):
        raise NotEstimable(reason)
    units = max(int(each.units.max()) for each in measured) + 1
    totals = np.array([sum_by(each.units, each.totals * np.sqrt(each.centres.weights), units) for each in measured])
    covariance = totals @ totals.T + np.diag([each.added_variance for each in measured])
    linear = Fit(np.array([each.estimate for each in measured]), covariance).contrast(contrasts)
    shares = [sum_by(each.units, each.centres.shares, units) for each in measured if each.centres.shares is not None]
    sizes = np.array([each.size for each in measured])
    return replace(linear, df=hotelling_df(np.array(shares), sizes, contrasts)) if shares else linear


def against_first(size: int) -> Floats:
    """The contrasts of each estimate with the first."""
    return np.asarray(np.eye(size)[1:] - np.eye(size)[:1])


def hotelling_df(shares: Floats, sizes: Floats, contrasts: Floats) -> float:
    """Pustejovsky and Tipton's degrees of freedom for q contrasts of groups' means; for one, Satterthwaite's.

    With p_gc the share of centre c in group g, and a = p / sqrt(1 - p),
        overlap_gh = sum_c p_gc p_hc + (sum_c a_gc a_hc)^2 - sum_c a_gc^2 a_hc^2
        df = q (q + 1) / sum_gh (P_gg P_hh + P_gh^2) overlap_gh
    where P projects on the contrasts, once each mean is scaled by its standard error 1 / sqrt(size).
    """
    inflated = shares / np.sqrt(1 - shares)
    overlap = shares @ shares.T + (inflated @ inflated.T) ** 2 - inflated**2 @ (inflated**2).T
    scaled = contrasts / np.sqrt(sizes)
    projection = scaled.T @ np.linalg.solve(scaled @ scaled.T, scaled)
    weights = np.outer(np.diag(projection), np.diag(projection)) + projection**2
    return float(len(contrasts) * (len(contrasts) + 1) / np.sum(weights * overlap))
