"""SAS, Stata and SPSS files, through pyreadstat. Dates are converted here, as it leaves some formats as numbers."""

import re
from collections import Counter
from datetime import date
from functools import partial
from io import BytesIO
from mmap import ACCESS_READ, mmap
from typing import Any

import numpy as np
import pyarrow as pa
import pyreadstat

from qrlife.errors import InputError
from qrlife.extract.readers.header import locate
from qrlife.extract.readers.table import (
    PERIOD_DAYS,
    SECONDS,
    Cells,
    RawTable,
    Request,
    check_cell_length,
    check_size,
    chosen_table,
    code_text,
    day_number,
    joined,
    widened,
)
from qrlife.stats.arrays import Floats

_SAS_EPOCH = day_number(date(1960, 1, 1))
_SPSS_EPOCH = day_number(date(1582, 10, 14))
# For each kind of file: display formats that mean a date, the stored units in a day, and day 0.
_SAS_DATES = (
    (r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|(E|B|IS)8601(DN|DT|DX|DZ|LX)|NLDATM(?!TM|TZ).*|"
     r"[A-Z]{3}DFDT", SECONDS, _SAS_EPOCH),
    (r"DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|(E|B|IS)8601DA|WEEKDAT[EX]|WORDDAT[EX]|MONYY|YYMON|JULIAN|"
     r"NLDATE.*|MINGUO|NENGO|[A-Z]{3}DF(DD|DE|MY|WDX|WKX)", 1, _SAS_EPOCH),
)  # fmt: skip
_DATE_FORMATS = {
    "sas": _SAS_DATES,
    "xport": _SAS_DATES,
    "stata": ((r"%-?T?D.*", 1, _SAS_EPOCH), (r"%-?TC.*", 1000 * SECONDS, _SAS_EPOCH)),
    "spss": ((r"[AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR", SECONDS, _SPSS_EPOCH),),
}
_SAS_DURATIONS = r"TIME|HHMM|HOUR|MMSS|TIMEAMPM|TOD|(E|B|IS)8601(TM|TZ|LZ)|NLTIM.*"
_DURATION_FORMATS = {"sas": _SAS_DURATIONS, "xport": _SAS_DURATIONS, "spss": r"[DM]?TIME", "stata": "(?!)"}
_STATA_PERIODS = {"W": "week", "M": "month", "Q": "quarter", "H": "half-year"}
_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(ER  |V8  )HEADER RECORD!{7}")
# pyreadstat gives Python objects, so a long file is read a few columns at a time.
_CELLS_AT_ONCE = 10_000_000


def read_statistical(request: Request, kind: str) -> RawTable:
    if kind == "xport" and request.path.stat().st_size % 80:
        raise InputError(f"{request.path} is cut short: a transport file is made of 80-byte records. Copy it again.")
    encoding = request.source.encoding
    try:
        return _read(request, kind, encoding)
    except UnicodeDecodeError:
        # Transport files and old Stata files do not say which code page they have.
        if encoding is not None:
            raise
        return _read(request, kind, "cp1252")


def _read(request: Request, kind: str, encoding: str | None) -> RawTable:
    readers: dict[str, Any] = {
        "sas": partial(pyreadstat.read_sas7bdat, user_missing=True),
        "xport": pyreadstat.read_xport,
        "stata": partial(pyreadstat.read_dta, user_missing=True),
        "spss": partial(pyreadstat.read_sav, user_missing=True),
    }
    iconv_name = encoding and encoding.replace("iso8859", "iso-8859").replace("_", "-").removesuffix("-sig")
    member = _member(request) if kind == "xport" else None

    def read(**options: Any) -> Any:
        file = request.path if member is None else BytesIO(member)
        return readers[kind](
            file, output_format="dict", disable_datetime_conversion=True, encoding=iconv_name, **options
        )

    _, metadata = read(metadataonly=True)
    check_size(request.path, rows=metadata.number_rows or 0)
    wanted = {name: metadata.column_names[index] for name, index in locate(metadata.column_names, request).items()}
    value_labels = _catalogue(request, iconv_name) if kind in ("sas", "xport") else {}
    warnings, catalogue = ((), value_labels) if value_labels is not None else (("catalogue-not-read",), {})
    names = list(dict.fromkeys(wanted.values()))
    step = max(1, _CELLS_AT_ONCE // max(1, request.most_rows or metadata.number_rows or 1))
    cells, size = {}, 0
    for start in range(0, len(names), step):
        values, metadata = read(usecols=names[start : start + step], row_limit=request.most_rows or 0)
        for name in names[start : start + step]:
            size = len(values[name])
            check_size(request.path, rows=size)
            cells[name] = _cells(name, values.pop(name), metadata, kind, catalogue)
            if cells[name].text is not None:
                check_cell_length(request.path, name, cells[name].text, range(1, size + 1))
    settings = {"encoding": encoding or metadata.file_encoding, "catalogue": catalogue and request.catalogue}
    return RawTable(
        {name: cells[stored] for name, stored in wanted.items()},
        np.arange(1, size + 1),
        {key: getattr(value, "name", value) for key, value in settings.items() if value},
        "case" if kind == "spss" else "observation",
        guessed_encoding=encoding != request.source.encoding,
        warnings=warnings,
    )


def _member(request: Request) -> bytes | None:
    """The chosen data set as a transport file of its own, since pyreadstat reads a second as rows of the first."""
    with request.path.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as content:
        starts = {header.start(): header[1] for header in _MEMBER.finditer(content) if header.start() % 80 == 0}
        # Two records on, the name follows "SAS". It has 8 characters in version 5, and 32 in version 8.
        names = [content[at + 168 : at + (200 if b"V8" in kind else 176)] for at, kind in starts.items()]
        chosen = chosen_table(request, [name.decode("latin-1").strip() for name in names], "data sets")
        edges = [*starts, len(content)]
        return content[: edges[0]] + content[edges[chosen] : edges[chosen + 1]] if len(starts) > 1 else None


def _format_name(display: str | None) -> str:
    """A display format without its width: DATE9. is DATE."""
    return re.sub(r"\d*(\.\d*)?$", "", (display or "").upper())


def _catalogue(request: Request, encoding: str | None) -> dict[str, dict[Any, str]] | None:
    """The value labels of a SAS catalogue. None if it cannot be read and the study file did not ask for it."""
    if request.catalogue is None:
        return {}
    try:
        _, metadata = pyreadstat.read_sas7bcat(request.catalogue, output_format="dict", encoding=encoding)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeDecodeError) as error:
        if request.source.catalogue is None:
            return None
        if isinstance(error, UnicodeDecodeError):
            raise
        raise InputError(
            f"The catalogue {request.catalogue} cannot be read: {error}. Check `data.catalogue`."
        ) from None
    return {_format_name(name): labels for name, labels in metadata.value_labels.items()}


