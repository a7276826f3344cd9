"""The figures of one analysis, and those of the whole cohort."""

from qrlife.report.figures import draw_figures, draw_overview
from qrlife.steps.context import Context


def figures(context: Context) -> None:
    draw_figures(context.plan.study(), str(context.job.analysis), context.tables(), context.out)


def overview(context: Context) -> None:
    draw_overview(context.plan.study(), context.tables(), context.out)
