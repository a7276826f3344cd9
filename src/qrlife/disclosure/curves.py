"""Curves for the shareable copy, and the counts beneath them: at round times, and only where events are enough."""

import math
from collections.abc import Iterator

import numpy as np

from qrlife.disclosure.classification import CURVES_GIVEN
from qrlife.disclosure.grid import curve_step
from qrlife.disclosure.support import Support
from qrlife.methods.common.figure_data import risk_rows, ticks
from qrlife.report.rows import distinct, matching
from qrlife.results.rows import Row, Tables
from qrlife.stats.timeline import Timeline

_KEYS = ("analysis", "curve", "landmark", "estimator", "group")
_GRID_POINTS, _TICKS = 40, 8


def _curves(rows: list[Row]) -> list[Row]:
    """The keys of each curve that may be given."""
    keys = {tuple(row.get(key) for key in _KEYS): None for row in rows if row["curve"] in CURVES_GIVEN}
    return [{key: value for key, value in zip(_KEYS, values, strict=True) if value is not None} for values in keys]


def coarse_curves(tables: Tables, support: Support) -> Iterator[Row]:
    """`tables` are the results of one analysis."""
    for keys in _curves(tables["curves"]):
        points = matching(tables["curves"], **keys)
        if len(steps := list(_steps(points, support, _reach(keys, tables, support)))) < 2:
            continue
        yield from (keys | {"time": time, **_values(row)} for time, row in steps)
        if keys["curve"] == "observed" and (expected := matching(tables["curves"], **keys | {"curve": "expected"})):
            times, shares = ([row[key] for row in expected] for key in ("time", "value"))
            for time, _ in steps:
                yield keys | {"curve": "expected", "time": time, **_values({"value": np.interp(time, times, shares)})}


def _reach(keys: Row, tables: Tables, support: Support) -> float:
    """How far a curve from a landmark is drawn. The version's own axis may end where a withheld result puts it."""
    if keys["curve"] != "residual":
        return np.inf
    estimates = matching(tables["estimates"], landmark=keys["landmark"])
    given = [row for row in estimates if not support.is_few("estimates", row)]
    if not all(row["estimate"] for row in given):
        return np.inf
    ends = [max(1.5 * row["estimate"], row["upper"] or 0) for row in given]
    return float(max([*support.analysis.horizons, *ends], default=np.inf))


def _steps(points: list[Row], support: Support, reach: float) -> Iterator[tuple[float, Row]]:
    """Each step holds more than `most` events, and leaves more than that many at risk."""
    most, (events, ends) = support.most, support.times(points[0])
    if len(ends) <= most:
        return
    times = np.array([row["time"] for row in points])
    # The first point may already hold the events of time 0.
    start = float(points[0]["curve"] == "observed")
    yield 0.0, {"value": start, "lower": start, "upper": start}
    width, counted = curve_step(ends[-most - 1] / _GRID_POINTS, support.study.time_unit), 0
    for time in np.arange(1, min(times[-1], reach) / width + 1e-9) * width:
        if len(ends) - np.searchsorted(ends, time, side="right") <= most:
            return
        point = int(np.searchsorted(times, time, side="right")) - 1
        # A long curve is kept only at some of its times, so the events are counted up to the one in force.
        so_far = int(np.searchsorted(events, times[point] * (1 + 1e-9), side="right"))
        if point >= 0 and so_far - counted > most:
            yield float(f"{time:.6g}"), points[point]
            counted = so_far


def _values(row: Row) -> Row:
    """In whole per cent, as finer digits would give the counts back."""
    return {key: None if row.get(key) is None else round(float(row[key]), 2) for key in ("value", "lower", "upper")}


def risk_tables(curves: list[Row], support: Support) -> Iterator[Row]:
    """The exact counts beneath the copy's `curves`, on an axis that those curves alone decide."""
    for name in ("residual", "incidence"):
        for landmark in distinct(matching(curves, curve=name), "landmark"):
            drawn = matching(curves, curve=name, landmark=landmark)
            beside = matching(curves, curve="competing") if name == "incidence" else []
            times = _axis(max(row["time"] for row in drawn + beside), support.study.time_unit)
            for keys in _curves(drawn):
                where = keys if name == "residual" else {}
                is_weighted = support.is_weighted("risk_tables", where)
                rows = support.used("risk_tables", where) if is_weighted else support.beyond(where)
                outcome = support.outcome.subset(rows & support.in_group(where, keys["group"]))
                yield from risk_rows(keys, Timeline.of(outcome.time, outcome.status, outcome.entry), landmark, times)


def _axis(end: float, unit: str) -> list[float]:
    step = curve_step(end / _TICKS, unit)
    if unit == "months" and step >= 1:
        return ticks(end, unit) if end >= _TICKS else [float(month) for month in range(math.ceil(end) + 1)]
    return [float(f"{step * number:.6g}") for number in range(math.ceil(end / step - 1e-9) + 1)]
