"""What a draft can offer beyond the list of columns: CDISC's conventions, and fall-back times."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from qrlife.extract.columns.distinct_values import Distinct
from qrlife.extract.columns.missing_cells import MARKER
from qrlife.stats.arrays import Bools

_LAST_SEEN = re.compile(r"last|follow|cens|contact|seen|alive|(?<![a-z])l?fu", re.IGNORECASE)
_A_TIME = re.compile(r"time|day|week|month|year|surv|death|died|dur|event|^t_|_t$", re.IGNORECASE)
_MOST_COMPARED = 200
_NEARLY_ALL = 0.9


def is_adtte(columns: dict[str, Distinct]) -> bool:
    return {"USUBJID", "PARAMCD", "AVAL", "CNSR"} <= set(map(str.upper, columns))


def adtte(columns: dict[str, Distinct], quoted: Callable[[object], str]) -> Iterator[str]:
    """In ADaM's table of times to events, CNSR is 0 for an event and a positive number for each kind of censoring."""
    upper = {name.upper(): column for name, column in columns.items()}
    parameters = sorted(filter(None, upper["PARAMCD"].texts), key=lambda code: code != "OS")
    censored = ", ".join(sorted(code for code in upper["CNSR"].texts if code.isdecimal() and int(code)))
    units = ", ".join(map(quoted, filter(None, upper["AVALU"].texts))) if "AVALU" in upper else "not stated"
    yield "# This looks like CDISC's ADTTE: a row for each patient and parameter, where CNSR is 0 for the event."
    yield f"# Its parameters are {', '.join(map(quoted, parameters))}. The unit of AVAL is {units}."
    yield "# Set `id: USUBJID` under `data`, and uncomment the rule and the endpoint. To add ADSL, see `data.join`."
    yield f"# cohort: {{include: [{{column: PARAMCD, values: [{quoted(parameters[0] if parameters else 'OS')}]}}]}}"
    yield ""
    yield "endpoints:"
    yield f"  # death: {{label: Death, time: AVAL, status: CNSR, event: [0], censored: [{censored or 1}]}}"


def fall_backs(columns: dict[str, Distinct], kinds: dict[str, str], quoted: Callable[[object], str]) -> Iterator[str]:
    """A time that is empty for just some codes of a status, and a column of its kind that is filled there."""
    compared = list(columns.items())[:_MOST_COMPARED]
    empty = {name: column.by_row(column.matching(f"|{MARKER}")) for name, column in compared}
    for name, gaps in empty.items():
        if kinds[name] not in ("number", "date") or not 0.02 < gaps.mean() < 0.98 or _LAST_SEEN.search(name):
            continue
        if kinds[name] == "number" and not _A_TIME.search(name):
            continue
        others = [
            other
            for other in empty
            if kinds[other] == kinds[name]
            and (~empty[other][gaps]).mean() > _NEARLY_ALL
            and (_LAST_SEEN.search(other) or empty[other][~gaps].mean() > _NEARLY_ALL)
        ]
        statuses = (column for column in empty if kinds[column] == "codes" and _splits(columns[column], gaps))
        status = next(statuses, None) if others else None
        if status:
            both = f"[{quoted(name)}, {quoted(others[0])}]"
            time = both if kinds[name] == "number" else f"{{from: COLUMN, to: {both}}}"
            yield f"  ## {quoted(name)} is empty for some codes of {quoted(status)}. If those patients are censored,"
            yield f"  ## they need a fall-back, or they are left out: time: {time}"
        elif others and kinds[name] == "date":
            time = f"{{from: COLUMN, event_on: {quoted(name)}, to: {quoted(others[0])}}}"
            yield f"  ## If {quoted(name)} is empty for the censored, it needs no status: time: {time}"


def _splits(status: Distinct, gaps: Bools) -> bool:
    """Whether the status nearly always tells if the time is empty."""
    wrong = np.minimum(status.counts(gaps), status.counts(~gaps)).sum()
    return bool(wrong <= (1 - _NEARLY_ALL) * min(gaps.sum(), (~gaps).sum()))
