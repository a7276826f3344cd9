"""A step curve with its centre-robust variance at every step, in O(n) after one sort.

A centre's total influence on the curve is a short sum of parts. Each part is a function of time that all centres
share, times a centre's own value that changes only when one of its patients leaves. A sum of squares over centres
therefore changes by one term per patient, and no centre-by-time table is needed.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qrlife.stats.arrays import Floats, Ints, remaining_total, running_total, sum_by
from qrlife.stats.centres import Centres


class CentreOrder:
    """Patients sorted by centre and then by time. Arrays given to its methods are in that order."""

    def __init__(self, cluster: Ints, index: Ints, times: int) -> None:
        self.order = np.argsort(cluster * times + index)
        self.cluster, self.index, self.times = cluster[self.order], index[self.order], times
        sizes = np.bincount(self.cluster)
        ends = np.cumsum(sizes)
        self.start, self.end = np.repeat(ends - sizes, sizes), np.repeat(ends, sizes)

    def before(self, values: Floats) -> Floats:
        """For each patient, the total over those of the centre who come earlier."""
        totals = running_total(values)
        return totals[:-1] - totals[self.start]

    def after(self, values: Floats) -> Floats:
        """For each patient, the total over those of the centre who come later."""
        totals = running_total(values)
        return totals[self.end] - totals[1:]

    def yet_to_leave(self, values: Floats) -> Floats:
        """At each distinct time, the total over the patients at risk."""
        return remaining_total(sum_by(self.index, values, self.times))


@dataclass(frozen=True)
class Part:
    """A centre's share is `basis` times: its `final` value, plus `early` for each patient who has not yet left."""

    basis: Floats
    final: Floats
    early: Floats | None = None


@dataclass(frozen=True)
class RobustCurve:
    """`values` and each basis have one entry more than there are times. `cluster` and `index` go with `Part.early`."""

    values: Floats
    parts: tuple[Part, ...]
    centres: Centres
    cluster: Ints
    index: Ints

    def transformed(self, values: Floats, derivative: Floats | float) -> "RobustCurve":
        """A function of this curve, by the delta method."""
        parts = tuple(replace(part, basis=part.basis * derivative) for part in self.parts)
        return replace(self, values=values, parts=parts)

    def since(self, steps: int, centres: Centres) -> "RobustCurve":
        """The same from so many steps on, with other weights for the centres. Those who have left no longer move."""
        if not steps and centres is self.centres:
            return self
        rows = np.flatnonzero(self.index >= steps)
        parts = tuple(part if part.early is None else replace(part, early=part.early[rows]) for part in self.parts)
        return RobustCurve(self.values, parts, centres, self.cluster[rows], self.index[rows])

    def totals(self, steps: int) -> Floats:
        """Each centre's influence after so many steps."""
        final = sum(part.basis[steps] * part.final for part in self.parts)
        early = np.sum([part.basis[steps] * part.early for part in self.parts if part.early is not None], axis=0)
        return np.asarray(final + sum_by(self.cluster, early * (self.index >= steps), len(self.centres)))

    def covariance(self, totals: Floats) -> Floats:
        """At every step, with an estimate on which the centres have these influences."""
        weighted = self.centres.weights * totals
        result = np.zeros(len(self.values))
        for part in self.parts:
            result += part.basis * (weighted @ part.final)
            if part.early is not None:
                by_time = sum_by(self.index, weighted[self.cluster] * part.early, len(result))
                result += part.basis * remaining_total(by_time)
        return result

    @cached_property
    def variance(self) -> Floats:
        weights = self.centres.weights
        result = np.zeros(len(self.values))
        for part in self.parts:
            weighted = weights * part.final
            result += part.basis * sum((weighted @ other.final) * other.basis for other in self.parts)
        order = CentreOrder(self.cluster, self.index, len(self.values))
        moving = []
        for part in self.parts:
            if part.early is not None:
                # A stratum's parts are zero outside it, and many strata would otherwise cost their number squared.
                own = part.early[order.order]
                rows = np.flatnonzero(own) if 2 * np.count_nonzero(own) < len(own) else slice(None)
                moving.append((part.basis, rows, order.index[rows], own[rows]))
        # (v + e)^2 - v^2 = 2 e (v + e / 2), where v is the centre's value once the patient has left and e is `early`.
        for part in self.parts:
            midway = part.final[order.cluster]
            if part.early is not None:
                own = part.early[order.order]
                midway += order.after(own) + own / 2
            midway *= 2 * weights[order.cluster]
            for shared, rows, index, early in moving:
                result += part.basis * shared * remaining_total(sum_by(index, early * midway[rows], len(result)))
        return np.maximum(result, 0)
