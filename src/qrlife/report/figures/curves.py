"""Step curves by group with their bands, over a table of the numbers at risk in the KMunicate style."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from qrlife.report import numbers
from qrlife.report.figures.lettering import fitted, text_height, text_width
from qrlife.report.figures.style import (
    GREY,
    LINE,
    WIDTH,
    Drawing,
    Heading,
    Legend,
    Page,
    key_label,
    label_vertical_axis,
    series,
)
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
    """`levels` are the heights of dotted lines, such as the quantiles. `beside` holds thin lines to compare with.

    The vertical axis of a panel that is `falling` from 100% need not reach down to zero.
    """

    title: str
    axis: str
    rows: list[Row]
    levels: Sequence[float] = ()
    beside: Sequence[Row] = ()
    risk: Sequence[Row] = ()
    falling: bool = False


def curve_drawings(
    name: str,
    panels: list[Panel],
    groups: Sequence[str],
    axis: str,
    risk: list[Row],
    *,
    competing: bool,
    variable: str = "",
    heading: Heading | None = None,
) -> Iterator[Drawing]:
    """The panels share the time axis, and `groups` holds every level of `variable`, so that each keeps its colour."""
    panels = [panel for panel in panels if panel.rows]
    if panels:
        rows = [{"panel": panel.title, **row} for panel in panels for row in panel.rows]
        page = partial(_page, panels, groups, variable, axis, risk, competing=competing)
        yield Drawing(name, page, rows + risk, heading)


def _page(
    panels: list[Panel], groups: Sequence[str], variable: str, axis: str, risk: list[Row], *, competing: bool
) -> Page:
    counted = distinct(risk, "group")
    counts = list(_COUNTS)[: 1 if len(counted) > _FULL_TABLE else 4 if competing else 3]
    if len(counts) > 1 and risk and "entered" in risk[0]:
        counts.append("entered")
    tabled = 0 < len(counted) <= _ANY_TABLE
    # Where there is a table, its own keys name the lines.
    legend = Legend(()) if tabled else Legend(groups, variable)
    keys = {group: key_label(variable, group, bold=True) for group in counted if variable or len(groups) > 1}
    table_height = 0.0
    if tabled:
        table_height = len(counted) * (len(counts) * LINE + 0.03) + sum(text_height(key, 7.5) for key in keys.values())
    height = 1.6 if len(panels) == 1 else 1.1
    page = Page(legend.height + len(panels) * (height + 0.3) + 0.32 + table_height)
    legend.draw(page)
    ticks = distinct(risk, "time")
    end = max(ticks or [row["time"] for panel in panels for row in panel.rows]) or 1.0
    for number, panel in enumerate(panels):
        axes = page.axes(_LEFT, legend.height + 0.16 + number * (height + 0.3), WIDTH - _LEFT - _RIGHT, height)
        draw_panel(axes, panel, groups, end)
        draw_levels(axes, panel.levels, height)
        axes.set_title(fitted(panel.title, WIDTH - _LEFT - 0.05, 8, 1, bold=True), size=8)
        label_vertical_axis(axes, panel.axis, height + 0.2)
        axes.set_xlim(0, end)
        if ticks:
            axes.set_xticks(ticks, [numbers.given(tick) for tick in ticks])
        if number < len(panels) - 1:
            axes.tick_params(labelbottom=False)
        else:
            axes.set_xlabel(fitted(axis, WIDTH - _LEFT - _RIGHT, 7.5, 1), size=7.5)
    if tabled:
        _draw_table(page, page.height - table_height, risk, groups, keys, counts, end)
    return page


def draw_panel(axes: Axes, panel: Panel, groups: Sequence[str], end: float) -> None:
    """Many bands, or wide ones, would run into a wash of colour. Bars at a few times then stand for them."""
    widths = [row["upper"] - row["lower"] for row in panel.rows if None not in (row.get("lower"), row.get("upper"))]
    shown = len(distinct(panel.rows, "group"))
    banded = shown == 1 or (shown == 2 and np.mean(widths or [0]) < _WIDEST_BAND)
    highest, lowest = max([0.05, *panel.levels]), min([0.95, *panel.levels])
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
        highest, lowest = max(highest, float(upper.max())), min(lowest, float(lower.min()))
    bottom, top = 0.0, min(1.0, 1.06 * highest)
    if panel.falling and lowest > 0.5:
        bottom = 1 - 1.06 * (1 - lowest)
    margin = 0.015 * (top - bottom)
    axes.set_ylim(bottom - margin, top + margin)
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}"))
    axes.grid(axis="y")


def draw_levels(axes: Axes, levels: Sequence[float], height: float) -> None:
    """Dotted lines, each with its label unless that would touch the one below. `height` is the axes', in inches."""
    bottom, top = axes.get_ylim()
    labelled = -np.inf
    for level in sorted(levels):
        axes.axhline(level, color=GREY, linewidth=0.7, linestyle=(0, (1, 2)))
        if (level - labelled) / (top - bottom) * height > LINE:
            place = axes.get_yaxis_transform()
            axes.text(1.008, level, numbers.percent(level), transform=place, va="center", color=GREY, size=6.5)
            labelled = level


def spaced_times(risk: Sequence[Row], inches: float, size: float) -> list[float]:
    """The times of the counts, thinned until no count or time touches its neighbour on an axis of this length."""
    times = distinct(risk, "time")
    texts = [*(numbers.count(row["at_risk"]) for row in risk), *map(numbers.given, times)]
    needed = 0.08 + max((text_width(text, size) for text in texts), default=0)
    return times[:: max(1, int(np.ceil(needed * (len(times) - 1) / inches)))]


def _draw_table(
    page: Page, top: float, risk: list[Row], groups: Sequence[str], keys: dict[str, str], counts: list[str], end: float
) -> None:
    times = spaced_times(risk, WIDTH - _LEFT - _RIGHT, 7)
    for number, group in enumerate(groups):
        rows = [row for row in matching(risk, group=group) if row["time"] in times]
        if not rows:
            continue
        if key_text := keys.get(group):
            page.key(0.05, top + text_height(key_text, 7.5) / 2, number, key_text, size=7.5, weight="bold")
            top += text_height(key_text, 7.5)
        for key in counts:
            style = {"size": 7} if key == "at_risk" else {"size": 7, "color": GREY}
            page.text(0.05, top + LINE / 2, _COUNTS.get(key, "Entered since"), **style)
            for row in rows:
                left = _LEFT + (WIDTH - _LEFT - _RIGHT) * row["time"] / end
                page.text(left, top + LINE / 2, numbers.count(row[key]), ha="center", **style)
            top += LINE
        top += 0.03
