"""The report's figures, each an SVG file with its numbers in a CSV file beside it."""

from pathlib import Path

from qrlife.report import numbers, wording
from qrlife.report.figures.cohort import draw_centres, draw_follow_up
from qrlife.report.figures.curves import Panel, draw_curves
from qrlife.report.figures.flow import draw_flow
from qrlife.report.figures.forest import draw_forest
from qrlife.report.figures.quantiles import draw_quantiles
from qrlife.report.figures.style import styled
from qrlife.report.rows import cells, distinct, matching
from qrlife.report.view import View
from qrlife.study.analyses import Paired, Semicompeting
from qrlife.study.model import Study
from qrlife.tables import Row, Tables


def draw_overview(study: Study, tables: Tables, folder: Path) -> None:
    """The flow of all analyses; and follow-up and centres of the first that has patients."""
    with styled():
        draw_flow(folder, "overview-flow", tables["flow"], tables["at_risk"], study.time_unit)
        for name in distinct(tables.get("follow_up_bins", []), "analysis")[:1]:
            view = View(study, name, tables)
            draw_follow_up(
                folder, "overview-follow-up", view.rows("follow_up_curve"), view.rows("follow_up_bins"), view.unit
            )
            if sizes := view.rows("centre_sizes"):
                draw_centres(folder, "overview-centres", sizes)


def draw_figures(study: Study, name: str, tables: Tables, folder: Path) -> None:
    """Those of one analysis. A figure with nothing to show is not drawn."""
    view = View(study, name, tables)
    with styled():
        if isinstance(view.analysis, Semicompeting):
            _semicompeting(view, folder)
        elif isinstance(view.analysis, Paired):
            _paired(view, view.analysis, folder)
        else:
            _comparison(view, folder)
        panels: dict[str, list[Row]] = {}
        between = [
            row | {"landmark": row["time"], "estimate": row["value"], "between": True}
            for row in view.rows("curves", curve="by_landmark")
            if row["time"] not in view.analysis.landmarks
        ]
        for row in view.leading() + between:
            title = wording.cell_name(row | {"landmark": None}, view.unit)
            panels.setdefault(title + (", at the profile" if view.profile else ""), []).append(row)
        if len(view.analysis.landmarks) > 1 or isinstance(view.analysis, Semicompeting | Paired):
            draw_quantiles(folder, f"{view.slug}-quantiles", panels, view.groups, view.unit)


def _comparison(view: View, folder: Path) -> None:
    incidence, competing = view.rows("curves", curve="incidence"), bool(view.competing)
    if competing:
        others = f"Competing: {wording.listed(view.competing)}".replace("Competing: competing", "Competing")
        panels = [
            Panel(wording.raised(view.event), "Incidence (%)", incidence),
            Panel(others, "Incidence (%)", view.rows("curves", curve="competing")),
        ]
    else:
        panels = [Panel(wording.raised(wording.state([view.event])), "Patients (%)", [*map(_complement, incidence)])]
    risk = view.rows("risk_tables", curve="incidence")
    draw_curves(folder, f"{view.slug}-curves", panels, view.groups, f"Time ({view.unit})", risk, competing=competing)
    for number, landmark in enumerate(view.analysis.landmarks, 1):
        rows = view.rows("curves", curve="residual", landmark=landmark)
        panels = []
        for estimator in distinct(rows, "estimator"):
            kind = ", at the profile" if estimator in ("cox", "fine-gray") else ", unadjusted" if view.profile else ""
            own = matching(rows, estimator=estimator)
            panels.append(Panel(wording.raised(view.event) + kind, "Incidence (%)", own, view.analysis.quantiles))
        axis = f"Time since the landmark at {numbers.duration(landmark, view.unit)} ({view.unit})"
        axis = axis if landmark else f"Time ({view.unit})"
        risk = view.rows("risk_tables", curve="residual", landmark=landmark)
        draw_curves(folder, f"{view.slug}-residual-{number}", panels, view.groups, axis, risk, competing=competing)


def _complement(row: Row) -> Row:
    ends = {new: None if row[old] is None else 1 - row[old] for new, old in (("lower", "upper"), ("upper", "lower"))}
    return row | ends | {"curve": "survival", "value": 1 - row["value"]}


def _semicompeting(view: View, folder: Path) -> None:
    panel = Panel(f"Free of {view.first_event}", "Patients (%)", view.rows("curves", curve="nonterminal"))
    risk = view.rows("risk_tables", curve="nonterminal")
    draw_curves(folder, f"{view.slug}-nonterminal", [panel], view.groups, f"Time ({view.unit})", risk, competing=True)
    terms = [row for row in view.rows("coefficients") if row["term"] != "intercept"]
    blocks = {
        wording.cell_name(cell, view.unit): [
            (view.term(row | {"reference": None}), row) for row in matching(terms, **cell)
        ]
        for cell in cells(terms)
    }
    draw_forest(folder, f"{view.slug}-forest", blocks, "Ratio of remaining time (log scale)", view.interval)


def _paired(view: View, analysis: Paired, folder: Path) -> None:
    for number, failed_at in enumerate(analysis.failed_at, 1):
        title = wording.raised(wording.state([view.event]))
        panel = Panel(title, "Patients (%)", view.rows("curves", curve="conditional", failed_at=failed_at))
        name = f"{view.slug}-conditional-{number}"
        draw_curves(folder, name, [panel], view.groups, f"Time ({view.unit})", [], competing=False)
