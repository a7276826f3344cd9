"""Instants as days in a time zone."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from qrlife.extract.readers.table import SECONDS, Cells, Clock
from qrlife.stats.arrays import Floats

# Clocks change on a quarter of an hour, so one look at the zone's rules serves all the instants in it.
_STEP = 900
# From 1901 to 2223. Beyond these lie only stand-ins for an unknown date, which no zone should move.
_EARLIEST, _LATEST = -2.17e9, 8e9


def offsets(instants: Floats, zone: str) -> Floats:
    """How far the zone's clocks are ahead of UTC at each instant, all in seconds."""
    if fixed := re.fullmatch(r"([+-])(\d\d):?(\d\d)", zone):
        return np.full(len(instants), int(fixed[1] + "1") * (int(fixed[2]) * 3600.0 + int(fixed[3]) * 60))
    real, rules = (instants > _EARLIEST) & (instants < _LATEST), ZoneInfo(zone)
    steps, index = np.unique(instants[real] // _STEP, return_inverse=True)
    ahead = (datetime.fromtimestamp(step * _STEP, rules).utcoffset() for step in steps)
    seconds = np.zeros(len(instants))
    seconds[real] = np.array([offset.total_seconds() if offset else 0.0 for offset in ahead])[index]
    return seconds


def stamp_cells(name: str, instants: Floats, zone: str | None) -> Cells:
    """Seconds from 1970 in UTC, as the file's own zone shows them."""
    instants = np.where(np.isfinite(instants), instants, np.nan)
    offset = offsets(instants, zone or "UTC")
    days = np.floor((instants + offset) / SECONDS)
    return Cells(name, days=days, clock=Clock(instants + offset - days * SECONDS, offset, assumed=not zone))
