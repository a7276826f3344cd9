"""Observed and expected survival from each landmark, and net survival against the landmark."""

from itertools import product
from pathlib import Path

from qrlife.report import numbers, wording
from qrlife.report.figures.curves import Panel, draw_curves
from qrlife.report.figures.quantiles import NET, draw_quantiles
from qrlife.report.view import View

_PANELS = 4


def draw(view: View, folder: Path) -> None:
    panels = []
    for landmark, group in product(view.analysis.landmarks, view.groups):
        rows = view.rows("curves", landmark=landmark, group=group)
        title = wording.cell_name({"landmark": landmark}, view.unit) + f": {group}" * bool(view.analysis.group)
        panels += [Panel(title, "Alive (%)", [row | {"group": row["curve"].title()} for row in rows])] if rows else []
    axis = f"Time since the landmark ({view.unit})"
    for number, start in enumerate(range(0, len(panels), _PANELS), 1):
        shown = panels[start : start + _PANELS]
        draw_curves(
            folder, f"{view.slug}-expected-{number}", shown, ("Observed", "Expected"), axis, [], competing=False
        )
    nets = {
        f"Net survival, {numbers.duration(horizon, view.unit)} on": view.rows(
            "population", measure="net-survival", horizon=horizon
        )
        for horizon in view.analysis.horizons
    }
    draw_quantiles(folder, f"{view.slug}-net", nets, view.groups, view.unit, dict.fromkeys(nets, NET))
