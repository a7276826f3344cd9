"""Each group's curves over the whole of follow-up, and from each landmark; and its results at the horizons."""

from collections.abc import Iterator

from qrlife.report import numbers, wording
from qrlife.report.figures.balance import balance_drawings
from qrlife.report.figures.causes import cause_drawings
from qrlife.report.figures.curves import Panel, curve_drawings
from qrlife.report.figures.headings import (
    key_variable,
    landmark_heading,
    origin_heading,
    risk_axis,
    survival_axis,
    time_axis,
)
from qrlife.report.figures.panels import panel_drawings
from qrlife.report.figures.quantiles import against_landmark, quantile_drawings
from qrlife.report.figures.style import Drawing
from qrlife.report.rows import distinct, matching
from qrlife.report.tables.groups import repeats_landmark_0
from qrlife.report.view import View
from qrlife.results.rows import Row


def group_drawings(view: View) -> Iterator[Drawing]:
    leading = view.leading("curves", curve="residual")
    estimators = distinct(leading, "estimator")
    unadjusted = [row for row in view.rows("curves", curve="residual") if row["estimator"] not in estimators]
    yield from _from_landmarks(view, "landmarks", leading, view.leading_kind)
    yield from cause_drawings(view)
    yield from quantile_drawings(view)
    yield from _at_horizons(view)
    yield from _whole_follow_up(view)
    yield from _from_landmarks(view, "unadjusted", unadjusted, view.kind(""))
    yield from balance_drawings(view)


def _whole_follow_up(view: View) -> Iterator[Drawing]:
    incidence, competing = view.rows("curves", curve="incidence"), bool(view.competing)
    if view.shows_survival:
        survival = [_complement(row, "survival") for row in incidence]
        title = wording.raised(wording.state([view.event]))
        panels = [Panel(title, survival_axis(view.event), survival, falling=True)]
    else:
        panels = [Panel(wording.raised(view.event), risk_axis(view.event), incidence)]
    if competing:
        others = wording.listed(view.competing, "or")
        title = f"Competing: {wording.listed(view.competing)}".replace("Competing: competing", "Competing")
        panels.append(Panel(title, risk_axis(others), view.rows("curves", curve="competing")))
    if repeats_landmark_0(view):
        panels = panels[1:]
    return curve_drawings(
        "curves",
        panels,
        view.groups,
        time_axis(view),
        view.rows("risk_tables", curve="incidence"),
        competing=competing,
        variable=key_variable(view),
        heading=origin_heading(view, view.kind("")),
    )


def _from_landmarks(view: View, name: str, rows: list[Row], kind: str) -> Iterator[Drawing]:
    counts, estimators = view.rows("risk_tables", curve="residual"), distinct(rows, "estimator")
    axis, levels = risk_axis(view.event), list(view.analysis.quantiles)
    if view.shows_survival:
        axis, levels = survival_axis(view.event), [1 - quantile for quantile in levels]
        rows = [_complement(row, "residual_survival") for row in rows]
    panels = [
        Panel(
            wording.cell_name({"landmark": landmark}, view.unit),
            axis,
            matching(rows, landmark=landmark),
            levels,
            risk=[row for row in matching(counts, landmark=landmark) if row["estimator"] in estimators],
            falling=view.shows_survival,
        )
        for landmark in view.analysis.landmarks
    ]
    since = f"{view.unit.capitalize()} since the landmark"
    heading = landmark_heading(view, kind)
    return panel_drawings(name, panels, view.groups, since, variable=key_variable(view), heading=heading)


def _at_horizons(view: View) -> Iterator[Drawing]:
    panels, axes = {}, {}
    measures = [("risk", f"Risk of {view.event}", risk_axis(view.event))]
    if view.shows_survival:
        measures = [("event-free", wording.state([view.event]), survival_axis(view.event))]
    state = wording.state([view.event, *view.competing])
    measures.append(("restricted-mean", "Restricted mean", f"Mean time {state} ({view.unit})"))
    for horizon in view.analysis.horizons if len(view.analysis.landmarks) > 1 else ():
        for measure, name, axis in measures:
            title = f"{wording.raised(name)}, {numbers.duration(horizon, view.unit)} on"
            panels[title], axes[title] = view.leading("horizons", measure=measure, horizon=horizon), axis
    return against_landmark(view, "horizons", panels, axes)


def _complement(row: Row, curve: str) -> Row:
    ends = {new: None if row[old] is None else 1 - row[old] for new, old in (("lower", "upper"), ("upper", "lower"))}
    return row | ends | {"curve": curve, "value": 1 - row["value"]}
