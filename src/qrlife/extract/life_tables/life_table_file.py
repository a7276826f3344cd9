"""A life table from its files: their sheets, each sheet's entries, and one checked array of rates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from qrlife.errors import InputError
from qrlife.extract.life_tables import labels
from qrlife.extract.life_tables.entries import Entries, read_entries
from qrlife.extract.life_tables.layout import NoTable
from qrlife.extract.life_tables.rate_grid import filled_table, gaps, gathered, usable
from qrlife.extract.life_tables.scale import check_scale
from qrlife.extract.life_tables.sheets import read_sheets
from qrlife.extract.readers.sheet import Sheet
from qrlife.extract.readers.table import Request, code_text
from qrlife.stats.population.life_table import LifeTable
from qrlife.study.codes import Spellings, listed, shown, suggestion
from qrlife.study.population import TableReading
from qrlife.study.source import Source

_CHOOSE_SHEETS = "To read only some of the sheets, list them under `population.sheet`."
_WITH_DECIMALS = re.compile(r"\d*[.,]\d+|[\d.,]+[eE]-\d+")
_FEWEST_ROWS = 3


@dataclass(frozen=True)
class LifeTableFile:
    """`populations` name the first axis of the rates: the sex, and then the level of each further dimension.

    `stored_codes` has, for each dimension, the code behind each value label. `gaps` are the fields of warnings.
    `unusual_level` is the rates' multiple of low mortality, if that is unusual.
    """

    table: LifeTable
    populations: list[tuple[str, ...]]
    stored_codes: list[dict[str, str]]
    first_age: int
    gaps: list[dict[str, object]]
    unusual_level: float | None
    measures: list[str]
    columns: list[str]
    sheets: list[str]
    overlapping: bool


def read_life_table(
    paths: Path | Sequence[Path], settings: TableReading | None = None, needed: tuple[float, float] = (0, np.inf)
) -> LifeTableFile:
    """`needed` are the first and the last date at which patients are followed, as years with their fractions."""
    paths, settings = [paths] if isinstance(paths, Path) else paths, settings or TableReading()
    try:
        parts = [part for path in paths for part in _read_file(path, settings)]
    except InputError as error:
        raise InputError(_about_the_life_table(str(error))) from None
    place = " and ".join(map(str, paths))
    entries, left_out = usable(gathered(parts, settings), needed)
    if not len(entries.rate):
        raise InputError(f"The life table {place} has no usable rate. Give deaths per person-year as `rate`.")
    if not entries.rate.any():
        raise InputError(
            f"Every rate in the life table {place} is 0. Check that the rates were not rounded when the file was "
            "saved, and name the right column under `population.columns`, as {rate: NAME}."
        )
    unusual_level = check_scale(place, entries.line, entries.age, entries.rate)
    wide_gaps = list(gaps(entries, needed[0]))
    # An expected curve runs on past the end of follow-up, and so may reach a year that was left out.
    if later := [year for year in left_out if year > needed[1]]:
        wide_gaps.append({"what": "the years", "other": "sex", "first": later[0], "last": later[-1]})
    stored_codes = [
        {label: code for codes in dimension for label, code in codes.items()}
        for dimension in zip(*(part.stored_codes for part in parts), strict=True)
    ]
    return LifeTableFile(
        table=filled_table(entries, place),
        populations=entries.populations,
        stored_codes=stored_codes,
        first_age=int(entries.age.min()),
        gaps=wide_gaps,
        unusual_level=unusual_level,
        measures=list(dict.fromkeys(part.measure for part in parts)),
        columns=list(dict.fromkeys(part.layout.names[at] for part in parts for at in part.layout.values)),
        sheets=[part.sheet.name for part in parts if part.sheet.name],
        overlapping=entries.overlapping,
    )


def _read_file(path: Path, settings: TableReading) -> list[Entries]:
    """Every sheet that holds a life table. Contents and notes are passed over."""
    if not path.is_file():
        raise InputError(
            f"There is no life table {path}. Check `population.path`, which is relative to the study file."
        )
    source = Source(path=path.name, encoding=settings.encoding, decimal=settings.decimal, table=settings.table)
    request = Request(path, source)
    parts, passed_over, unread = [], [], []
    sheets = _chosen(read_sheets(request, settings), settings)
    for sheet in sheets:
        try:
            parts.append(read_entries(sheet, settings, request))
        except InputError as error:
            named_as_part = labels.period(sheet.name) or labels.sex_named(sheet.name) or settings.sheet
            if isinstance(error, NoTable) and not named_as_part:
                passed_over.append((len(sheet.rows), str(error)))
                if _has_values_by_age(sheet):
                    unread.append(error)
            elif len(sheets) > 1:
                raise InputError(f"{error}\n{_CHOOSE_SHEETS}") from None
            else:
                raise
    if not parts:
        raise InputError(max(passed_over, default=(0, f"There is nothing in the life table {path}."))[1])
    if unread:
        raise InputError(f"{unread[0]}\n{_CHOOSE_SHEETS}")
    return parts


def _has_values_by_age(sheet: Sheet) -> bool:
    """Whether several rows hold an age and a number with decimals, which contents and notes do not."""
    rows = (
        any(map(labels.age_band, cells)) and any(_WITH_DECIMALS.fullmatch(code_text(cell)) for cell in cells[1:])
        for cells in sheet.rows
    )
    return sum(rows) >= _FEWEST_ROWS


def _chosen(sheets: list[Sheet], settings: TableReading) -> list[Sheet]:
    if not settings.sheet:
        return [sheet for sheet in sheets if not sheet.hidden]
    names, chosen = [sheet.name for sheet in sheets], []
    for name in settings.sheet:
        matches = Spellings(names).matches(name)
        if not matches and name.isdecimal() and 1 <= int(name) <= len(names):
            if any(sheet.hidden for sheet in sheets[: int(name)]):
                raise InputError(
                    f"{sheets[0].path} has hidden sheets, so set `population.sheet` to a name: {listed(names)}."
                )
            matches = [int(name) - 1]
        if len(matches) != 1:
            hint = suggestion(name, names, "sheets")
            raise InputError(f"The life table has no sheet {shown(name)} (population.sheet). {hint}")
        chosen.append(sheets[matches[0]])
    return chosen


def _about_the_life_table(message: str) -> str:
    """The readers advise keys of `data`. Name the key of `population` where there is one, and drop the rest."""
    message = re.sub(r"\bdata\.(encoding|decimal|table|path)\b", r"population.\1", message)
    message = re.sub(r", or (?:list it under|check|set) `data\.[^\n]*?\.(?= |$|\n)", ".", message)
    message = re.sub(r" and `data\.\w+`", "", message)
    message = re.sub(r"(?:(?<=\. )|(?<=\n))[^.\n]*`data\.\w+[^\n]*?\.(?: |$|(?=\n))", "", message)
    return message.replace("The extract ", "The life table ").replace("the extract", "the life table").strip()
