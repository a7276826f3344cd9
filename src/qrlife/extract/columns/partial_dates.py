"""Dates of which only the month or the year is known, and the day that stands for each."""

import re
from calendar import monthrange
from datetime import date

import numpy as np

from qrlife.extract.columns.dates import month_number
from qrlife.extract.readers.table import day_number

_UNKNOWN = re.compile(r"unk?|uk|nk|x+|\?+|0+|99")
_PARTS = re.compile(r"[0-9]+|(?:un|uk|nk|xx)(?=[a-z]{3}(?![a-z]))|[^\W\d_]+|\?+|(?<=-)-(?=-)")
_NOT_ONE = np.nan, np.nan, np.nan


def first_middle_last(text: str, order: str | None) -> tuple[float, float, float]:
    """The first, middle and last day of a partial date, or NaN for other text. The middle is the 15th, or 1 July."""
    if packed := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(00|99)?", text):
        text = f"{packed[1]}-{packed[2]}"
    parts = [None if part == "-" or _UNKNOWN.fullmatch(part) else part for part in _PARTS.findall(text.lower())]
    years = [at for at, part in enumerate(parts) if re.fullmatch(r"(18|19|20|21)\d\d", part or "")]
    if len(years) != 1 or len(parts) > 3 or (len(parts) == 3 and all(parts)) or not re.fullmatch(r"[\w\s/.?-]+", text):
        return _NOT_ONE
    year, others = int(str(parts.pop(years[0]))), parts
    if len(others) == 2 and all(not part or part.isdecimal() for part in others):
        # Whichever the order, a month in words comes second: 05 UNK 2016 is a day, and no month.
        worded = re.match(r"\d+\W*[a-z]{3}", text.lower())
        if years[0] == 0 or order or worded:
            others = [others[years[0] != 0 and (order == "day-first" or bool(worded))]]
        elif any(others):
            return _NOT_ONE
    named = next(filter(None, others), None)
    month = None if named is None else int(named) if named.isdecimal() else month_number(named)
    if month is None:
        days = date(year, 1, 1), date(year, 7, 1), date(year, 12, 31)
    elif 1 <= month <= 12:
        days = date(year, month, 1), date(year, month, 15), date(year, month, monthrange(year, month)[1])
    else:
        return _NOT_ONE
    return day_number(days[0]), day_number(days[1]), day_number(days[2])
