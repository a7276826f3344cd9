"""Period analysis: each endpoint's follow-up, cut to the dates of `cohort.window`."""

from dataclasses import replace

import numpy as np

from qrlife.errors import InputError
from qrlife.extract.cohort import CENSORED, MISSING, EventTimes
from qrlife.extract.columns.typed_columns import TypedColumns
from qrlife.extract.endpoints.event_times import censored_at, later, tied_to
from qrlife.extract.endpoints.recorded_endpoint import first_filled, in_study_unit
from qrlife.extract.flow import Flow
from qrlife.extract.life_tables.demography import holds_dates
from qrlife.extract.readers.table import day_number
from qrlife.stats.arrays import Floats
from qrlife.study.codes import shown
from qrlife.study.model import Study


def within_window(
    study: Study, outcomes: dict[str, EventTimes], columns: TypedColumns, flow: Flow
) -> dict[str, EventTimes]:
    """The window's first date becomes delayed entry, and its last date censoring.

    A patient leaves the cohort if no endpoint has follow-up in the window. One who has some for another endpoint is
    left out, and counted, by each analysis that cannot use them.
    """
    if (window := study.cohort.window) is None:
        return outcomes
    starts = {name: _start(study, name, columns) for name in outcomes}
    opens = {name: in_study_unit(study, day_number(window.first) - start) for name, start in starts.items()}
    closes = {name: in_study_unit(study, day_number(window.last) - start) for name, start in starts.items()}
    cut = {name: _cut(outcome, opens[name], closes[name]) for name, outcome in outcomes.items()}

    earliest_start = np.fmin.reduce(list(starts.values()))
    ended = [
        (opens[name] > 0) & (outcome.status != MISSING) & ~later(outcome.time, tied_to(opens[name], outcome.time))
        for name, outcome in outcomes.items()
    ]
    flow.remove("No date of time 0, which the window needs", np.isnan(earliest_start))
    flow.remove("Follow-up starts after the window", earliest_start > day_number(window.last))
    flow.remove("Follow-up ends before the window", np.logical_and.reduce(ended))
    for name, outcome in outcomes.items():
        shortened = later(outcome.time, cut[name].time)
        events = int((shortened & flow.keep & (outcome.status > CENSORED)).sum())
        flow.note("censored-at-window", name, shortened, event=outcome.label, events=events)
    return cut


def _cut(outcome: EventTimes, opens: Floats, closes: Floats) -> EventTimes:
    """`opens` and `closes` are the window's dates on each patient's own clock."""
    # A duration that was rounded in the extract must not fall a moment outside the window.
    opens, closes = tied_to(opens, outcome.time), tied_to(closes, outcome.time)
    recorded_from = np.zeros(len(opens)) if outcome.entry is None else outcome.entry
    censored, outside = censored_at(outcome, closes), ~(closes >= 0)
    return replace(
        censored,
        time=np.where(outside, np.nan, censored.time),
        status=np.where(outside, MISSING, censored.status),
        entry=np.maximum(recorded_from, opens),
        recorded_from=recorded_from,
    )


def _start(study: Study, name: str, columns: TypedColumns) -> Floats:
    """The day from which an endpoint counts. A checked study has a column for it."""
    for origin in study.origins(name):
        return first_filled(origin, columns.days)
    if study.cohort.start_date:
        return columns.days(study.cohort.start_date)
    assert study.population is not None
    column = study.column_of(study.population.date)
    if not holds_dates("date", columns.table.columns[column]):
        raise InputError(
            f"`cohort.window` needs the whole date of time 0, and the column {shown(column)} holds years. "
            "Name a column of dates as `cohort.start_date`."
        )
    return columns.days(column)
