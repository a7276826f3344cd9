"""Finding the row of column names, and the study's columns in it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from qrlife.errors import InputError
from qrlife.extract.readers.table import Request, check_size, code_text
from qrlife.study.codes import Spellings, shown, suggestion, tidy

SEARCHED_ROWS = 200

_AS_SPACES = str.maketrans("_.", "  ")


@dataclass(frozen=True)
class Header:
    """`row` counts from 1. Of two candidates, the one with the greater `fit` is the likelier header."""

    row: int
    names: list[str]
    fit: tuple[int, int]
    row_names: bool = False


def find_header(top: Sequence[Sequence[Any]], request: Request) -> Header:
    """The declared row; else the first with most of the study's columns; else the first that spans the table."""
    if declared := request.source.header_rows:
        layers = [top[row - 1] if row <= len(top) else [] for row in declared]
        return _header(declared[-1], layers[0] if len(layers) == 1 else _stacked(layers, request), request)
    best = Header(1, [], (0, 0))
    spans = [sum(str(cell).strip() != "" for cell in cells) for cells in top]
    for row, cells in enumerate(top if request.columns else [], start=1):
        header = _header(row, cells, request)
        if header.fit[0] > best.fit[0]:
            best = header
        if best.fit[0] == len(request.needed):
            break
    if best.fit[0] or not any(spans):
        return best
    # A header may leave the column of row names unnamed, so one cell fewer than the fullest row will do.
    filled = sorted(span for span in spans if span)
    usual = filled[len(filled) * 3 // 4]
    row = next(row for row, span in enumerate(spans) if span >= max(usual - (usual > 2), 1))
    below = next((at for at in range(row, len(top)) if spans[at] and not str(top[at][0]).startswith("#")), row)
    # A row that starts with # is a comment if names follow it, and the header itself if data do.
    if not any(re.fullmatch(r"[-+\d.,/: ]+", code_text(cell)) for cell in top[below]):
        row = below
    return _header(row + 1, top[row], request)


def _stacked(layers: list[Sequence[Any]], request: Request) -> list[str]:
    """Column names from several header rows. A column takes its lowest name.

    The headings above are put before it if that name repeats, or if the study file uses the longer name.
    """
    short, long, above = [], [], [""] * len(layers)
    for cells in zip_longest(*layers, fillvalue=""):
        names = [tidy(code_text(cell)) for cell in cells]
        first = next((at for at, name in enumerate(names) if name), None)
        # A heading reaches to the right over empty cells.
        above = [""] * len(names) if first is None else above[:first] + names[first:]
        short.append(next(filter(None, reversed(names)), ""))
        long.append(" ".join(dict.fromkeys(filter(None, above))))
    asked = {at for positions in _matches(long, request).values() for at in positions}
    repeats = Counter(short)
    return [long[at] if at in asked or repeats[name] > 1 else name for at, name in enumerate(short)]


def _header(row: int, cells: Sequence[Any], request: Request) -> Header:
    names = [code_text(cell).replace("\ufeff", "") for cell in cells]
    check_size(request.path, columns=len(names))
    needed_present = sum(bool(at) for name, at in _matches(names, request).items() if name not in request.optional)
    return Header(row, names, (needed_present, sum(bool(name.strip()) for name in names)))


def _matches(names: Sequence[str], request: Request) -> dict[str, list[int]]:
    """As a last resort, "Days followed" is days_followed: programs that forbid spaces in names replace them."""
    spellings = Spellings(names)
    matched = {name: spellings.matches(name) for name in request.columns or ()}
    if not all(matched.values()):
        spaced = Spellings(name.translate(_AS_SPACES) for name in names)
        matched = {name: positions or spaced.matches(name.translate(_AS_SPACES)) for name, positions in matched.items()}
    return matched


def locate(names: Sequence[str], request: Request, hint: str = "") -> dict[str, int]:
    """The index of each wanted column. Every absent or repeated one is reported, with `hint` after them."""
    check_size(request.path, columns=len(names))
    named = [tidy(name) for name in names if tidy(name)]
    if not named:
        raise InputError(f"{request.path} has no column names. It may be empty. {hint}".strip())
    if request.columns is None:
        return {tidy(name): index for index, name in enumerate(names) if tidy(name)}
    matched = _matches(names, request)
    positions, problems = {}, []
    for name, use in request.columns.items():
        matches = matched[name]
        if len(matches) == 1:
            positions[name] = matches[0]
        elif matches:
            places = " and ".join(str(index + 1) for index in matches[:5])
            problems.append(f"Columns {places} are all called {shown(name)} ({use}). Rename all but one.")
        elif name not in request.optional:
            problems.append(f"There is no column {shown(name)} ({use}). {suggestion(name, named, 'columns')}")
    if problems:
        listing = "\n- ".join([f"{request.path} does not have the columns that the study file names.", *problems])
        raise InputError(f"{listing}\n{hint}".strip())
    return positions
