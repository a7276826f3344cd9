"""The cumulative incidence of each cause, stacked, with one panel for each landmark and group."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from qrlife.report import numbers, wording
from qrlife.report.figures.headings import landmark_heading, risk_axis, time_axis
from qrlife.report.figures.lettering import fitted, text_height
from qrlife.report.figures.style import VERTICAL_AXIS, WIDTH, Drawing, Legend, Page, label_vertical_axis, series
from qrlife.report.rows import matching
from qrlife.report.tables.causes import shown_causes
from qrlife.report.view import View
from qrlife.results.rows import Row

_ON_A_SHEET = 6
_HEIGHT = 1.25
_MONTH_STEPS = [1, 1.2, 2.4, 3, 6, 10]
# Neighbouring bands differ in pattern as well as in colour, so that grey print loses nothing.
_HATCHES = ("", "////", "....", "\\\\\\\\", "xxxx")

# A panel's title, and its points.
_Panel = tuple[str, list[Row]]


def cause_drawings(view: View) -> Iterator[Drawing]:
    panels = [
        (_title(view, landmark, group), rows)
        for landmark in view.analysis.landmarks
        for group in view.groups
        if (rows := view.rows("cause_curves", landmark=landmark, group=group))
    ]
    for number, start in enumerate(range(0, len(panels), _ON_A_SHEET), 1):
        shown = panels[start : start + _ON_A_SHEET]
        heading = landmark_heading(view, subject=f"{wording.raised(view.event)} by cause")
        points = [row for _, rows in shown for row in rows]
        yield Drawing(f"by-cause-{number}", partial(_page, view, shown), points, heading)


def _title(view: View, landmark: float, group: str) -> str:
    place = wording.cell_name({"landmark": landmark}, view.unit)
    return f"{place}; {wording.with_variable(view.group_label, group)}" if view.analysis.group else place


def _page(view: View, panels: list[_Panel]) -> Page:
    causes = shown_causes(view)
    columns = 3 if len(view.groups) % 3 == 0 or (len(view.groups) == 1 and len(panels) > 4) else min(len(panels), 2)
    width = (WIDTH - VERTICAL_AXIS + 0.12) / columns
    titles = [fitted(title, width - 0.2, 7.5, 3, bold=True) for title, _ in panels]
    above = 0.08 + max(text_height(title, 7.5) for title in titles)
    step = above + _HEIGHT + 0.45
    legend = Legend(causes, view.label(str(view.analysis.causes)))
    page = Page(legend.height + step * -(-len(panels) // columns))
    _draw_legend(page, legend)
    since = f"{view.unit.capitalize()} since the landmark" if any(view.analysis.landmarks) else time_axis(view)
    drawn = []
    for number, (_, rows) in enumerate(panels):
        line, column = divmod(number, columns)
        axes = page.axes(VERTICAL_AXIS + column * width, legend.height + above + line * step, width - 0.35, _HEIGHT)
        drawn.append((axes, _stack(axes, rows, causes)))
        axes.set_title(titles[number], size=7.5, pad=4)
        axes.set_xlabel(fitted(since, width - 0.1, 7, 1), size=7, labelpad=1.5)
        axes.set_xlim(0, max(view.analysis.horizons))
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=_MONTH_STEPS if view.unit == "months" else [1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: numbers.given(round(time, 9))))
        axes.tick_params(labelsize=7, labelleft=not column)
        if not column:
            label_vertical_axis(axes, risk_axis(view.event), _HEIGHT + 0.3)
    top = min(1.0, 1.08 * max(0.02, *(height for _, height in drawn)))
    for axes, _ in drawn:
        axes.set_ylim(0, top)
    return page


def _stack(axes: Axes, rows: list[Row], causes: list[str]) -> float:
    """Draw each cause on top of those before it, and return the greatest height."""
    times = np.array([row["time"] for row in matching(rows, cause=causes[0])])
    below = np.zeros(len(times))
    for number, cause in enumerate(causes):
        above = below + np.array([row["value"] for row in matching(rows, cause=cause)])
        axes.fill_between(times, below, above, step="post", **_fill(number))
        below = above
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}"))
    axes.grid(axis="y")
    return float(below.max())


def _fill(number: int) -> dict[str, Any]:
    colour = series(number)["color"]
    pale = 0.55 + 0.45 * np.array(to_rgb(colour))
    return {"facecolor": tuple(pale), "edgecolor": colour, "hatch": _HATCHES[number % len(_HATCHES)], "linewidth": 0.4}


def _draw_legend(page: Page, legend: Legend) -> None:
    """As `Legend.draw` does, with a sample of each band in place of a line."""
    if legend.title:
        page.text(0.02, legend.top / 2, legend.title, size=7.5)
    for number, label in enumerate(legend.labels):
        row, column = divmod(number, legend.columns)
        left, middle = 0.04 + column * legend.column_width, legend.top + legend.step * (row + 0.5)
        swatch = page.axes(left, middle - 0.05, 0.36, 0.1)
        swatch.set_axis_off()
        swatch.add_patch(Rectangle((0, 0), 1, 1, clip_on=False, **_fill(number)))
        page.text(left + 0.44, middle, label, size=7.5)
