"""Who is in an analysis: the flow from the extract, the baseline table, follow-up and the sizes of the centres."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qrlife.extract.at_risk import at_risk, landmark_removals, observed
from qrlife.extract.checks.missing_data_losses import losses
from qrlife.extract.checks.plan_mistakes import mistakes
from qrlife.extract.cohort import LIFE_TABLE, Cohort
from qrlife.extract.selection import Selection, cohort_row, select
from qrlife.extract.settings import cause_variables
from qrlife.messages import caution
from qrlife.methods.common.figure_data import curve_rows, tail_start, ticks
from qrlife.results.conditions import RISK_SET
from qrlife.results.rows import Row, Tables
from qrlife.results.tabulation import PlacedCaution, Rows, placed, tabulate
from qrlife.stats.arrays import Bools
from qrlife.stats.timeline import ROUND_OFF, Timeline, first_reaching
from qrlife.steps.analyse import load_cohort, settings_of
from qrlife.steps.job_files import JobFiles
from qrlife.study.analysis import Analysis
from qrlife.study.model import Study

_QUARTILES = {"lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75}


@dataclass(frozen=True)
class Description:
    """Counts and summaries, which need no fit and so are rows from the start."""

    lists: Tables
    warnings: list[PlacedCaution]

    def rows(self) -> Rows:
        for name, rows in self.lists.items():
            yield from ((name, row) for row in rows)


def describe(files: JobFiles) -> None:
    files.write_tables(description_tables(files.plan.study(), str(files.job.analysis), load_cohort(files)))


def description_tables(study: Study, name: str, cohort: Cohort) -> Tables:
    settings = settings_of(study, name)
    selection = select(cohort, settings)
    analysed = _without_causes(selection.cohort, study, settings)
    groups = _groups(analysed, settings.group)
    lists = {
        "cohorts": [cohort_row(name, settings, selection)],
        "at_risk": [row for row, _ in at_risk(analysed, settings)],
        "flow": list(_flow(cohort, selection, settings)),
        "baseline": list(_baseline(analysed, groups, settings.group)),
        "survivors": list(_survivors(analysed, settings)),
        "tails": list(_tails(analysed, settings)),
        "follow_up": list(_follow_up(analysed, groups, settings)),
    }
    if analysed.size:
        lists |= _figure_data(analysed, settings.endpoint_names[-1], study.time_unit)
    used = {None, *settings.endpoint_names, *settings.free_of, *settings.variable_names}
    used |= {LIFE_TABLE} if settings.needs_life_table else set()
    notes = (*cohort.notes, *losses(cohort, settings))
    warnings = placed(caution(note.code, **note.fields) for note in notes if note.subject in used)
    for note, landmarks in mistakes(study, settings, analysed):
        for place in [{"landmark": landmark} for landmark in landmarks] or [{}]:
            warnings += placed([caution(note.code, **note.fields)], **place)
    for row in lists["at_risk"]:
        if count := row.get("follow_up_ended"):
            warnings += placed([caution("not-known-to-be-free", count=count)], landmark=row["landmark"])
    return tabulate(name, Description(lists, warnings))


def _without_causes(cohort: Cohort, study: Study, settings: Analysis) -> Cohort:
    """A cause of death is an outcome, so it has no place in the baseline table."""
    outcomes = set(cause_variables(study)) - {name for _, name in settings.uses()}
    return replace(
        cohort, variables={name: column for name, column in cohort.variables.items() if name not in outcomes}
    )


def _groups(cohort: Cohort, variable: str | None) -> dict[str | None, Bools]:
    """None stands for all patients together. At time 0 nobody is yet in a group that the landmark decides."""
    groups: dict[str | None, Bools] = {}
    if variable and not (column := cohort.variables[variable]).had:
        groups = {level: column.values == code for code, level in enumerate(column.levels or ())}
    return groups | {None: np.ones(cohort.size, dtype=bool)}


def _flow(cohort: Cohort, selection: Selection, settings: Analysis) -> Iterator[Row]:
    """Each row gives the patients that a step removes, and those who remain."""
    remaining = cohort.rows_read
    yield {"step": "extract", "reason": "rows read", "removed": 0, "remaining": remaining}
    for step, exclusions in (("cohort", cohort.flow), ("analysis", selection.excluded)):
        for reason, count in exclusions:
            remaining -= count
            rule = {"rule": True} if step == "analysis" and reason in selection.by_rule else {}
            yield {"step": step, "reason": reason, "removed": count, "remaining": remaining, **rule}
    for landmark, reason, count in landmark_removals(selection.cohort, settings):
        remaining -= count
        where = {"step": "landmark", "reason": f"{reason} {landmark:.12g}"}
        yield {**where, "removed": count, "remaining": remaining, "landmark": landmark}


def _survivors(cohort: Cohort, settings: Analysis) -> Iterator[Row]:
    """The baseline table of those at risk at the landmark that the report leads with.

    Without a `primary` there is a table at each landmark, if the landmarks decide the group or `free_of` selects the
    patients.
    """
    is_selected = settings.free_of or (settings.group and cohort.variables[settings.group].had)
    leading = settings.leading_cell
    for counts, rows in at_risk(cohort, settings):
        is_leading = all(counts[key] == leading[key] for key in RISK_SET if key in counts)
        if is_leading or (is_selected and not settings.primary):
            landmark = counts["landmark"]
            now = cohort.at(landmark)
            now = now.subset(rows & observed(now, settings, landmark)[1])
            table = _baseline(now, _groups(now, settings.group), settings.group)
            yield from ({"landmark": landmark, **row} for row in table)


def _tails(cohort: Cohort, settings: Analysis) -> Iterator[Row]:
    """For each landmark and group, the further time after which only a handful are still at risk."""
    time = cohort.endpoints[settings.endpoint_names[-1]].time
    for counts, rows in at_risk(cohort, settings):
        when = {key: counts[key] for key in RISK_SET if key in counts}
        for group, in_group in _groups(cohort.at(when["landmark"]), settings.group).items():
            since = tail_start(time[rows & in_group], when["landmark"])
            if group or not settings.group:
                yield when | {"group": group or "All", "time": since}


def _baseline(cohort: Cohort, groups: dict[str | None, Bools], grouping: str | None) -> Iterator[Row]:
    """One row a level, or one with quartiles for a number. `patients` is the group's size."""
    for variable, column in cohort.variables.items():
        for group, rows in groups.items() if variable != grouping and not (column.had or column.switches) else ():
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


