"""The `endpoints` section: a time with a declared status, or the first of several other endpoints."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from qrlife.study import limits
from qrlife.study.base import Code, Codes, Names, Section, Text, distinct, spelled
from qrlife.study.codes import loose, shown

_SomeNames = Annotated[Names, Field(min_length=1)]


class Dates(Section):
    start: _SomeNames = Field(alias="from")
    """The column of the starting date. Of several, the first that is not empty."""
    to: _SomeNames
    """The column of the final date. Of several, the first that is not empty."""
    event_on: Names = ()
    """In place of a status: the column of the event's date. Where it is empty, follow-up is censored at `to`."""


class FirstOf(Section):
    event: _SomeNames
    """The endpoints that count as the event."""
    competing: Names = ()
    """The endpoints that compete with it."""
    ties: Annotated[Literal["event", "competing"], spelled()] | None = None
    """Which counts when an event and a competing event fall at one time. By default it is the event."""

    @model_validator(mode="after")
    def _apart(self) -> Self:
        if both := [name for name in self.event if name in self.competing]:
            raise ValueError(f"{shown(both[0])} is under both `event` and `competing`. Keep one.")
        if self.ties and not self.competing:
            raise ValueError("`ties` decides between `event` and `competing`, and nothing is under `competing`.")
        return self


def _kind(time: Any) -> str:
    return "<dates>" if isinstance(time, dict | Dates) else "<columns>"


Time = Annotated[Annotated[_SomeNames, Tag("<columns>")] | Annotated[Dates, Tag("<dates>")], Discriminator(_kind)]


Competing = Annotated[
    Annotated[Codes, Tag("<codes>")] | Annotated[dict[Code, Text], Field(max_length=limits.CODES), Tag("<causes>")],
    Discriminator(lambda given: "<causes>" if isinstance(given, dict) else "<codes>"),
]
UNNAMED_CAUSE, OTHER_CAUSES = "Competing event", "Other causes"


class Endpoint(Section):
    label: Text = ""
    """The event as a noun phrase, such as "Relapse or death". The report's sentences are built on it."""
    time: Time | None = None
    """A column of durations, several (the first that is not empty), or {from: COLUMN, to: COLUMN} for dates."""
    status: Text | None = None
    """The column that says what happened at that time."""
    event: Codes = ()
    """The status codes of the event."""
    competing: Competing = ()
    """The status codes of competing events, or code: label to name each cause."""
    censored: Codes = ()
    """The status codes of censoring."""
    other_codes: Annotated[Literal["competing", "censored", "missing"], spelled()] | None = None
    """What any code that is not listed means. Without it, such a code stops the run."""
    first_of: FirstOf | None = None
    """The earliest of other endpoints, in place of a time and a status."""
    competing_label: Text | None = None
    """What the report calls the competing events."""
    terminal: bool = False
    """True if no event can follow this one, as with death. A row where one does is impossible."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        coded = [key for key in ("status", "event", "competing", "censored", "other_codes") if getattr(self, key)]
        if self.first_of is not None:
            if extra := ["time"] if self.time else coded:
                raise ValueError(f"An endpoint with `first_of` takes its times from its parts. Remove `{extra[0]}`.")
            return self
        if isinstance(self.time, Dates) and self.time.event_on:
            if coded:
                raise ValueError(f"With `event_on` the date alone says that the event came. Remove `{coded[0]}`.")
            return self
        if absent := [f"`{key}`" for key in ("time", "status", "event") if not getattr(self, key)]:
            raise ValueError(
                f"This endpoint lacks {' and '.join(absent)}. "
                "Give `time`, `status`, `event` and `censored`, or else `first_of`."
            )
        if isinstance(self.competing, dict):
            distinct(tuple(map(loose, self.competing)))
            if self.label in self.competing.values():
                raise ValueError(f"{shown(self.label)} names both the event and a competing cause. Change one.")
            if self.competing_label:
                raise ValueError("`competing` names each cause, and `competing_label` one name for all. Keep one.")
        meanings: dict[str, str] = {}
        for key in ("event", "competing", "censored"):
            for code in getattr(self, key):
                if meanings.setdefault(loose(code), key) != key:
                    raise ValueError(f"The code {shown(code)} is under both `{meanings[loose(code)]}` and `{key}`.")
        return self

    @property
    def causes(self) -> dict[str, str]:
        """The label of each competing code. Codes with the same label are one cause."""
        return self.competing if isinstance(self.competing, dict) else dict.fromkeys(self.competing, UNNAMED_CAUSE)

    @property
    def cause_labels(self) -> list[str]:
        """The labels of the competing codes, followed by a label for `other_codes` if those compete too."""
        if self.other_codes != "competing":
            return list(self.causes.values())
        return [*self.causes.values(), OTHER_CAUSES if isinstance(self.competing, dict) else UNNAMED_CAUSE]

    @property
    def parts(self) -> tuple[str, ...]:
        return self.first_of.event + self.first_of.competing if self.first_of else ()
