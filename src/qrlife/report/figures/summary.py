"""The figure of page one: a strip for each analysis and measure, with its effects or estimates."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import CARETLEFT, CARETRIGHT
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from qrlife.report import numbers
from qrlife.report.figures.style import ACCENT, GREY, WIDTH, Drawing, Page, wrapped
from qrlife.report.section import Section, summarised
from qrlife.report.values import Estimate, Strip
from qrlife.results.conditions import PLACE

_LINE, _TITLE, _AXIS, _LABELS = 0.17, 0.27, 0.23, 1.2


def summary_drawings(sections: list[Section]) -> Iterator[Drawing]:
    if not (strips := summarised(sections)[0]):
        return
    rows = [
        {"strip": strip.title, "line": label, "analysis": section.name}
        | {key: estimate.cell.get(key) for key in PLACE}
        | {"estimate": estimate.value, "lower": estimate.lower, "upper": estimate.upper}
        for section, strip in strips
        for label, estimates in strip.lines.items()
        for estimate in estimates
    ]
    yield Drawing("summary", partial(_page, strips), rows)


def _page(strips: list[tuple[Section, Strip]]) -> Page:
    pairs = [strips[start : start + 2] for start in range(0, len(strips), 2)]
    heights = [_TITLE + _AXIS + _LINE * max(len(strip.lines) for _, strip in pair) for pair in pairs]
    page, width = Page(sum(heights)), WIDTH / min(2, len(strips))
    for pair, top in zip(pairs, np.cumsum([0, *heights]), strict=False):
        for column, (section, strip) in enumerate(pair):
            left, labels = column * width, _LABELS * (1.6 if len(strips) == 1 else 1)
            title = wrapped(f"{section.number}. {strip.title[0].upper()}{strip.title[1:]}", int(width * 15.5), 2)
            page.text(left + 0.02, top + _TITLE - 0.03, title, size=7, weight="bold", va="bottom", linespacing=1)
            for number, label in enumerate(strip.lines):
                text = wrapped(label, int(labels * 21), 2)
                page.text(left + 0.06, top + _TITLE + _LINE * (number + 0.5), text, size=6, linespacing=0.9)
            _draw(page.axes(left + labels, top + _TITLE, width - labels - 0.2, _LINE * len(strip.lines)), strip)
    return page


def _draw(axes: Axes, strip: Strip) -> None:
    kinds = {estimate.kind for estimate in strip.estimates}
    is_log, scale = "ratio" in kinds, 100 if "probability" in kinds else 1

    def placed(value: float | None) -> float:
        return np.nan if value is None or (is_log and value <= 0) else np.log(value) if is_log else value

    def ends(estimate: Estimate) -> list[float]:
        return [placed(estimate.value), placed(estimate.lower), placed(estimate.upper)]

    values = [placed(strip.null), *(value for estimate in strip.estimates for value in ends(estimate))]
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    low, high = np.nan_to_num([low, high]) + np.array([-0.08, 0.08]) * (np.nan_to_num(high - low) or 1.0)
    for number, line in enumerate(strip.lines.values()):
        places = number + (np.arange(len(line)) - (len(line) - 1) / 2) * 0.75 / max(len(line), 1)
        style: dict[str, Any] = {"color": ACCENT, "markersize": 4 if len(line) == 1 else 2.5, "clip_on": False}
        for place, estimate in zip(places, line, strict=True):
            value, lower, upper = ends(estimate)
            if not np.isnan([lower, upper]).all():
                axes.plot([np.fmax(lower, low), np.fmin(upper, high)], [place] * 2, linewidth=0.8, **style)
                for limit, edge, arrow in ((lower, low, CARETLEFT), (upper, high, CARETRIGHT)):
                    axes.plot(edge if np.isnan(limit) else np.nan, place, marker=arrow, **style)
            axes.plot(value, place, "s", **style)
    if strip.null is not None:
        axes.axvline(placed(strip.null), color=GREY, linewidth=0.7)
    axes.set(xlim=(low, high), ylim=(len(strip.lines) - 0.5, -0.5), yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(FuncFormatter(lambda tick, _: numbers.given(round(tick * scale, 9))))
    if is_log:
        steps = np.arange(np.ceil(low / np.log(2)), high / np.log(2))
        steps = steps[steps % max(1, len(steps) // 3) == 0]
        axes.set_xticks(steps * np.log(2), [f"{2**step:.3g}" for step in steps])
    axes.tick_params(labelsize=6.5, length=2, pad=1.5)
    axes.spines["left"].set_visible(False)
