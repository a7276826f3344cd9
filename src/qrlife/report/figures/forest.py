"""Ratios with their intervals, one line each, on a logarithmic axis."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.markers import CARETLEFT, CARETRIGHT
from matplotlib.ticker import NullLocator

from qrlife.report import numbers
from qrlife.report.figures.style import ACCENT, GREY, WIDTH, Drawing, Page, wrapped
from qrlife.results.rows import Row

SUBHEADING = "\u2003"
_LINES = 29
_LABEL_WIDTH = 44
_LEFT = 2.5
_RIGHT = 1.35
# The ticks to use while the axis ends below each ratio.
_TICKS: tuple[tuple[float, list[float]], ...] = (
    (2.2, [0.5, 0.67, 0.8, 1, 1.25, 1.5, 2]),
    (12, [0.1, 0.2, 0.5, 1, 2, 5, 10]),
    (np.inf, [0.02, 0.1, 0.3, 1, 3, 10, 50]),
)


def forest_drawings(
    name: str, blocks: Mapping[str, Sequence[tuple[str, Row | None]]], axis: str, interval: str
) -> Iterator[Drawing]:
    """`blocks` maps a heading to its labelled rows, where None and a label after SUBHEADING make a subheading.

    Long plots go on in further files: NAME-1, NAME-2 and so on.
    """
    sheets: list[list[tuple[str, Row | None]]] = [[]]
    for heading, block in blocks.items():
        for start in range(0, len(block), _LINES):
            if sheets[-1] and len(sheets[-1]) + len(block) - start >= _LINES:
                sheets.append([])
            sheets[-1] += [(heading, None), *block[start : start + _LINES]]
    for number, lines in enumerate(sheets, 1):
        rows = [row for _, row in lines if row is not None]
        if values := [row[key] for row in rows for key in ("ratio", "ratio_lower", "ratio_upper") if row.get(key)]:
            yield Drawing(f"{name}-{number}", partial(_page, lines, values, axis, interval), rows)


def _page(lines: list[tuple[str, Row | None]], values: list[float], axis: str, interval: str) -> Page:
    reach = float(np.clip(1.1 * np.abs(np.log(values)).max(), np.log(1.3), np.log(50)))
    low, high = np.exp(-reach), np.exp(reach)
    step = 0.26 if any(row and len(label) > _LABEL_WIDTH for label, row in lines) else 0.19
    page = Page(step * len(lines) + 0.75)
    axes = page.axes(_LEFT, 0.25, WIDTH - _LEFT - _RIGHT, step * len(lines))
    page.text(WIDTH - 0.02, 0.12, f"Ratio ({interval})", ha="right", weight="bold", size=7.5)
    for number, (label, row) in enumerate(lines):
        top = 0.25 + step * (number + 0.5)
        if row is None:
            style = {"style": "italic"} if label.startswith(SUBHEADING) else {"weight": "bold"}
            page.text(0.02, top, wrapped(label.lstrip(SUBHEADING), 88, 1), size=7.5, backgroundcolor="white", **style)
            continue
        page.text(0.14, top, wrapped(label, _LABEL_WIDTH, 2), size=7, linespacing=1)
        if not row.get("ratio"):
            known = [row.get(key) and numbers.significant(row[key]) for key in ("ratio_lower", "ratio_upper")]
            said = "0" if row.get("ratio") == 0 else numbers.limits(*known) if any(known) else "not estimable"
            page.text(WIDTH - 0.02, top, said, ha="right", size=7, color=GREY)
            continue
        lower, upper = row["ratio_lower"], row["ratio_upper"]
        page.text(WIDTH - 0.02, top, numbers.ratio_interval(row["ratio"], lower, upper), ha="right", size=7)
        if lower is not None or upper is not None:
            ends = (max(lower or 0, low), min(upper or np.inf, high))
            axes.plot(ends, [number] * 2, color=ACCENT, linewidth=1)
            for end, edge, arrow in zip(ends, (low, high), (CARETLEFT, CARETRIGHT), strict=True):
                if end == edge:
                    axes.plot(end, number, marker=arrow, color=ACCENT, markersize=4, clip_on=False)
        face = "white" if lower is None and upper is None else ACCENT
        axes.plot(row["ratio"], number, "s", color=ACCENT, markerfacecolor=face, markersize=4)
    axes.axvline(1, color=GREY, linewidth=0.7)
    axes.set(xscale="log", xlim=(low, high), ylim=(len(lines) - 0.5, -0.5), yticks=[], xlabel=axis)
    ticks = next(choice for most, choice in _TICKS if high < most)
    ticks = [tick for tick in ticks if low <= tick <= high]
    axes.set_xticks(ticks, [numbers.given(tick) for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.spines["left"].set_visible(False)
    return page
