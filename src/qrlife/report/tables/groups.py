"""The tables and figures of the methods that read each group's curve from a landmark."""

from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, sheets
from qrlife.report.reading import read_group_estimate
from qrlife.report.rounding import Precision
from qrlife.report.rows import distinct, matching
from qrlife.report.tables import weights
from qrlife.report.tables.answer import answer_table, estimate_cell, measures, patients_cell
from qrlife.report.tables.causes import causes_contents
from qrlife.report.tables.checks import checks_table
from qrlife.report.values import GroupEstimate
from qrlife.report.view import View

# The tables give what these would show. A notebook can still draw them.
UNSHOWN_FIGURES = ("quantiles", "horizons", "curves", "unadjusted", "subgroups")
_COLUMNS_ACROSS = 3


def contents(view: View, folder: Path) -> dict[str, Any]:
    weighted = weights.contents(view, folder)
    return {
        "answer": answer_table(view),
        "figure": sheets(folder, _from_landmarks(view)),
        "causes": causes_contents(view, folder),
        "details": [*_unadjusted(view), *_competing_risks(view), weighted["weighting"], *weighted["balance_figures"]],
        "checks": checks_table(view),
    }


def repeats_landmark_0(view: View) -> bool:
    """Whether the curves over all follow-up are already a panel of the landmarks."""
    return view.analysis.landmarks[0] == 0


def _from_landmarks(view: View) -> Figure:
    if view.shows_survival:
        curves, direction = f"share of patients {wording.state([view.event])}", "Falling"
    else:
        curves, direction = f"cumulative incidence of {view.event}", "Rising"
    by = f", by {wording.lowered(view.group_label)}" if view.analysis.group else ""
    caption = f"Analysis {view.number}: {curves} from each landmark{by}{view.leading_kind}, with {view.interval}."
    if view.analysis.quantiles:
        caption += " A quantile is where a curve first reaches a dotted line."
    alt = f"{direction} step curves from each landmark with their intervals, above the numbers at risk."
    return Figure(f"{view.slug}-landmarks", caption + weights.kept_note(view), alt)


def _unadjusted(view: View) -> list[Table]:
    """Each group's own estimates, where the main table has others."""
    if not view.leading_kind:
        return []
    columns = {}
    for heading, (result, *_) in measures(view):
        if result.measure == "quantile":
            rows = view.rows("estimates", quantile=result.cell["quantile"])
        else:
            rows = view.rows("horizons", measure=result.measure, horizon=result.cell["horizon"])
        estimates = (read_group_estimate(view, row) for row in rows)
        columns[heading] = [value for value in estimates if value.estimator in ("kaplan-meier", "aalen-johansen")]
    caption = f"Analysis {view.number}: results from each landmark{view.kind('')} ({view.interval})."
    # Only weights change which patients are counted.
    return by_landmark_and_group(view, "unadjusted", caption, columns, counted=view.weighted)


def _competing_risks(view: View) -> list[Table]:
    """No model of the competing events is fitted at a profile, so there the risks are the unadjusted ones."""
    rows, columns = view.rows("horizons", measure="competing-risk"), {}
    if not rows:
        return []
    estimator = rows[-1]["estimator"]
    rows += [row | {"cause": "No event"} for row in view.rows("horizons", measure="event-free")]
    rows = matching(rows, estimator=estimator)
    for horizon in view.analysis.horizons:
        for cause in distinct(rows, "cause"):
            estimates = [read_group_estimate(view, row) for row in matching(rows, horizon=horizon, cause=cause)]
            columns[f"{cause} within {numbers.duration(horizon, view.unit)}, %"] = estimates
    caption = (
        f"Analysis {view.number}: risk of each competing event, and chance of no event{view.kind(estimator)} "
        f"({view.interval})."
    )
    return by_landmark_and_group(view, "causes", caption, columns)


def by_landmark_and_group(
    view: View, name: str, caption: str, columns: dict[str, list[GroupEstimate]], *, counted: bool = False
) -> list[Table]:
    """A row for each landmark and group. Many columns go on in further tables.

    If they are `counted`, each table starts with the patients and events of its first column.
    """
    tables: list[Table] = []
    labels = [f"Landmark, {view.unit}", *([view.group_label] if view.analysis.group else [])]
    for start in range(0, len(columns), _COLUMNS_ACROSS):
        headings = list(columns)[start : start + _COLUMNS_ACROSS]
        table = Table(
            f"{view.slug}-{name}-{len(tables) + 1}",
            f"Continued. {caption}" if tables else caption,
            [*labels, *(["Patients (events)"] if counted else []), *headings],
            text_columns=len(labels),
        )
        placed = [{(value.cell["landmark"], value.group): value for value in columns[key]} for key in headings]
        precisions = [Precision.of(columns[key]) for key in headings]
        for landmark in view.analysis.landmarks:
            for group in view.groups:
                estimates = [column.get((landmark, group)) for column in placed]
                table.add(
                    numbers.given(landmark),
                    *([group] if view.analysis.group else []),
                    *([patients_cell(estimates[0])] if counted else []),
                    *(estimate_cell(table, *pair) for pair in zip(estimates, precisions, strict=True)),
                )
        tables.append(table)
    return tables
