"""The two pictures of the validation report."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from qrlife.report.figures.style import GREY, PALE, Page, marker, series, styled
from qrlife.report.markup import Figure
from qrlife.results.rows import Row
from qrlife.stats.inference.centres import INFERENCES
from qrlife.validation.scenario import COMPARISONS, ScenarioTable
from qrlife.validation.summary import Summary

REGISTRIES = Figure(
    "registries",
    "False positives and coverage by the number of centres, with one mark a scenario and landmark. "
    "Shading marks the targets for the default small-sample inference. The left scale is the square root.",
    "Dot plots of false positives and of coverage against the number of centres, for three inferences.",
)
PRINTED = Figure(
    "printed",
    "Each printed rate against qrlife's. Crosses are the cells that are flagged.",
    "Scatter plots of simulated against printed false positives, power and coverage.",
)
_TITLES = {"size": "False positives (%)", "power": "Power (%)", "coverage": "Coverage of 95% intervals (%)"}


def draw_figures(tables: list[ScenarioTable], rows: list[Summary], folder: Path) -> None:
    known = [row for row in rows if row.value is not None]
    with styled():
        for table in tables:
            if table.name == COMPARISONS:
                _registries(table, [row for row in known if row.table == table.name], folder)
        _printed([row for row in known if row.printed is not None and row.measure in _TITLES], folder)


def _registries(table: ScenarioTable, rows: list[Summary], folder: Path) -> None:
    centres = {scenario.name: scenario.parameters["centres"] for scenario in table.scenarios}
    counts = sorted(set(centres.values()))
    page, data = Page(3.4), list[Row]()
    for panel, measure in enumerate(("size", "coverage")):
        axes = page.axes(0.45 + 3.25 * panel, 0.55, 2.75, 2.4)
        for number, inference in enumerate(INFERENCES):
            for place, count in enumerate(counts):
                plotted = [r for r in rows if (r.measure, r.method, centres[r.scenario]) == (measure, inference, count)]
                spread = place + 0.28 * (number - 1) + np.linspace(-0.08, 0.08, len(plotted))
                _dots(axes, list(spread), [100 * (row.value or 0) for row in plotted], number)
                low, high = plotted[0].low, plotted[0].high
                if low is not None and high is not None:
                    axes.fill_between([place - 0.5, place + 0.5], 100 * low, 100 * high, color=PALE, lw=0)
                data += [_numbers(row) for row in plotted]
        axes.axhline(5 if measure == "size" else 95, color=GREY, linewidth=0.6)
        axes.set_xticks(range(len(counts)), [str(count) for count in counts])
        axes.set(xlabel="Centres", title=_TITLES[measure], xlim=(-0.5, len(counts) - 0.5))
        if measure == "size":
            axes.set_yscale("function", functions=(lambda rate: np.sqrt(np.maximum(rate, 0)), np.square))
            axes.set(ylim=(0, 100), yticks=[0, 1, 5, 10, 20, 40, 60, 80, 100])
        else:
            axes.set_ylim(top=100)
    for number, inference in enumerate(INFERENCES):
        page.line([0.5 + 1.6 * number], [0.12], marker=marker(number), markersize=4, color=series(number)["color"])
        page.text(0.6 + 1.6 * number, 0.12, f"{inference} (default)" if number == 0 else inference)
    page.save(folder, REGISTRIES.key, data)


def _printed(rows: list[Summary], folder: Path) -> None:
    measures = [measure for measure in _TITLES if any(row.measure == measure for row in rows)]
    if not measures:
        return
    page = Page(2.5)
    for panel, measure in enumerate(measures):
        axes = page.axes(0.5 + 2.13 * panel, 0.3, 1.68, 1.68)
        for flagged in (False, True):
            plotted = [row for row in rows if (row.measure, row.flagged) == (measure, flagged)]
            points = [100 * (row.printed or 0) for row in plotted], [100 * (row.value or 0) for row in plotted]
            axes.plot(*points, "x" if flagged else "o", markersize=4 if flagged else 2, color=series(flagged)["color"])
        limits = min(axes.get_xlim()[0], axes.get_ylim()[0]), max(axes.get_xlim()[1], axes.get_ylim()[1])
        axes.plot(limits, limits, color=GREY, linewidth=0.6)
        axes.set(xlim=limits, ylim=limits, xlabel="Printed", ylabel="" if panel else "qrlife")
        axes.set_title(_TITLES[measure].replace(" of 95% intervals", ""))
    page.save(folder, PRINTED.key, [{**_numbers(row), "printed": row.printed} for row in rows])


def _dots(axes: Axes, places: list[float], values: list[float], number: int) -> None:
    colour = series(number)["color"]
    axes.plot(places, values, marker(number), markersize=3, markeredgewidth=0, color=colour, clip_on=False)


def _numbers(row: Summary) -> Row:
    return {"scenario": row.scenario, "measure": row.measure, "method": row.method, "at": row.at, "value": row.value}
