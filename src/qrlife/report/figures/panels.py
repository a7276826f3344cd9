"""Curves in a grid of panels, one a landmark, each above its numbers at risk."""

from collections.abc import Iterator, Sequence
from functools import partial

from qrlife.report import numbers
from qrlife.report.figures.curves import Panel, draw_panel
from qrlife.report.figures.style import GREY, WIDTH, Drawing, Legend, Page, marker, series, wrapped
from qrlife.report.rows import distinct, matching
from qrlife.results.rows import Row

_ON_A_SHEET = 9
_MOST_COUNTED = 6
_LINE = 0.105


def panel_drawings(name: str, panels: list[Panel], groups: Sequence[str], axis: str) -> Iterator[Drawing]:
    """They share the vertical axis. Many go on in further files: NAME-1, NAME-2 and so on."""
    panels = [panel for panel in panels if panel.rows]
    for number, start in enumerate(range(0, len(panels), _ON_A_SHEET), 1):
        shown = panels[start : start + _ON_A_SHEET]
        rows = [{"panel": panel.title, **row} for panel in shown for row in (*panel.rows, *panel.beside, *panel.risk)]
        yield Drawing(f"{name}-{number}", partial(_page, shown, groups, axis), rows)


def _page(panels: list[Panel], groups: Sequence[str], axis: str) -> Page:
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    counted = len(groups) if len(groups) <= _MOST_COUNTED and any(panel.risk for panel in panels) else 0
    legend, height = Legend(groups), 1.45 if len(panels) <= 3 else 1.15
    step, width = height + 0.62 + _LINE * counted, (WIDTH - 0.45) / columns
    page = Page(legend.height + step * -(-len(panels) // columns))
    legend.draw(page, marked=bool(counted))
    drawn = []
    for number, panel in enumerate(panels):
        line, column = divmod(number, columns)
        left, top, inner = 0.6 + column * width, legend.height + 0.18 + line * step, width - 0.46
        axes = page.axes(left, top, inner, height)
        times = distinct(panel.risk, "time")
        end = max(times or [row["time"] for row in panel.rows]) or 1.0
        draw_panel(axes, panel, groups, end)
        axes.set(xlim=(0, end), ylabel="" if column else panel.axis)
        axes.set_title(wrapped(panel.title, 96 // columns - 4, 1), size=8)
        axes.set_xlabel(axis, size=7, labelpad=1.5)
        axes.tick_params(labelsize=7, labelleft=not column)
        if ticks := times[:: 1 + (len(times) > 5 and columns > 1)]:
            axes.set_xticks(ticks, [numbers.given(tick) for tick in ticks])
        risk = [row for row in panel.risk if row["time"] in ticks]
        _counts(page, (left, top + height + 0.42, inner / end), risk, groups[:counted])
        drawn.append(axes)
    highest = max(axes.get_ylim()[1] for axes in drawn)
    for axes in drawn:
        axes.set_ylim(-0.015 * highest, highest)
    return page


def _counts(page: Page, place: tuple[float, float, float], risk: list[Row], groups: Sequence[str]) -> None:
    """`place` is the left, the top, and the inches to a unit of time."""
    left, top, scale = place
    for number, group in enumerate(groups):
        colour, line = series(number)["color"], top + _LINE * number
        if rows := matching(risk, group=group):
            page.line([left - 0.27], [line], marker=marker(number), color=colour, markersize=3)
        for row in rows:
            page.text(
                left + scale * row["time"], line, numbers.count(row["at_risk"]), ha="center", size=6.5, color=GREY
            )
