"""Each patient's sex, age and date at time 0, checked against the life table."""

import re
from collections.abc import Iterator

import numpy as np

from qrlife.extract.cohort import LIFE_TABLE, MISSING, EventTimes, Note
from qrlife.extract.columns.categories import UNDECLARED, Codebook, match
from qrlife.extract.columns.distinct_values import Distinct, as_text
from qrlife.extract.columns.typed_columns import TypedColumns
from qrlife.extract.endpoints.recorded_endpoint import first_filled
from qrlife.extract.flow import Flow
from qrlife.extract.life_tables.life_table_file import OLDEST, LifeTableFile
from qrlife.extract.readers.table import Cells
from qrlife.stats.arrays import Floats
from qrlife.study.base import DAYS_IN
from qrlife.study.codes import listed, loose, shown
from qrlife.study.model import Study

_YEARS = 1800, 2200
_SEXES = ({"f", "female", "females", "woman", "women"}, {"m", "male", "males", "man", "men"})


def time_columns(study: Study) -> Iterator[tuple[str, str]]:
    """The keys of `population` whose columns may hold either dates or numbers, each with its column."""
    for key in ("age", "born", "date") if study.population else ():
        if name := getattr(study.population, key):
            yield key, study.column_of(name)


def holds_dates(key: str, cells: Cells) -> bool:
    """Whether most values are dates or counts of days. The majority decides, so that a stray value is reported."""
    if cells.days is not None:
        return True
    distinct = Distinct.of(as_text(cells))
    numbers = [re.fullmatch(r"\s*(-?\d+)(?:[.,]\d*)?\+?\s*(?:y\w*)?\s*", text or "") for text in distinct.texts]
    plain = [
        bool(number and (key == "age" or 0 <= int(number[1]) <= OLDEST or _YEARS[0] <= int(number[1]) <= _YEARS[1]))
        for number in numbers
    ]
    written = np.array([bool(re.search(r"\d", text or "")) for text in distinct.texts])
    return bool(2 * distinct.counts()[np.array(plain)].sum() < distinct.counts()[written].sum())


def read_demography(
    study: Study, columns: TypedColumns, life_table: LifeTableFile, flow: Flow, endpoints: dict[str, EventTimes]
) -> Floats:
    """Each patient's sex, age and date, with NaN for missing. The life table must cover each patient from entry."""
    assert study.population is not None
    names, year = dict(time_columns(study)), DAYS_IN[study.time_unit] / DAYS_IN["years"]
    used = [analysis.endpoint_names[-1] for analysis in study.analyses.values() if analysis.needs_life_table]
    entered = endpoints[used[0] if used else next(iter(endpoints))].entry
    entry = 0.0 if entered is None else entered * year
    date = _years(columns, "date", names["date"], flow)
    key = "age" if "age" in names else "born"
    if key == "born" or holds_dates(key, columns.table.columns[names[key]]):
        age = date - _years(columns, "born", names[key], flow)
        # Where only a year is known, its middle can put a birth just after time 0.
        age[(age < 0) & (age > -0.51) & ((date % 1 == 0.5) | ((date - age) % 1 == 0.5))] = 0
        impossible = (age < 0) | (age > OLDEST)
        columns.report(names[key], "is a birth after time 0 or too long before it", impossible, "Correct it.")
    else:
        age, variable = columns.numbers(names[key], "years"), study.variables.get(str(study.population.age))
        if variable and f"{loose(variable.unit or '').removesuffix('s')}s" in DAYS_IN.keys() - {"years"}:
            columns.report(names[key], f"is declared in {variable.unit}", age >= 0, "Give ages in years.")
        if study.population.completed_years:
            columns.report(names[key], "is not a whole age", age % 1 > 0, "Remove `population.completed_years`.")
        fix = "Give ages in years. These look like days or months, unless they are codes for `data.missing`."
        columns.report(names[key], f"is not an age from 0 to {OLDEST}", (age < 0) | (age > OLDEST), fix)
        if study.population.completed_years is None and not (age[flow.keep] % 1 > 0).any():
            flow.note("whole-ages", LIFE_TABLE, age > 0)
        if study.population.completed_years:
            age = age + 0.5
    first_year = life_table.table.first_year
    fix = "Use a table that starts earlier, or leave them out by a rule under `cohort`."
    too_early = date + entry < first_year
    columns.report(names["date"], f"is before the life table's first year, {first_year}", too_early, fix)
    too_young = (age >= 0) & (age + entry < life_table.first_age)
    columns.report(names[key], f"gives an age below the life table's first, {life_table.first_age}", too_young, fix)
    flow.notes += [Note("gap-in-life-table", LIFE_TABLE, fields) for fields in life_table.gaps]
    for name in dict.fromkeys(used) if not columns.problems.messages else ():
        fix = "`population` describes each patient at time 0 of the endpoint. If that is birth, so is its `date`."
        for starts in study.origins(name):
            apart = np.abs(date - _calendar_years(first_filled(starts, columns.days)))
            differs = apart > (0.1 if holds_dates("date", columns.table.columns[names["date"]]) else 0.51)
            columns.report(names["date"], f"is not the date from which {shown(name)} counts", differs, fix)
        too_old = age + endpoints[name].time * year > OLDEST
        columns.report(names[key], f"gives an age above {OLDEST} at the end of {shown(name)}", too_old, fix)
    return np.column_stack([_sex(study, study.population.sex, columns, life_table.sexes), age, date])


