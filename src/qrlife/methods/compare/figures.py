"""The groups' curves, and the forest plot of the subgroups."""

from collections.abc import Iterator

from qrlife.methods.compare.effect_report import subgroup_blocks
from qrlife.report import numbers, wording
from qrlife.report.figures.forest import SUBHEADING, forest_drawings
from qrlife.report.figures.groups import group_drawings
from qrlife.report.figures.style import Drawing
from qrlife.report.rows import distinct, matching
from qrlife.report.view import View
from qrlife.results.rows import Row


def drawings(view: View) -> Iterator[Drawing]:
    yield from group_drawings(view)
    blocks: dict[str, list[tuple[str, Row | None]]] = {}
    for heading, rows in subgroup_blocks(view):
        for variable in distinct(rows, "variable"):
            ratios = matching(rows, variable=variable, scale="ratio")
            p_value = ratios[0]["interaction_p_value"]
            tested = " (no test of interaction)" if p_value is None else f" (interaction: {numbers.p_clause(p_value)})"
            blocks.setdefault(heading, []).append((f"{SUBHEADING}{view.label(variable)}{tested}", None))
            for row in ratios:
                ratio = {"ratio": row["estimate"], "ratio_lower": row["lower"], "ratio_upper": row["upper"]}
                blocks[heading].append((row["level"], row | ratio))
    names = {"quantile": "remaining time to", "risk": "risk of", "event-free": "share free of"}
    shown = distinct((row for rows in blocks.values() for _, row in rows if row), "measure")
    measures = wording.listed((f"{names[measure]} {view.event}" for measure in shown), "or")
    yield from forest_drawings("subgroups", blocks, f"Ratio of the {measures} (log scale)", view.interval)
