"""Observed and expected survival from each landmark, and net survival against the landmark."""

from pathlib import Path

from qrlife.report import numbers, wording
from qrlife.report.figures.curves import Panel
from qrlife.report.figures.panels import draw_panels
from qrlife.report.figures.quantiles import NET, draw_quantiles
from qrlife.report.view import View


def draw(view: View, folder: Path) -> None:
    panels = [
        Panel(
            wording.cell_name({"landmark": landmark}, view.unit),
            "Alive (%)",
            view.rows("curves", landmark=landmark, curve="observed"),
            beside=view.rows("curves", landmark=landmark, curve="expected"),
        )
        for landmark in view.analysis.landmarks
    ]
    draw_panels(folder, f"{view.slug}-expected", panels, view.groups, f"Time since the landmark ({view.unit})")
    nets = {
        f"Net survival, {numbers.duration(horizon, view.unit)} on": view.rows(
            "population", measure="net-survival", horizon=horizon
        )
        for horizon in view.analysis.horizons
    }
    draw_quantiles(folder, f"{view.slug}-net", nets, view.groups, view.unit, dict.fromkeys(nets, NET))
