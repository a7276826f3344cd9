"""The funnel plot: each centre's ratio against its expected events, within the limits of chance."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from qrlife.methods.centres.flags import Funnel
from qrlife.report import numbers, wording
from qrlife.report.figures.lettering import fitted, text_width
from qrlife.report.figures.style import GREY, INK, PALE, WIDTH, Drawing, Heading, Page, label_vertical_axis
from qrlife.report.view import View
from qrlife.results.rows import Row
from qrlife.stats.centres.binomial_funnel import INNER_LEVEL, OUTER_LEVEL, funnel_limits

_LEFT, _TOP, _WIDE, _HIGH = 0.65, 0.45, WIDTH - 0.75, 3.1
# Each side has its own shape, so that grey print loses nothing.
_SIDES = {None: ("o", GREY), "high": ("^", "#d55e00"), "low": ("v", "#0072b2")}
_LIMITS = ((INNER_LEVEL, (0, (4, 2)), "95% limits"), (OUTER_LEVEL, "-", "99.8% limits"))
_ALL_LABELLED, _MOST_LABELS = 15, 40
_LABEL_SIZE, _LABEL_HEIGHT = 6.5, 0.1
_HIGHEST_RATIO = 10.0
_RATIO_TICKS = (0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 10)

_Box = tuple[float, float, float, float]


def drawings(view: View) -> Iterator[Drawing]:
    cells = view.analysis.cells
    for cell in sorted(cells, key=lambda cell: cell != view.analysis.leading_cell):
        funnel = Funnel.of(view, cell)
        if funnel.compared:
            case_mix = wording.listed(view.labels(view.analysis.covariates))
            among = [f"{view.population(cell)}. Expected events allow for {case_mix}.", view.restriction]
            heading = Heading(f"{wording.raised(funnel.outcome)} in each centre", " ".join(filter(None, among)))
            yield Drawing(f"funnel-{cells.index(cell) + 1}", partial(_page, funnel), funnel.compared, heading)


def _page(funnel: Funnel) -> Page:
    rows, page = funnel.compared, Page(_TOP + _HIGH + 0.45)
    axes = page.axes(_LEFT, _TOP, _WIDE, _HIGH)
    expected, ratios = (np.array([row[key] for row in rows], dtype=float) for key in ("expected", "ratio"))
    # One event in a tiny centre can give a ratio that would flatten all the others.
    highest = min(max(2.0, 1.12 * ratios.max()), max(_HIGHEST_RATIO, 1.12 * float(np.quantile(ratios, 0.75))))
    is_wide = expected.max() > 30 * expected.min()
    left = max(expected.min(), expected.max() / 1e5) / 1.3 if is_wide else 0.0
    right = expected.max() * (1.5 if is_wide else 1.12)
    # The square root gives the low side room, and unlike a logarithm it can show a centre without events.
    axes.set_yscale("function", functions=(_signed_root, lambda root: root * np.abs(root)))
    ticks = [tick for tick in _RATIO_TICKS if tick <= highest]
    axes.set_yticks(ticks, [numbers.given(tick) for tick in ticks])
    axes.set(xscale="log" if is_wide else "linear", xlim=(left, right), ylim=(-0.001 * highest, highest))
    if is_wide:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if right < 2000 * left else (1,), numticks=20))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter(FuncFormatter(lambda count, _: numbers.given(count)))
    _draw_limits(axes, int(funnel.summary["events"]), left, right)
    points = np.column_stack([np.maximum(expected, left), np.minimum(ratios, highest)])
    size = 5.5 if len(rows) <= 30 else 4.5 if len(rows) <= 200 else 2.8
    for side, (shape, colour) in _SIDES.items():
        for incomplete in (False, True):
            chosen = [_side(row) == side and bool(row["incomplete"]) == incomplete for row in rows]
            if any(chosen):
                style: dict[str, Any] = {
                    "mec": colour,
                    "mfc": "white" if incomplete else colour,
                    "mew": 0.8 if side else 0.6,
                }
                axes.plot(*points[chosen].T, shape, ms=size + (1 if side else -0.6), clip_on=False, **style)
    inches = (axes.transScale + axes.transLimits).transform(points) * [_WIDE, -_HIGH] + [_LEFT, _TOP + _HIGH]
    _label_points(page, rows, inches.tolist())
    axes.set_xlabel("Expected events in the centre" + (" (log scale)" if is_wide else ""), size=7.5, labelpad=2)
    axes.tick_params(labelsize=7)
    at_edge = f"; ratios over {highest:.3g} are drawn at the top" if ratios.max() > highest else ""
    label_vertical_axis(axes, f"Observed / expected events (square-root scale{at_edge})", _HIGH)
    _draw_key(page)
    return page


def _signed_root(ratio: Any) -> Any:
    return np.sign(ratio) * np.sqrt(np.abs(ratio))


def _side(row: Row) -> str | None:
    return row["flag"].removeprefix("very-") if row["flag"] else None


def _draw_limits(axes: Axes, events: int, left: float, right: float) -> None:
    """The limits follow from the number of events alone, so they can be drawn from any version and from its copy."""
    expected = np.geomspace(left or right / 300, min(right, 0.999 * events), 250)
    for level, dashes, _ in _LIMITS:
        lower, upper = funnel_limits(expected, events, level)
        if level == INNER_LEVEL:
            axes.fill_between(expected, np.maximum(lower, 0), upper, color=PALE, linewidth=0)
        for limit in (np.where(lower > 0, lower, np.nan), upper):
            axes.plot(expected, limit, color=GREY, linewidth=0.8, linestyle=dashes)
    axes.axhline(1, color=INK, linewidth=0.6)


def _label_points(page: Page, rows: list[Row], places: list[list[float]]) -> None:
    """Label the flagged centres, or all of a few. A label that would cover a point or another label is left out."""
    taken: list[_Box] = [(x - 0.03, y - 0.03, x + 0.03, y + 0.03) for x, y in places]
    wanted = [number for number, row in enumerate(rows) if row["flag"] or len(rows) <= _ALL_LABELLED]
    if len(wanted) > _MOST_LABELS:
        wanted = [number for number in wanted if rows[number]["flag"].startswith("very")]
    if len(wanted) > _MOST_LABELS:
        return
    for number in sorted(wanted, key=lambda number: not str(rows[number]["flag"]).startswith("very")):
        label = fitted(rows[number]["centre"], 1.2, _LABEL_SIZE, 1)
        width, (x, y) = text_width(label, _LABEL_SIZE), places[number]
        for start, middle in ((x + 0.06, y), (x - 0.06 - width, y), (x - width / 2, y - 0.1), (x - width / 2, y + 0.1)):
            box = (start, middle - _LABEL_HEIGHT / 2, start + width, middle + _LABEL_HEIGHT / 2)
            if start > _LEFT and box[2] < WIDTH and not any(_overlap(box, other) for other in taken):
                page.text(start, middle, label, size=_LABEL_SIZE)
                taken.append((box[0] - 0.06, box[1], box[2] + 0.06, box[3]))
                break


def _overlap(first: _Box, second: _Box) -> bool:
    return first[0] < second[2] and second[0] < first[2] and first[1] < second[3] and second[1] < first[3]


def _draw_key(page: Page) -> None:
    words = ("Within the 95% limits", "More events than expected", "Fewer events than expected")
    for column, ((shape, colour), label) in enumerate(zip(_SIDES.values(), words, strict=True)):
        page.line([0.2 + 2.1 * column], [0.08], marker=shape, color=colour, markersize=4.5)
        page.text(0.4 + 2.1 * column, 0.08, label, size=7.5)
    for column, (_, dashes, label) in enumerate(_LIMITS):
        page.line([0.06 + 2.1 * column, 0.34 + 2.1 * column], [0.25, 0.25], color=GREY, linewidth=0.8, linestyle=dashes)
        page.text(0.4 + 2.1 * column, 0.25, label, size=7.5)
    page.line([4.4], [0.25], marker="o", color=GREY, markerfacecolor="white", markersize=4.5)
    page.text(4.6, 0.25, "Hollow: follow-up under 90%", size=7.5)
