"""The curve of the non-terminal event, and the regression's ratios."""

from collections.abc import Iterator

from qrlife.report.figures.curves import Panel, curve_drawings
from qrlife.report.figures.quantiles import quantile_drawings
from qrlife.report.figures.ratios import ratio_drawings
from qrlife.report.figures.style import Drawing
from qrlife.report.view import View


def drawings(view: View) -> Iterator[Drawing]:
    yield from quantile_drawings(view)
    panel = Panel(f"Free of {view.first_event}", "Patients (%)", view.rows("curves", curve="nonterminal"))
    yield from curve_drawings("nonterminal", [panel], view.groups, f"Time ({view.unit})", [], competing=True)
    yield from ratio_drawings(view)
