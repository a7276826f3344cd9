"""The numbers behind curves and risk tables, thinned so that a report's size does not grow with the cohort."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qrlife.results.rows import HANDFUL, Row
from qrlife.results.tabulation import Rows
from qrlife.stats.arrays import Floats, Ints
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.timeline import ROUND_OFF, Timeline, steps_to_landmark

_POINTS = 300
_GRID_POINTS = 21
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 36, 48, 60, 120)


@dataclass(frozen=True)
class FigureData:
    """The points of some figures, as rows of the lists of these names."""

    curves: list[Row] = field(default_factory=list)
    risk_tables: list[Row] = field(default_factory=list)
    tails: list[Row] = field(default_factory=list)

    def rows(self) -> Rows:
        for name, rows in vars(self).items():
            yield from ((name, row) for row in rows)


def ticks(end: float, time_unit: str, most: int = 8) -> list[float]:
    """Round times from 0 to at least `end`, in at most `most` steps. Months go by parts of a year."""
    rough = (end or 1.0) / most
    steps = [multiple * 10.0 ** np.floor(np.log10(rough)) for multiple in (1, 2, 2.5, 5, 10)]
    if time_unit == "months" and 1 <= rough <= _MONTH_STEPS[-1]:
        steps = list(_MONTH_STEPS)
    step = next(step for step in steps if step >= rough * (1 - 1e-9))
    return [float(step * number) for number in range(max(1, int(np.ceil(end / step - 1e-9))) + 1)]


def thin(times: Floats, values: Floats, end: float = np.inf) -> Ints:
    """Which points of a step curve to draw up to `end`: its steps or, if they are many, those in force on a grid."""
    count = int(np.searchsorted(times, end, side="right"))
    steps = np.flatnonzero(np.diff(values[:count])) + 1
    if len(steps) > _POINTS:
        steps = np.searchsorted(times, np.linspace(times[0], times[count - 1], _POINTS), side="right") - 1
    return np.unique(np.concatenate(([0], steps, [count - 1])))


def curve_rows(
    keys: dict[str, Any], times: Floats, values: Floats, band: tuple[Floats, Floats] | None, end: float = np.inf
) -> list[Row]:
    rows = []
    for point in thin(times, values, end):
        lower, upper = (None if band is None or np.isnan(band[side][point]) else band[side][point] for side in (0, 1))
        rows.append({**keys, "time": times[point], "value": values[point], "lower": lower, "upper": upper})
    if times[-1] > end:
        rows.append({**rows[-1], "time": end})
    return rows


def risk_rows(keys: dict[str, Any], timeline: Timeline, landmark: float, times: list[float]) -> list[Row]:
    """Count those at risk, censored, with the event and with a competing event, at each time after the landmark.

    The four counts add up to the number at risk at the landmark, plus any who have `entered` since.
    """
    start = steps_to_landmark(timeline.times, landmark)
    censored, competing = timeline.count(timeline.status == 0), timeline.failures - timeline.events
    rows = []
    for time in times:
        window = slice(start, steps_to_landmark(timeline.times, landmark + time))
        rows.append(
            {
                **keys,
                "time": time,
                "at_risk": timeline.at_risk_after(landmark + time),
                "censored": int(censored[window].sum()),
                "events": int(timeline.events[window].sum()),
                "competing": int(competing[window].sum()),
            }
        )
        if timeline.entry is not None:
            late = timeline.entry[timeline.entry > landmark * (1 + ROUND_OFF)]
            rows[-1]["entered"] = int(np.count_nonzero(late <= (landmark + time) * (1 + ROUND_OFF)))
    return rows


def tail_start(times: Floats, landmark: float) -> float | None:
    """The further time after which only a handful of these patients are at risk, or None if they never were more."""
    last = np.sort(times)[-HANDFUL - 1 :]
    return float(last[0] - landmark) if len(last) > HANDFUL else None


def landmark_grid(start: float, landmarks: Sequence[float]) -> list[float]:
    """The landmarks at which to draw a quantile: those asked for, and even steps from `start` to the last of them."""
    asked = [landmark for landmark in landmarks if landmark >= start]
    if not asked:
        return []
    steps = np.linspace(start, asked[-1], _GRID_POINTS)
    apart = ~np.isclose(steps[:, None], asked, rtol=1e-6, atol=0).any(axis=1)
    return sorted({*asked, *steps[apart].tolist()})


def point(result: Estimate, landmark: float, quantile: float) -> Row:
    """One point of the curve of a quantile against the landmark."""
    values = {"time": landmark, "value": result.estimate, "lower": result.lower, "upper": result.upper}
    return {"curve": "by_landmark", "quantile": quantile, "estimator": result.estimator, **values}
