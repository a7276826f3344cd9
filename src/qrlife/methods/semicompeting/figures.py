"""The curve of the non-terminal event, and the regression's ratios."""

from pathlib import Path

from qrlife.report.figures.curves import Panel, draw_curves
from qrlife.report.figures.ratios import draw_ratios
from qrlife.report.view import View


def draw(view: View, folder: Path) -> None:
    panel = Panel(f"Free of {view.first_event}", "Patients (%)", view.rows("curves", curve="nonterminal"))
    draw_curves(folder, f"{view.slug}-nonterminal", [panel], view.groups, f"Time ({view.unit})", [], competing=True)
    draw_ratios(view, folder)
