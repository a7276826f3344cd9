"""Who is in an analysis: the flow from the extract, the baseline table, follow-up and the sizes of the centres."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qrlife.extract.cohort import Cohort
from qrlife.extract.selection import Selection, cohort_row, select
from qrlife.stats.arrays import Bools
from qrlife.stats.timeline import ROUND_OFF, Timeline, beyond, first_reaching
from qrlife.steps.figure_data import curve_rows, ticks
from qrlife.steps.samples import groups_of
from qrlife.steps.task import Task
from qrlife.study.analyses import Paired, Semicompeting
from qrlife.tables import Row, Tables

_QUARTILES = {"lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75}


def run(cohort: Cohort, task: Task) -> Tables:
    selection = select(cohort, task.analysis)
    analysed = selection.cohort
    group, levels = groups_of(analysed, task.analysis.group)
    # The group None stands for all patients together.
    groups: dict[str | None, Bools] = {level: group == code for code, level in enumerate(levels) if task.analysis.group}
    groups[None] = np.ones(analysed.size, dtype=bool)
    at_risk = list(_at_risk(analysed, task))
    tables = {
        "at_risk": at_risk,
        "flow": list(_flow(cohort, selection, at_risk)),
        "baseline": list(_baseline(analysed, groups, task.analysis.group)),
        "follow_up": list(_follow_up(analysed, groups, task)),
        "warnings": list(_notes(cohort, task)),
        **_figure_data(analysed, task),
    }
    named = {table: [{"analysis": task.name, **row} for row in rows] for table, rows in tables.items()}
    return {"cohorts": [cohort_row(task.name, task.analysis, selection)], **named}


def _flow(cohort: Cohort, selection: Selection, at_risk: list[Row]) -> Iterator[Row]:
    """Each row gives the patients that a step removes, and those who remain."""
    remaining = cohort.rows_read
    yield {"step": "extract", "reason": "rows read", "removed": 0, "remaining": remaining}
    for step, exclusions in (("cohort", cohort.flow), ("analysis", selection.excluded)):
        for reason, count in exclusions:
            remaining -= count
            yield {"step": step, "reason": reason, "removed": count, "remaining": remaining}
    # Of several conditions at one landmark the flow takes the last, whose patients are among those of the one before.
    for landmark, row in {row["landmark"]: row for row in at_risk}.items():
        reason, removed, remaining = (
            f"event or censored by {landmark:.12g}",
            remaining - row["patients"],
            row["patients"],
        )
        yield {"step": "landmark", "reason": reason, "removed": removed, "remaining": remaining, "landmark": landmark}


def _at_risk(cohort: Cohort, task: Task) -> Iterator[Row]:
    """The patients whom the tables count at each landmark."""
    analysis = task.analysis
    first, last = (cohort.endpoints[analysis.endpoint_names[end]] for end in (0, -1))
    for landmark in analysis.landmarks:
        alive = beyond(last.time, landmark)
        if isinstance(analysis, Semicompeting):
            for time in (time for time in analysis.event_free_to if time <= landmark):
                yield {
                    "event_free_to": time,
                    "landmark": landmark,
                    "patients": int((alive & beyond(first.time, time)).sum()),
                }
        elif not isinstance(analysis, Paired):
            yield {"landmark": landmark, "patients": int(alive.sum())}
        elif min(analysis.failed_at) <= landmark:
            yield {"landmark": landmark, "patients": int((alive & (first.status == 1)).sum())}


def _baseline(cohort: Cohort, groups: dict[str | None, Bools], grouping: str | None) -> Iterator[Row]:
    """One row a level, or one with quartiles for a number. `patients` is the group's size."""
    for variable, column in cohort.variables.items():
        for group, rows in groups.items() if variable != grouping else ():
            values = column.values[rows]
            known = values[~np.isnan(values)] if column.levels is None else values[values >= 0]
            where = {"variable": variable, "group": group, "patients": len(values), "missing": len(values) - len(known)}
            if column.levels is None:
                quartiles = np.quantile(known, list(_QUARTILES.values())) if len(known) else [None] * 3
                yield {**where, "level": None, "count": len(known), **dict(zip(_QUARTILES, quartiles, strict=True))}
            else:
                counts = np.bincount(known.astype(np.int64), minlength=len(column.levels))
                yield from (
                    {**where, "level": level, "count": count}
                    for level, count in zip(column.levels, counts, strict=True)
                )


def _follow_up(cohort: Cohort, groups: dict[str | None, Bools], task: Task) -> Iterator[Row]:
    """Events by cause, and the quartiles of follow-up by reverse Kaplan-Meier."""
    for endpoint in task.analysis.endpoint_names:
        outcome = cohort.endpoints[endpoint]
        if isinstance(task.analysis, Semicompeting) and endpoint == task.analysis.nonterminal:
            # A death ends the observation of the non-terminal event, but it is no loss to follow-up.
            terminal = cohort.endpoints[task.analysis.terminal]
            died = (outcome.status == 0) & (terminal.status == 1) & (terminal.time <= outcome.time * (1 + ROUND_OFF))
            outcome = replace(outcome, status=np.where(died, 2, outcome.status))
        reverse = Timeline.of(outcome.time, (outcome.status == 0).astype(np.int64))
        for group, rows in groups.items():
            own, (censored, events, competing) = reverse.subset(rows), np.bincount(outcome.status[rows], minlength=3)
            reached = {name: first_reaching(own.incidence[1:], share) for name, share in _QUARTILES.items()}
            yield {
                "endpoint": endpoint,
                "group": group,
                "patients": len(own),
                "events": events,
                "competing": competing,
                "censored": censored,
                **{name: None if step is None else own.times[step] for name, step in reached.items()},
            }


def _notes(cohort: Cohort, task: Task) -> Iterator[Row]:
    used = {None, *task.analysis.endpoint_names, *task.analysis.variable_names}
    for note in cohort.notes:
        if note.subject in used:
            yield {"code": note.code, "message": note.sentence, "about": "data"}


def _figure_data(cohort: Cohort, task: Task) -> Tables:
    if not cohort.size:
        return {}
    endpoint = task.analysis.endpoint_names[-1]
    outcome = cohort.endpoints[endpoint]
    reverse = Timeline.of(outcome.time, (outcome.status == 0).astype(np.int64))
    keys = {"curve": "follow-up", "endpoint": endpoint}
    edges = np.array(ticks(float(outcome.time.max()), task.time_unit, most=20))
    clipped = np.minimum(outcome.time, edges[-1])
    censored, ended = (np.histogram(clipped[rows], edges)[0] for rows in (outcome.status == 0, outcome.status > 0))
    bins = zip(edges[:-1], edges[1:], censored, ended, strict=True)
    sizes = np.zeros(0, dtype=np.int64) if cohort.cluster is None else np.bincount(cohort.cluster)
    size, centres = np.unique(sizes, return_counts=True)
    return {
        "follow_up_curve": curve_rows(keys, np.concatenate(([0], reverse.times)), reverse.survival, None),
        "follow_up_bins": [dict(zip(("from", "to", "censored", "events"), row, strict=True)) for row in bins],
        "centre_sizes": [
            {"patients": pair[0], "centres": pair[1]} for pair in zip(size[::-1], centres[::-1], strict=True)
        ],
    }
