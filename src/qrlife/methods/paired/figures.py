"""The curves of the second time, given each time of the first failure."""

from pathlib import Path

from qrlife.report import wording
from qrlife.report.figures.curves import Panel, draw_curves
from qrlife.report.rows import distinct
from qrlife.report.view import View


def draw(view: View, folder: Path) -> None:
    for number, failed_at in enumerate(distinct(view.rows("estimates"), "failed_at"), 1):
        title = wording.raised(wording.state([view.event]))
        panel = Panel(title, "Patients (%)", view.rows("curves", curve="conditional", failed_at=failed_at))
        name = f"{view.slug}-conditional-{number}"
        draw_curves(folder, name, [panel], view.groups, f"Time ({view.unit})", [], competing=False)
