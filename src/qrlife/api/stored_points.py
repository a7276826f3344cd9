"""The points of a version's curves, read back from the CSV files beside its figures."""

import csv
from collections.abc import Iterable
from pathlib import Path

from qrlife.results.lists import FIGURE_LISTS
from qrlife.results.rows import Row, Tables
from qrlife.study.model import Study

_TEXT = ("analysis", "curve", "estimator", "group")
_HEIGHTS = ("value", "lower", "upper")
_COMPLEMENTS = {"survival": "incidence", "residual_survival": "residual"}


def read_points(study: Study, files: Iterable[Path]) -> Tables:
    """The lists `curves` and `risk_tables`, as far as a figure shows them. Other figures show rows of the results."""
    names = {*study.analyses, *(label for variable in study.variables.values() for label in variable.labels or ())}
    curves: list[Row] = []
    counts: dict[frozenset[object], Row] = {}  # Two figures may show the same numbers at risk.
    for path in files:
        if path.suffix != ".csv":
            continue
        with path.open(encoding="utf-8", newline="") as file:
            lines = [line for line in csv.DictReader(file) if line.get("curve") not in (None, "", "follow-up")]
        points = [_as_estimated(_typed(line, "curves", names)) for line in lines if not _is_count(line)]
        curves += points
        estimators = {_curve_of(point): point.get("estimator") for point in points}
        for line in filter(_is_count, lines):
            row = _typed(line, "risk_tables", names)
            if row["curve"] == "residual":  # The first two releases did not say to which curve the counts belong.
                row.setdefault("estimator", estimators.get(_curve_of(row)))
            counts[frozenset(row.items())] = row
    return {"curves": curves, "risk_tables": list(counts.values())}


def _is_count(line: dict[str, str]) -> bool:
    return bool(line.get("at_risk")) and not line.get("value")


def _curve_of(row: Row) -> tuple[object, ...]:
    return row.get("landmark"), row.get("group")


def _typed(line: dict[str, str], list_name: str, names: set[str]) -> Row:
    row: Row = {}
    for key, field in FIGURE_LISTS[list_name].fields.items():
        if not (text := line.get(key)):
            continue
        if key in _TEXT:
            # A name that a spreadsheet would take for a formula was written after an apostrophe.
            row[key] = text if text in names else text.removeprefix("'")
        else:
            row[key] = int(text) if field.unit == "count" else float(text)
    return row


def _as_estimated(point: Row) -> Row:
    """Undo what a figure did to a point in order to draw it."""
    point = dict.fromkeys(_HEIGHTS) | point
    if point["curve"] == "by_landmark":
        return {key: value for key, value in point.items() if key != "landmark"}
    if point["curve"] in _COMPLEMENTS:
        value, upper, lower = (None if point[key] is None else 1 - point[key] for key in _HEIGHTS)
        return point | {"curve": _COMPLEMENTS[point["curve"]], "value": value, "lower": lower, "upper": upper}
    return point
