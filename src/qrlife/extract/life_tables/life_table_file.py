"""A life table from a file: a table of rates or probabilities, or the Human Mortality Database's 1x1 file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from qrlife.errors import InputError
from qrlife.extract.columns.typed_columns import TypedColumns
from qrlife.extract.readers.encoding import open_bytes
from qrlife.extract.readers.formats import read_table
from qrlife.extract.readers.table import Cells, RawTable, Request, joined
from qrlife.stats.arrays import Floats, Ints
from qrlife.stats.population.life_table import LifeTable
from qrlife.study.codes import listed, loose
from qrlife.study.source import Source

OLDEST = 125
_HMD_HEADER = re.compile(rb"(?m)^[ \t]*Year[ \t]+Age[ \t]+Female[ \t]+Male[ \t]+Total[ \t]*\r?$")
_BAND = re.compile(r"\s*(\d+)(?:\.0*)?\s*(?:\+|[-–]\s*(\d+))?\s*")
# No population has had such a rate below the age of 80.
_HIGHEST_RATE = 2.0
# Real yearly rates at ages 70 to 85 lie between these. Monthly rates and survival probabilities lie outside.
_AT_75 = 0.007, 0.5
_WIDEST_STEP = 10


@dataclass(frozen=True)
class LifeTableFile:
    """`sexes` are the table's own codes. `gaps` are the fields of a warning for each kind."""

    table: LifeTable
    sexes: list[str]
    first_age: int
    gaps: list[dict[str, object]]


def read_life_table(path: Path) -> LifeTableFile:
    if not path.is_file():
        raise InputError(
            f"There is no life table {path}. Check `population.path`, which is relative to the study file."
        )
    request = Request(path, Source(path=path.name))
    try:
        raw = _from_hmd(path) or read_table(request)
        return _checked(raw, request)
    except InputError as error:
        # The readers' advice is about the keys of `data`, which apply to the extract alone.
        hint = "\nKeys under `data` do not apply to a life table, so mend the file itself."
        raise InputError(f"{error}{hint}" if "`data." in str(error) else str(error)) from None


def _from_hmd(path: Path) -> RawTable | None:
    """Its columns are aligned with spaces under a title, with one column a sex and a dot for a missing rate."""
    try:
        with open_bytes(path) as file:
            if not (header := _HMD_HEADER.search(start := file.read(4096))):
                return None
            if b"cohort" in start[: header.start()].lower():
                raise InputError(f"{path} holds rates by year of birth. Use the file of period rates.")
            lines = (start + file.read())[header.end() :].decode("latin-1").split("\n")
    except (OSError, EOFError):
        return None  # The general reader says what is wrong.
    rows = [(start[: header.end()].count(b"\n") + at, line.split()) for at, line in enumerate(lines, 1) if line.strip()]
    for number, cells in rows or [(0, [])]:
        if len(cells) != 5:
            raise InputError(f"{path}, line {number}: expected a year, an age and three rates. Copy the file again.")
    columns = {
        "year": [cells[0] for _, cells in rows] * 2,
        "age": [cells[1] for _, cells in rows] * 2,
        "sex": [sex for sex in ("Female", "Male") for _ in rows],
        "rate": ["" if cells[at] == "." else cells[at] for at in (2, 3) for _, cells in rows],
    }
    named = {name: Cells(name, joined([pa.array(texts, pa.large_string())])) for name, texts in columns.items()}
    return RawTable(named, np.array([number for number, _ in rows] * 2), {"format": "text"}, "line")


def _checked(raw: RawTable, request: Request) -> LifeTableFile:
    names = {name.strip().lower(): name for name in raw.columns}
    given = [names[name] for name in ("rate", "mx", "qx") if name in names]
    if not given or not {"year", "age", "sex"} <= names.keys():
        wanted = "`year`, `age`, `sex` and either `rate` or `qx`"
        raise InputError(f"The life table {request.path} needs the columns {wanted}. It has {listed(raw.columns)}.")
    columns, value = TypedColumns(raw, request, given[:1], []), given[0]
    year, age = _whole(columns, names["year"], 1500, 2200), _whole(columns, names["age"], 0, OLDEST)
    sexes = columns.distinct(names["sex"])
    codes = list({loose(text): text for text in sexes.texts if text}.values())
    sex = sexes.by_row(np.array([[*map(loose, codes), ""].index(loose(text or "")) for text in sexes.texts]))
    columns.report(names["sex"], "is empty", sex == len(codes), "Give every row a sex.")
    rate, is_chance = columns.numbers(value), value.strip().lower() == "qx"
    columns.report(value, "is negative", rate < 0, "Correct it.")
    per_thousand = "The values look like deaths per 100, 1,000 or 100,000. Give them per person."
    columns.report(value, "is too high", rate > 1 if is_chance else (rate > _HIGHEST_RATE) & (age < 80), per_thousand)
    # Old ages may have no rate, where nobody lived, and then keep the one before.
    columns.report(value, "is missing", np.isnan(rate) & (age < 90), "Fill it in, or remove the row.")
    repeated = np.ones(len(rate), dtype=bool)
    repeated[np.unique((sex * 10_000 + year) * 1000 + age, return_index=True)[1]] = False
    if not columns.problems.messages:
        columns.problems.add("A year, age and sex come twice", repeated, "Keep the rows of one population.")
    columns.problems.raise_if_any()
    # A table ends with a probability of 1, which is no rate.
    known = rate < 1 if is_chance else ~np.isnan(rate)
    rate = -np.log1p(-rate[known]) if is_chance else rate[known]
    if is_chance and (np.diff(np.unique(age)) > 1).any():
        raise InputError(
            f"The life table {request.path} skips ages, so its `qx` may be the chance of dying in one year or in "
            "several. Give deaths per person-year as `rate`, which an abridged table calls mx."
        )
    sex, year, age = sex[known], year[known], age[known]
    _check_scale(request.path, age, rate)
    table, first_age = _filled(request.path, codes, sex, year, age, rate)
    years, ages = (_band_end(columns, names[key], values) for key, values in (("year", year), ("age", age)))
    rates = np.pad(table.rates, ((0, 0), (0, years), (0, ages)), mode="edge")
    return LifeTableFile(LifeTable(rates, table.first_year), codes, first_age, list(_gaps(sex, year, age)))


