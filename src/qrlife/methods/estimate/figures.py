"""The groups' curves."""

from pathlib import Path

from qrlife.report.figures.groups import draw_groups
from qrlife.report.view import View


def draw(view: View, folder: Path) -> None:
    draw_groups(view, folder)
