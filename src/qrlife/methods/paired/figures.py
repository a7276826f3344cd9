"""The curves of the second time, given each time of the first failure."""

from pathlib import Path

from qrlife.report import wording
from qrlife.report.figures.curves import Panel
from qrlife.report.figures.panels import draw_panels
from qrlife.report.rows import distinct
from qrlife.report.view import View


def draw(view: View, folder: Path) -> None:
    panels = [
        Panel(
            wording.cell_name({"failed_at": time}, view.unit),
            "Still free of it (%)",
            view.rows("curves", curve="conditional", failed_at=time),
        )
        for time in distinct(view.rows("estimates"), "failed_at")
    ]
    draw_panels(folder, f"{view.slug}-conditional", panels, view.groups, f"Time ({view.unit})")
