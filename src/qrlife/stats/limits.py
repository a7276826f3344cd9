"""Limits of a quantile that the data cannot give."""

import numpy as np
from scipy import special

from qrlife.messages import Reason
from qrlife.stats.results import OK
from qrlife.stats.timeline import ROUND_OFF, Timeline, steps_to_landmark


def open_ends(lower: float | None, upper: float | None) -> str:
    if lower is None:
        return Reason("no-limits" if upper is None else "no-lower-limit")
    return Reason("no-upper-limit") if upper is None else OK


def exact_at_a_jump(
    limits: tuple[float | None, float | None],
    estimate: float,
    before: float,
    quantile: float,
    confidence: float,
    timeline: Timeline,
    landmark: float,
) -> tuple[float | None, float | None]:
    """Widen limits that rest on the jump at the estimate, before which the curve stood at `before`.

    To reach the quantile, those still at risk need the chance `needed` of the event. An upper limit needs more events
    than that chance explains, and a lower limit more patients without one, by the binomial distribution.
    The variance misses this where an event leaves nobody behind to show any spread.
    """
    (lower, upper), tail = limits, (1 - confidence) / 2
    start = steps_to_landmark(timeline.times, landmark)
    times, at_risk, events = timeline.times[start:] - landmark, timeline.at_risk[start:], timeline.events[start:]
    jump = int(np.searchsorted(times, estimate - ROUND_OFF * (estimate + landmark)))
    needed = (quantile - before) / (1 - before)
    if upper is not None and (lower == upper or not timeline.at_risk_after(landmark + upper)):
        enough = special.bdtrc(np.cumsum(events[jump:]) - 1, int(at_risk[jump]), needed) <= tail
        upper = max(upper, float(times[jump + np.argmax(enough)])) if enough.any() else None
    if lower == estimate:
        shown = np.flatnonzero((1 - needed) ** at_risk[: jump + 1] <= tail)
        last = max(shown.max(initial=-1), np.flatnonzero(events[:jump]).max(initial=-1))
        lower = min(lower, float(times[last])) if last >= 0 else None
    return lower, upper
