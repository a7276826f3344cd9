"""An extract's columns as numbers and dates, with what was detected and what was wrong along the way."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from qrlife.extract.dates import CENTURY_START, ORDERS, WrittenDates, possible_orders
from qrlife.extract.missing import MissingCodes
from qrlife.extract.numbers import MARKS, Written, declared_decimal, plain_numbers
from qrlife.extract.problems import Problems
from qrlife.extract.readers.table import Request, Table, day_number
from qrlife.extract.values import Distinct, as_text, cell_text
from qrlife.stats.arrays import Bools, Floats
from qrlife.study.codes import shown

_MEND_OR_DECLARE = "Correct it, or list it under `data.missing` if it means missing."
_LARGEST = 1e100
_LARGEST_DAY_COUNT = 200_000
# Outside these lie the stand-ins for an unknown date: 1900-01-01, 9999-12-31, a spreadsheet's day 0.
_FIRST_DAY, _LAST_DAY = day_number(date(1900, 1, 2)), day_number(date(2200, 1, 1))


class Columns:
    """The columns that are to be numbers or dates are named at the start, so that they settle the notation together."""

    def __init__(self, table: Table, request: Request, numeric: list[str], dated: list[str]) -> None:
        self.table = table
        self.source = request.source
        self.size = len(table.rows)
        self.problems = Problems(request.path, table.rows, table.row_word, "header_row" in table.settings)
        self.settings: dict[str, Any] = dict(table.settings)
        self.missing_counts = {name: dict(cells.special) for name, cells in table.columns.items()}
        self._distinct: dict[str, Distinct] = {}
        self._plain: dict[str, Floats] = {}
        self._written: dict[str, Written] = {}
        self._marks: set[str] = set()
        for name in dict.fromkeys(numeric):
            self._survey_numbers(name)
        century = self.source.century_start or CENTURY_START
        self._dates = {
            name: WrittenDates.of(self._blanked(name, Distinct.of(as_text(table.columns[name]))), century)
            for name in dict.fromkeys(dated)
        }
        self._order = self._settle_order()

    def missing(self, name: str) -> MissingCodes:
        cells = self.table.columns[name]
        spellings = [key for key, other in self.table.columns.items() if other.name == cells.name]
        return MissingCodes.of(self.source, spellings, cells)

    def distinct(self, name: str) -> Distinct:
        if name not in self._distinct:
            self._distinct[name] = Distinct.of(as_text(self.table.columns[name]))
        return self._distinct[name]

    def cell(self, name: str) -> Callable[[int], str]:
        return partial(cell_text, self.table.columns[name])

    def report(self, name: str, what: str, where: Bools, fix: str) -> None:
        self.problems.add(f"{shown(name)} {what}", where, fix, self.cell(name))

    def _blanked(self, name: str, distinct: Distinct) -> Distinct:
        return self.missing(name).blanked(distinct, self.missing_counts[name])

    def _blank(self, name: str, values: Floats, codes: dict[str, float]) -> None:
        for code, number in codes.items():
            if count := int((absent := values == number).sum()):
                values[absent] = np.nan
                self.missing_counts[name].setdefault(code, count)

    def _survey_numbers(self, name: str) -> None:
        text = self.table.columns[name].text
        if text is None:
            return
        if plain := plain_numbers(text, self.source):
            self._plain[name] = plain[0]
            self._marks |= {"."} if plain[1] else set()
        else:
            self._written[name] = Written(self._blanked(name, Distinct.of(text)), self.source.thousands)
            self._marks |= self._written[name].evidence

    def numbers(self, name: str) -> Floats:
        """NaN where missing, or where a problem has been recorded."""
        cells = self.table.columns[name]
        if name in self._written:
            values = self._from_text(name, self._written[name])
        else:
            values = self._plain[name].copy() if name in self._plain else np.full(self.size, np.nan)
            if name in self._plain and "." in self._marks:
                self.settings.setdefault("decimal", ".")
        if cells.numbers is not None:
            values = np.where(np.isnan(cells.numbers), values, cells.numbers)
        if cells.days is not None:
            fix = "For the time between two dates, write `time: {from: COLUMN, to: COLUMN}`."
            self.report(name, "holds a date where a number is expected", ~np.isnan(cells.days), fix)
        self._blank(name, values, self.missing(name).numbers)
        if (huge := np.abs(values) > _LARGEST).any():
            self.report(name, "is infinite or too large", huge, _MEND_OR_DECLARE)
            values[huge] = np.nan
        values += 0.0
        return values

    def _from_text(self, name: str, written: Written) -> Floats:
        distinct = written.distinct
        decimal = declared_decimal(self.source) or written.decimal(self._marks, self.settings.get("delimiter"))
        if decimal is None and written.evidence:
            rarer = min(MARKS, key=lambda mark: distinct.counts()[written.proof(mark)].sum())
            what = f"mixes decimal points and decimal commas. The rarer is {shown(rarer)}"
            self.report(name, what, distinct.by_row(written.proof(rarer)), "Write them all in one way.")
        elif decimal is None:
            fix = "Set `data.decimal` to point or comma."
            self.report(name, "has a mark that may be decimal or thousands", distinct.by_row(written.doubtful), fix)
        fits = written.fits[decimal] if decimal else written.fits["."] | written.fits[","]
        wrong = ~fits & ~distinct.matching("")
        fix = _MEND_OR_DECLARE
        if (wrong & (written.fits["."] | written.fits[","])).any():
            fix = "Check `data.decimal` and `data.thousands`."
        elif (wrong & distinct.matching(r"\d+[-/.]\w+[-/.]\d+.*")).any():
            fix += " For the time between two dates, write `time: {from: COLUMN, to: COLUMN}`."
        self.report(name, "is not a number", distinct.by_row(wrong), fix)
        if decimal is None:
            return np.full(self.size, np.nan)
        if separator := written.separator(decimal):
            self.settings["thousands"] = separator
        if written.evidence or written.doubtful.any():
            self.settings["decimal"] = decimal
        return distinct.by_row(written.values(decimal))

    def _settle_order(self) -> str | None:
        """None if the dates leave the order open or contradict each other, which is then a problem."""
        columns = list(self._dates.values())
        orders = [self.source.date_order] if self.source.date_order else possible_orders(columns, date.today())
        if not orders:
            against = {o: sum(one.distinct.counts()[one.against(o)].sum() for one in columns) for o in ORDERS}
            likeliest = min(ORDERS, key=against.__getitem__)
            for name, one in self._dates.items():
                what = f"has a date that is not {likeliest}, as others in the file are"
                fix = "Write all dates in one order. `data.date_order` says which is meant."
                self.report(name, what, one.distinct.by_row(one.against(likeliest)), fix)
            return None
        for name, one in self._dates.items():
            if (open_to_doubt := one.differing(orders)).any() and len(orders) > 1:
                fix = f"No date in the file settles it. Set `data.date_order` to {' or '.join(orders)}."
                self.report(name, "has a date that can be read in two ways", one.distinct.by_row(open_to_doubt), fix)
                return None
        if any(one.differing(list(ORDERS)).any() for one in columns):
            self.settings["date_order"] = orders[0]
        return orders[0]

    def days(self, name: str) -> Floats:
        """Whole days from 1970-01-01. NaN where missing, or where a problem has been recorded."""
        cells, written, missing = self.table.columns[name], self._dates[name], self.missing(name)
        distinct = written.distinct
        days = distinct.by_row(written.days[self._order]) if self._order else np.full(self.size, np.nan)
        counts = written.numbers.copy()
        counts[np.isin(counts, list(missing.numbers.values()))] = np.nan
        is_count = np.abs(counts) < _LARGEST_DAY_COUNT
        if is_count.any() and self.source.date_origin:
            rows = distinct.by_row(is_count)
            days[rows] = distinct.by_row(np.floor(counts))[rows] + day_number(self.source.date_origin)
            self.settings["date_origin"] = self.source.date_origin.isoformat()
        elif is_count.any():
            fix = "Set `data.date_origin` to their day 0: sas, stata, r, excel, excel-1904 or a date."
            self.report(name, "holds dates as plain numbers", distinct.by_row(is_count), fix)
        unread = np.isnan(written.days[self._order]) if self._order else ~written.readable
        wrong = unread & (np.isnan(written.numbers) | (np.abs(counts) >= _LARGEST_DAY_COUNT)) & ~distinct.matching("")
        order = f" in {self.source.date_order} order (`data.date_order`)" if self.source.date_order else ""
        self.report(name, f"is not a full date{order}", distinct.by_row(wrong), _MEND_OR_DECLARE)
        self._blank(name, days, missing.days)
        if cells.day_zero is not None:
            self._blank(name, days, {code: number + cells.day_zero for code, number in missing.numbers.items()})
        self._check_plausible(name, days, written)
        return days

    def _check_plausible(self, name: str, days: Floats, written: WrittenDates) -> None:
        if (strange := (days < _FIRST_DAY) | (days > _LAST_DAY)).any():
            self.report(name, "is a date too far from today to be real", strange, _MEND_OR_DECLARE)
            days[strange] = np.nan
        if (written.short_year & written.readable).any():
            self.settings["century_start"] = self.source.century_start or CENTURY_START
            if self.source.century_start is None:
                future = written.distinct.by_row(written.short_year) & (days > day_number(date.today()))
                fix = "Set `data.century_start` to the earliest year that it can mean, such as 1930."
                self.report(name, "has a two-digit year that would lie in the future", future, fix)
                days[future] = np.nan
        cells = self.table.columns[name]
        if cells.days is not None and cells.text is not None:
            # A spreadsheet set to the other order turns 03/04 into a wrong date and leaves 23/04 as text.
            native = np.unique(cells.days[~np.isnan(cells.days)]).astype("datetime64[D]")
            typed = written.distinct.by_row(written.against("day-first") | written.against("month-first"))
            if len(native) >= 5 and (native - native.astype("datetime64[M]")).astype(int).max() < 12:
                what = "has date cells only up to the 12th of a month, and text for the later days"
                self.report(name, what, typed, "The spreadsheet may have swapped day and month. Export it again.")
