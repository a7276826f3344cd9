"""The `data` section: where the extract is, and how to read it where that cannot be detected."""

import codecs
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, field_validator, model_validator

from qrlife.study.base import Codes, Section, Text, Unit, as_date, spelled
from qrlife.study.codes import shown

ALL_COLUMNS = "*"

_MARKS = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "bar": "|",
    "pipe": "|",
    "space": " ",
    "point": ".",
    "dot": ".",
    "period": ".",
    "apostrophe": "'",
    "none": "",
}
_ORIGINS = {
    "sas": date(1960, 1, 1),
    "stata": date(1960, 1, 1),
    "r": date(1970, 1, 1),
    "unix": date(1970, 1, 1),
    "excel": date(1899, 12, 30),
    "excel-1900": date(1899, 12, 30),
    "excel-1904": date(1904, 1, 1),
}

_mark = BeforeValidator(lambda given: _MARKS.get(given.lower(), given) if isinstance(given, str) else given)
_ANY_TEXT = WithJsonSchema({"type": "string"})

Format = Annotated[
    Literal["text", "excel", "sas", "xport", "stata", "spss", "parquet"],
    spelled(
        csv="text", tsv="text", delimited="text", xlsx="excel", xls="excel", sas7bdat="sas", xpt="xport",
        dta="stata", sav="spss", zsav="spss",
    ),
]  # fmt: skip
DateOrder = Annotated[
    Literal["day-first", "month-first", "year-first"],
    spelled(
        dmy="day-first", dayfirst="day-first", day_month_year="day-first",
        mdy="month-first", monthfirst="month-first", month_day_year="month-first",
        ymd="year-first", yearfirst="year-first", year_month_day="year-first", iso="year-first",
    ),
]  # fmt: skip


def _origin(given: Any) -> date:
    return _ORIGINS.get(str(given).lower().replace("_", "-").replace(" ", "-")) or as_date(given)


class Source(Section):
    path: Text
    """The extract, relative to the study file."""
    id: Text | None = None
    """The column that identifies a patient. It must be unique."""
    entry: Text | None = None
    """The column that says when a patient came under observation: a duration, or a date if the endpoints are dates."""
    cluster: Text | None = None
    """The column of the centre. Without it, patients are independent."""
    time_unit: Unit | None = None
    """The unit of the time columns. Defaults to the study's."""
    missing: dict[Text, Codes] = Field(default_factory=dict)
    """Codes that mean missing: a list for all columns, or a list per column, where "*" is all of them."""
    format: Format | None = None
    """The kind of file. Detected from its content."""
    encoding: Text | None = None
    """The character encoding, such as utf-8 or windows-1252."""
    delimiter: Annotated[str, Field(pattern=r"^[\t !#-/:-@\[-`{-~]$"), _mark, _ANY_TEXT] | None = None
    """What separates the cells of a text file: comma, semicolon, tab or bar."""
    decimal: Annotated[Literal[".", ","], _mark, _ANY_TEXT] | None = None
    """The decimal mark: point or comma."""
    thousands: Annotated[Literal[".", ",", " ", "'", ""], _mark, _ANY_TEXT] | None = None
    """The thousands separator: comma, point, space, apostrophe or none."""
    header_row: Annotated[int, Field(ge=1, le=100_000)] | None = None
    """The row that holds the column names, counted from 1."""
    first_row: Annotated[int, Field(ge=2)] | None = None
    """The first row of data, where rows of units or labels lie under the header."""
    last_row: Annotated[int, Field(ge=1)] | None = None
    """The last row of data, where notes or totals follow the table."""
    short_rows: Annotated[Literal["fill", "stop"], spelled()] | None = None
    """Whether a row with fewer cells than the header is filled with empty cells, or stops the run."""
    codes_by: Annotated[Literal["value", "label"], spelled(values="value", labels="label")] | None = None
    """Whether codes mean the stored values or their value labels, where they could mean either."""
    sheet: Text | None = None
    """The sheet of a workbook, by name or by number from 1."""
    catalogue: Text | None = None
    """The SAS catalogue (.sas7bcat) with the value labels, relative to the study file."""
    date_order: DateOrder | None = None
    """How to read dates such as 03/04/2015."""
    date_origin: Annotated[date, BeforeValidator(_origin), _ANY_TEXT] | None = None
    """Day 0 of dates stored as plain numbers: a date, or sas, stata, r, excel or excel-1904."""
    century_start: Annotated[int, Field(ge=1000, le=9000)] | None = None
    """The earliest year that a two-digit year can mean: with 1950, 49 is 2049 and 50 is 1950."""

    @model_validator(mode="before")
    @classmethod
    def _other_names(cls, given: Any) -> Any:
        if isinstance(given, dict) and "catalog" in given and "catalogue" not in given:
            return {"catalogue" if key == "catalog" else key: value for key, value in given.items()}
        return given

    @field_validator("missing", mode="before", json_schema_input_type=Codes | dict[Text, Codes])
    @classmethod
    def _for_all_columns(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {ALL_COLUMNS: given}

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            "a".encode(name).decode(name)
            return codecs.lookup(name).name
        except (LookupError, ValueError):
            raise ValueError(f"{shown(name)} is not an encoding. Try utf-8, utf-16 or windows-1252.") from None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.decimal is not None and self.decimal == self.thousands:
            raise ValueError("`decimal` and `thousands` are the same mark. Change one.")
        if self.header_row and self.last_row and self.last_row <= self.header_row:
            raise ValueError("`last_row` must come after `header_row`.")
        return self
