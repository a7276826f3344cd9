"""Which cells of a column are missing: empty ones, declared codes, and the markers that programs write."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qrlife.extract.columns.distinct_values import Distinct, as_bools
from qrlife.extract.readers.table import Cells, day_number
from qrlife.study.base import as_date
from qrlife.study.codes import loose, tidy
from qrlife.study.source import ALL_COLUMNS, Source

# From R, Excel, pandas, SQL, SAS and Stata. They are missing only where the study file gives them no other meaning.
MARKER = r"(?i:na|n/a|#n/a|<na>|nan|nat|null|#null!|\\n|\.[a-z_]?)"
SHEET_ERROR = r"#(?:REF!|DIV/0!|VALUE!|NAME\?|NUM!|SPILL!|CALC!)"
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,(\d{1,2}|\d{4,})")


def with_decimal_point(code: str) -> str:
    """A spreadsheet with decimal commas may write the code 1 as 1,0."""
    return code.replace(",", ".") if _DECIMAL_COMMA.fullmatch(code) else code


@dataclass(frozen=True)
class MissingCodes:
    """The codes declared for this column (`of_column`, None if it has no entry) and for all columns (`shared`)."""

    of_column: tuple[str, ...] | None
    shared: tuple[str, ...]

    @classmethod
    def of(cls, source: Source, names: list[str], cells: Cells) -> "MissingCodes":
        def with_values(codes: tuple[str, ...]) -> tuple[str, ...]:
            keys = {loose(code) for code in codes}
            return codes + tuple(value for value, label in cells.value_labels.items() if loose(label) in keys)

        entries = [codes for name, codes in source.missing.items() if name in names]
        of_column = with_values(sum(entries, ())) if entries else None
        return cls(of_column, with_values(source.missing.get(ALL_COLUMNS, ())))

    @property
    def codes(self) -> tuple[str, ...]:
        return (self.of_column or ()) + self.shared

    @property
    def numbers(self) -> dict[str, float]:
        return self._parsed(lambda code: float(loose(with_decimal_point(code))))

    @property
    def days(self) -> dict[str, float]:
        return self._parsed(lambda code: float(day_number(as_date(code))))

    def _parsed(self, parse: Callable[[str], float]) -> dict[str, float]:
        """The value of each code that `parse` can read."""
        values = {}
        for code in self.codes:
            with suppress(ValueError):
                values[code] = parse(code)
        return values

    def blanked(self, distinct: Distinct, counts: dict[str, int]) -> Distinct:
        """For a column of numbers or dates: its missing values made empty, and added to `counts`."""
        codes = pa.array([tidy(code).lower() for code in self.codes], distinct.values.type)
        absent = distinct.matching(MARKER) | as_bools(pc.is_in(pc.utf8_lower(distinct.values), codes))
        if not absent.any():
            return distinct
        totals = distinct.counts()
        for at in np.flatnonzero(absent):
            if text := distinct.values[at].as_py():
                counts[text] = int(totals[at])
        return distinct.replaced(pc.if_else(absent, pa.scalar("", distinct.values.type), distinct.values))
