"""The mortality ratio and the excess rate in each period, beside the line of the general population."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import CARETDOWN
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from qrlife.methods.population.period_report import EXCESS_RATE, excess_rates, period_axis, period_name
from qrlife.report import numbers, wording
from qrlife.report.figures.headings import key_variable
from qrlife.report.figures.lettering import text_width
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
from qrlife.report.view import View
from qrlife.results.rows import Row

_HEIGHT = 1.9


def period_drawings(view: View) -> Iterator[Drawing]:
    """At the landmark that the report leads with. The table has every landmark."""
    cell = view.analysis.leading_cell
    rows = view.rows("population_periods", landmark=cell["landmark"])
    if any(row["smr"] is not None for row in rows):
        by = f", by {wording.lowered(view.group_label)}" if view.analysis.group else ""
        among = f"{view.population(cell)}. The dotted lines are the level of the general population."
        heading = Heading(f"Deaths beside those expected in each period of follow-up{by}", among)
        yield Drawing("periods", partial(_page, view, rows), rows, heading)


def _page(view: View, rows: list[Row]) -> Page:
    names = list(dict.fromkeys(map(period_name, rows)))
    legend, inner = Legend(view.groups, key_variable(view)), WIDTH / 2 - VERTICAL_AXIS - 0.05
    widest = max(text_width(name, 7) for name in names)
    is_crowded = (widest + 0.04) * len(names) > inner
    page = Page(legend.height + _HEIGHT + 0.5 + (widest if is_crowded else 0))
    legend.draw(page, marked=True)
    by_group = [[row for row in rows if row["group"] == group] for group in view.groups]
    ratios = [[[row["smr"], row["smr_lower"], row["smr_upper"]] for row in periods] for periods in by_group]
    rates = [[excess_rates(view, row) for row in periods] for periods in by_group]
    panels = (("Mortality ratio (log scale)", ratios, 1), (EXCESS_RATE, rates, 0))
    for column, (label, values, population) in enumerate(panels):
        axes = page.axes(column * WIDTH / 2 + VERTICAL_AXIS, legend.height + 0.05, inner, _HEIGHT)
        _draw_panel(axes, values, population)
        axes.set_xticks(range(len(names)), names, rotation=90 if is_crowded else 0)
        axes.set_xlim(-0.5, len(names) - 0.5)
        axes.set_xlabel(period_axis(view, rows[0]["landmark"]), size=7.5, labelpad=2)
        axes.tick_params(labelsize=7)
        label_vertical_axis(axes, label, _HEIGHT)
    return page


def _draw_panel(axes: Axes, values: Sequence[Sequence[Sequence[float | None]]], population: float) -> None:
    """`values` hold an estimate and its limits for each group and period. A ratio of 0 is an arrow on the axis."""
    table, floor = np.array(values, dtype=float), -np.inf
    if population:
        positive = np.append(table[table > 0], population)
        floor, ceiling = max(positive.min(), 0.05) / 1.3, positive.max() * 1.3
        axes.set(yscale="log", ylim=(floor, ceiling))
        steps = (1, 1.5, 2, 3, 5, 7) if ceiling < 8 * floor else (1, 2, 5) if ceiling < 1000 * floor else (1,)
        axes.yaxis.set_major_locator(LogLocator(subs=steps, numticks=20))
        axes.yaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter(FuncFormatter(lambda ratio, _: numbers.given(ratio)))
    axes.axhline(population, color=GREY, linewidth=0.9, linestyle=(0, (1, 2)))
    for number, periods in enumerate(np.maximum(table, floor)):
        estimate, lower, upper = periods.T
        place = np.arange(len(periods)) + min(0.5 / len(table), 0.12) * (number - (len(table) - 1) / 2)
        style, shown = series(number), estimate > floor
        axes.plot(place, estimate, linewidth=1.0, **style)
        axes.plot(place[shown], estimate[shown], marker(number), color=style["color"], markersize=4)
        axes.vlines(place, lower, upper, color=style["color"], linewidth=0.8)
        if (below := lower == floor).any():
            axes.plot(place[below], lower[below], ls="", marker=CARETDOWN, color=style["color"], ms=4, clip_on=False)
    axes.grid(axis="y")
