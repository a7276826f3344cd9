"""The report's figures, each an SVG file with its numbers in a CSV file beside it."""

from pathlib import Path

from qrlife.report import wording
from qrlife.report.figures.cohort import draw_centres, draw_follow_up
from qrlife.report.figures.flow import draw_flow
from qrlife.report.figures.quantiles import draw_quantiles
from qrlife.report.figures.style import styled
from qrlife.report.figures.summary import draw_summary
from qrlife.report.rows import distinct, matching
from qrlife.report.view import View
from qrlife.results.rows import Row, Tables
from qrlife.study.model import Study


def draw_overview(study: Study, tables: Tables, folder: Path) -> None:
    """The summary and the flow of all analyses; and follow-up and centres of the first that has patients."""
    with styled():
        draw_summary(folder, "overview-summary", [View.of(study, name, tables) for name in study.analyses])
        draw_flow(folder, "overview-flow", tables["flow"], tables["at_risk"], study.time_unit)
        for name in distinct(tables.get("follow_up_bins", []), "analysis")[:1]:
            curve, bins, sizes = (
                matching(tables[each], analysis=name) for each in ("follow_up_curve", "follow_up_bins", "centre_sizes")
            )
            draw_follow_up(folder, "overview-follow-up", curve, bins, study.time_unit)
            if sizes:
                draw_centres(folder, "overview-centres", sizes)


def draw_figures(study: Study, name: str, tables: Tables, folder: Path) -> None:
    """Those of one analysis. A figure with nothing to show is not drawn."""
    view = View.of(study, name, tables)
    with styled():
        view.analysis.part("figures").draw(view, folder)
        panels: dict[str, list[Row]] = {}
        between = [
            row | {"landmark": row["time"], "estimate": row["value"], "between": True}
            for row in view.rows("curves", curve="by_landmark")
            if row["time"] not in view.analysis.landmarks
        ]
        for row in view.leading() + between:
            title = wording.cell_name(row | {"landmark": None}, view.unit)
            panels.setdefault(title + view.leading_kind, []).append(row)
        if (len(view.analysis.landmarks) > 1 or view.analysis.condition) and not view.analysis.needs_life_table:
            draw_quantiles(folder, f"{view.slug}-quantiles", panels, view.groups, view.unit)
