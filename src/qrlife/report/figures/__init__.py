"""The report's figures. A version holds each as an SVG file, with its numbers in a CSV file beside it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from qrlife.report.figures.cohort import centres_page, follow_up_page
from qrlife.report.figures.flow import flow_drawings
from qrlife.report.figures.headings import landmark_heading
from qrlife.report.figures.style import Drawing, Heading
from qrlife.report.figures.summary import draw_key_results
from qrlife.report.names import slug
from qrlife.report.rows import distinct, matching
from qrlife.report.section import Section
from qrlife.report.tables.summary import KeyTable
from qrlife.report.wording import event_name
from qrlife.results.rows import Tables, write_csv
from qrlife.study.model import Study


def analysis_figures(study: Study, name: str, tables: Tables) -> dict[str, Callable[[], Figure]]:
    """The figures of one analysis by name, the main one first, each as a function that draws it.

    `tables` must hold the points of the curves as well as the results. A figure with nothing to show is left out.
    Drawing writes no file, selects no backend and leaves matplotlib's settings as they were.
    """
    return {drawing.name: drawing.figure for drawing in _drawings(Section.of(study, name, tables))}


def draw_figures(study: Study, name: str, tables: Tables, folder: Path) -> None:
    """Write the figures of one analysis. Of those that no page shows, only the numbers are written."""
    section = Section.of(study, name, tables)
    for drawing in _drawings(section):
        if not section.shows_figure(drawing.name.rstrip("-0123456789")):
            write_csv(folder / f"{slug(name)}-{drawing.name}.csv", drawing.rows)
        else:
            drawing.save(folder, slug(name))


def draw_overview(study: Study, tables: Tables, folder: Path) -> None:
    """Write the summary and the flow of all analyses, and the follow-up and centres of the first that has patients."""
    draw_key_results(KeyTable([Section.of(study, name, tables) for name in study.analyses]), folder)
    drawings = [
        *flow_drawings(tables["flow"], tables["at_risk"], study.time_unit),
    ]
    for name in distinct(tables.get("follow_up_bins", []), "analysis")[:1]:
        curve, bins, sizes = (
            matching(tables[table], analysis=name) for table in ("follow_up_curve", "follow_up_bins", "centre_sizes")
        )
        event = event_name(study, study.analyses[name].endpoint_names[-1])
        among = f"Among all patients of analysis {list(study.analyses).index(name) + 1}."
        page = partial(follow_up_page, curve, bins, study.time_unit)
        drawings.append(Drawing("follow-up", page, curve + bins, Heading(f"Follow-up for {event}", among)))
        if sizes:
            drawings.append(Drawing("centres", partial(centres_page, sizes), sizes, Heading("Sizes of centres", among)))
    for drawing in drawings:
        drawing.save(folder, "overview")


def _drawings(section: Section) -> Iterator[Drawing]:
    for drawing in section.analysis.part("figures").drawings(section):
        yield replace(drawing, heading=drawing.heading or landmark_heading(section))
