"""The one visual style of every figure, and a page that is laid out in inches from the top."""

import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from qrlife.report.text import isolated, one_line
from qrlife.results.rows import Row, write_csv

WIDTH = 6.5
ACCENT = "#1f4e79"
INK = "#222222"
GREY = "#666666"
PALE = "#e8eef5"
LINE = 0.125

# Okabe and Ito's colours, without the yellow. Each has its own dashes and marker, so that grey print loses nothing.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#222222", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 2), (3, 1, 1, 1, 1, 1), (2, 2.5), (7, 1.2, 2.5, 1.2))
_MARKERS = "os^DvPXp"

_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "qrlife",
    "text.parse_math": False,
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # Or matplotlib measures every tick label to place the title.
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.4,
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw inside this, so that no settings file of the user's changes a figure."""
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        # Text stays text in the SVG, and the renderer looks for a font that has the glyph.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
        yield


def series(number: int) -> dict[str, Any]:
    """The colour and dashes of a group's line."""
    dashes = _DASHES[(number + number // len(_DASHES)) % len(_DASHES)]
    return {"color": _COLOURS[number % len(_COLOURS)], "linestyle": (0, dashes) if dashes else "-"}


def marker(number: int) -> str:
    return _MARKERS[number % len(_MARKERS)]


def wrapped(text: str, width: int, lines: int = 3) -> str:
    """A label on a few lines, without the control characters that XML forbids."""
    clean = one_line(text)
    if any(ord(character) >= 0x2E80 for character in clean):
        width = width * 6 // 10
    return isolated("\n".join(textwrap.wrap(clean, width, max_lines=lines, placeholder="…")))


class Page:
    """A figure of the text's width. Positions are inches from the left and from the top."""

    def __init__(self, height: float) -> None:
        self.height = height
        self.figure = Figure(figsize=(WIDTH, height))

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        box = (left / WIDTH, 1 - (top + height) / self.height, width / WIDTH, height / self.height)
        return self.figure.add_axes(box)

    def text(self, left: float, top: float, text: str, **style: Any) -> Text:
        return self.figure.text(left / WIDTH, 1 - top / self.height, text, **{"va": "center", **style})

    def line(self, lefts: Sequence[float], tops: Sequence[float], **style: Any) -> None:
        heights = [1 - top / self.height for top in tops]
        self.figure.add_artist(Line2D([left / WIDTH for left in lefts], heights, **style))

    def key(self, left: float, top: float, number: int, label: str, *, marked: bool = False, **style: Any) -> None:
        """A sample of a group's line, and its label."""
        mark = {"marker": marker(number), "markevery": [1], "markersize": 4} if marked else {}
        self.line([left, left + 0.18, left + 0.36], [top] * 3, **series(number), **mark)
        self.text(left + 0.44, top, label, **style)

    def save(self, folder: Path, name: str, rows: list[Row]) -> None:
        """Write the page as SVG, and its numbers beside it as CSV."""
        self.figure.savefig(folder / f"{name}.svg", format="svg", metadata={"Date": None, "Creator": None})
        write_csv(folder / f"{name}.csv", rows)


@dataclass(frozen=True)
class Drawing:
    """A figure that is laid out only when it is asked for. `rows` holds the numbers that it shows."""

    name: str
    page: Callable[[], Page]
    rows: list[Row]

    def figure(self) -> Figure:
        with styled():
            figure = self.page().figure
            # Ticks take their style when they are first drawn, which must not happen under the user's settings.
            figure.draw_without_rendering()
        return figure

    def save(self, folder: Path, prefix: str) -> None:
        """The drawing as SVG, and its numbers beside it as CSV."""
        with styled():
            self.page().save(folder, f"{prefix}-{self.name}", self.rows)


class Legend:
    """Keys in as many columns as their labels allow. A single group needs none."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.labels = [wrapped(label, 90, 1) for label in labels] if len(labels) > 1 else []
        self.column_width = 0.7 + 0.066 * max(map(len, self.labels), default=0)
        self.columns = max(1, int((WIDTH - 0.7) // self.column_width))
        self.height = 0.17 * -(-len(self.labels) // self.columns) + (0.16 if self.labels else 0.08)

    def draw(self, page: Page, *, marked: bool = False) -> None:
        for number, label in enumerate(self.labels):
            row, column = divmod(number, self.columns)
            page.key(0.7 + column * self.column_width, 0.1 + 0.17 * row, number, label, marked=marked)
