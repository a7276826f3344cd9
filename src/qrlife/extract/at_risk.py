"""Who is at risk at each landmark of an analysis."""

from collections.abc import Iterator

import numpy as np

from qrlife.extract.cohort import Cohort
from qrlife.results.conditions import EVENT_FREE, FIRST_EVENT
from qrlife.results.rows import Row
from qrlife.stats.arrays import Bools
from qrlife.stats.timeline import ROUND_OFF, beyond
from qrlife.study.analysis import Analysis


def at_risk(cohort: Cohort, settings: Analysis) -> Iterator[tuple[Row, Bools]]:
    """The patients whom the tables count at each landmark."""
    has_entry = cohort.endpoints[settings.endpoint_names[-1]].entry is not None
    for when, rows in event_free(cohort, settings):
        known, entered = observed(cohort.at(when["landmark"]), settings, when["landmark"])
        counts = {"patients": rows & known & entered}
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


def landmark_removals(cohort: Cohort, settings: Analysis) -> Iterator[tuple[float, str, int]]:
    """How many leave the flow at each landmark, and why. A patient leaves only once."""
    remaining = np.ones(cohort.size, dtype=bool)
    _, entered_by_the_last = observed(cohort, settings, max(settings.landmarks))
    # Of several conditions at one landmark the flow takes the last, whose patients are among those of the one before.
    for landmark, rows in {when["landmark"]: rows for when, rows in event_free(cohort, settings)}.items():
        yield landmark, "event or censored by", int(np.count_nonzero(remaining & ~rows))
        remaining &= rows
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
    known = np.logical_and.reduce([everyone, *(~cohort.variables[name].missing for name in needed)])
    return known, everyone if entry is None else entry <= landmark * (1 + ROUND_OFF)
