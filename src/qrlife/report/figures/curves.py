"""Step curves by group with their bands, over a table of the numbers at risk in the KMunicate style."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from qrlife.report import numbers
from qrlife.report.figures.style import GREY, LINE, WIDTH, Drawing, Legend, Page, series, wrapped
from qrlife.report.rows import distinct, matching
from qrlife.results.rows import Row

_LEFT = 1.15
_RIGHT = 0.35
_COUNTS = {"at_risk": "At risk", "censored": "Censored", "events": "Events", "competing": "Competing"}
# Beyond this many groups the table keeps only the numbers at risk, and beyond the second it is left to the CSV file.
_FULL_TABLE = 8
_ANY_TABLE = 16
_WIDEST_BAND = 0.2


@dataclass(frozen=True)
class Panel:
    """`levels` are the heights of dotted lines, such as the quantiles. `beside` holds thin lines to compare with."""

    title: str
    axis: str
    rows: list[Row]
    levels: Sequence[float] = ()
    beside: Sequence[Row] = ()
    risk: Sequence[Row] = ()


def curve_drawings(
    name: str, panels: list[Panel], groups: Sequence[str], axis: str, risk: list[Row], *, competing: bool
) -> Iterator[Drawing]:
    """The panels share the time axis, and `groups` holds every declared level, so that each keeps its colour."""
    panels = [panel for panel in panels if panel.rows]
    if panels:
        rows = [{"panel": panel.title, **row} for panel in panels for row in panel.rows]
        yield Drawing(name, partial(_page, panels, groups, axis, risk, competing=competing), rows + risk)


def _page(panels: list[Panel], groups: Sequence[str], axis: str, risk: list[Row], *, competing: bool) -> Page:
    counted = distinct(risk, "group")
    counts = list(_COUNTS)[: 1 if len(counted) > _FULL_TABLE else 4 if competing else 3]
    if len(counts) > 1 and risk and "entered" in risk[0]:
        counts.append("entered")
    tabled = 0 < len(counted) <= _ANY_TABLE
    # Where there is a table, its own keys name the lines.
    legend = Legend(() if tabled else groups)
    table_height = len(counted) * ((len(counts) + (len(groups) > 1)) * LINE + 0.03) if tabled else 0
    height = 1.95 if len(panels) == 1 else 1.15 if table_height > 3 else 1.55
    page = Page(legend.height + len(panels) * (height + 0.3) + 0.42 + table_height)
    legend.draw(page)
    ticks = distinct(risk, "time")
    end = max(ticks or [row["time"] for panel in panels for row in panel.rows]) or 1.0
    for number, panel in enumerate(panels):
        axes = page.axes(_LEFT, legend.height + 0.16 + number * (height + 0.3), WIDTH - _LEFT - _RIGHT, height)
        draw_panel(axes, panel, groups, end)
        axes.set_title(wrapped(panel.title, 72, 1))
        axes.set_ylabel(panel.axis)
        axes.set_xlim(0, end)
        if ticks:
            axes.set_xticks(ticks, [numbers.given(tick) for tick in ticks])
        if number < len(panels) - 1:
            axes.tick_params(labelbottom=False)
        else:
            axes.set_xlabel(axis)
    if tabled:
        _draw_table(page, page.height - table_height + 0.04, risk, groups, counts, end)
    return page


def draw_panel(axes: Axes, panel: Panel, groups: Sequence[str], end: float) -> None:
    """Many bands, or wide ones, would run into a wash of colour. Bars at a few times then stand for them."""
    widths = [row["upper"] - row["lower"] for row in panel.rows if None not in (row.get("lower"), row.get("upper"))]
    shown = len(distinct(panel.rows, "group"))
    banded = shown == 1 or (shown == 2 and np.mean(widths or [0]) < _WIDEST_BAND)
    highest = max([0.05, *panel.levels])
    for number, group in enumerate(groups):
        rows = matching(panel.rows, group=group)
        if not rows:
            continue
        time, value, lower, upper = (
            np.array([row.get(key) for row in rows], dtype=float) for key in ("time", "value", "lower", "upper")
        )
        lower, upper = (np.where(np.isnan(limit), value, limit) for limit in (lower, upper))
        style = series(number)
        if banded:
            axes.fill_between(time, lower, upper, step="post", color=style["color"], alpha=0.13, lw=0)
        elif shown <= _FULL_TABLE:
            bars = end * (np.array([0.2, 0.5, 0.8]) + 0.022 * (number - (len(groups) - 1) / 2))
            bars = bars[(bars >= time[0]) & (bars <= time[-1])]
            steps = np.searchsorted(time, bars, side="right") - 1
            axes.vlines(bars, lower[steps], upper[steps], color=style["color"], linewidth=0.7, alpha=0.6)
        if beside := matching(panel.beside, group=group):
            axes.plot(*([row[key] for row in beside] for key in ("time", "value")), **style, linewidth=0.6)
        axes.plot(time, value, drawstyle="steps-post", **style)
        highest = max(highest, float(upper.max()))
    for level in panel.levels:
        axes.axhline(level, color=GREY, linewidth=0.7, linestyle=(0, (1, 2)))
        place = axes.get_yaxis_transform()
        axes.text(1.008, level, numbers.percent(level), transform=place, va="center", color=GREY, size=7)
    top = min(1.02, 1.06 * highest)
    axes.set_ylim(-0.015 * top, top)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}"))
    axes.grid(axis="y")


def _draw_table(page: Page, top: float, risk: list[Row], groups: Sequence[str], counts: list[str], end: float) -> None:
    for number, group in enumerate(groups):
        rows = matching(risk, group=group)
        if not rows:
            continue
        if len(groups) > 1:
            page.key(0.05, top, number, wrapped(group, 90, 1), size=7.5, weight="bold")
            top += LINE
        for key in counts:
            style = {"size": 7} if key == "at_risk" else {"size": 7, "color": GREY}
            page.text(0.05, top, _COUNTS.get(key, "Entered since"), **style)
            for row in rows:
                left = _LEFT + (WIDTH - _LEFT - _RIGHT) * row["time"] / end
                page.text(left, top, numbers.count(row[key]), ha="center", **style)
            top += LINE
        top += 0.03
