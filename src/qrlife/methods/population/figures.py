"""The excess by period and its ratios, observed and expected survival, and net survival against the landmark."""

from collections.abc import Iterator
from dataclasses import replace

from qrlife.methods.population.period_figure import period_drawings
from qrlife.report import numbers, wording
from qrlife.report.figures.curves import Panel
from qrlife.report.figures.forest import forest_drawings
from qrlife.report.figures.headings import key_variable, landmark_heading
from qrlife.report.figures.panels import panel_drawings
from qrlife.report.figures.quantiles import NET, against_landmark
from qrlife.report.figures.style import Drawing
from qrlife.report.view import View
from qrlife.results.rows import Row


def drawings(view: View) -> Iterator[Drawing]:
    yield from excess_drawings(view)
    yield from period_drawings(view)
    panels = [
        Panel(
            wording.cell_name({"landmark": landmark}, view.unit),
            "Alive (%)",
            view.rows("curves", landmark=landmark, curve="observed"),
            beside=view.rows("curves", landmark=landmark, curve="expected"),
        )
        for landmark in view.analysis.landmarks
    ]
    heading = landmark_heading(view, subject="Observed survival, and that of the general population (thin lines)")
    since = f"{view.unit.capitalize()} since the landmark"
    yield from panel_drawings("expected", panels, view.groups, since, variable=key_variable(view), heading=heading)
    nets = {
        f"Net survival, {numbers.duration(horizon, view.unit)} on": view.rows(
            "population", measure="net-survival", horizon=horizon
        )
        for horizon in view.analysis.horizons
    }
    yield from against_landmark(view, "net", nets, dict.fromkeys(nets, NET))


def excess_drawings(view: View) -> Iterator[Drawing]:
    blocks: dict[str, list[tuple[str, Row | None]]] = {}
    for row in view.rows("excess_ratios"):
        ratio = {"ratio": row["estimate"], "ratio_lower": row["lower"], "ratio_upper": row["upper"]}
        blocks.setdefault(wording.cell_name(row, view.unit), []).append((view.term(row), row | ratio))
    heading = landmark_heading(view, subject="What changes the excess of deaths over the general population")
    for drawing in forest_drawings("excess", blocks, "Excess hazard ratio (log scale)", view.interval):
        yield replace(drawing, heading=heading)
