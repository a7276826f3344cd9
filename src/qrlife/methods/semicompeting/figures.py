"""The curve of the non-terminal event, and the regression's ratios."""

from collections.abc import Iterator

from qrlife.report import wording
from qrlife.report.figures.curves import Panel, curve_drawings
from qrlife.report.figures.headings import key_variable, origin_heading, time_axis
from qrlife.report.figures.quantiles import quantile_drawings
from qrlife.report.figures.ratios import ratio_drawings
from qrlife.report.figures.style import Drawing
from qrlife.report.view import View


def drawings(view: View) -> Iterator[Drawing]:
    yield from quantile_drawings(view)
    title = f"Free of {view.first_event}"
    panel = Panel(title, f"{title} (%)", view.rows("curves", curve="nonterminal"))
    heading = origin_heading(view, subject=f"{wording.raised(view.first_event)}, if {view.event} did not intervene")
    yield from curve_drawings(
        "nonterminal",
        [panel],
        view.groups,
        time_axis(view),
        [],
        competing=True,
        variable=key_variable(view),
        heading=heading,
    )
    yield from ratio_drawings(view)
