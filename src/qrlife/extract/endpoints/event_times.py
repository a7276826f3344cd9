"""Arithmetic on endpoints: the first of several, and follow-up cut short."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from qrlife.extract.cohort import CENSORED, COMPETING, EVENT, MISSING, EventTimes
from qrlife.stats.arrays import Bools, Floats, Ints
from qrlife.stats.timeline import ROUND_OFF

# Lets round-off about zero count as zero: far below a second in any unit.
TINY = 1e-12
_SINGLE_PRECISION = 6e-7


def later(time: Floats, other: Floats) -> Bools:
    """Where `time` is after `other` by more than round-off. False where either is missing."""
    return time > _last_tie(other)


def tied_to(time: Floats, other: Floats) -> Floats:
    """With `other` wherever the two are one number, stored once in single precision or written to seven digits."""
    gap = np.abs(time - other)
    close = (gap <= _SINGLE_PRECISION * other) & (gap > 0)
    return np.where(close, other, time) if close.any() else time


def _last_tie(time: Floats) -> Floats:
    last = time * (1 + ROUND_OFF)
    last += TINY
    return last


def first_of(
    events: Sequence[EventTimes], competing: Sequence[EventTimes], label: str, *, competing_wins: bool = False
) -> EventTimes:
    """The earliest time of the parts. On a tie an event beats a competing event, and either beats a censoring."""
    parts = [*events, *competing]
    time = reduce(np.minimum, [part.time for part in parts]) if len(parts) > 1 else parts[0].time.copy()
    last = _last_tie(time)
    ended = [part.time <= last for part in parts]
    happened = any_of([ends & (part.status > CENSORED) for part, ends in zip(parts, ended, strict=True)], len(time))
    with_event = [ends & (part.status == EVENT) for part, ends in zip(parts, ended, strict=True)]
    is_event = any_of(with_event[: len(events)], len(time))
    if competing_wins:
        is_event &= ~any_of(with_event[len(events) :], len(time))
    status = happened * np.int8(COMPETING) - is_event
    status[np.isnan(time)] = MISSING
    return EventTimes(time, status.astype(np.int64), label)


def any_of(masks: Sequence[Bools], size: int) -> Bools:
    """Where any mask is true. NumPy's own `reduce` would first copy them into one array."""
    return reduce(np.logical_or, masks, np.zeros(size, dtype=bool))


def status_at(part: EventTimes, time: Floats) -> Ints:
    """A part's status where it ends by `time`, and censored elsewhere."""
    return part.status * (part.time <= _last_tie(time))


def happened_at(parts: Sequence[EventTimes], time: Floats) -> Bools:
    """Where the event of one of these parts has come by `time`."""
    last = _last_tie(time)
    return any_of([(part.status == EVENT) & (part.time <= last) for part in parts], len(time))


def censored_at(outcome: EventTimes, end: Floats) -> EventTimes:
    """Follow-up ends at `end`, where that is known. An event at `end` itself is kept."""
    cut = later(outcome.time, end)
    return replace(outcome, time=np.where(cut, end, outcome.time), status=np.where(cut, CENSORED, outcome.status))


def within(nonterminal: EventTimes, terminal: EventTimes) -> EventTimes:
    """A non-terminal endpoint, censored by the end of the terminal one and by any event that competes with it."""
    status = np.where(later(nonterminal.time, terminal.time), CENSORED, nonterminal.status)
    status[status == COMPETING] = CENSORED
    return EventTimes(np.minimum(nonterminal.time, terminal.time), status, nonterminal.label)
