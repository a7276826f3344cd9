"""Curves for the shareable copy: read at round times, and only where a step holds enough events."""

import math
from collections.abc import Iterator

import numpy as np

from qrlife.disclosure.support import Support
from qrlife.report.rows import matching
from qrlife.tables import Row

_KEYS = ("analysis", "curve", "landmark", "estimator", "group")
# The other curves step at the times of single patients, or are estimates from them.
_SHARED = ("incidence", "competing", "residual", "observed")
_GRID_POINTS = 40


def coarse_curves(rows: list[Row], support: Support, most: int) -> Iterator[Row]:
    keys = {tuple(row.get(key) for key in _KEYS): None for row in rows if row["curve"] in _SHARED}
    for values in keys:
        where = dict(zip(_KEYS, values, strict=True))
        own, named = matching(rows, **where), {key: value for key, value in where.items() if value is not None}
        if len(steps := list(_steps(own, support, most))) < 2:
            continue
        yield from (named | {"time": time, **_values(row)} for time, row in steps)
        if expected := matching(rows, **(where | {"curve": "expected"})) if where["curve"] == "observed" else []:
            times, shares = ([row[key] for row in expected] for key in ("time", "value"))
            for time, _ in steps:
                yield named | {"curve": "expected", "time": time, **_values({"value": np.interp(time, times, shares)})}


def _steps(rows: list[Row], support: Support, most: int) -> Iterator[tuple[float, Row]]:
    """Each step holds more than `most` events, and leaves more than that many at risk."""
    events, ends = support.times(rows[0])
    unsure = support.left_out(rows[0], rows[0]["group"])
    times = np.array([row["time"] for row in rows])
    moves = np.cumsum(np.diff([row["value"] for row in rows], prepend=rows[0]["value"]) != 0)
    if not len(ends) or ends[-1] <= 0:
        return
    # The first point may already hold the events of time 0.
    start = float(rows[0]["curve"] == "observed")
    yield 0.0, {"value": start, "lower": start, "upper": start}
    width, counted, moved = _round_step(ends[-1] / _GRID_POINTS), 0, 0
    for time in np.arange(1, times[-1] / width + 1e-9) * width:
        if len(ends) - np.searchsorted(ends, time, side="right") - unsure <= most:
            return
        point = int(np.searchsorted(times, time, side="right")) - 1
        # A long curve is kept only at some of its times, so the events are counted up to the one in force.
        so_far = int(np.searchsorted(events, times[point] * (1 + 1e-9), side="right"))
        # A weighted curve holds only the events of those whom the weights keep, but moves at least once for each step.
        if point >= 0 and (min(so_far - counted, moves[point] - moved) > most or so_far - counted - unsure > most):
            yield float(f"{time:.6g}"), rows[point]
            counted, moved = so_far, moves[point]


def _round_step(rough: float) -> float:
    unit = 10.0 ** math.floor(math.log10(rough))
    return next(unit * multiple for multiple in (1, 2, 5, 10) if unit * multiple >= rough)


def _values(row: Row) -> Row:
    """In whole per cent, as finer digits would give the counts back."""
    return {key: None if row.get(key) is None else round(float(row[key]), 2) for key in ("value", "lower", "upper")}
