"""The columns that must hold dates."""

from datetime import date

import numpy as np

from qrlife.extract.columns import MEND_OR_DECLARE, Columns
from qrlife.extract.dates import CENTURY_START, ORDERS, WrittenDates, possible_orders
from qrlife.extract.readers.table import day_number
from qrlife.extract.values import Distinct, as_text
from qrlife.stats.arrays import Floats

_LARGEST_DAY_COUNT = 200_000
# Outside these lie the stand-ins for an unknown date: 1900-01-01, 9999-12-31, a spreadsheet's day 0.
_FIRST_DAY, _LAST_DAY = day_number(date(1900, 1, 2)), day_number(date(2200, 1, 1))


class DateColumns:
    """They are all named at the start, because together they settle the order of day and month."""

    def __init__(self, columns: Columns, names: list[str]) -> None:
        self.columns = columns
        century = columns.source.century_start or CENTURY_START
        self._dates = {
            name: WrittenDates.of(columns.blanked(name, Distinct.of(as_text(columns.table.columns[name]))), century)
            for name in dict.fromkeys(names)
        }
        self._order = self._settle_order()
        self._days: dict[str, Floats] = {}

    def _settle_order(self) -> str | None:
        """None if the dates leave the order open or contradict each other, which is then a problem."""
        columns = list(self._dates.values())
        orders: list[str] = (
            [self.columns.source.date_order]
            if self.columns.source.date_order
            else possible_orders(columns, date.today())
        )
        if not orders:
            against = {o: sum(one.distinct.counts()[one.against(o)].sum() for one in columns) for o in ORDERS}
            likeliest = min(ORDERS, key=against.__getitem__)
            for name, one in self._dates.items():
                what = f"has a date that is not {likeliest}, as others in the file are"
                fix = "Write all dates in one order. `data.date_order` says which is meant."
                self.columns.report(name, what, one.distinct.by_row(one.against(likeliest)), fix)
            return None
        for name, one in self._dates.items():
            if (open_to_doubt := one.differing(orders)).any() and len(orders) > 1:
                fix = f"No date in the file settles it. Set `data.date_order` to {' or '.join(orders)}."
                self.columns.report(
                    name, "has a date that can be read in two ways", one.distinct.by_row(open_to_doubt), fix
                )
                return None
        if any(one.differing(list(ORDERS)).any() for one in columns):
            self.columns.settings["date_order"] = orders[0]
        return orders[0]

    def __call__(self, name: str) -> Floats:
        """Whole days from 1970-01-01. NaN where missing, or where a problem has been recorded."""
        if name not in self._days:
            self._days[name] = self._read(name)
        return self._days[name]

    def _read(self, name: str) -> Floats:
        cells, written, missing = self.columns.table.columns[name], self._dates[name], self.columns.missing(name)
        distinct = written.distinct
        days = distinct.by_row(written.days[self._order]) if self._order else np.full(self.columns.size, np.nan)
        counts = written.numbers.copy()
        counts[np.isin(counts, list(missing.numbers.values()))] = np.nan
        is_count = np.abs(counts) < _LARGEST_DAY_COUNT
        if is_count.any() and self.columns.source.date_origin:
            rows = distinct.by_row(is_count)
            days[rows] = distinct.by_row(np.floor(counts))[rows] + day_number(self.columns.source.date_origin)
            self.columns.settings["date_origin"] = self.columns.source.date_origin.isoformat()
        elif is_count.any():
            fix = "Set `data.date_origin` to their day 0: sas, stata, r, excel, excel-1904 or a date."
            self.columns.report(name, "holds dates as plain numbers", distinct.by_row(is_count), fix)
        unread = np.isnan(written.days[self._order]) if self._order else ~written.readable
        wrong = unread & (np.isnan(written.numbers) | (np.abs(counts) >= _LARGEST_DAY_COUNT)) & ~distinct.matching("")
        order = (
            f" in {self.columns.source.date_order} order (`data.date_order`)" if self.columns.source.date_order else ""
        )
        self.columns.report_values(name, f"is not a full date{order}", distinct, wrong, MEND_OR_DECLARE)
        self.columns.blank(name, days, missing.days)
        if cells.day_zero is not None:
            self.columns.blank(name, days, {code: number + cells.day_zero for code, number in missing.numbers.items()})
        self._check_plausible(name, days, written)
        return days

    def _check_plausible(self, name: str, days: Floats, written: WrittenDates) -> None:
        if (strange := (days < _FIRST_DAY) | (days > _LAST_DAY)).any():
            self.columns.report(name, "is a date too far from today to be real", strange, MEND_OR_DECLARE)
            days[strange] = np.nan
        if (written.short_year & written.readable).any():
            self.columns.settings["century_start"] = self.columns.source.century_start or CENTURY_START
            if self.columns.source.century_start is None:
                future = written.distinct.by_row(written.short_year) & (days > day_number(date.today()))
                fix = "Set `data.century_start` to the earliest year that it can mean, such as 1930."
                self.columns.report(name, "has a two-digit year that would lie in the future", future, fix)
                days[future] = np.nan
        cells = self.columns.table.columns[name]
        if cells.days is not None and cells.text is not None:
            # A spreadsheet set to the other order turns 03/04 into a wrong date and leaves 23/04 as text.
            native = np.unique(cells.days[~np.isnan(cells.days)]).astype("datetime64[D]")
            typed = written.distinct.by_row(written.against("day-first") | written.against("month-first"))
            if len(native) >= 5 and (native - native.astype("datetime64[M]")).astype(int).max() < 12:
                what = "has date cells only up to the 12th of a month, and text for the later days"
                self.columns.report(
                    name, what, typed, "The spreadsheet may have swapped day and month. Export it again."
                )
