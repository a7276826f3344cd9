"""Minus the logarithm of a Kaplan-Meier curve, with each patient's influence on it at every step."""

import numpy as np

from qrlife.stats.arrays import Bools, Floats, ratio, running_total, sum_by
from qrlife.stats.curves.robust_curve import Part, RobustCurve
from qrlife.stats.inference.centres import Centres
from qrlife.stats.timeline import Timeline


def minus_log(survival: Floats) -> Floats:
    return -np.log(survival, out=np.full(len(survival), -np.inf), where=survival > 0)


def hazard_curve(timeline: Timeline, centres: Centres, members: Bools | None = None) -> RobustCurve:
    """The influence is the derivative in the patient's weight, so its sum of squares is Greenwood's formula.

    `members` picks the timeline's patients out of those of `centres`, if it has only some of them.
    """
    cluster = centres.codes if members is None else centres.codes[members]
    per_survivor = ratio(1.0, timeline.at_risk - timeline.failures)
    greenwood = running_total(timeline.failures / timeline.at_risk * per_survivor)
    settled = timeline.status * per_survivor[timeline.index] - greenwood[timeline.index + 1]
    parts = (
        Part(-greenwood, np.zeros(len(centres)), np.ones(len(timeline))),
        Part(np.ones(len(greenwood)), sum_by(cluster, settled, len(centres)), -settled),
    )
    return RobustCurve(minus_log(timeline.survival), parts, centres, cluster, timeline.index)
