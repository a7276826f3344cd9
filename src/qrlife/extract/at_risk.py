"""Who is at risk at each landmark of an analysis."""

from collections.abc import Iterator

import numpy as np

from qrlife.extract.cohort import EVENT, Cohort
from qrlife.results.conditions import EVENT_FREE, FIRST_EVENT
from qrlife.results.rows import Row
from qrlife.stats.arrays import Bools, Floats
from qrlife.stats.timeline import ROUND_OFF, beyond
from qrlife.study.analysis import Analysis


def at_risk(cohort: Cohort, settings: Analysis) -> Iterator[tuple[Row, Bools]]:
    """The patients whom the tables count at each landmark."""
    outcome = cohort.endpoints[settings.endpoint_names[-1]]
    has_entry = outcome.entry is not None
    for when, rows in event_free(cohort, settings):
        known, entered = observed(cohort.at(when["landmark"]), settings, when["landmark"])
        had_event, follow_up_ended = not_free(cohort, settings, when["landmark"])
        left_out = {"had_event": rows & had_event, "follow_up_ended": rows & follow_up_ended}
        rows = rows & ~had_event & ~follow_up_ended
        counts = {"patients": rows & known & entered}
        counts["events"] = counts["patients"] & (outcome.status == EVENT)
        counts |= left_out if settings.free_of else {}
        counts |= {"later_entrants": rows & known & ~entered} if has_entry else {}
        counts |= {"not_known": rows & ~known} if not known.all() else {}
        yield when | {name: int(counted.sum()) for name, counted in counts.items()}, rows & known


def event_free(cohort: Cohort, settings: Analysis) -> Iterator[tuple[Row, Bools]]:
    """Those followed beyond each landmark without the event. At whatever time the first event came, it must be seen."""
    first, last = (cohort.endpoints[settings.endpoint_names[end]] for end in (0, -1))
    for when in {
        (condition["landmark"], condition.get(EVENT_FREE.key)): condition
        for condition in sorted(settings.conditions(), key=lambda condition: condition["landmark"])
    }.values():
        rows = beyond(last.time, when["landmark"]) & beyond(first.time, when.get(EVENT_FREE.key, 0))
        rows &= when.pop(FIRST_EVENT.key, None) is None or first.status == 1
        yield when, rows


def free_until(cohort: Cohort, settings: Analysis) -> Floats | None:
    """Each patient's earliest time in the endpoints of `free_of`, or None if there are none."""
    times = [cohort.endpoints[name].time for name in settings.free_of]
    return np.minimum.reduce(times) if times else None


def not_free(cohort: Cohort, settings: Analysis, landmark: float) -> tuple[Bools, Bools]:
    """Who had an event of `free_of` by the landmark, and who had none but was not followed beyond it for all."""
    had_event, not_followed = np.zeros(cohort.size, dtype=bool), np.zeros(cohort.size, dtype=bool)
    for name in settings.free_of:
        earlier = cohort.endpoints[name]
        ended = ~beyond(earlier.time, landmark)
        had_event |= ended & (earlier.status == EVENT)
        not_followed |= ended
    return had_event, not_followed & ~had_event


def landmark_removals(cohort: Cohort, settings: Analysis) -> Iterator[tuple[float, str, int]]:
    """How many leave the flow at each landmark, and why. A patient leaves only once."""
    remaining = np.ones(cohort.size, dtype=bool)
    _, entered_by_the_last = observed(cohort, settings, max(settings.landmarks))
    # Of several conditions at one landmark the flow takes the last, whose patients are among those of the one before.
    for landmark, rows in {when["landmark"]: rows for when, rows in event_free(cohort, settings)}.items():
        yield landmark, "event or censored by", int(np.count_nonzero(remaining & ~rows))
        remaining &= rows
        if settings.free_of:
            events = " or ".join(cohort.endpoints[name].label or name for name in settings.free_of)
            reasons = (f"had {events} by", f"follow-up for {events} ended by")
            for reason, leaving in zip(reasons, not_free(cohort, settings, landmark), strict=True):
                yield landmark, reason, int(np.count_nonzero(remaining & leaving))
                remaining &= ~leaving
                rows = rows & ~leaving
        known, entered = observed(cohort.at(landmark), settings, landmark)
        if (rows & ~known).any():
            # No status is known before a patient enters, but it may be known at a later landmark.
            stays = known | (entered_by_the_last & ~entered)
            yield landmark, "status not known at", int(np.count_nonzero(remaining & ~stays))
            remaining &= stays


def observed(cohort: Cohort, settings: Analysis, landmark: float) -> tuple[Bools, Bools]:
    """Which patients have every variable known at the landmark, and which have come under observation by then."""
    everyone, entry = np.ones(cohort.size, dtype=bool), cohort.endpoints[settings.endpoint_names[-1]].entry
    needed = settings.variable_names if settings.can_restart else ()
    known = np.logical_and.reduce([everyone, *(~cohort.variables[name].unfilled for name in needed)])
    return known, everyone if entry is None else entry <= landmark * (1 + ROUND_OFF)
