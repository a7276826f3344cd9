"""Each group's curves over the whole of follow-up, and from each landmark; and its results at the horizons."""

from collections.abc import Iterator

from qrlife.report import numbers, wording
from qrlife.report.figures.balance import balance_drawings
from qrlife.report.figures.curves import Panel, curve_drawings
from qrlife.report.figures.panels import panel_drawings
from qrlife.report.figures.quantiles import PER_CENT, against_landmark, quantile_drawings
from qrlife.report.figures.style import Drawing
from qrlife.report.reading import TIMES
from qrlife.report.rows import distinct, matching
from qrlife.report.tables.groups import repeats_landmark_0
from qrlife.report.view import View
from qrlife.results.rows import Row


def group_drawings(view: View) -> Iterator[Drawing]:
    leading = view.leading("curves", curve="residual")
    estimators = distinct(leading, "estimator")
    unadjusted = [row for row in view.rows("curves", curve="residual") if row["estimator"] not in estimators]
    yield from _from_landmarks(view, "landmarks", leading)
    yield from quantile_drawings(view)
    yield from _at_horizons(view)
    yield from _whole_follow_up(view)
    yield from _from_landmarks(view, "unadjusted", unadjusted)
    yield from balance_drawings(view)


def _whole_follow_up(view: View) -> Iterator[Drawing]:
    incidence, competing = view.rows("curves", curve="incidence"), bool(view.competing)
    if competing:
        others = f"Competing: {wording.listed(view.competing)}".replace("Competing: competing", "Competing")
        panels = [
            Panel(wording.raised(view.event), "Incidence (%)", incidence),
            Panel(others, "Incidence (%)", view.rows("curves", curve="competing")),
        ]
    else:
        panels = [Panel(wording.raised(wording.state([view.event])), "Patients (%)", [*map(_complement, incidence)])]
    if repeats_landmark_0(view):
        panels = panels[1:]
    risk = view.rows("risk_tables", curve="incidence")
    return curve_drawings("curves", panels, view.groups, f"Time ({view.unit})", risk, competing=competing)


def _from_landmarks(view: View, name: str, rows: list[Row]) -> Iterator[Drawing]:
    counts, estimators = view.rows("risk_tables", curve="residual"), distinct(rows, "estimator")
    panels = [
        Panel(
            wording.cell_name({"landmark": landmark}, view.unit),
            "Incidence (%)",
            matching(rows, landmark=landmark),
            view.analysis.quantiles,
            risk=[row for row in matching(counts, landmark=landmark) if row["estimator"] in estimators],
        )
        for landmark in view.analysis.landmarks
    ]
    return panel_drawings(name, panels, view.groups, f"{view.unit.capitalize()} since the landmark")


def _at_horizons(view: View) -> Iterator[Drawing]:
    panels, axes = {}, {}
    share = ("risk", f"Risk of {view.event}") if view.competing else ("event-free", wording.state([view.event]))
    for horizon in view.analysis.horizons if len(view.analysis.landmarks) > 1 else ():
        for measure, name in (share, ("restricted-mean", "Restricted mean")):
            rows = view.leading("horizons", measure=measure, horizon=horizon)
            title = (
                f"{wording.raised(name)}, {numbers.duration(horizon, view.unit)} on{view.kind(rows[0]['estimator'])}"
            )
            panels[title], axes[title] = rows, f"Mean time ({view.unit})" if measure in TIMES else PER_CENT
    return against_landmark(view, "horizons", panels, axes)


def _complement(row: Row) -> Row:
    ends = {new: None if row[old] is None else 1 - row[old] for new, old in (("lower", "upper"), ("upper", "lower"))}
    return row | ends | {"curve": "survival", "value": 1 - row["value"]}
