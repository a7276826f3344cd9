"""How long patients were followed, and how large the centres are."""

import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

from qrlife.report import numbers
from qrlife.report.figures.style import ACCENT, GREY, Page
from qrlife.results.rows import Row

_BARS = 100


def follow_up_page(curve: list[Row], bins: list[Row], unit: str) -> Page:
    page = Page(2.5)
    left, right = page.axes(0.6, 0.3, 2.5, 1.72), page.axes(3.9, 0.3, 2.5, 1.72)
    time, share = ([row[key] for row in curve] for key in ("time", "value"))
    left.plot(time, 100 * np.array(share), drawstyle="steps-post", color=ACCENT)
    left.set(ylim=(-1.5, 102), ylabel="Still followed (%)", title="Reverse Kaplan-Meier")
    edges = [bins[0]["from"], *(row["to"] for row in bins)]
    censored, events = (np.array([row[key] for row in bins]) for key in ("censored", "events"))
    right.stairs(censored + events, edges, fill=True, color="#b9c6d3", label="Any event")
    right.stairs(censored, edges, fill=True, color=ACCENT, label="Censored")
    right.set(ylabel="Patients", title="Observed times", ylim=(0, 1.3 * (censored + events).max()))
    right.legend(frameon=False, fontsize=7, ncols=2, loc="upper right", borderpad=0, columnspacing=1, handlelength=1.2)
    right.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    right.yaxis.set_major_formatter(FuncFormatter(lambda value, _: numbers.count(value)))
    for axes in (left, right):
        axes.set(xlim=(0, edges[-1]), xlabel=f"Time ({unit})")
        axes.grid(axis="y")
    return page


def centres_page(sizes: list[Row]) -> Page:
    """`sizes` gives the number of centres of each size, largest first. No centre is named."""
    page = Page(1.9)
    axes = page.axes(0.75, 0.1, 5.6, 1.33)
    patients, centres = (np.array([row[key] for row in sizes]) for key in ("patients", "centres"))
    total = int(centres.sum())
    if total <= _BARS:
        axes.bar(np.arange(1, total + 1), np.repeat(patients, centres), color=ACCENT, width=0.75)
    else:
        axes.stairs(patients, 0.5 + np.concatenate(([0], np.cumsum(centres))), fill=True, color=ACCENT)
    axes.axhline(patients @ centres / total, color=GREY, linewidth=0.8, linestyle="--")
    axes.set(xlim=(0.4, total + 0.6), xlabel="Centres, from largest to smallest", ylabel="Patients")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, nbins="auto", steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: numbers.count(value)))
    axes.grid(axis="y")
    return page
