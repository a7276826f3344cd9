"""The forest plot of the adjusted hazard ratios at the leading landmark."""

from collections.abc import Iterator
from dataclasses import replace

from qrlife.methods.cox.term_names import MODELS, by_variable, condition, level_name, same_term, shown_models
from qrlife.report.figures.forest import SUBHEADING, forest_drawings
from qrlife.report.figures.style import Drawing, Heading
from qrlife.report.view import View
from qrlife.results.rows import Row


def drawings(view: View) -> Iterator[Drawing]:
    models, blocks = shown_models(view), {}
    for variable, rows in by_variable(
        view, view.rows("landmark_models", model="cox", **view.analysis.leading_cell)
    ).items():
        lines: list[tuple[str, Row | None]] = []
        for row in rows:
            name = level_name(view, row, against=True) + condition(view, row)
            if len(models) == 1:
                lines.append((name, _plotted(row)))
                continue
            lines.append((SUBHEADING + name, None))
            ratios = (same_term(view.rows("landmark_models", model=model), row) for model in models)
            lines += [(MODELS[ratio["model"]], _plotted(ratio)) for ratio in ratios if ratio]
        blocks[variable] = lines
    kind = "Adjusted hazard" if len(view.analysis.covariates) > 1 else "Hazard"
    who = " ".join(filter(None, [f"{view.population(view.analysis.leading_cell)}.", view.restriction]))
    heading = Heading(f"Risk factors for {view.event}{view.leading_kind}", who)
    for drawing in forest_drawings("forest", blocks, f"{kind} ratio of {view.event} (log scale)", view.interval):
        yield replace(drawing, heading=heading)


def _plotted(row: Row) -> Row:
    return row | {"ratio": row["estimate"], "ratio_lower": row["lower"], "ratio_upper": row["upper"]}
