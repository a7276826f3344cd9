"""What a reader should know before trusting a test of quantiles."""

from collections.abc import Hashable, Mapping

import numpy as np

from qrlife.messages import Caution, caution
from qrlife.methods.common.data_cautions import FEW_CENTRES
from qrlife.methods.compare.group_tests import GroupTests, Pair
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.inference.effects import Effect, Effects
from qrlife.stats.inference.fit import Test
from qrlife.stats.inference.pooled_quantile_error import is_coarse
from qrlife.stats.patients import Patients
from qrlife.stats.timeline import ROUND_OFF, steps_to


def follow_up_cautions(patients: Patients, time: float) -> list[Caution]:
    """Where the comparison time, the landmark plus the pooled quantile, lies beyond follow-up."""
    groups = zip(patients.levels, patients.timelines, strict=True)
    short = [group for group, timeline in groups if timeline.known_to < time * (1 - ROUND_OFF)]
    return [caution("beyond-follow-up", groups=short)] if short else []


def power_cautions(test: Test) -> list[Caution]:
    """The small-sample test of several groups at once rejects too seldom when it has few degrees of freedom."""
    if test.df is None or test.df < 2 or test.df_denominator is None:
        return []
    return [caution("conservative-test")] if test.df_denominator < (FEW_CENTRES - 1) * test.df else []


def coarse_time_cautions(patients: Patients, landmark: float, time: float, quantile: float) -> list[Caution]:
    """The tests take each curve to pass through the quantile at `time`, but with many tied times it jumps over it."""
    for timeline in (patients.timeline, *patients.timelines):
        events = timeline.events[: steps_to(timeline.times, landmark + time)]
        if events.any() and is_coarse(events[events > 0][-1], timeline.at_risk_after(landmark), quantile):
            return [caution("coarse-times", at="pooled" if len(patients.levels) > 1 else "reference")]
    return []


def disagreement_cautions(
    tests: GroupTests,
    estimates: Mapping[Hashable, Estimate],
    effects: Mapping[Pair, Effects],
    confidence: float,
    reference_value: float | None,
) -> list[Caution]:
    """Where the intervals of one group, of two, or of their difference fall on another side than their test."""
    cautions = []
    for groups, test in tests.by_groups():
        if test.p_value is None or len(groups) > 2:
            continue
        pair = (groups[0], groups[-1])
        difference = effects[pair].difference if pair in effects else None
        compared = [estimates[group] for group in groups]
        if how := _disagreement(compared, difference, test.p_value, 1 - confidence, reference_value):
            cautions.append(caution("interval-and-test-disagree", how=how, groups=list(groups)))
    return cautions


def _disagreement(
    estimates: list[Estimate], difference: Effect | None, p_value: float, level: float, reference_value: float | None
) -> str | None:
    if any(estimate.lower is None and estimate.upper is None for estimate in estimates):
        return None
    ends = [(estimate.lower or 0.0, np.inf if estimate.upper is None else estimate.upper) for estimate in estimates]
    if reference_value is not None:
        ends.append((reference_value, reference_value))
    apart = max(lower for lower, _ in ends) > min(upper for _, upper in ends) * (1 + 1e3 * ROUND_OFF)
    rejects = p_value < level
    if reference_value is not None:
        return None if apart == rejects else "reference outside" if apart else "reference inside"
    if apart and not rejects:
        return "apart"
    if rejects and estimates[0].estimate == estimates[1].estimate is not None:
        return "equal"
    if difference and difference.p_value is not None and rejects != (difference.p_value < level):
        return "effect inside" if rejects else "effect outside"
    return None
