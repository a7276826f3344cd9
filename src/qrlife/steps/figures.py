"""The figures of one analysis, and those of the whole cohort."""

from qrlife.report.figures import draw_figures, draw_overview
from qrlife.steps.job_files import JobFiles


def figures(files: JobFiles) -> None:
    draw_figures(files.plan.study(), str(files.job.analysis), files.results(), files.out)


def overview(files: JobFiles) -> None:
    draw_overview(files.plan.study(), files.results(), files.out)
