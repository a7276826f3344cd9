"""A regression's ratios of remaining time, one block a term, across the landmarks."""

from pathlib import Path

from qrlife.report import wording
from qrlife.report.figures.forest import draw_forest
from qrlife.report.tables.ratios import by_term
from qrlife.report.view import View


def draw_ratios(view: View, folder: Path) -> None:
    blocks = {term: [(wording.cell_name(row, view.unit), row) for row in rows] for term, rows in by_term(view).items()}
    draw_forest(folder, f"{view.slug}-forest", blocks, "Ratio of remaining time (log scale)", view.interval)
