"""Each group's curves over the whole of follow-up, and from each landmark; and its results at the horizons."""

from pathlib import Path

from qrlife.report import numbers, wording
from qrlife.report.figures.balance import draw_balance
from qrlife.report.figures.curves import Panel, draw_curves
from qrlife.report.figures.panels import draw_panels
from qrlife.report.figures.quantiles import PER_CENT, draw_quantiles
from qrlife.report.rows import distinct, matching
from qrlife.report.tables.groups import repeats_landmark_0
from qrlife.report.view import TIMES, View
from qrlife.results.rows import Row


def draw_groups(view: View, folder: Path) -> None:
    _draw_horizons(view, folder)
    draw_balance(view, folder)
    incidence, competing = view.rows("curves", curve="incidence"), bool(view.competing)
    if competing:
        others = f"Competing: {wording.listed(view.competing)}".replace("Competing: competing", "Competing")
        panels = [
            Panel(wording.raised(view.event), "Incidence (%)", incidence),
            Panel(others, "Incidence (%)", view.rows("curves", curve="competing")),
        ]
    else:
        panels = [Panel(wording.raised(wording.state([view.event])), "Patients (%)", [*map(_complement, incidence)])]
    panels, risk = panels[repeats_landmark_0(view) :], view.rows("risk_tables", curve="incidence")
    groups = view.groups
    draw_curves(folder, f"{view.slug}-curves", panels, groups, f"Time ({view.unit})", risk, competing=competing)
    leading = view.leading("curves", curve="residual")
    own = [
        row for row in view.rows("curves", curve="residual") if row["estimator"] not in distinct(leading, "estimator")
    ]
    for name, rows in (("landmarks", leading), ("unadjusted", own)):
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
        draw_panels(folder, f"{view.slug}-{name}", panels, groups, f"{view.unit.capitalize()} since the landmark")


def _draw_horizons(view: View, folder: Path) -> None:
    panels, axes = {}, {}
    share = ("risk", f"Risk of {view.event}") if view.competing else ("event-free", wording.state([view.event]))
    for horizon in view.analysis.horizons if len(view.analysis.landmarks) > 1 else ():
        for measure, name in (share, ("restricted-mean", "Restricted mean")):
            rows = view.leading("horizons", measure=measure, horizon=horizon)
            title = (
                f"{wording.raised(name)}, {numbers.duration(horizon, view.unit)} on{view.kind(rows[0]['estimator'])}"
            )
            panels[title], axes[title] = rows, f"Mean time ({view.unit})" if measure in TIMES else PER_CENT
    draw_quantiles(folder, f"{view.slug}-horizons", panels, view.groups, view.unit, axes)


def _complement(row: Row) -> Row:
    ends = {new: None if row[old] is None else 1 - row[old] for new, old in (("lower", "upper"), ("upper", "lower"))}
    return row | ends | {"curve": "survival", "value": 1 - row["value"]}
