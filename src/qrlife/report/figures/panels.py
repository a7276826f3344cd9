"""Curves in a grid of panels, one a landmark, each above its numbers at risk."""

from collections.abc import Iterator, Sequence
from functools import partial

from qrlife.report import numbers
from qrlife.report.figures.curves import Panel, draw_levels, draw_panel, spaced_times
from qrlife.report.figures.lettering import axis_label, fitted, text_height, text_width
from qrlife.report.figures.style import (
    GREY,
    VERTICAL_AXIS,
    WIDTH,
    Drawing,
    Heading,
    Legend,
    Page,
    label_vertical_axis,
    marker,
    series,
)
from qrlife.report.rows import distinct, matching
from qrlife.results.rows import Row

# A figure cannot break across pages, so a tall one would leave much of the page before it blank.
_ON_A_SHEET = 6
_MOST_COUNTED = 6
_LINE = 0.105


def panel_drawings(
    name: str,
    panels: list[Panel],
    groups: Sequence[str],
    axis: str,
    *,
    variable: str = "",
    heading: Heading | None = None,
) -> Iterator[Drawing]:
    """They share the vertical axis. Many go on in further files: NAME-1, NAME-2 and so on."""
    panels = [panel for panel in panels if panel.rows]
    for number, start in enumerate(range(0, len(panels), _ON_A_SHEET), 1):
        shown = panels[start : start + _ON_A_SHEET]
        rows = [{"panel": panel.title, **row} for panel in shown for row in (*panel.rows, *panel.beside, *panel.risk)]
        yield Drawing(f"{name}-{number}", partial(_page, shown, groups, variable, axis), rows, heading)


def _page(panels: list[Panel], groups: Sequence[str], variable: str, axis: str) -> Page:
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    counted = len(groups) if len(groups) <= _MOST_COUNTED and any(panel.risk for panel in panels) else 0
    legend, height = Legend(groups, variable), 1.35 if len(panels) <= 3 else 1.0
    width = (WIDTH - VERTICAL_AXIS + 0.12) / columns
    inner = width - 0.5
    titles = [fitted(panel.title, width - 0.16, 7.5, bold=True) for panel in panels]
    label = axis_label(axis, inner + 0.4, 7, 2)
    above, below = 0.08 + max(text_height(title, 7.5) for title in titles), 0.24 + text_height(label, 7)
    step = above + height + below + (_LINE * (counted + 1) if counted else 0) + 0.04
    page = Page(legend.height + step * -(-len(panels) // columns))
    legend.draw(page, marked=bool(counted))
    drawn = []
    for number, panel in enumerate(panels):
        line, column = divmod(number, columns)
        left, top = VERTICAL_AXIS + column * width, legend.height + above + line * step
        axes = page.axes(left, top, inner, height)
        end = max(distinct(panel.risk, "time") or [row["time"] for row in panel.rows]) or 1.0
        draw_panel(axes, panel, groups, end)
        axes.set_xlim(0, end)
        if not column:
            label_vertical_axis(axes, panel.axis, height + 0.3)
        axes.set_title(titles[number], size=7.5, pad=4)
        axes.set_xlabel(label, size=7, labelpad=1.5)
        axes.tick_params(labelsize=7, labelleft=not column)
        if ticks := spaced_times(panel.risk, inner, 7):
            axes.set_xticks(ticks, [numbers.given(tick) for tick in ticks])
        risk = [row for row in panel.risk if row["time"] in ticks]
        if counted and risk:
            _counts(page, (left, top + height + below + _LINE / 2, inner / end), risk, groups)
        drawn.append(axes)
    limits = [limit for axes in drawn for limit in axes.get_ylim()]
    for axes, panel in zip(drawn, panels, strict=True):
        axes.set_ylim(min(limits), max(limits))
        draw_levels(axes, panel.levels, height)
    return page


def _counts(page: Page, place: tuple[float, float, float], risk: list[Row], groups: Sequence[str]) -> None:
    """`place` is the left, the top, and the inches to a unit of time."""
    left, top, scale = place
    margin = left - 0.08 - max(text_width(numbers.count(row["at_risk"]), 6.5) for row in risk) / 2
    page.text(margin - 0.03, top, "At risk", size=6.5, color=GREY, style="italic")
    for number, group in enumerate(groups):
        colour, line = series(number)["color"], top + _LINE * (number + 1)
        if rows := matching(risk, group=group):
            page.line([margin], [line], marker=marker(number), color=colour, markersize=3)
        for row in rows:
            page.text(
                left + scale * row["time"], line, numbers.count(row["at_risk"]), ha="center", size=6.5, color=GREY
            )
