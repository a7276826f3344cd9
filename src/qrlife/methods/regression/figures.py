"""The forest plot of the ratios."""

from pathlib import Path

from qrlife.report.figures.ratios import draw_ratios
from qrlife.report.view import View


def draw(view: View, folder: Path) -> None:
    draw_ratios(view, folder)
