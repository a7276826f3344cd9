"""The `cohort` section: who is in the study. Rules are declared, and nothing in them is evaluated."""

import math
import operator
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from qrlife.study.base import Codes, Date, Section, Text, as_date, spelled, with_keys_renamed
from qrlife.study.codes import shown

COMPARISONS = {"min": operator.ge, "above": operator.gt, "max": operator.le, "below": operator.lt}
_WORDS = {"min": "at least", "above": "above", "max": "at most", "below": "below"}
_OTHER_NAMES = {"value": "values", "equals": "values", "in": "values", "variable": "column"}


def _bound(given: Any) -> float | date:
    try:
        if math.isfinite(number := float(given)):
            return number
    except (TypeError, ValueError):
        pass
    try:
        return as_date(given)
    except ValueError:
        raise ValueError(f"{shown(given)} is neither a number nor a date such as 2024-12-31.") from None


Bound = Annotated[float | date, BeforeValidator(_bound)]


class Rule(Section):
    column: Text
    """A column of the extract, or the name of a variable."""
    label: Text | None = None
    """The patients that the rule describes, such as "Adults"."""
    values: Codes = ()
    """The codes or labels that meet the rule."""
    min: Bound | None = None
    """The smallest number or earliest date that meets the rule."""
    max: Bound | None = None
    """The largest number or latest date that meets the rule."""
    above: Bound | None = None
    """Like `min`, but without the bound itself."""
    below: Bound | None = None
    """Like `max`, but without the bound itself."""

    @model_validator(mode="before")
    @classmethod
    def _other_names(cls, given: Any) -> Any:
        return with_keys_renamed(given, _OTHER_NAMES)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        bounds = self.bounds
        if bool(self.values) == bool(bounds):
            raise ValueError("A rule needs either `values`, or a range made of `min`, `max`, `above` or `below`.")
        if {"min", "above"} <= bounds.keys() or {"max", "below"} <= bounds.keys():
            raise ValueError("A range has one lower bound (`min` or `above`) and one upper bound (`max` or `below`).")
        if len({type(bound) for bound in bounds.values()}) > 1:
            raise ValueError("One bound of this range is a date and the other a number.")
        if len(bounds) == 2:
            (low_key, low), (high_key, high) = bounds.items()
            if not (COMPARISONS[low_key](high, low) and COMPARISONS[high_key](low, high)):
                raise ValueError("Nothing lies in this range. Put the lower bound below the upper one.")
        return self

    @property
    def bounds(self) -> dict[str, float | date]:
        return {key: getattr(self, key) for key in COMPARISONS if getattr(self, key) is not None}

    @property
    def on_dates(self) -> bool:
        return any(isinstance(bound, date) for bound in self.bounds.values())

    @property
    def key(self) -> str:
        """Equal for rules that the same patients meet."""
        return self.model_dump_json(exclude={"label"})

    @property
    def condition(self) -> str:
        """The rule in words."""
        if self.values:
            return f"{self.column} is {' or '.join(self.values)}"
        parts = [f"{_WORDS[key]} {b if isinstance(b, date) else format(b, '.12g')}" for key, b in self.bounds.items()]
        return f"{self.column} is {' and '.join(parts)}"


class Window(Section):
    first: Date = Field(alias="from")
    """The date on which patients who are already being followed come under observation."""
    last: Date = Field(alias="to")
    """The date on which follow-up is censored. An event on this date counts."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.first >= self.last:
            raise ValueError(f"`from` ({self.first}) must come before `to` ({self.last}). Correct one of them.")
        return self


class CohortRules(Section):
    include: tuple[Rule, ...] = ()
    """A patient must meet every one of these rules."""
    exclude: tuple[Rule, ...] = ()
    """A patient who meets any of these rules is left out."""
    impossible_rows: Annotated[Literal["stop", "exclude"], spelled(error="stop", drop="exclude")] = "stop"
    """What to do with an end before the start, or an event after death: stop, or exclude and count the row."""
    censor_at_data_lock: bool | None = None
    """Whether follow-up ends at `data_lock`. By default it does wherever the dates are known."""
    start_date: Text | None = None
    """The column with the date from which durations count, so that `data_lock` and `window` apply to them too."""
    window: Window | None = None
    """For a period analysis: only the follow-up between these two dates counts."""