def _follow_up(cohort: Cohort, groups: dict[str | None, Bools], settings: Analysis) -> Iterator[Row]:
    """Events by cause, and the quartiles of follow-up by reverse Kaplan-Meier."""
    for endpoint in settings.endpoint_names:
        outcome = cohort.endpoints[endpoint]
        if settings.ends_with_the_last and endpoint == settings.endpoint_names[0]:
            # A death ends the observation of the non-terminal event, but it is no loss to follow-up.
            terminal = cohort.endpoints[settings.endpoint_names[-1]]
            died = (outcome.status == 0) & (terminal.status == 1) & (terminal.time <= outcome.time * (1 + ROUND_OFF))
            outcome = replace(outcome, status=np.where(died, 2, outcome.status))
        reverse = Timeline.of(outcome.observed, (outcome.status == 0).astype(np.int64))
        for group, rows in groups.items():
            followed = reverse.subset(rows)
            censored, events, competing = np.bincount(outcome.status[rows], minlength=3)
            reached = {name: first_reaching(followed.incidence[1:], share) for name, share in _QUARTILES.items()}
            yield {
                "endpoint": endpoint,
                "group": group,
                "patients": len(followed),
                "events": events,
                "competing": competing,
                "censored": censored,
                **{name: None if step is None else followed.times[step] for name, step in reached.items()},
            }


def _figure_data(cohort: Cohort, endpoint: str, time_unit: str) -> Tables:
    outcome = cohort.endpoints[endpoint]
    reverse = Timeline.of(outcome.observed, (outcome.status == 0).astype(np.int64))
    keys = {"curve": "follow-up", "endpoint": endpoint}
    edges = np.array(ticks(float(outcome.observed.max()), time_unit, most=20))
    clipped = np.minimum(outcome.observed, edges[-1])
    censored, ended = (np.histogram(clipped[rows], edges)[0] for rows in (outcome.status == 0, outcome.status > 0))
    bins = zip(edges[:-1], edges[1:], censored, ended, strict=True)
    sizes = np.zeros(0, dtype=np.int64) if cohort.cluster is None else np.bincount(cohort.cluster)
    size, centres = np.unique(sizes, return_counts=True)
    return {
        "follow_up_curve": curve_rows(keys, np.concatenate(([0], reverse.times)), reverse.survival, None),
        "follow_up_bins": [dict(zip(("from", "to", "censored", "events"), row, strict=True)) for row in bins],
        "centre_sizes": [{"patients": a, "centres": b} for a, b in zip(size[::-1], centres[::-1], strict=True)],
    }
