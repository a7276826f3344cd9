"""The curve of the non-terminal event, and the regression's ratios."""

from pathlib import Path

from qrlife.report import wording
from qrlife.report.figures.curves import Panel, draw_curves
from qrlife.report.figures.forest import draw_forest
from qrlife.report.rows import cells, matching
from qrlife.report.view import View


def draw(view: View, folder: Path) -> None:
    panel = Panel(f"Free of {view.first_event}", "Patients (%)", view.rows("curves", curve="nonterminal"))
    draw_curves(folder, f"{view.slug}-nonterminal", [panel], view.groups, f"Time ({view.unit})", [], competing=True)
    terms = [row for row in view.rows("coefficients") if row["term"] != "intercept"]
    blocks = {
        wording.cell_name(cell, view.unit): [
            (view.term(row | {"reference": None}), row) for row in matching(terms, **cell)
        ]
        for cell in cells(terms)
    }
    draw_forest(folder, f"{view.slug}-forest", blocks, "Ratio of remaining time (log scale)", view.interval)
