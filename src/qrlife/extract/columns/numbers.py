"""Numbers written as text. The decimal mark is settled for a whole column, never cell by cell."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qrlife.extract.columns.distinct_values import Distinct
from qrlife.extract.readers.table import has_any
from qrlife.stats.arrays import Bools, Floats
from qrlife.study.source import Source

MARKS = (".", ",")
_SPACES = " \u00a0\u2009\u202f"
_SAMPLE = 1000


def plain_numbers(text: pa.ChunkedArray, source: Source) -> tuple[Floats, bool] | None:
    """The usual case at full speed: the values, and whether they have a decimal point. None if it is in doubt."""
    try:
        text[:_SAMPLE].cast(pa.float64())
        values = text.cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    if not pc.all(pc.is_finite(values), min_count=0).as_py():
        return None
    pointed = has_any(text, b".")
    if pointed:
        decimal = declared_decimal(source) or _only(WrittenNumbers(Distinct.of(text[:_SAMPLE]), None).evidence)
        if decimal != ".":
            return None
    return np.require(values.to_numpy(), requirements="W"), pointed


def declared_decimal(source: Source) -> str | None:
    return source.decimal or {".": ",", ",": "."}.get(source.thousands or "")


def _only(marks: set[str]) -> str | None:
    return next(iter(marks)) if len(marks) == 1 else None


@dataclass(frozen=True)
class WrittenNumbers:
    """The spellings in one column. `thousands` is the declared separator; None allows any."""

    distinct: Distinct
    thousands: str | None

    def _separators(self, decimal: str) -> str:
        if self.thousands is None:
            return _SPACES + ("'," if decimal == "." else "'.")
        return _SPACES if self.thousands == " " else self.thousands.replace(decimal, "")

    @cached_property
    def fits(self) -> dict[str, Bools]:
        """Which values are numbers under each decimal mark."""
        fits = {}
        for decimal in MARKS:
            pattern = rf"(?:\d+[{decimal}]?\d*|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
            if separators := self._separators(decimal):
                # The optional pairs are the Indian grouping, 1,23,456.
                pattern += rf"|[1-9]\d{{0,2}}(?:,\d\d)*(?:[{separators}]\d{{3}})+(?:[{decimal}]\d*)?"
                pattern = pattern if "," in separators else pattern.replace(r"(?:,\d\d)*", "")
            fits[decimal] = self.distinct.matching(f"[+-]?(?:{pattern})")
        return fits

    def proof(self, decimal: str) -> Bools:
        """The values that are numbers under this mark alone."""
        return self.fits[decimal] & ~self.fits["," if decimal == "." else "."]

    @property
    def evidence(self) -> set[str]:
        return {decimal for decimal in MARKS if self.proof(decimal).any()}

    @cached_property
    def doubtful(self) -> Bools:
        """Values such as 1.234, which are a different number under each mark."""
        return self.fits["."] & self.fits[","] & self.distinct.matching(".*[.,].*")

    def decimal(self, elsewhere: set[str], delimiter: str | None) -> str | None:
        """The mark that this column proves, or else the rest of the file. None if it stays in doubt."""
        if self.evidence:
            return _only(self.evidence)
        if not self.doubtful.any():
            return "."
        if elsewhere or delimiter != ",":
            return _only(elsewhere)
        # Between commas the decimal mark is a point, unless the column looks like the other way of writing:
        # 418 beside 2.081, or 2,081 with no whole number beside it.
        has_comma = (self.doubtful & self.distinct.matching(".*,.*")).any()
        whole = self.distinct.matching(r"-?\d{1,3}" if has_comma else r"-?\d{2,3}").any()
        return "." if has_comma == whole else None

    def values(self, decimal: str) -> Floats:
        """The number that each value spells, or NaN."""
        text = pc.if_else(self.fits[decimal], self.distinct.values, None)
        if separators := self._separators(decimal):
            text = pc.replace_substring_regex(text, f"[{separators}]", "")
        text = pc.replace_substring(text, decimal, ".")
        return np.array(pc.utf8_ltrim(text, "+").cast(pa.float64()).to_numpy(zero_copy_only=False))

    def separator(self, decimal: str) -> str | None:
        """The thousands separator in use, if any."""
        for mark in self._separators(decimal):
            if (self.fits[decimal] & self.distinct.matching(f".*[{mark}].*")).any():
                return " " if mark in _SPACES else mark
        return None
