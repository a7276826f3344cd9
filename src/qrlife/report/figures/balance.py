"""Standardised differences before and after weighting, one line for each variable or level."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from qrlife.report import wording
from qrlife.report.figures.style import ACCENT, GREY, WIDTH, Drawing, Page, wrapped
from qrlife.report.rows import distinct, matching
from qrlife.report.tables.weights import balance_label
from qrlife.report.view import View
from qrlife.results.rows import Row

_LINES = 36
_STEP = 0.19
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
    for number, start in enumerate(range(0, len(lines), _LINES), 1):
        shown = lines[start : start + _LINES]
        drawn = [row for row in shown if "variable" in row]
        yield Drawing(f"balance-{number}", partial(_page, view, shown, reach), drawn)


def _page(view: View, shown: list[Row], reach: float) -> Page:
    page = Page(_STEP * len(shown) + 0.6)
    axes = page.axes(_LEFT, 0.1, WIDTH - _LEFT - 0.2, _STEP * len(shown))
    for place, row in enumerate(shown):
        top = 0.1 + _STEP * (place + 0.5)
        if "variable" not in row:
            page.text(0.02, top, wording.cell_name(row, view.unit), weight="bold", size=7.5)
            continue
        page.text(0.14, top, wrapped(balance_label(view, row), 46, 1), size=7)
        before, after = np.array([row["before"], row["after"]], dtype=float)
        axes.plot([before, after], [place] * 2, color=GREY, linewidth=0.6)
        axes.plot(before, place, "o", color=GREY, markerfacecolor="white", markersize=4, clip_on=False)
        axes.plot(after, place, "o", color=ACCENT, markersize=4, clip_on=False)
    axes.axvline(0.1, color=GREY, linewidth=0.7, linestyle=(0, (1, 2)))
    axes.set(xlim=(0, reach), ylim=(len(shown) - 0.5, -0.5), yticks=[], xlabel="Standardised difference")
    return page
