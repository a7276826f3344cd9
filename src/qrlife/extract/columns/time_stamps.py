"""Stamps with an offset from UTC. The day on which one falls depends on the time zone."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qrlife.extract.columns.distinct_values import Distinct
from qrlife.extract.readers.table import SECONDS, Clock
from qrlife.extract.readers.zones import offsets
from qrlife.stats.arrays import Bools, Floats

_CLOCK = (
    r"(?i)[T:_\s](?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?\s*(?:(?P<half>[ap])\.?m\.?)?\s*"
    r"(?:Z|UTC|GMT|(?:[A-Z]{1,4})?(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)$"
)
_HOUR = 3600
_ISO_DAY, _ANY_DAY = r"\d{4}-\d\d-\d\d|\d{8}", r"\d{1,4}[-/. ]\w{1,9}[-/. ]\d{2,4}|\d\d[A-Za-z]{3}\d{4}"
_REWRITTEN = (
    # SDTM writes a hyphen for an unknown hour or minute. Such a time cannot move the day.
    (rf"^({_ISO_DAY})T(?:(?:\d\d|-|UNK?):)*(?:-|UNK?)(?::(?:\d\d|-|UNK?))*$|^({_ISO_DAY})T$", r"\1\2"),
    (rf"^({_ISO_DAY})T(\d\d)(\d\d)(\d\d)?(?:[.,]\d+)?(Z|[+-][\d:]+)?$", r"\1T\2:\3\5"),
    (
        rf"(?i)^({_ANY_DAY}|{_ISO_DAY})(?:[T:]|,? +)(\d\d?) ?(z|utc|[ap]\.?m\.?|[+-]\d\d:?\d\d|[+-]\d\d)?$",
        r"\1T\2:00\3",
    ),
    # Oracle and Db2 write points between hours, minutes and seconds.
    (rf"^({_ANY_DAY})(?: +|[T-])(\d\d?)[.h](\d\d)(?:\.\d\d(?:[.,]\d+)?)?( ?[A-Za-z+-].*)?$", r"\1T\2:\3\4"),
    (r"^(.*\d:\d\d.*?) +([+-]\d\d:?\d\d)$", r"\1\2"),
)


def with_plain_times(distinct: Distinct) -> Distinct:
    """The same stamps, with each time of day written as hours and minutes with a colon between them."""
    if (pc.max(pc.binary_length(distinct.values)).as_py() or 0) <= len("2014-06-30"):
        return distinct
    values = distinct.values
    unusual = pc.invert(pc.match_substring_regex(values, r"^[^ T]+[ T]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-][\d:]+)?$"))
    rewritten = values.filter(unusual)
    for pattern, replacement in _REWRITTEN:
        rewritten = pc.replace_substring_regex(rewritten, pattern, replacement)
    return distinct.replaced(pc.replace_with_mask(values, unusual, rewritten))


def written_clock(distinct: Distinct) -> Clock | None:
    """Each row's time of day and offset from UTC, with NaN where it has no offset. None if no row has one."""
    if not pc.any(pc.match_substring(distinct.values, ":")).as_py():
        return None
    parts = pc.extract_regex(distinct.values, _CLOCK)
    if parts.null_count == len(parts):
        return None

    def number(name: str) -> Floats:
        digits = pc.utf8_lpad(pc.struct_field(parts, name), 1, "0")
        return np.array(digits.cast(pa.float64()).to_numpy(zero_copy_only=False))

    def is_written(name: str, text: str) -> Bools:
        return np.array(pc.equal(pc.utf8_lower(pc.struct_field(parts, name)), text).fill_null(False))

    hour = np.where(is_written("half", ""), number("hour"), number("hour") % 12 + 12 * is_written("half", "p"))
    offset = (1 - 2 * is_written("sign", "-")) * (number("hours") * _HOUR + number("minutes") * 60)
    return Clock(distinct.by_row(hour * _HOUR + number("minute") * 60 + number("second")), distinct.by_row(offset))


def in_zone(days: Floats, clock: Clock, zone: str) -> Floats:
    instants = days * SECONDS + clock.time - clock.offset
    return np.where(np.isnan(instants), days, np.floor((instants + offsets(instants, zone)) / SECONDS))


def before_midnight(clock: Clock) -> Bools:
    """The stamps that may be the midnight of a zone further east, and so a day early.

    These are in the last hours of the day in UTC, or nearly all at the same one or two times from ten o'clock on.
    """
    on_the_quarter = (clock.time >= 10 * _HOUR) & (clock.time % 900 == 0)
    times, counts = np.unique(clock.time[on_the_quarter], return_counts=True)
    # Noon alone is a common stand-in for an unknown time of day.
    shared = np.sort(counts)[-2:].sum() > 0.8 * (clock.time >= 0).sum() and times.tolist() != [12 * _HOUR]
    return np.asarray(((clock.offset == 0) & (clock.time >= 21 * _HOUR)) | (shared & on_the_quarter))
