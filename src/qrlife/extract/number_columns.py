"""The columns that must hold numbers."""

import numpy as np

from qrlife.extract.columns import MEND_OR_DECLARE, Columns
from qrlife.extract.numbers import MARKS, Written, declared_decimal, plain_numbers
from qrlife.extract.values import Distinct
from qrlife.stats.arrays import Floats
from qrlife.study.codes import shown

_LARGEST = 1e100


class NumberColumns:
    """They are all named at the start, so that one column can settle the decimal mark of another."""

    def __init__(self, columns: Columns, names: list[str]) -> None:
        self.columns = columns
        self._plain: dict[str, Floats] = {}
        self._written: dict[str, Written] = {}
        self._numbers: dict[str, Floats] = {}
        self._marks: set[str] = set()
        for name in dict.fromkeys(names):
            self._survey(name)

    def _survey(self, name: str) -> None:
        text = self.columns.table.columns[name].text
        if text is None:
            return
        if plain := plain_numbers(text, self.columns.source):
            self._plain[name] = plain[0]
            self._marks |= {"."} if plain[1] else set()
        else:
            self._written[name] = Written(self.columns.blanked(name, Distinct.of(text)), self.columns.source.thousands)
            self._marks |= self._written[name].evidence

    def __call__(self, name: str) -> Floats:
        """NaN where missing, or where a problem has been recorded."""
        if name not in self._numbers:
            self._numbers[name] = self._read(name)
        return self._numbers[name]

    def _read(self, name: str) -> Floats:
        cells = self.columns.table.columns[name]
        if name in self._written:
            values = self._from_text(name, self._written[name])
        else:
            values = self._plain[name] if name in self._plain else np.full(self.columns.size, np.nan)
            if name in self._plain and "." in self._marks:
                self.columns.settings.setdefault("decimal", ".")
        if cells.numbers is not None:
            values = np.where(np.isnan(cells.numbers), values, cells.numbers)
        if cells.days is not None:
            fix = "For the time between two dates, write `time: {from: COLUMN, to: COLUMN}`."
            self.columns.report(name, "holds a date where a number is expected", ~np.isnan(cells.days), fix)
        self.columns.blank(name, values, self.columns.missing(name).numbers)
        if (huge := np.abs(values) > _LARGEST).any():
            self.columns.report(name, "is infinite or too large", huge, MEND_OR_DECLARE)
            values[huge] = np.nan
        values += 0.0
        return values

    def _from_text(self, name: str, written: Written) -> Floats:
        distinct = written.distinct
        decimal = declared_decimal(self.columns.source) or written.decimal(
            self._marks, self.columns.settings.get("delimiter")
        )
        if decimal is None and written.evidence:
            rarer = min(MARKS, key=lambda mark: distinct.counts()[written.proof(mark)].sum())
            what = f"mixes decimal points and decimal commas. The rarer is {shown(rarer)}"
            self.columns.report(name, what, distinct.by_row(written.proof(rarer)), "Write them all in one way.")
        elif decimal is None:
            fix = "Set `data.decimal` to point or comma."
            self.columns.report(
                name, "has a mark that may be decimal or thousands", distinct.by_row(written.doubtful), fix
            )
        fits = written.fits[decimal] if decimal else written.fits["."] | written.fits[","]
        wrong = ~fits & ~distinct.matching("")
        fix = MEND_OR_DECLARE
        if (wrong & (written.fits["."] | written.fits[","])).any():
            fix = "Check `data.decimal` and `data.thousands`."
        elif (wrong & distinct.matching(r"\d+[-/.]\w+[-/.]\d+.*")).any():
            fix += " For the time between two dates, write `time: {from: COLUMN, to: COLUMN}`."
        self.columns.report_values(name, "is not a number", distinct, wrong, fix)
        if decimal is None:
            return np.full(self.columns.size, np.nan)
        if separator := written.separator(decimal):
            self.columns.settings["thousands"] = separator
        if written.evidence or written.doubtful.any():
            self.columns.settings["decimal"] = decimal
        return distinct.by_row(written.values(decimal))
