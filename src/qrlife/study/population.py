"""The `population` section: a life table, and the columns that place each patient in it at time 0."""

from typing import Any, Self

from pydantic import model_validator

from qrlife.study.base import Section, Text, with_keys_renamed

_OTHER_NAMES = dict.fromkeys(("birth", "birth_date", "date_of_birth", "dob"), "born") | {"year": "date"}


class GeneralPopulation(Section):
    path: Text
    """The life table, relative to the study file."""
    age: Text | None = None
    """The column of ages in years."""
    born: Text | None = None
    """The column of dates or years of birth, in place of `age`."""
    sex: Text
    """A column whose codes are the life table's, or a variable whose labels are."""
    date: Text
    """The column with the date or the year of time 0."""
    completed_years: bool | None = None
    """True if the ages are those at the last birthday, so that half a year is added. False if they are exact."""

    @model_validator(mode="before")
    @classmethod
    def _other_names(cls, given: Any) -> Any:
        return with_keys_renamed(given, _OTHER_NAMES)

    @model_validator(mode="after")
    def _one_age(self) -> Self:
        if (self.age is None) == (self.born is None):
            raise ValueError("Give either `age`, a column of ages in years, or `born`, a column of dates of birth.")
        if self.born and self.completed_years is not None:
            raise ValueError("`completed_years` is for a column of ages. Remove it.")
        return self
