"""The table and the captions of an analysis with `causes`."""

from pathlib import Path

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, sheets
from qrlife.report.reading import read_estimate
from qrlife.report.rows import cells, distinct, is_withheld, matching
from qrlife.report.tables.estimates import with_limits
from qrlife.report.view import View
from qrlife.results.rows import Row

_GROUPS_ACROSS = 3


def causes_contents(view: View, folder: Path) -> list[Table | Figure]:
    """The tables and then the figures. The list is empty if the analysis has no `causes`."""
    if not view.analysis.causes:
        return []
    stacked = Figure(
        f"{view.slug}-by-cause",
        f"Analysis {view.number}: cumulative incidence of {view.event} by cause{view.leading_kind}. The causes are "
        f"stacked, so the top edge is the risk of {view.event}.",
        "Stacked step curves, with one band for each cause and one panel for each group and landmark.",
    )
    starts = range(0, len(view.groups), _GROUPS_ACROSS)
    tables = [_table(view, view.groups[start : start + _GROUPS_ACROSS], part) for part, start in enumerate(starts)]
    return [*tables, *sheets(folder, stacked)]


def shown_causes(view: View) -> list[str]:
    """Those of the study file, and the cause for missing values unless it has no events."""
    declared, rows = view.study.variables[str(view.analysis.causes)].labels or (), view.rows("causes")
    used = distinct([row for row in rows if row["events"] or is_withheld(row)], "cause")
    return [cause for cause in distinct(rows, "cause") if cause in declared or cause in used]


def _table(view: View, groups: tuple[str, ...], part: int) -> Table:
    rows, label = view.rows("causes"), view.label(str(view.analysis.causes))
    names = [view.named(group) if view.analysis.group else "All patients" for group in groups]
    table = Table(
        f"{view.slug}-by-cause-{part + 1}",
        f"{'Continued. ' if part else ''}Analysis {view.number}: {view.event} by cause{view.leading_kind}. Events, and "
        f"cumulative incidence in per cent ({view.interval}).",
        [label, *(heading for name in names for heading in (f"{name}: events", "Incidence"))],
        note="Each cause has all other events competing with it."
        + (" The incidences are weighted, and the events are plain counts." if view.weighted else ""),
    )
    for cell in cells(rows):
        table.heading(_among(view, cell))
        for cause in shown_causes(view):
            in_groups = [matching(rows, cause=cause, group=group, **cell)[0] for group in groups]
            table.add(cause, *(text for row in in_groups for text in _events_and_incidence(view, table, row)))
    return table


def _among(view: View, cell: Row) -> str:
    horizon = f"{wording.within(cell)} {numbers.duration(cell['horizon'], view.unit)}"
    return wording.raised(f"{view.free_at(cell)}: {horizon}" if cell["landmark"] else f"from the start: {horizon}")


def _events_and_incidence(view: View, table: Table, row: Row) -> tuple[str, str]:
    return numbers.count(row["events"]), with_limits(table, read_estimate(view, row | {"measure": "risk"}))
