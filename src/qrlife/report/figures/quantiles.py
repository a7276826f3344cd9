"""An estimate, such as the residual quantile, against the landmark, by group."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import CARETDOWN, CARETUP
from matplotlib.ticker import FuncFormatter

from qrlife.report import numbers, wording
from qrlife.report.figures.headings import key_variable
from qrlife.report.figures.lettering import fitted, text_height, text_width
from qrlife.report.figures.style import (
    GREY,
    VERTICAL_AXIS,
    WIDTH,
    Drawing,
    Legend,
    Page,
    label_vertical_axis,
    marker,
    series,
)
from qrlife.report.rows import distinct, matching
from qrlife.report.view import View
from qrlife.results.rows import Row

# The only share that can pass 100%.
NET = "Net survival (%)"


def quantile_drawings(view: View) -> Iterator[Drawing]:
    """The quantiles against the landmark, unless there is only one point to show."""
    between = [
        row | {"landmark": row["time"], "estimate": row["value"], "between": True}
        for row in view.rows("curves", curve="by_landmark")
        if row["time"] not in view.analysis.landmarks
    ]
    panels: dict[str, list[Row]] = {}
    for row in view.leading() + between:
        title = wording.cell_name(row | {"landmark": None}, view.unit)
        panels.setdefault(title, []).append(row)
    if len(view.analysis.landmarks) > 1 or view.analysis.condition:
        yield from against_landmark(view, "quantiles", panels, {})


def against_landmark(view: View, name: str, panels: dict[str, list[Row]], labels: dict[str, str]) -> Iterator[Drawing]:
    """One panel a title. Those in which nothing could be estimated are left out.

    Rows marked `between` lie between the landmarks of the plan. They shape the line and the band, and get no marker.
    `labels` names the vertical axis of each panel that shows no quantile. That of a share ends in "(%)".
    """
    panels = {title: rows for title, rows in panels.items() if any(row["estimate"] is not None for row in rows)}
    if panels:
        shown = [row for rows in panels.values() for row in rows]
        axes = dict.fromkeys(panels, f"Remaining time to {view.event} ({view.unit})") | labels
        yield Drawing(name, partial(_page, view, panels, axes), shown)


def _page(view: View, panels: dict[str, list[Row]], labels: dict[str, str]) -> Page:
    points = max(len(matching(rows, between=None)) for rows in panels.values())
    columns = 2 if len(panels) > 1 and (points <= 16 or len(panels) > 4) else 1
    lines = -(-len(panels) // columns)
    legend = Legend(view.groups, key_variable(view))
    width, height = WIDTH / columns, 1.35 if lines == 1 else 1.0
    inner = width - VERTICAL_AXIS - 0.15
    titles = {title: fitted(title, inner + 0.1, 7.5, bold=True) for title in panels}
    above = 0.12 + max(text_height(title, 7.5) for title in titles.values())
    step = above + height + 0.42
    page = Page(legend.height + lines * step)
    legend.draw(page, marked=True)
    for number, (title, rows) in enumerate(panels.items()):
        line, column = divmod(number, columns)
        axes = page.axes(column * width + VERTICAL_AXIS, legend.height + line * step + above, inner, height)
        is_share = labels[title].endswith("(%)")
        _draw_panel(axes, rows, view.groups, 1.0 if is_share and labels[title] != NET else np.inf, inner)
        axes.set_title(titles[title], size=7.5)
        axes.set_xlabel(f"Landmark ({view.unit})", size=7.5, labelpad=2)
        axes.tick_params(labelsize=7)
        label_vertical_axis(axes, labels[title], height + 0.3)
        if labels[title] == NET:
            axes.axhline(1, color=GREY, linewidth=0.7, linestyle=(0, (1, 2)))
            axes.set_ylim(0, max(1.08, axes.get_ylim()[1]))
        if is_share:
            axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}"))
    return page


def _draw_panel(axes: Axes, rows: list[Row], groups: Sequence[str], highest: float, inches: float) -> None:
    landmarks = sorted(distinct(matching(rows, between=None), "landmark"))
    start, end = (extreme(row["landmark"] for row in rows) for extreme in (min, max))
    span = (end - start) or 1.0
    gap = min(np.diff(landmarks), default=span)
    spacing = min(0.6 * gap / len(groups), (0.025 if end > start else 0.15) * span)
    top = min(1.12 * max(row[key] or 0 for row in rows for key in ("estimate", "lower", "upper")) or 1.0, highest)
    for number, group in enumerate(groups):
        group_rows = sorted(matching(rows, group=group), key=lambda row: row["landmark"])
        shift = spacing * (number - (len(groups) - 1) / 2)
        _draw_group(axes, group_rows, number, shift, top, band=len(groups) == 1)
    margin = max(0.08 * span, spacing * len(groups) * 0.7) if end > start else max(0.5, spacing * len(groups))
    axes.set_xlim(start - margin, end + margin)
    room = 0.05 + max((text_width(numbers.given(landmark), 7) for landmark in landmarks), default=0)
    if gap / (span + 2 * margin) * inches > room and (start, end) == (landmarks[0], landmarks[-1]):
        axes.set_xticks(landmarks, [numbers.given(landmark) for landmark in landmarks])
    axes.set_ylim(0, top)
    axes.grid(axis="y")


def _draw_group(axes: Axes, rows: list[Row], number: int, shift: float, top: float, *, band: bool) -> None:
    place, estimate, lower, upper = (
        np.array([row[key] for row in rows], dtype=float) for key in ("landmark", "estimate", "lower", "upper")
    )
    place += shift
    style, planned = series(number), np.array([not row.get("between") for row in rows])
    colour = style["color"]
    limited = ~np.isnan(estimate) & ~(np.isnan(lower) & np.isnan(upper))
    low, high = np.nan_to_num(lower, nan=0), np.nan_to_num(upper, nan=top)
    if band:
        axes.fill_between(
            place, low, high, where=(~np.isnan(lower + upper)).tolist(), color=colour, alpha=0.09, linewidth=0
        )
    axes.plot(place, estimate, linewidth=1.1, **style)
    axes.plot(place[planned], estimate[planned], marker(number), color=colour, markersize=4)
    barred = planned & limited
    axes.vlines(place[barred], low[barred], high[barred], color=colour, linewidth=0.8)
    for marked, height, shape in (
        (barred & np.isnan(lower), 0, CARETDOWN),
        (barred & np.isnan(upper), top, CARETUP),
        (planned & np.isnan(estimate), top, "x"),
    ):
        axes.plot(place[marked], [height] * marked.sum(), ls="", marker=shape, color=colour, ms=4, clip_on=False)
