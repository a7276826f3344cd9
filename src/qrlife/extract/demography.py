"""Each patient's sex, age and date at time 0, checked against the life table."""

import re
from collections.abc import Iterator

import numpy as np

from qrlife.extract.categories import UNDECLARED, Codebook, match
from qrlife.extract.cohort import LIFE_TABLE, MISSING
from qrlife.extract.flow import Flow
from qrlife.extract.life_table import OLDEST, TableRead
from qrlife.extract.readers.table import Cells
from qrlife.extract.typed import TypedColumns
from qrlife.extract.values import Distinct, as_text
from qrlife.stats.arrays import Floats
from qrlife.study.codes import listed, loose
from qrlife.study.model import Study

_YEARS = 1800, 2200
_SEXES = ({"f", "female", "females", "woman", "women"}, {"m", "male", "males", "man", "men"})


def time_columns(study: Study) -> Iterator[tuple[str, str]]:
    """The key and the column of those that may hold dates or numbers."""
    for key in ("age", "born", "date") if study.population else ():
        if name := getattr(study.population, key):
            yield key, study.column_of(name)


def holds_dates(key: str, cells: Cells) -> bool:
    """By most of its values, so that a stray one is reported as such. Dates may also be counts of days."""
    if cells.days is not None:
        return True
    distinct = Distinct.of(as_text(cells))
    numbers = [re.fullmatch(r"\s*(-?\d+)(?:[.,]\d*)?\s*", text or "") for text in distinct.texts]
    plain = [bool(each and (key == "age" or _YEARS[0] <= int(each[1]) <= _YEARS[1])) for each in numbers]
    written = np.array([bool(re.search(r"\d", text or "")) for text in distinct.texts])
    return bool(2 * distinct.counts()[np.array(plain)].sum() < distinct.counts()[written].sum())


def read_demography(study: Study, columns: TypedColumns, read: TableRead, flow: Flow, entry: Floats | float) -> Floats:
    """With NaN for missing. The table must cover each patient from `entry`, in years after time 0."""
    assert study.population is not None
    names = dict(time_columns(study))
    date = _years(columns, "date", names["date"], flow)
    key = "age" if "age" in names else "born"
    if key == "born" or holds_dates(key, columns.table.columns[names[key]]):
        age = date - _years(columns, "born", names[key], flow)
        # Where only a year is known, its middle can put a birth just after time 0.
        age[(age < 0) & (age > -0.51) & ((date % 1 == 0.5) | ((date - age) % 1 == 0.5))] = 0
        columns.report(
            names[key], "is a birth after time 0 or too long before it", (age < 0) | (age > OLDEST), "Correct it."
        )
    else:
        age = columns.numbers(names[key])
        fix = "Give ages in years. These look like days or months, unless they are codes for `data.missing`."
        columns.report(names[key], f"is not an age from 0 to {OLDEST}", (age < 0) | (age > OLDEST), fix)
        if study.population.completed_years is None and not (age[flow.keep] % 1 > 0).any():
            flow.note("whole-ages", LIFE_TABLE, age > 0)
        age = age + 0.5 * bool(study.population.completed_years)
    first_year, fix = read.table.first_year, "Use a table that starts earlier, or leave those patients out by a rule."
    columns.report(
        names["date"], f"is before the life table's first year, {first_year}", date + entry < first_year, fix
    )
    too_young = (age >= 0) & (age + entry < read.first_age)
    columns.report(names[key], f"gives an age below the life table's first, {read.first_age}", too_young, fix)
    flow.note("abridged-table", LIFE_TABLE, np.full(columns.size, read.abridged))
    return np.column_stack([_sex(study, study.population.sex, columns, read.sexes), age, date])


def _years(columns: TypedColumns, key: str, name: str, flow: Flow) -> Floats:
    """Calendar years with their fractions. A whole year stands for its middle."""
    if not holds_dates(key, columns.table.columns[name]):
        years = columns.numbers(name)
        columns.report(name, "is not a year", (years < _YEARS[0]) | (years > _YEARS[1]), "Correct it.")
        if (years % 1 > 0).any():
            return years
        flow.note("middle-of-year", LIFE_TABLE, ~np.isnan(years), what="birth" if key == "born" else "time 0")
        return years + 0.5
    days = columns.days(name)
    year = np.nan_to_num(days).astype("datetime64[D]").astype("datetime64[Y]")
    start, end = (each.astype("datetime64[D]").astype(np.float64) for each in (year, year + 1))
    return np.asarray(1970 + year.astype(np.float64) + (days - start) / (end - start))


def _sex(study: Study, name: str, columns: TypedColumns, sexes: list[str]) -> Floats:
    """The table's row for each patient: by the variable's label if the table has it, and else by the code."""
    meanings = {code: number for number, code in enumerate(sexes)}
    for number, code in enumerate(sexes):
        same = next((words for words in _SEXES if loose(code) in words), ())
        meanings |= {word: number for word in same if word not in map(loose, sexes)}
    table, variable, column = Codebook(meanings), study.variables.get(name), study.column_of(name)
    labelled = {code: table(label) for code, label in (variable.code_labels if variable else {}).items()}
    found = match(columns, column, Codebook(labelled if labelled and min(labelled.values()) >= 0 else meanings))
    fix = f"The table has {listed(sexes)}. Name as `population.sex` a variable whose levels have those labels."
    columns.report_values(
        column, "is a sex that the life table lacks", columns.distinct(column), found == UNDECLARED, fix
    )
    return columns.distinct(column).by_row(np.where(found > MISSING, found, np.nan))
