"""Standardised differences before and after weighting, one line for each variable or level."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from qrlife.report import wording
from qrlife.report.figures.headings import landmark_heading
from qrlife.report.figures.lettering import fitted, text_height
from qrlife.report.figures.style import ACCENT, GREY, WIDTH, Drawing, Page
from qrlife.report.rows import distinct, matching
from qrlife.report.tables.weights import balance_label
from qrlife.report.view import View
from qrlife.results.rows import Row

_LINES = 24
_LEFT = 2.7


def balance_drawings(view: View) -> Iterator[Drawing]:
    """Long plots go on in further files: NAME-1, NAME-2 and so on."""
    rows = [row for row in view.rows("balance") if row["before"] is not None]
    lines = [
        line
        for landmark in distinct(rows, "landmark")
        for line in [{"landmark": landmark}, *matching(rows, landmark=landmark)]
    ]
    reach = 1.08 * max([0.15, *(row[key] or 0 for row in rows for key in ("before", "after"))])
    heading = landmark_heading(view, "", f"Balance between the groups of {wording.lowered(view.group_label)}")
    for number, start in enumerate(range(0, len(lines), _LINES), 1):
        shown = lines[start : start + _LINES]
        if "variable" in shown[0]:
            shown.insert(0, {"landmark": shown[0]["landmark"]})
        drawn = [row for row in shown if "variable" in row]
        yield Drawing(f"balance-{number}", partial(_page, view, shown, reach), drawn, heading)


def _page(view: View, shown: list[Row], reach: float) -> Page:
    labels = [
        fitted(balance_label(view, row), _LEFT - 0.25, 7) if "variable" in row else wording.cell_name(row, view.unit)
        for row in shown
    ]
    edges = 0.2 + np.cumsum([0, *(0.04 + text_height(label, 7) for label in labels)])
    tops = (edges[:-1] + edges[1:]) / 2
    page = Page(edges[-1] + 0.45)
    axes = page.axes(_LEFT, edges[0], WIDTH - _LEFT - 0.2, edges[-1] - edges[0])
    for row, label, top in zip(shown, labels, tops, strict=True):
        if "variable" in row:
            page.text(0.14, top, label, size=7)
        else:
            page.text(0.02, top, label, weight="bold", size=7.5)
    before, after = (np.array([row.get(key) for row in shown], dtype=float) for key in ("before", "after"))
    axes.hlines(tops, before, after, color=GREY, linewidth=0.6)
    for left, name, values, colour, face in (
        (_LEFT, "Before weighting", before, GREY, "white"),
        (_LEFT + 1.3, "After weighting", after, ACCENT, ACCENT),
    ):
        axes.plot(values, tops, "o", color=colour, markerfacecolor=face, markersize=4, clip_on=False)
        page.line([left], [0.08], marker="o", color=colour, markerfacecolor=face, markersize=4)
        page.text(left + 0.1, 0.08, name, size=7.5)
    axes.axvline(0.1, color=GREY, linewidth=0.7, linestyle=(0, (1, 2)))
    axes.set(xlim=(0, reach), ylim=(edges[-1], edges[0]), yticks=[], xlabel="Largest standardised difference")
    return page
