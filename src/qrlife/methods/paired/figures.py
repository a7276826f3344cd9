"""The curves of the second time, given each time of the first failure."""

from collections.abc import Iterator
from dataclasses import replace

from qrlife.report import wording
from qrlife.report.figures.curves import Panel
from qrlife.report.figures.headings import key_variable, origin_heading, survival_axis, time_axis
from qrlife.report.figures.panels import panel_drawings
from qrlife.report.figures.quantiles import quantile_drawings
from qrlife.report.figures.style import Drawing
from qrlife.report.rows import distinct
from qrlife.report.view import View
from qrlife.results.conditions import FIRST_EVENT


def drawings(view: View) -> Iterator[Drawing]:
    panels = [
        Panel(
            wording.cell_name({FIRST_EVENT.key: time}, view.unit),
            survival_axis(view.event),
            view.rows("curves", curve="conditional", **{FIRST_EVENT.key: time}),
        )
        for time in distinct(view.rows("estimates"), FIRST_EVENT.key)
    ]
    # These curves start at time 0, and not at a landmark.
    among = f"Among patients who had {view.first_event} at about the time that the panel names."
    heading = replace(origin_heading(view), among=f"{among} {view.restriction}".strip())
    yield from panel_drawings(
        "conditional", panels, view.groups, time_axis(view), variable=key_variable(view), heading=heading
    )
    yield from quantile_drawings(view)
