"""The digits of an estimate. A quantile is the time of one patient's event, and a long probability gives its counts."""

import math
from collections.abc import Callable

from qrlife.report.numbers import Rounded
from qrlife.results.declaration import Kind, measure_unit
from qrlife.results.rows import Row

# A week in each unit, rounded up to a number that is easy to read.
WEEK = {"days": 7.0, "weeks": 1.0, "months": 0.25, "years": 0.02}
_FINEST_RATIO_STEP = 0.005


def _direction(name: str) -> Callable[[float], int]:
    """Limits go outwards, so that no interval shrinks to a point of the grid."""
    if name.endswith("lower"):
        return lambda steps: math.floor(steps + 1e-9)
    if name.endswith("upper"):
        return lambda steps: math.ceil(steps - 1e-9)
    return lambda steps: math.floor(steps + 0.5)


def on_time_grid(time: float, unit: str, name: str = "estimate", *, is_difference: bool = False) -> Rounded:
    """A multiple of a week, with two significant digits at most. Days are counted in weeks for this.

    `name` is that of the field. An estimate that is no difference is at least one week, as it would otherwise be 0.
    """
    scale = WEEK[unit] if unit == "days" else 1.0
    second_digit = scale * 10.0 ** (math.floor(math.log10(abs(time) / scale)) - 1) if time else 0.0
    step = max(WEEK[unit], second_digit)
    steps = _direction(name)(time / step)
    if not is_difference and not name.endswith("lower"):
        steps = max(steps, 1)
    return Rounded(float(f"{steps * step:.10g}") + 0.0)


def on_ratio_grid(ratio: float, shortest: float, unit: str, name: str) -> Rounded:
    """A ratio of two patients' times, such as 23 / 17 = 1.35, would give both back.

    Its logarithm is rounded to a step at least as large as a week makes in the `shortest` of the times. The step is a
    power of 2, so that it says little about that time.
    """
    week = math.log1p(WEEK[unit] / max(shortest, WEEK[unit]))
    if ratio > 0 and week > _FINEST_RATIO_STEP:
        step = 2.0 ** math.ceil(math.log2(week))
        ratio = math.exp(step * _direction(name)(math.log(ratio) / step))
    return significant(ratio, 3)


def curve_step(rough: float, unit: str) -> float:
    """The first round multiple of a week that is at least `rough`."""
    scale = WEEK[unit] if unit == "days" else 1.0
    least = max(rough, WEEK[unit]) / scale
    power = 10.0 ** math.floor(math.log10(least))
    return scale * next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= least * (1 - 1e-9))


def significant(value: float, digits: int) -> Rounded:
    return Rounded(f"{value:.{digits}g}")


def coarsened(name: str, kind: Kind, row: Row, unit: str) -> float:
    """The field of this name, as the copy gives it."""
    value = row[name]
    if kind is Kind.P_VALUE:
        # Towards 0, so that none crosses a level such as 0.05.
        digit = 10.0 ** (math.floor(math.log10(max(value, 1e-300))) - 2)
        return float(f"{math.floor(value / digit) * digit:.3g}")
    if kind is Kind.SUMMARY and (spread := row["upper_quartile"] - row["lower_quartile"]):
        return Rounded(round(value, -math.floor(math.log10(spread / 2))))
    if kind is Kind.RATIO or (kind is Kind.MEASURE and measure_unit(row) == "ratio"):
        return significant(value, 3)
    if kind is Kind.TIME or (kind is Kind.MEASURE and measure_unit(row) == "time"):
        is_difference = row.get("scale") == "difference" or row.get("measure") == "time-lost"
        return on_time_grid(value, unit, name, is_difference=is_difference)
    return Rounded(round(value, 2) + 0.0) if kind is Kind.MEASURE else significant(value, 2)
