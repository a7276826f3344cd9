"""The forest plot of page one: a small picture for each row of the table of key results.

The pictures hold no text, so they are written as SVG directly, which is far quicker than drawing them with matplotlib.
"""

import math
from pathlib import Path

from qrlife.report.figures.style import ACCENT, GREY
from qrlife.report.tables.summary import KeyTable
from qrlife.report.values import Estimate
from qrlife.results.conditions import PLACE
from qrlife.results.rows import write_csv

# In points. No effect lies in the middle, and the largest distance from it is drawn as `_REACH`.
_WIDTH, _HEIGHT, _REACH = 52, 8, 23


def draw_key_results(table: KeyTable, folder: Path) -> None:
    """Write each row's plot with its numbers beside it. Effects of one kind share a scale."""
    plots = [
        (name, block.result, row.line.label, row.line.effect)
        for block in table.blocks
        for row in block.rows
        if (name := block.plot_name(row)) and row.line and row.line.effect
    ]
    largest: dict[str, float] = {}
    for _, result, _, effect in plots:
        distances = [abs(distance) for distance in _distances(effect, result.null) if distance is not None]
        largest[effect.kind] = max([largest.get(effect.kind, 0), *distances])
    for name, result, label, effect in plots:
        scale = _REACH / (largest[effect.kind] or 1)
        places = (None if end is None else _WIDTH / 2 + scale * end for end in _distances(effect, result.null))
        (folder / f"{name}.svg").write_text(_svg(*places), encoding="utf-8", newline="\n")
        place = {"analysis": result.analysis, "line": label} | {key: result.cell.get(key) for key in PLACE}
        write_csv(
            folder / f"{name}.csv", [place | {"estimate": effect.value, "lower": effect.lower, "upper": effect.upper}]
        )


def _distances(effect: Estimate, null: float) -> list[float | None]:
    """How far the value and its limits lie from no effect. Ratios are on a logarithmic scale, where 0 has no place."""
    ends = (effect.value, effect.lower, effect.upper)
    if effect.kind == "ratio":
        return [math.log(end / null) if end else None for end in ends]
    return [None if end is None else end - null for end in ends]


def _svg(value: float | None, lower: float | None, upper: float | None) -> str:
    """An open limit runs to the edge, and ends in an arrowhead."""
    middle = _HEIGHT / 2
    shapes = [f'<path d="M{_WIDTH / 2} 0V{_HEIGHT}" stroke="{GREY}" stroke-width="0.6"/>']
    if lower is not None or upper is not None:
        start, end = 1 if lower is None else lower, _WIDTH - 1 if upper is None else upper
        shapes.append(f'<path d="M{start:.2f} {middle}H{end:.2f}" stroke="{ACCENT}" stroke-width="1"/>')
        if lower is None:
            shapes.append(f'<path d="M0 {middle}l3.5 -2.2v4.4z" fill="{ACCENT}"/>')
        if upper is None:
            shapes.append(f'<path d="M{_WIDTH} {middle}l-3.5 -2.2v4.4z" fill="{ACCENT}"/>')
    if value is not None:
        shapes.append(f'<rect x="{value - 1.8:.2f}" y="{middle - 1.8}" width="3.6" height="3.6" fill="{ACCENT}"/>')
    size = f'width="{_WIDTH}pt" height="{_HEIGHT}pt" viewBox="0 0 {_WIDTH} {_HEIGHT}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(shapes)}</svg>\n'
