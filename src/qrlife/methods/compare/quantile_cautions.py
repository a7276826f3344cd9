"""What a reader should know before trusting a test of quantiles."""

from collections.abc import Hashable, Mapping

import numpy as np

from qrlife.messages import Caution, caution
from qrlife.methods.common.data_cautions import FEW_CENTRES
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.inference.effects import Effect
from qrlife.stats.inference.fit import Test
from qrlife.stats.inference.pooled_quantile_error import is_coarse
from qrlife.stats.patients import Patients
from qrlife.stats.timeline import ROUND_OFF, steps_to


def follow_up_cautions(patients: Patients, time: float) -> list[Caution]:
    """Where the comparison time, the landmark plus the pooled quantile, lies beyond follow-up."""
    limit = time * (1 - ROUND_OFF)
    short = [level for level, own in zip(patients.levels, patients.timelines, strict=True) if own.known_to < limit]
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


def disagreements(
    estimates: Mapping[Hashable, Estimate],
    effect: Effect | None,
    test: Test,
    confidence: float,
    reference_value: float | None,
) -> list[Caution]:
    """Where the intervals of one group, of two, or of their difference fall on another side than the test."""
    limited = [each for each in estimates.values() if each.lower is not None or each.upper is not None]
    if test.p_value is None or len(limited) < len(estimates) or len(estimates) > 2:
        return []
    ends = [(each.lower or 0.0, np.inf if each.upper is None else each.upper) for each in limited]
    ends += [(reference_value, reference_value)] if reference_value is not None else []
    apart = max(lower for lower, _ in ends) > min(upper for _, upper in ends) * (1 + 1e3 * ROUND_OFF)
    rejects, how = test.p_value < 1 - confidence, None
    if reference_value is not None and apart != rejects:
        how = "reference outside" if apart else "reference inside"
    elif reference_value is None and apart and not rejects:
        how = "apart"
    elif reference_value is None and rejects and limited[0].estimate == limited[1].estimate is not None:
        how = "equal"
    elif effect and effect.p_value is not None and rejects != (effect.p_value < 1 - confidence):
        how = "effect inside" if rejects else "effect outside"
    return [caution("interval-and-test-disagree", how=how, groups=list(estimates))] if how else []
