"""The residual quantile against the landmark, by group."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import CARETDOWN, CARETUP

from qrlife.report import numbers
from qrlife.report.figures.style import WIDTH, Legend, Page, marker, series, wrapped
from qrlife.report.rows import distinct, matching
from qrlife.tables import Row


def draw_quantiles(folder: Path, name: str, panels: dict[str, list[Row]], groups: Sequence[str], unit: str) -> None:
    """One panel a title. Those in which nothing could be estimated are left out."""
    panels = {title: rows for title, rows in panels.items() if any(row["estimate"] is not None for row in rows)}
    if not panels:
        return
    points = max(len(rows) for rows in panels.values())
    columns = 2 if len(panels) > 1 and (points <= 16 or len(panels) > 4) else 1
    lines = -(-len(panels) // columns)
    legend = Legend(groups)
    width, height = WIDTH / columns, min(2.6, (8.2 - legend.height) / lines) if lines < 6 else 1.6
    page = Page(legend.height + lines * height)
    legend.draw(page, marked=True)
    for number, (title, rows) in enumerate(panels.items()):
        line, column = divmod(number, columns)
        axes = page.axes(column * width + 0.7, legend.height + line * height + 0.36, width - 0.85, height - 0.82)
        _draw_panel(axes, rows, groups)
        axes.set_title(wrapped(title, 76 // columns - 4, 2), size=8)
        axes.set_xlabel(f"Landmark ({unit})")
        axes.set_ylabel(f"Remaining time ({unit})" if height > 2.1 else unit.capitalize())
    page.save(folder, name, [row for rows in panels.values() for row in rows])


def _draw_panel(axes: Axes, rows: list[Row], groups: Sequence[str]) -> None:
    landmarks = sorted(distinct(rows, "landmark"))
    span = (landmarks[-1] - landmarks[0]) or 1.0
    gap = min(np.diff(landmarks), default=span)
    spacing = min(0.6 * gap / len(groups), (0.025 if len(landmarks) > 1 else 0.15) * span)
    top = 1.12 * max(row[key] or 0 for row in rows for key in ("estimate", "lower", "upper")) or 1.0
    for number, group in enumerate(groups):
        own = sorted(matching(rows, group=group), key=lambda row: row["landmark"])
        place, estimate, lower, upper = (
            np.array([row[key] for row in own], dtype=float) for key in ("landmark", "estimate", "lower", "upper")
        )
        place += spacing * (number - (len(groups) - 1) / 2)
        style, known = series(number), ~np.isnan(estimate)
        limited = known & ~(np.isnan(lower) & np.isnan(upper))
        low, high = (
            np.where(limited, np.nan_to_num(end, nan=edge), np.nan) for end, edge in ((lower, 0), (upper, top))
        )
        if len(groups) <= 4:
            axes.fill_between(place, low, high, color=style["color"], alpha=0.09, linewidth=0)
        axes.vlines(place[limited], low[limited], high[limited], color=style["color"], linewidth=0.8)
        axes.plot(place, estimate, marker=marker(number), markersize=4, linewidth=1.1, **style)
        for end, edge, arrow in ((lower, 0, CARETDOWN), (upper, top, CARETUP)):
            open_ends = place[limited & np.isnan(end)]
            axes.plot(
                open_ends,
                [edge] * len(open_ends),
                ls="",
                marker=arrow,
                color=style["color"],
                markersize=4,
                clip_on=False,
            )
        unknown = place[~known]
        axes.plot(unknown, [top] * len(unknown), "x", color=style["color"], markersize=4, clip_on=False)
    margin = max(0.08 * span, spacing * len(groups) * 0.7) if len(landmarks) > 1 else max(0.5, spacing * len(groups))
    axes.set_xlim(landmarks[0] - margin, landmarks[-1] + margin)
    if gap > span / 16:
        axes.set_xticks(landmarks, [numbers.given(landmark) for landmark in landmarks])
    axes.set_ylim(0, top)
    axes.grid(axis="y")
