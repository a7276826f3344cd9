"""Key results with no more digits than their confidence intervals support."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from qrlife.report import numbers
from qrlife.report.values import Estimate, LandmarkResult

_MOST_DECIMALS = 4


@dataclass(frozen=True)
class Precision:
    """The decimals of the times and percentages of one key result, which are shared so that they can be compared."""

    decimals: int

    @classmethod
    def of(cls, estimates: Sequence[Estimate], effects: Sequence[Estimate] = ()) -> Self:
        """The width of the narrowest interval gets two significant digits: 1 to 12, but 1.2 to 4.5.

        The intervals of the effects decide, or else those of the estimates. If none has both limits, the largest
        value gets two digits. Whole units are never rounded away.
        """
        values = [_scaled(one, abs(one.value)) for one in (*estimates, *effects) if one.value and one.kind != "ratio"]
        size = min(_widths(effects) or _widths(estimates), default=max(values, default=10))
        return cls(min(max(0, math.ceil(1 - math.log10(size) - 1e-9)), _MOST_DECIMALS))

    @classmethod
    def of_result(cls, result: LandmarkResult) -> Self:
        """An analysis's section gives a result the same digits as page one does."""
        return cls.of(result.estimates, result.differences)

    def number(self, estimate: Estimate, value: float) -> str:
        """A further decimal appears where rounding would make a number 0, or a probability 100%."""
        scaled = _scaled(estimate, value)
        edges = (0, 100) if estimate.kind == "probability" else (0,)
        decimals = self.decimals
        while (
            decimals < _MOST_DECIMALS and abs(round(scaled, decimals)) in edges and round(abs(scaled), 9) not in edges
        ):
            decimals += 1
        text = numbers.fixed(scaled, decimals)
        # A shareable copy has already coarsened its numbers, and they must not seem more exact than they are.
        return min(text, estimate.number(value), key=len) if isinstance(value, numbers.Rounded) else text

    def value(self, estimate: Estimate, *, is_difference: bool = False) -> str:
        """The value with its unit. The estimate must have a value."""
        assert estimate.value is not None
        if estimate.kind == "ratio":
            return estimate.printed()[0]
        text = self.number(estimate, estimate.value)
        if estimate.kind == "probability" and not is_difference:
            return f"{text}%"
        unit = "points" if estimate.kind == "probability" else estimate.time_unit
        return f"{text}\xa0{unit.removesuffix('s') if text.lstrip('−') == '1' else unit}"

    def limits(self, estimate: Estimate) -> str:
        if estimate.kind == "ratio":
            return estimate.printed()[1]
        lower, upper = (None if end is None else self.number(estimate, end) for end in (estimate.lower, estimate.upper))
        if lower is not None and upper is None and estimate.kind == "time":
            return f"{lower} to not reached"
        return numbers.limits(lower, upper)

    def in_words(self, estimate: Estimate, interval: str, *, is_difference: bool = False) -> str:
        """The value with its unit and its limits, for a sentence. `interval` is a name such as "95% CI"."""
        limits = f"{interval} {self.limits(estimate)}" if estimate.has_limits else "no confidence limits"
        return f"{self.value(estimate, is_difference=is_difference)} ({limits})"


def _scaled(estimate: Estimate, value: float) -> float:
    return 100 * value if estimate.kind == "probability" else value


def _widths(estimates: Sequence[Estimate]) -> list[float]:
    return [
        _scaled(estimate, estimate.upper - estimate.lower)
        for estimate in estimates
        if estimate.lower is not None and estimate.upper is not None
        if estimate.kind != "ratio" and estimate.upper > estimate.lower
    ]
