"""From what time a variable or a rule that reads an endpoint's own columns is known.

Patients who are still free of an event at a landmark cannot yet be told apart by that event. So a variable or a rule on
its status, time or date is known at a landmark only if it is the same for all of them.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qrlife.extract.cohort import EVENT, MISSING, Cohort, KnownFrom
from qrlife.extract.columns.typed_columns import TypedColumns
from qrlife.extract.endpoints.event_times import later
from qrlife.extract.endpoints.recorded_endpoint import first_filled, in_study_unit
from qrlife.extract.flow import Flow
from qrlife.extract.inclusion import criterion
from qrlife.extract.settings import analysis_rules
from qrlife.stats.arrays import Bools, Floats
from qrlife.study.model import Study
from qrlife.study.outcomes import endpoints_reading
from qrlife.study.rules import Rule


def rule_subject(section: str, side: str, rule: Rule) -> str:
    """`section` is cohort or analysis, and `side` is include or exclude."""
    return f"{section} {side} {rule.key}"


def variable_subject(name: str) -> str:
    return f"variable {name}"


def known_from(study: Study, columns: TypedColumns, extract: Cohort, in_cohort: Bools) -> Iterator[KnownFrom]:
    """`extract` still holds every row, as a rule of the cohort is judged also by the rows that it removes."""
    for subject, column, values, rows, unrecorded in _subjects(study, columns, extract, in_cohort):
        for source in endpoints_reading(study, column):
            # A patient with no time for the source counts as free of it, unless that gap is all that the value says.
            judged = rows & ~(unrecorded & (extract.endpoints[source].status == MISSING))
            for outcome, times in extract.endpoints.items():
                source_time = _on_clock_of(outcome, source, study, columns, extract)
                free_until = np.fmin(source_time, times.time)
                followed = judged & (times.status != MISSING)
                comes_first = (extract.endpoints[source].status == EVENT) & later(times.time, source_time)
                known_time = _last_difference(values[followed], free_until[followed])
                yield KnownFrom(subject, source, outcome, known_time, bool(comes_first[followed].any()))


def _subjects(
    study: Study, columns: TypedColumns, extract: Cohort, in_cohort: Bools
) -> Iterator[tuple[str, str, NDArray[Any], Bools, Bools]]:
    """Each subject with its column, its values, the rows that it applies to, and those in which it is not recorded."""
    for name, variable in study.variables.items():
        if not variable.endpoint and endpoints_reading(study, variable.column):
            column = extract.variables[name]
            unrecorded = column.missing
            if variable.unknown:
                unrecorded = column.values == column.unknown
            yield variable_subject(name), variable.column, np.nan_to_num(column.values, nan=-1), in_cohort, unrecorded
    rules = [
        (rule_subject("analysis", side, rule), rule, _kept(side, extract.criteria[rule.key]), in_cohort)
        for rule in analysis_rules(study)
        for side in ("include", "exclude")
    ]
    for subject, rule, kept, rows in (*rules, *_cohort_rules(study, columns)):
        name = study.column_of(rule.column)
        if sources := endpoints_reading(study, name):
            unusable = extract.endpoints[sources[0]].status == MISSING
            only_clears_gaps = unusable[rows & ~kept].all()
            yield subject, name, kept, rows, np.full(extract.size, only_clears_gaps)


def _cohort_rules(study: Study, columns: TypedColumns) -> list[tuple[str, Rule, Bools, Bools]]:
    """The cohort's rules on an endpoint's columns, each with the rows that it keeps and that the other rules keep."""
    rules = [(side, rule) for side in ("include", "exclude") for rule in getattr(study.cohort, side)]
    on_endpoints = [rule for _, rule in rules if endpoints_reading(study, study.column_of(rule.column))]
    if not on_endpoints:
        return []
    eligible, judged = np.ones(columns.size, dtype=bool), []
    for side, rule in rules:
        kept = _kept(side, criterion(study, columns, rule, Flow(eligible.copy())))
        if rule in on_endpoints:
            judged.append((rule_subject("cohort", side, rule), rule, kept))
        else:
            eligible &= kept
    return [(subject, rule, kept, eligible) for subject, rule, kept in judged]


def _kept(side: str, met: NDArray[np.int8]) -> Bools:
    return np.asarray(met == 1 if side == "include" else met != 1)


def _on_clock_of(outcome: str, source: str, study: Study, columns: TypedColumns, extract: Cohort) -> Floats:
    """The source's times, counted from the outcome's origin."""
    times = extract.endpoints[source]
    source_origin, outcome_origin = (next(iter(study.origins(name)), None) for name in (source, outcome))
    if source_origin and outcome_origin:
        days = first_filled(source_origin, columns.days) - first_filled(outcome_origin, columns.days)
        return times.time + in_study_unit(study, days)
    # Durations do not say where they start. One that only patients with an event have, such as survival after relapse,
    # starts at that event.
    followed = extract.endpoints[outcome].status != MISSING
    without_event = (times.status != EVENT) & (times.status != MISSING)
    if without_event.any() and not without_event[followed].any():
        return np.zeros(extract.size)
    return times.time


def _last_difference(values: NDArray[Any], free_until: Floats) -> float:
    """The earliest time after which all patients who are still free have one value."""
    if not len(values):
        return 0.0
    different = values != values[np.argmax(free_until)]
    return float(free_until[different].max(initial=0.0))