def _years(columns: TypedColumns, key: str, name: str, flow: Flow) -> Floats:
    """Calendar years with their fractions. A whole year stands for its middle."""
    if not holds_dates(key, columns.table.columns[name]):
        years = columns.numbers(name)
        columns.report(name, "is not a year", (years < _YEARS[0]) | (years > _YEARS[1]), "Ages go under `age`.")
        if (years % 1 > 0).any():
            return years
        flow.note("middle-of-year", LIFE_TABLE, ~np.isnan(years), what="birth" if key == "born" else "time 0")
        return years + 0.5
    return _calendar_years(columns.days(name))


def _calendar_years(days: Floats) -> Floats:
    year = np.nan_to_num(days).astype("datetime64[D]").astype("datetime64[Y]")
    start, end = (boundary.astype("datetime64[D]").astype(np.float64) for boundary in (year, year + 1))
    return np.asarray(1970 + year.astype(np.float64) + (days - start) / (end - start))


def _sex(study: Study, name: str, columns: TypedColumns, sexes: list[str]) -> Floats:
    """The table's row for each patient: by the variable's label if the table has it, and else by the code."""
    meanings = {code: number for number, code in enumerate(sexes)}
    for number, code in enumerate(sexes):
        same = next((words for words in _SEXES if loose(code) in words), ())
        meanings |= {word: number for word in same if word not in map(loose, sexes)}
    table, variable, column = Codebook(meanings), study.variables.get(name), study.column_of(name)
    labelled = {code: table(label) for code, label in (variable.code_labels if variable else {}).items()}
    labelled = {code: number for code, number in labelled.items() if number >= 0}
    table_rows = match(columns, column, Codebook(labelled or meanings))
    matched = zip(columns.distinct(column).texts, table_rows, strict=True)
    columns.settings["sex in the life table"] = {text: sexes[number] for text, number in sorted(matched) if number >= 0}
    fix = (
        f"The table has {listed(sexes)}. Name as `population.sex` a variable whose levels have those labels, "
        "or list the code under `data.missing`."
    )
    columns.report_values(
        column, "is a sex that the life table lacks", columns.distinct(column), table_rows == UNDECLARED, fix
    )
    return columns.distinct(column).by_row(np.where(table_rows > MISSING, table_rows, np.nan))
