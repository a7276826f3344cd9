"""The step from a method's typed results to the rows of `results.json`."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from qrlife.messages import Caution, Label, caution_in_words
from qrlife.messages.cautions import CAUTIONS
from qrlife.results.rows import Row, Tables

# Rows, each after the name of its list.
Rows = Iterator[tuple[str, Row]]

# A warning about the centres that holds in every place is given once for all of them.
_ABOUT_CENTRES = ("few-centres", "centres-ignored", "regression-few-centres")


@dataclass(frozen=True)
class PlacedCaution:
    """A caution with the landmark, quantile or group that it concerns. Without any, it concerns the whole analysis."""

    caution: Caution
    place: Row


class HasRows(Protocol):
    def rows(self) -> Rows: ...


class MethodResults(HasRows, Protocol):
    """What the `analyse` of every method returns."""

    @property
    def warnings(self) -> Sequence[PlacedCaution]: ...


def rows_of(*parts: HasRows | None) -> Rows:
    """The rows of each part that is there, in this order."""
    for part in parts:
        if part is not None:
            yield from part.rows()


def placed(cautions: Iterable[Caution], **place: Any) -> list[PlacedCaution]:
    return [PlacedCaution(caution, place) for caution in cautions]


def placed_or_shared(by_place: Sequence[tuple[Row, Sequence[Caution]]], **shared: Any) -> list[PlacedCaution]:
    """Give each caution its place. One about the centres that every place has is given once, in its worst form."""
    everywhere = [caution for _, cautions in by_place for caution in cautions]
    warnings = []
    for place, cautions in by_place:
        for caution in cautions:
            alike = [other for other in everywhere if other.code == caution.code]
            if caution.code in _ABOUT_CENTRES and len(alike) == len(by_place):
                warnings += placed([min(alike, key=lambda other: other.fields.get("effective", 0))], **shared)
            else:
                warnings += placed([caution], **shared, **place)
    return warnings


def without_places(warnings: Iterable[PlacedCaution]) -> tuple[Caution, ...]:
    """Each different caution once."""
    return tuple(dict.fromkeys(warning.caution for warning in warnings))


def tabulate(analysis: str, results: MethodResults, label: Label = str) -> Tables:
    """The lists of one analysis. `label` gives the name by which a warning calls a variable."""
    tables: Tables = {}
    for name, row in results.rows():
        tables.setdefault(name, []).append({"analysis": analysis, **row})
    tables["warnings"] = []
    for warning in results.warnings:
        row = {"analysis": analysis, **_warning_row(warning, label)}
        if row not in tables["warnings"]:
            tables["warnings"].append(row)
    return tables


def prefixed(prefix: str, result: object, *, without: str = "") -> Row:
    """The fields of a second result on the same row, such as `interaction_p_value`."""
    return {f"{prefix}_{name}": value for name, value in vars(result).items() if name != without}


def _warning_row(warning: PlacedCaution, label: Label) -> Row:
    code, fields = warning.caution.code, warning.caution.fields
    row = {**warning.place, "code": code, "message": caution_in_words(code, fields, label)}
    row["fields"] = json.dumps(fields, ensure_ascii=False)
    if not CAUTIONS[code].limitation:
        row["about"] = "data"
    return row