def _cells(name: str, values: list[Any], metadata: Any, kind: str, catalogue: dict[str, dict[Any, str]]) -> Cells:
    display = _format_name(metadata.original_variable_types.get(name))
    labels = metadata.variable_value_labels.get(name) or catalogue.get(display, {})
    special: Counter[str] = Counter()
    make = partial(
        Cells,
        name,
        value_labels={code_text(value).strip(): label for value, label in labels.items()},
        description=metadata.column_names_to_labels.get(name) or "",
    )
    ranges = [(limits["lo"], limits["hi"]) for limits in metadata.missing_ranges.get(name, ())]
    if metadata.readstat_variable_types[name] == "string":
        absent = {low for low, _ in ranges}
        special.update(value for value in values if value and value in absent)
        text = pa.array([None if not value or value in absent else value for value in values], pa.large_string())
        return make(text=joined([text]), special=dict(special))
    # In a numeric column, SAS's .A and Stata's .a arrive as letters.
    special.update(f".{value}" for value in values if isinstance(value, str))
    numbers = np.array([None if isinstance(value, str) else value for value in values] if special else values, float)
    for low, high in ranges:
        inside = (numbers >= low) & (numbers <= high)
        if inside.any():
            special[code_text(low) if low == high else f"{code_text(low)} to {code_text(high)}"] += int(inside.sum())
        numbers[inside] = np.nan
    for pattern, in_a_day, day_zero in _DATE_FORMATS[kind]:
        if re.fullmatch(pattern, display):
            days = np.floor(numbers / in_a_day) + day_zero
            if kind in ("sas", "xport"):
                # SAS has no leap day in 4000 or 8000, which matters to the common stand-in 31DEC9999.
                for leap_day in (date(4000, 2, 29), date(8000, 2, 29)):
                    days += (days >= day_number(leap_day)) & (days < day_number(date.max))
            return make(days=days, day_zero=day_zero, special=dict(special))
    if kind == "stata" and (counted := re.match(r"%-?(?:T([WMQH])|TB)", display)):
        if counted[1] is None:
            return make(text=joined([pa.array(["a business date (%tb)"] * len(numbers), pa.large_string())]))
        step = _STATA_PERIODS[counted[1]]
        return make(days=_middles(numbers, step), period=step, special=dict(special))
    if metadata.readstat_variable_types[name] == "float":
        numbers = widened(pa.array(numbers.astype(np.float32)))
    unit = "seconds" if re.fullmatch(_DURATION_FORMATS[kind], display) else None
    period = "year" if kind == "stata" and re.match(r"%-?TY", display) else None
    return make(numbers=numbers, special=dict(special), unit=unit, period=period)


def _middles(counts: Floats, period: str) -> Floats:
    """Stata counts periods from 1960. All are given the average length, so that equal gaps are exact ties."""
    if period == "week":
        # Each year starts afresh with the first of its 52 weeks.
        years, weeks = np.divmod(np.nan_to_num(counts), 52)
        first = (years - 10).astype("datetime64[Y]").astype("datetime64[D]").astype(np.float64)
        return np.where(np.isnan(counts), np.nan, first + 7 * np.floor(weeks) + 3)
    return _SAS_EPOCH + (np.floor(counts) + 0.5) * PERIOD_DAYS[period]
