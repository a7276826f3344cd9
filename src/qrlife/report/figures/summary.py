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
from qrlife.report.section import Section
from qrlife.report.sentences.headlines import Strip, summarised
from qrlife.report.view import View
from qrlife.results.rows import Row

_LINE, _TITLE, _AXIS, _LABELS = 0.17, 0.27, 0.23, 1.2


def summary_drawings(sections: list[Section]) -> Iterator[Drawing]:
    if not (strips := summarised(sections)[0]):
        return
    keys = ("analysis", "event_free_to", "failed_at", "landmark", "quantile", "horizon", "estimate", "lower", "upper")
    rows = [
        {"strip": strip.title, "line": label, **{key: row.get(key) for key in keys}}
        for _, strip in strips
        for label, own in strip.lines.items()
        for row in own
    ]
    yield Drawing("summary", partial(_page, strips), rows)


def _page(strips: list[tuple[View, Strip]]) -> Page:
    pairs = [strips[start : start + 2] for start in range(0, len(strips), 2)]
    heights = [_TITLE + _AXIS + _LINE * max(len(strip.lines) for _, strip in pair) for pair in pairs]
    page, width = Page(sum(heights)), WIDTH / min(2, len(strips))
    for pair, top in zip(pairs, np.cumsum([0, *heights]), strict=False):
        for column, (view, strip) in enumerate(pair):
            left, labels = column * width, _LABELS * (1 + 0.6 * (len(strips) == 1))
            title = wrapped(f"{view.number}. {strip.title[0].upper()}{strip.title[1:]}", int(width * 15.5), 2)
            page.text(left + 0.02, top + _TITLE - 0.03, title, size=7, weight="bold", va="bottom", linespacing=1)
            for number, label in enumerate(strip.lines):
                text = wrapped(label, int(labels * 21), 2)
                page.text(left + 0.06, top + _TITLE + _LINE * (number + 0.5), text, size=6, linespacing=0.9)
            _draw(page.axes(left + labels, top + _TITLE, width - labels - 0.2, _LINE * len(strip.lines)), strip)
    return page


def _draw(axes: Axes, strip: Strip) -> None:
    def placed(value: float | None) -> float:
        return np.nan if value is None or (strip.log and value <= 0) else np.log(value) if strip.log else value

    def ends(row: Row) -> list[float]:
        return [placed(row[key]) for key in ("estimate", "lower", "upper")]

    values = [placed(strip.null), *(value for rows in strip.lines.values() for row in rows for value in ends(row))]
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    low, high = np.nan_to_num([low, high]) + np.array([-0.08, 0.08]) * (np.nan_to_num(high - low) or 1.0)
    for number, rows in enumerate(strip.lines.values()):
        places = number + (np.arange(len(rows)) - (len(rows) - 1) / 2) * 0.75 / max(len(rows), 1)
        style: dict[str, Any] = {"color": ACCENT, "markersize": 4 if len(rows) == 1 else 2.5, "clip_on": False}
        for place, row in zip(places, rows, strict=True):
            estimate, lower, upper = ends(row)
            if not np.isnan([lower, upper]).all():
                axes.plot([np.fmax(lower, low), np.fmin(upper, high)], [place] * 2, linewidth=0.8, **style)
                for limit, edge, arrow in ((lower, low, CARETLEFT), (upper, high, CARETRIGHT)):
                    axes.plot(edge if np.isnan(limit) else np.nan, place, marker=arrow, **style)
            axes.plot(estimate, place, "s", **style)
    if strip.null is not None:
        axes.axvline(placed(strip.null), color=GREY, linewidth=0.7)
    axes.set(xlim=(low, high), ylim=(len(strip.lines) - 0.5, -0.5), yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(FuncFormatter(lambda tick, _: numbers.given(round(tick * 100**strip.per_cent, 9))))
    if strip.log:
        steps = np.arange(np.ceil(low / np.log(2)), high / np.log(2))
        steps = steps[steps % max(1, len(steps) // 3) == 0]
        axes.set_xticks(steps * np.log(2), [f"{2**step:.3g}" for step in steps])
    axes.tick_params(labelsize=6.5, length=2, pad=1.5)
    axes.spines["left"].set_visible(False)
