"""Results as typed values. Sentences, tables and figures are made from these, so that they cannot disagree."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal, TypeVar

from qrlife.report import numbers
from qrlife.results.rows import Row

Kind = Literal["time", "probability", "ratio"]
AnyEstimate = TypeVar("AnyEstimate", bound="Estimate")


@dataclass(frozen=True)
class Estimate:
    """A number with its confidence limits. A difference has the `kind` of what was subtracted.

    `cell` holds its landmark and its quantile or horizon. `status` says why there is no value, and `limits_status`
    why there are no limits. Each is "ok" otherwise.
    """

    cell: Row
    kind: Kind
    time_unit: str
    value: float | None
    lower: float | None
    upper: float | None
    status: str
    status_code: str | None
    limits_status: str

    @property
    def has_limits(self) -> bool:
        return self.lower is not None or self.upper is not None

    @property
    def is_not_reached(self) -> bool:
        return self.status_code == "not-reached"

    @property
    def is_withheld(self) -> bool:
        return self.status_code == "withheld"

    def number(self, value: float) -> str:
        """A time in the study's unit, or a probability in per cent."""
        return numbers.time(value, self.time_unit) if self.kind == "time" else numbers.points(value)

    def printed(self, sign: str = "") -> tuple[str, str]:
        """The value and its limits as text. `sign` follows each number."""
        if self.kind == "ratio":
            ratio, limits = numbers.ratio_parts(self.value or 1, self.lower, self.upper)
            if self.value is None:
                return numbers.MISSING, limits
            return ratio if self.value else "0", limits
        value, lower, upper = (
            None if number is None else self.number(number) + sign for number in (self.value, self.lower, self.upper)
        )
        return value or numbers.MISSING, numbers.limits(lower, upper)

    def in_words(self, interval: str | None = None) -> str:
        """The value with its unit, followed by its limits if the `interval` is named, as in "95% CI"."""
        value, limits = self.printed("%" if self.kind == "probability" else "")
        if self.kind == "time" and self.value is not None:
            value = numbers.time_with_unit(self.value, self.time_unit)
        return value if interval is None else f"{value} ({self._limits_in_words(interval, limits)})"

    def _limits_in_words(self, interval: str, limits: str) -> str:
        return f"{interval} {limits}" if self.has_limits else "no confidence limits"


@dataclass(frozen=True)
class GroupEstimate(Estimate):
    """It `is_fragile` if only a handful of the group are still at risk by its time.

    `events` counts those by the horizon, or for a quantile all those after the landmark. It is None if not recorded.
    """

    group: str
    estimator: str | None
    at_risk: int | None
    events: int | None
    is_fragile: bool


@dataclass(frozen=True)
class Effect(Estimate):
    """The difference (group − reference) or the ratio (group / reference)."""

    group: str
    reference: str

    def in_words(self, interval: str | None = None) -> str:
        if self.kind == "ratio":
            return super().in_words(interval)
        unit = self.time_unit if self.kind == "time" else "percentage points"
        if self.value is None:
            side, limit = ("at most", self.upper) if self.lower is None else ("at least", self.lower)
            if limit is None:
                return numbers.MISSING
            return f"{side} {self.number(limit)}\xa0{unit} (one end of the {interval or 'interval'})"
        value, limits = self.printed()
        return f"{value}\xa0{unit}" + (f" ({self._limits_in_words(interval, limits)})" if interval else "")


@dataclass(frozen=True)
class Term(Estimate):
    """A regression's ratio of remaining time, for a level against its reference or for a step in a number."""

    label: str
    at_risk: int | None
    p_value: float | None


@dataclass(frozen=True)
class Test:
    """`status` says why there is no p-value."""

    p_value: float | None
    p_holm: float | None
    pooled_quantile: float | None
    status: str
    is_withheld: bool


@dataclass(frozen=True)
class LandmarkResult:
    """What an analysis gives at one landmark, for one quantile or for one measure at a horizon.

    `among` says whom it is about. The effects are against the first group that has patients. `test` is that all
    groups are alike, or that the quantile is the reference value. `pairs` holds the tests of two groups.
    """

    cell: Row
    measure: str
    among: str
    estimates: tuple[GroupEstimate, ...]
    differences: tuple[Effect, ...]
    ratios: tuple[Effect, ...]
    test: Test | None
    pairs: tuple[Test, ...]

    @property
    def p_value(self) -> float | None:
        return self.test.p_value if self.test else None

    def estimate_of(self, group: str) -> GroupEstimate | None:
        return next((estimate for estimate in self.estimates if estimate.group == group), None)


@dataclass(frozen=True)
class Strip:
    """A part of the summary figure: labelled lines on one axis, each with its estimates at one landmark or several.

    `null` is where no effect lies.
    """

    title: str
    lines: Mapping[str, Sequence[Estimate]]
    null: float | None = None

    @property
    def estimates(self) -> list[Estimate]:
        return [estimate for line in self.lines.values() for estimate in line]


@dataclass(frozen=True)
class KeyResult:
    """One row of the table of key results. `estimates` and `effects` are keyed by their labels.

    `interval` names the confidence intervals, as in "95% CI". `at_risk` is None if a count is not known.
    """

    analysis: str
    cell: Row
    among: str
    outcome: str
    at_risk: int | None
    estimates: dict[str, Estimate]
    effects: dict[str, Estimate]
    p_value: float | None
    interval: str

    def as_text(self) -> dict[str, str]:
        """The row's cells under their headings. The estimates have intervals only where no effect has one."""
        return {
            "Analysis": self.analysis,
            "Among": self.among,
            "Outcome": self.outcome,
            "At risk": numbers.MISSING if self.at_risk is None else numbers.count(self.at_risk),
            "Estimate": _labelled(self.estimates, None if self.effects else self.interval),
            "Effect": _labelled(self.effects, self.interval),
            "p": "" if self.p_value is None else numbers.p_value(self.p_value),
        }


def by_value(estimates: Iterable[AnyEstimate]) -> list[AnyEstimate]:
    """Those that have a value, the smallest first."""
    return sorted((estimate for estimate in estimates if estimate.value is not None), key=attrgetter("value"))


def _labelled(estimates: dict[str, Estimate], interval: str | None) -> str:
    parts = []
    for label, estimate in estimates.items():
        text = estimate.in_words(interval)
        if text.startswith(numbers.MISSING):
            text = "not reached" if estimate.is_not_reached else f"no estimate ({estimate.status})"
        if isinstance(estimate, GroupEstimate) and estimate.is_fragile:
            text += " (few still at risk)"
        parts.append(f"{label}: {text}" if label else text)
    return "; ".join(parts)
