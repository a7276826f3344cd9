"""The groups' curves, and the forest plot of the subgroups."""

from pathlib import Path

from qrlife.methods.compare.effect_report import subgroup_blocks
from qrlife.report import numbers
from qrlife.report.figures.forest import LESSER, draw_forest
from qrlife.report.figures.groups import draw_groups
from qrlife.report.rows import distinct, matching
from qrlife.report.view import View
from qrlife.results.rows import Row


def draw(view: View, folder: Path) -> None:
    draw_groups(view, folder)
    blocks: dict[str, list[tuple[str, Row | None]]] = {}
    for heading, rows in subgroup_blocks(view):
        for variable in distinct(rows, "variable"):
            own = matching(rows, variable=variable, scale="ratio")
            p_value = own[0]["interaction_p_value"]
            tested = " (no test of interaction)" if p_value is None else f" (interaction: {numbers.p_clause(p_value)})"
            blocks.setdefault(heading, []).append((f"{LESSER}{view.label(variable)}{tested}", None))
            for row in own:
                ratio = {"ratio": row["estimate"], "ratio_lower": row["lower"], "ratio_upper": row["upper"]}
                blocks[heading].append((row["level"], row | ratio))
    draw_forest(folder, f"{view.slug}-subgroups", blocks, "Ratio (log scale)", view.interval)
