"""The base class and the field types that the sections of a study file share."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from qrlife.study import limits
from qrlife.study.codes import shown, tidy

T = TypeVar("T")


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        serialize_by_alias=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _empty_keys_are_absent(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = {field.alias or name for name, field in cls.model_fields.items()}
        return {key: value for key, value in given.items() if value is not None or key not in known}


def spelled(**others: str) -> BeforeValidator:
    """Accept a keyword in any letter case, with spaces or underscores for hyphens, or by one of its other names."""

    def keyword(given: Any) -> Any:
        if not isinstance(given, str):
            return given
        word = "-".join(given.lower().replace("_", " ").split())
        return others.get(word.replace("-", "_"), word)

    return BeforeValidator(keyword)


def with_keys_renamed(given: Any, usual_names: dict[str, str]) -> Any:
    """Give each key of a section its usual name, unless two keys would then be the same."""
    if not isinstance(given, dict):
        return given
    renamed = {usual_names.get(key, key): value for key, value in given.items()}
    return renamed if len(renamed) == len(given) else given


def as_list(given: Any) -> Any:
    """One value may be written without its brackets."""
    return given if isinstance(given, list | tuple | dict) else [given]


def distinct(values: tuple[T, ...]) -> tuple[T, ...]:
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(f"{shown(value)} is listed twice. Remove one.")
        seen.add(value)
    return values


def as_date(given: Any) -> date:
    """A date in a spelling that can be read in only one way."""
    if isinstance(given, date):
        return given
    text = re.sub(r"[-/., ]+", " ", str(given).strip())
    readings = set()
    for pattern in ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %B %Y", "%d %b %Y", "%d%b%Y", "%B %d %Y", "%b %d %Y"):
        with suppress(ValueError):
            readings.add(datetime.strptime(text, pattern).date())
    if len(readings) == 1:
        return readings.pop()
    fault = "can be read in two ways" if readings else "is not a date"
    raise ValueError(f"{shown(given)} {fault}. Write it as year-month-day, such as 2024-12-31.")


def _text(allow_empty: bool) -> Callable[[Any], Any]:
    def convert(given: Any) -> Any:
        if isinstance(given, bool):
            return str(given).lower()
        if isinstance(given, str) and not allow_empty and not tidy(given):
            raise ValueError("This is empty. Give it a value.")
        return given

    return convert


_SCALAR = WithJsonSchema({"type": ["string", "number", "boolean"]})

Text = Annotated[str, Field(max_length=limits.CELL_CHARACTERS), BeforeValidator(_text(False)), _SCALAR]
Code = Annotated[str, Field(max_length=limits.CELL_CHARACTERS), BeforeValidator(_text(True)), _SCALAR]
Many = Annotated[tuple[T, ...], BeforeValidator(as_list)]
Names = Annotated[Many[Text], AfterValidator(distinct)]
Codes = Annotated[Many[Code], Field(max_length=limits.CODES)]
Date = Annotated[date, BeforeValidator(as_date)]

Unit = Annotated[
    Literal["days", "weeks", "months", "years"], spelled(day="days", week="weeks", month="months", year="years")
]
DAYS_IN = {"days": 1.0, "weeks": 7.0, "months": 30.4375, "years": 365.25}
