"""The tables and figures of the methods that read each group's curve from a landmark."""

from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, drawn
from qrlife.report.rows import cells, distinct, first, matching
from qrlife.report.sections import weights
from qrlife.report.sections.cohort import survivors_tables
from qrlife.report.sections.estimates import group_estimates_table, quantiles_figure, statistic, with_limits
from qrlife.report.view import View
from qrlife.tables import Row

_CAUSES_ACROSS = 3


def contents(view: View, folder: Path) -> dict[str, Any]:
    against_landmark = Figure(
        f"{view.slug}-horizons",
        f"Results at each horizon against the landmark, with {view.interval}. "
        "A cross at the top marks one with no estimate.",
        "Estimates of risks and restricted means with their intervals, at each landmark.",
    )
    return {
        "estimates": group_estimates_table(view),
        "horizons": [table for table in (_horizons(view), *_causes(view)) if table],
        **weights.contents(view, folder),
        "survivors": survivors_tables(view),
        "checks": checks_table(view),
        "curves": drawn(folder, [_curves(view)]),
        "residuals": drawn(folder, [_residual(view, *each) for each in enumerate(view.analysis.landmarks, 1)]),
        "quantiles": drawn(folder, [quantiles_figure(view)]),
        "horizon_figures": drawn(folder, [against_landmark]),
    }


def _horizons(view: View) -> Table:
    free = wording.state([view.event, *view.competing])
    columns = {"risk": "Risk, %", "event-free": "Event-free, %", "restricted-mean": f"Restricted mean, {view.unit}"}
    table = Table(
        f"{view.slug}-horizons",
        f"Risk of {view.event} by each horizon after the landmark ({view.interval}).",
        [view.group_label, "At risk", *columns.values()],
        note=f"Event-free means {free} at the horizon. The restricted mean is the mean time spent so until then."
        + " At the profile the risk is from Fine and Gray’s model and the rest from Cox’s, so they need not add up."
        * bool(view.profile and view.competing)
        + weights.kept_note(view),
    )
    for cell in cells(rows := view.rows("horizons")):
        for estimator in distinct(rows, "estimator"):
            table.heading(wording.cell_name(cell, view.unit) + view.kind(estimator))
            for group in view.groups:
                own = matching(rows, estimator=estimator, group=group, **cell)
                shown = (with_limits(view, table, first(own, measure=measure)) for measure in columns)
                table.add(group, numbers.count(own[0]["at_risk"]), *shown)
    return table


def _causes(view: View) -> list[Table]:
    rows, tables = view.rows("horizons", measure="competing-risk"), list[Table]()
    for start in range(0, len(causes := distinct(rows, "cause")), _CAUSES_ACROSS):
        shown = causes[start : start + _CAUSES_ACROSS]
        table = Table(
            f"{view.slug}-causes-{len(tables) + 1}",
            f"Risk of each competing event by each horizon, in per cent ({view.interval}).",
            [view.group_label, *shown],
        )
        for cell in cells(rows):
            for estimator in distinct(rows, "estimator"):
                table.heading(wording.cell_name(cell, view.unit) + view.kind(estimator))
                for group in view.groups:
                    own = matching(rows, estimator=estimator, group=group, **cell)
                    table.add(group, *(with_limits(view, table, first(own, cause=cause)) for cause in shown))
        tables.append(table)
    return tables


def checks_table(view: View) -> Table:
    table = Table(
        f"{view.slug}-checks",
        "Checks of assumptions.",
        ["Check", "Statistic", "p"],
        note="A small p-value speaks against the assumption. A large one does not prove it.",
    )
    if censoring := view.rows("censoring_tests"):
        within = (
            " within the groups"
            if view.weighted
            else " within the censoring strata" * bool(view.analysis.censoring_strata)
        )
        adjusted = " (p adjusted by Holm’s method)" if len(censoring) > 1 else ""
        table.heading(f"Censoring{within} does not depend on the variable{adjusted}")
        for row in censoring:
            table.add(_checked(view, row), statistic(row), table.number(row, "p_holm", numbers.p_value))
    for model in distinct(proportional := view.rows("proportional_hazards"), "model"):
        adjusted = " (p adjusted by Holm’s method)" if len(proportional) > 1 else ""
        table.heading(f"Hazards are proportional in the {wording.ESTIMATORS[model]} model{adjusted}")
        for row in matching(proportional, model=model):
            table.add(_checked(view, row), statistic(row), table.number(row, "p_holm", numbers.p_value))
    return table


def _checked(view: View, row: Row) -> str:
    return ", ".join(filter(None, [view.label(row["variable"]), wording.cell_name(row, view.unit).lower()]))


def _curves(view: View) -> Figure:
    free = f"Share of patients {wording.state([view.event])} (Kaplan-Meier)"
    incidence = f"Cumulative incidence of {view.event} and of {wording.listed(view.competing)} (Aalen-Johansen)"
    return Figure(
        f"{view.slug}-curves",
        f"{incidence if view.competing else free}, with pointwise {view.interval}. "
        "The counts under the axis are those at each time, and add up to "
        + ("the number who have been under observation." if view.study.data.entry else "the group’s size."),
        "Step curves over follow-up with confidence bands, above a table of the numbers at risk.",
    )


def _residual(view: View, number: int, landmark: float) -> Figure:
    who = f"patients {wording.state([view.event, *view.competing])} at {numbers.duration(landmark, view.unit)}"
    who = who if landmark else "all patients"
    return Figure(
        f"{view.slug}-residual-{number}",
        f"Cumulative incidence of {view.event} among {who}, with pointwise {view.interval}. "
        + "The estimated remaining time is where a curve first reaches a dotted line." * bool(view.analysis.quantiles),
        "Rising step curves from the landmark with confidence bands, above a table of the numbers at risk.",
    )
