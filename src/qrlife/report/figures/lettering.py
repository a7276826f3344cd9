"""Text that fits its place in a figure, by the widths of the font's own letters."""

import io
import re
from functools import cache
from pathlib import Path

from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ft2font import FT2Font, LoadFlags

from qrlife.report.text import isolated, one_line

_POINTS_AN_INCH = 72
_ENDS_IN_A_UNIT = re.compile(r"(.*) (\([^()]*\))")


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """The width in inches of the longest line, at this size in points."""
    ems = max(sum(_ems(character, bold) for character in line) for line in text.split("\n"))
    return ems * size / _POINTS_AN_INCH


def text_height(text: str, size: float) -> float:
    """The height in inches of all the lines, with the space between them."""
    return (text.count("\n") + 1) * 1.25 * size / _POINTS_AN_INCH


def fitted(text: str, inches: float, size: float, most_lines: int = 3, *, bold: bool = False) -> str:
    """The text on lines no wider than `inches`.

    If that takes too many lines, the middle is left out, because long labels often differ only at their ends.
    """
    clean = one_line(text)
    lines = _lines(clean, inches, size, bold)
    kept = sum(map(len, lines[:most_lines])) + most_lines
    while len(lines) > most_lines and kept > 1:
        kept -= 1
        start, end = clean[: kept - kept // 3], clean[len(clean) - kept // 3 :]
        lines = _lines(f"{start.rstrip()}…{end.lstrip()}", inches, size, bold)
    return isolated("\n".join(lines))


def axis_label(text: str, inches: float, size: float, most_lines: int = 3) -> str:
    """As `fitted`, but a unit in brackets stays with the word before it."""
    return fitted(_ENDS_IN_A_UNIT.sub("\\1\xa0\\2", text), inches, size, most_lines).replace("\xa0", " ")


def _lines(text: str, inches: float, size: float, bold: bool) -> list[str]:
    room = inches * _POINTS_AN_INCH / size
    lines, line, used = [], "", 0.0
    for character in text:
        line, used = line + character, used + _ems(character, bold)
        if used > room and character != " " and len(line) > 1:
            before, space, after = line.rpartition(" ")
            lines.append(before if space else line[:-1])
            line = after if space else character
            used = sum(_ems(letter, bold) for letter in line)
    return [*lines, line]


@cache
def _ems(character: str, bold: bool) -> float:
    """A character that the font lacks is most often Chinese, Japanese or Korean, and so one em wide."""
    font = _font(bold)
    if not font.get_char_index(ord(character)):
        return 1.0
    return font.load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / 100


@cache
def _font(bold: bool) -> FT2Font:
    properties = FontProperties(family=["DejaVu Sans"], style="normal", weight="bold" if bold else "normal")
    # Forked processes would share an open file's position, and so read each other's letters.
    font = FT2Font(io.BytesIO(Path(findfont(properties)).read_bytes()))
    font.set_size(100, _POINTS_AN_INCH)
    return font
