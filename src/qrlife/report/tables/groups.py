"""The tables and figures of the methods that read each group's curve from a landmark."""

from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, drawn, sheets
from qrlife.report.reading import read_estimate, read_group_estimate
from qrlife.report.rows import cells, distinct, matching
from qrlife.report.tables import weights
from qrlife.report.tables.answer import answer_table, estimate_cell, measures
from qrlife.report.tables.cohort import survivors_tables
from qrlife.report.tables.estimates import quantiles_figure, statistic, with_limits
from qrlife.report.view import View
from qrlife.results.rows import Row

_CAUSES_ACROSS = 3
_RISING = "Rising step curves from each landmark with their intervals, above the numbers at risk."


def contents(view: View, folder: Path) -> dict[str, Any]:
    against_landmark = Figure(
        f"{view.slug}-horizons",
        f"Analysis {view.number}: results at each horizon against the landmark, with {view.interval}. "
        "A cross at the top marks one with no estimate.",
        "Estimates of risks and restricted means with their intervals, at each landmark.",
    )
    unadjusted_curves = Figure(f"{view.slug}-unadjusted", _from_landmarks(view, view.kind("")), _RISING)
    weighted = weights.contents(view, folder)
    leading = _from_landmarks(view, view.leading_kind) + weights.kept_note(view)
    return {
        "answer": answer_table(view),
        "figure": sheets(folder, Figure(f"{view.slug}-landmarks", leading, _RISING)),
        "details": [
            *survivors_tables(view),
            *(weighted["weighting"], *weighted["balance_figures"]),
            *([_unadjusted(view)] if view.leading_kind else ()),
            *_causes(view),
            *drawn(folder, [quantiles_figure(view), against_landmark, _curves(view)]),
            *sheets(folder, unadjusted_curves),
        ],
        "checks": checks_table(view),
    }


def _unadjusted(view: View) -> Table:
    """Each group's own estimates, where the answer has others."""
    caption = f"Results from each landmark{view.kind('')} ({view.interval})."
    table = Table(f"{view.slug}-unadjusted", caption, ["Landmark and group", "At risk", "Estimate"])
    for heading, results in measures(view):
        table.heading(heading)
        for result in results:
            if result.measure == "quantile":
                rows = view.rows("estimates", **result.cell)
            else:
                rows = view.rows("horizons", measure=result.measure, **result.cell)
            landmark = numbers.duration(result.cell["landmark"], view.unit)
            for estimate in (read_group_estimate(view, row) for row in rows):
                if estimate.estimator in ("kaplan-meier", "aalen-johansen"):
                    name = f"{landmark}: {estimate.group}" if view.analysis.group else landmark
                    table.add(name, numbers.count(estimate.at_risk or 0), estimate_cell(table, estimate))
    return table


def _causes(view: View) -> list[Table]:
    rows, tables = view.rows("horizons", measure="competing-risk"), list[Table]()
    rows += [row | {"cause": "No event"} for row in view.rows("horizons", measure="event-free") if view.competing]
    for start in range(0, len(causes := distinct(rows, "cause")), _CAUSES_ACROSS):
        shown = causes[start : start + _CAUSES_ACROSS]
        table = Table(
            f"{view.slug}-causes-{len(tables) + 1}",
            f"Risk of each competing event by each horizon, and the chance of no event, in per cent ({view.interval}).",
            [view.group_label, *shown],
            note=(
                "At the profile, the risk is from Fine and Gray’s model and the chance of no event from Cox’s, so "
                "they need not add up."
                if view.profile
                else ""
            ),
        )
        for cell in cells(rows):
            for estimator in distinct(rows, "estimator"):
                table.heading(wording.cell_name(cell, view.unit) + view.kind(estimator))
                for group in view.groups:
                    group_rows = matching(rows, estimator=estimator, group=group, **cell)
                    risks = {row["cause"]: read_estimate(view, row) for row in group_rows}
                    table.add(group, *(with_limits(table, risks.get(cause)) for cause in shown))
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
        within = " within the censoring strata" if view.analysis.censoring_strata else ""
        if view.weighted:
            within = " within the groups"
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
    events = "" if repeats_landmark_0(view) else f" of {view.event} and"
    incidence = f"Cumulative incidence{events} of {wording.listed(view.competing)} (Aalen-Johansen)"
    return Figure(
        f"{view.slug}-curves",
        f"{incidence if view.competing else free}, with pointwise {view.interval}. "
        "The counts under the axis are those at each time, and add up to "
        + ("the number who have been under observation." if view.study.delayed_entry else "the group’s size."),
        "Step curves over follow-up with confidence bands, above a table of the numbers at risk.",
    )


def repeats_landmark_0(view: View) -> bool:
    """Whether the curves over all follow-up are already a panel of the landmarks."""
    return view.analysis.landmarks[0] == 0


def _from_landmarks(view: View, kind: str) -> str:
    return (
        f"Analysis {view.number}: cumulative incidence of {view.event} from each landmark{kind}, with pointwise "
        f"{view.interval} and the numbers at risk."
        + (" A quantile is where a curve first reaches a dotted line." if view.analysis.quantiles else "")
    )
