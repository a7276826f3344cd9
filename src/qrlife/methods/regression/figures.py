"""The forest plot of the ratios."""

from collections.abc import Iterator

from qrlife.report.figures.ratios import ratio_drawings
from qrlife.report.figures.style import Drawing
from qrlife.report.view import View


def drawings(view: View) -> Iterator[Drawing]:
    yield from ratio_drawings(view)
