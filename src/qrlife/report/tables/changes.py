"""What moved since the last version, among the results that the report leads with."""

from collections.abc import Callable, Iterator
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Table
from qrlife.report.rows import matching
from qrlife.report.view import View
from qrlife.results.rows import Row

_ROWS_AN_ANALYSIS = 20


def changes_table(views: list[View], changes: dict[str, Any]) -> Table:
    table = Table("changes", "Main results that moved.", ["Result", "Before", "Now"])
    for view in views:
        lines = list(_lines(view, [row for row in changes["moved"] if row["keys"].get("analysis") == view.name]))
        if lines:
            table.heading(f"{view.number}. {view.title}")
        for line in lines[:_ROWS_AN_ANALYSIS]:
            table.add(*line)
        if len(lines) > _ROWS_AN_ANALYSIS:
            table.add(f"And {len(lines) - _ROWS_AN_ANALYSIS} more", "", "")
    return table


def conclusions(views: list[View], changed: list[tuple[str, Row | None, str]]) -> list[str]:
    """From each one's subject, its new row and the rest of its sentence, with labels in place of the row's keys."""
    sentences, by_name = [], {view.name: view for view in views}
    for subject, row, rest in changed:
        if row is None:
            sentences.append(rest)
            continue
        view = by_name[row["analysis"]]
        parts: list[str | None] = [f"analysis {view.number}", wording.cell_name(row, view.unit).lower()]
        if row.get("measure", "quantile") != "quantile":
            parts.append(row["measure"].replace("-", " "))
        parts += [row.get("scale"), row.get("test"), row.get("cause"), row.get("profile"), row.get("of")]
        parts += [wording.ESTIMATORS.get(row.get(key) or "") for key in ("estimator", "model")]
        parts += [f"the period from {numbers.duration(row['from'], view.unit)}"] if row.get("from") is not None else []
        parts += [row["link"] + " link"] if row.get("link") else []
        parts += [view.study.endpoints[row["endpoint"]].label] if row.get("endpoint") else []
        if row.get("variable"):
            parts.append(_factors(view, row))
        parts += [f"{row['second']} vs {row['first']}"] if row.get("second") else []
        parts += [view.named(row["group"])] if row.get("group") and view.analysis.group else []
        sentences.append(f"{subject} ({', '.join(filter(None, parts))}) {rest}")
    return sentences


def _factors(view: View, row: Row) -> str:
    """A variable with any level, and the other of an interaction."""
    factors = ((row.get(f"{side}variable"), row.get(f"{side}level")) for side in ("", "by_"))
    return " × ".join(": ".join(filter(None, [view.label(name), level])) for name, level in factors if name)


def _lines(view: View, moved: list[Row]) -> Iterator[tuple[str, str, str]]:
    for field, name in (("patients", "Patients"), ("events", "Events"), ("clusters", "Centres")):
        for row in matching(moved, table="cohorts", field=field):
            yield name, *_both(row, numbers.count)
    leading = view.leading()
    for row in matching(moved, table="estimates", field="estimate"):
        if matching(leading, **row["keys"]):
            group = f": {row['keys']['group']}" if view.analysis.group else ""
            name = f"{wording.cell_name(row['keys'], view.unit)}{group} ({view.unit})"
            yield name, *_both(row, lambda time: numbers.time(time, view.unit))
    for row in matching(moved, table="horizons", field="estimate"):
        if matching(view.leading("horizons", measure="risk"), **row["keys"]):
            group = f": {row['keys']['group']}" if view.analysis.group else ""
            yield (
                f"{wording.cell_name(row['keys'], view.unit)}{group} (risk)",
                *_both(row, lambda risk: f"{numbers.points(risk)}%"),
            )
    primary = view.rows("tests", contrast="all", primary=True)
    for row in matching(moved, table="tests", field="p_value"):
        if matching(primary, **row["keys"]):
            yield f"{wording.cell_name(row['keys'], view.unit)}: p", *_both(row, numbers.p_value)
    for row in matching(moved, table="coefficients", field="ratio"):
        (term,) = matching(view.rows("coefficients"), **row["keys"])
        if term["variable"] is not None:
            yield f"{wording.cell_name(term, view.unit)}: {view.term(term)} (ratio)", *_both(row, numbers.significant)
    for row in matching(moved, table="landmark_models", field="estimate") if view.analysis.models_hazards else ():
        (term,) = matching(view.rows("landmark_models"), **row["keys"])
        period = "" if term["from"] is None else f", from {numbers.duration(term['from'], view.unit)}"
        name = f"{_factors(view, term)}{period} ({wording.ESTIMATORS[term['model']]} ratio)"
        yield f"{wording.cell_name(term, view.unit)}: {name}", *_both(row, numbers.significant)


def _both(row: Row, form: Callable[[float], str]) -> tuple[str, str]:
    """The old and the new value, with more digits if the usual ones do not tell them apart."""
    old, new = (numbers.MISSING if row[side] is None else form(row[side]) for side in ("old", "new"))
    for digits in range(2, 13):
        if old == new:
            old, new = (numbers.significant(row[side], digits) for side in ("old", "new"))
    return old, new
