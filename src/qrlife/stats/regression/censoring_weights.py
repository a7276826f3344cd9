"""Weights that make the observed events stand for those that censoring hid, and each patient's influence on them."""

import numpy as np

from qrlife.stats.arrays import Floats, Ints, ratio, remaining_total, running_total, sum_by
from qrlife.stats.curves.pseudo_values import split
from qrlife.stats.timeline import Timeline


class EventWeights:
    """I(event of cause 1) / G(time-), with G the stratum's reverse Kaplan-Meier curve. At a tie, events come first."""

    def __init__(self, timeline: Timeline, strata: Ints | None) -> None:
        self.strata = split(timeline, strata)
        self.weight, self.last_time = np.zeros(len(timeline)), np.zeros(len(timeline))
        for rows, own in self.strata:
            uncensored = np.append(1.0, np.cumprod(1 - _hazard(own))[:-1])
            self.weight[rows], self.last_time[rows] = (own.status == 1) / uncensored[own.index], own.times[-1]

    def influence(self, terms: Floats) -> Floats:
        """On the sum of these weighted terms, one row a patient: sum_t dM_i(t) later(t) / staying(t).

        dM is observed less expected censoring, `later` the terms of those who stay after t, and `staying` their number.
        """
        result = np.zeros_like(terms)
        for rows, own in self.strata:
            by_time = sum_by(own.index, terms[rows], len(own.times))
            later, staying = remaining_total(by_time) - by_time, np.append(own.at_risk[1:], 0)
            effect, censored = ratio(later, staying[:, None]), own.status == 0
            expected = running_total(effect * _hazard(own)[:, None])
            result[rows] = effect[own.index] * censored[:, None] - expected[own.index + censored]
        return result


def _hazard(timeline: Timeline) -> Floats:
    return ratio(timeline.count(timeline.status == 0), timeline.at_risk - timeline.failures)