def _check_scale(path: Path, age: Ints, rate: Floats) -> None:
    """A made-up table with one rate for all ages may have any scale."""
    if not (old := (age >= 70) & (age <= 85)).any():
        return
    typical = np.median(rate[old])
    if typical < _AT_75[0] and 10 * rate.min() < rate.max():
        raise InputError(f"The rates in {path} look like deaths per day or per month. Give them per person-year.")
    if typical > _AT_75[1] and typical < np.median(rate[age == age[age < 70].max(initial=age.min())]):
        raise InputError(f"The values in {path} look like chances of surviving. Give those of dying, or rates.")


def _band_end(columns: TypedColumns, name: str, starts: Ints) -> int:
    """How far the last band, such as 2000-2009, reaches past its start."""
    bands = filter(None, map(_BAND.fullmatch, columns.distinct(name).texts))
    widths = (int(band[2] or 0) - int(band[1]) for band in bands if int(band[1]) == starts.max())
    return min(max([0, *widths]), _WIDEST_STEP)


def _gaps(sex: Ints, year: Ints, age: Ints) -> Iterator[dict[str, object]]:
    """The widest gap in the table's years and in its ages, if too wide. Many tables end at 100, which is no gap."""
    for what, other, values, line in (
        ("the years", "sex", year, sex),
        ("the ages", "sex and year", np.minimum(age, 100), sex * 10_000 + year),
    ):
        order = np.lexsort((values, line))
        start, is_last = values[order], np.append(np.diff(line[order]) != 0, True)
        end = np.where(is_last, values.max() + 1, np.roll(start, -1))
        if (end - start).max() > _WIDEST_STEP:
            at = np.argmax(end - start)
            yield {"what": what, "other": other, "first": int(start[at]) + 1, "last": int(end[at]) - 1}


def _whole(columns: TypedColumns, name: str, least: int, most: int) -> Ints:
    """A number, or the start of a band such as 5-9 or 110+."""
    distinct = columns.distinct(name)
    bands = [_BAND.fullmatch(text or "") for text in distinct.texts]
    values: Ints = distinct.by_row(np.array([min(int(band[1]), most + 1) if band else -1 for band in bands]))
    wrong = (values < least) | (values > most)
    columns.report(name, f"is not a whole number from {least} to {most}", wrong, "Give it in years.")
    return values


def _filled(path: Path, codes: list[str], sex: Ints, year: Ints, age: Ints, rate: Floats) -> tuple[LifeTable, int]:
    """A year or an age holds until the next one listed. Also returns the age at which the table starts."""
    if not len(rate):
        raise InputError(f"The life table {path} has no usable rate. Give deaths per person-year as `rate`.")
    first_year, first_age = int(year.min()), int(age.min())
    rates = np.full((len(codes), year.max() - first_year + 1, age.max() + 1), np.nan)
    rates[sex, year - first_year, age] = rate
    listed_years = np.count_nonzero(~np.isnan(rates), axis=2) > 0
    listed_years[:, 0] = True
    for code, at in np.argwhere(listed_years & np.isnan(rates[:, :, first_age]))[:1]:
        where = f"sex {codes[code]}, year {first_year + at} and age {first_age}"
        raise InputError(f"The life table {path} has no rate for {where}. Every sex and year must start there.")
    for at in range(first_age + 1, rates.shape[2]):
        rates[:, :, at] = np.where(np.isnan(rates[:, :, at]), rates[:, :, at - 1], rates[:, :, at])
    for at in range(1, rates.shape[1]):
        rates[:, at] = np.where(listed_years[:, at, None], rates[:, at], rates[:, at - 1])
    rates[:, :, :first_age] = rates[:, :, first_age, None]
    return LifeTable(rates, first_year), first_age
