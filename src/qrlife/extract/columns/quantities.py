"""Numbers written with a unit of time or as a range: "61 years", "90+ years", "<1 year", "60-64 years"."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from qrlife.extract.columns.distinct_values import Distinct
from qrlife.stats.arrays import Floats

_UNITS = {"days": "days?", "weeks": "weeks?|wks?", "months": "months?|mos?|mths?", "years": "years?|yrs?|y"}
_ANY_UNIT = "|".join(_UNITS.values())
_OPEN = r"(?P<sign>[<>]=?|[≤≥])?\s*(?P<number>-?\d[\d.,]*)\s*(?:(?P<plus>\+)|-\s*(?P<last>\d+)(?=\s*[a-z]))?"
_QUANTITY = re.compile(rf"{_OPEN}\s*(?P<unit>{_ANY_UNIT})?\.?(?: old)?", re.IGNORECASE)
MAY_BE_ONE = rf"(?i:[<>≤≥].*|.*\+.*|.*\d\s*(?:{_ANY_UNIT})\b.*)"


@dataclass(frozen=True)
class Quantities:
    """For each distinct value as written: the bare number, its unit, and the sign or last number of a range."""

    written: Distinct
    bare: Distinct
    parts: list[dict[str, str | None]]

    @classmethod
    def of(cls, written: Distinct) -> "Quantities":
        matches = [_QUANTITY.fullmatch(text) for text in written.texts]
        bare = [match["number"] if match else text for match, text in zip(matches, written.texts, strict=True)]
        parts = [match.groupdict() if match else {} for match in matches]
        return cls(written, written.replaced(pa.array(bare, written.values.type)), parts)

    @property
    def units(self) -> list[str]:
        """The unit of each distinct value, or "" where none is written."""
        return [
            next((unit for unit, words in _UNITS.items() if re.fullmatch(words, parts.get("unit") or "", re.I)), "")
            for parts in self.parts
        ]

    def ends(self, numbers: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest value that each row can stand for."""
        sign = self.written.by_row([">=" if parts.get("plus") else parts.get("sign") or "" for parts in self.parts])
        last = self.written.by_row([float(parts.get("last") or "nan") for parts in self.parts])
        above, below = np.isin(sign, [">", ">=", "≥"]), np.isin(sign, ["<", "<=", "≤"])
        low = np.select([below, sign == ">"], [-np.inf, np.nextafter(numbers, np.inf)], numbers)
        high = np.select([above, sign == "<", last == last], [np.inf, np.nextafter(numbers, -np.inf), last], numbers)
        return np.where(np.isnan(numbers), np.nan, low), np.where(np.isnan(numbers), np.nan, high)
