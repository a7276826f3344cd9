"""A regression's ratios of remaining time, one block a term, across the landmarks."""

from collections.abc import Iterator

from qrlife.report import wording
from qrlife.report.figures.forest import forest_drawings
from qrlife.report.figures.style import Drawing
from qrlife.report.tables.ratios import by_term
from qrlife.report.view import View


def ratio_drawings(view: View) -> Iterator[Drawing]:
    blocks = {term: [(wording.cell_name(row, view.unit), row) for row in rows] for term, rows in by_term(view).items()}
    return forest_drawings("forest", blocks, f"Ratio of remaining time to {view.event} (log scale)", view.interval)
