"""Arithmetic on endpoints: the first of several, and follow-up cut short."""

from collections.abc import Sequence

import numpy as np

from qrlife.extract.cohort import CENSORED, COMPETING, EVENT, MISSING, EventTimes
from qrlife.stats.arrays import Bools, Floats
from qrlife.stats.timeline import ROUND_OFF

# Lets round-off about zero count as zero: far below a second in any unit.
TINY = 1e-12


def later(time: Floats, other: Floats) -> Bools:
    """Where `time` is after `other` by more than round-off. False where either is missing."""
    return time > _last_tie(other)


def _last_tie(time: Floats) -> Floats:
    last = time * (1 + ROUND_OFF)
    last += TINY
    return last


def first_of(events: Sequence[EventTimes], competing: Sequence[EventTimes], label: str) -> EventTimes:
    """The earliest time of the parts. On a tie an event beats a competing event, and either beats a censoring."""
    parts = [*events, *competing]
    time = parts[0].time
    for part in parts[1:]:
        time = np.minimum(time, part.time)
    happened = np.zeros(len(time), dtype=bool)
    is_event = happened.copy()
    last_tie = _last_tie(time)
    for index, part in enumerate(parts):
        first = part.time <= last_tie
        happened |= first & (part.status > CENSORED)
        if index < len(events):
            is_event |= first & (part.status == EVENT)
    status = happened * np.int64(COMPETING) - is_event
    status[np.isnan(time)] = MISSING
    return EventTimes(time, status, label)


def censored_at(outcome: EventTimes, end: Floats) -> EventTimes:
    """Follow-up ends at `end`, where that is known. An event at `end` itself is kept."""
    cut = later(outcome.time, end)
    return EventTimes(np.where(cut, end, outcome.time), np.where(cut, CENSORED, outcome.status), outcome.label)


def within(nonterminal: EventTimes, terminal: EventTimes) -> EventTimes:
    """A non-terminal endpoint, censored by the end of the terminal one and by any event that competes with it."""
    status = np.where(later(nonterminal.time, terminal.time), CENSORED, nonterminal.status)
    status[status == COMPETING] = CENSORED
    return EventTimes(np.minimum(nonterminal.time, terminal.time), status, nonterminal.label)
