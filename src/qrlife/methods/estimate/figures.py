"""The groups' curves."""

from collections.abc import Iterator

from qrlife.report.figures.groups import group_drawings
from qrlife.report.figures.style import Drawing
from qrlife.report.view import View


def drawings(view: View) -> Iterator[Drawing]:
    yield from group_drawings(view)
