"""The sentences and tables of a regression of remaining time."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.key_lines import terms_result
from qrlife.report.markup import Figure, Table, sheets
from qrlife.report.reading import read_term
from qrlife.report.regression_result import RegressionResult, regression_results
from qrlife.report.sentences.headlines import quantity
from qrlife.report.tables.checks import checks_table
from qrlife.report.tables.estimates import OPEN_ENDS, quantile_cell, with_limits
from qrlife.report.values import KeyResult
from qrlife.report.view import View
from qrlife.results.rows import Row


def contents(view: View, folder: Path) -> dict[str, Any]:
    forest = Figure(
        f"{view.slug}-forest",
        f"Analysis {view.number}: ratios of remaining time from the regression, with {view.interval}. Above 1 means a "
        "longer remaining time. An arrowhead marks an interval that leaves the axis, and a hollow square a ratio with "
        "no limits.",
        "Forest plot of the ratios of remaining time.",
    )
    results = regression_results(view)
    return {
        "regression": _ratios(view, results),
        "not_fitted": [
            f"{wording.cell_name(result.cell, view.unit)}: the regression could not be fitted, because {result.status}."
            for result in results
            if not result.was_fitted
        ],
        "profiles": _profiles(view, [result for result in results if result.was_fitted]),
        "checks": checks_table(view),
        "forest": sheets(folder, forest),
    }


def by_term(view: View) -> dict[str, list[Row]]:
    """The fitted ratios. A level that is absent at a landmark can change the reference there, and so the heading."""
    rows = [row for row in view.rows("coefficients") if row["variable"] is not None and row["ratio"] is not None]
    blocks: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: view.analysis.covariates.index(row["variable"])):
        blocks.setdefault(view.term(row), []).append(row)
    return blocks


def key_results(view: View, cell: Row) -> list[KeyResult]:
    """A line for each term. If nothing could be fitted, one line gives the reason."""
    rows = view.rows("coefficients", **cell)
    if not rows:
        return []
    terms = [read_term(view, row, view.term(row)) for row in rows if row["variable"] is not None]
    if not terms:
        terms = [replace(read_term(view, rows[0], "All terms"), value=None, lower=None, upper=None, p_value=None)]
    measured = quantity(view, view.result(cell))
    result = terms_result(
        view,
        cell,
        terms,
        outcome=f"{wording.raised(measured.name.removeprefix('the '))}, by regression",
        effect_name="Time ratio",
        measured=replace(measured, brief=f"in the regression, {measured.brief}"),
        joint={row["variable"]: row["p_value"] for row in view.rows("factor_tests", **cell)},
    )
    return [result]


def _ratios(view: View, results: list[RegressionResult]) -> Table:
    """One block a term, so that its course across the landmarks reads down the page. One fit needs no blocks."""
    has_events = all(result.events is not None for result in results)
    only_cell = wording.cell_name(results[0].cell, view.unit) if len(results) == 1 else ""
    table = Table(
        f"{view.slug}-regression",
        f"Analysis {view.number}: regression of the remaining time to {view.event}.",
        [
            "Term" if only_cell else "Term, landmark and quantile",
            "Patients (events)" if has_events else "Patients",
            f"Ratio ({view.interval})",
            "p",
        ],
        note="Each ratio is adjusted for the other terms. Above 1 means a longer remaining time. "
        "The counts are those of the whole model.",
        kind="answer",
    )
    if any(term.is_withheld for result in results for term in result.terms):
        table.note += " Terms that rest on few patients or events are withheld from this copy."
    fitted = [(result, term) for result in results for term in result.terms if term.value is not None]
    if only_cell and fitted:
        table.heading(only_cell)

    def add_block(label: str, lines: list[tuple[RegressionResult, list[str]]]) -> None:
        if not only_cell:
            table.heading(label)
        for result, cells in lines:
            table.add(label if only_cell else wording.cell_name(result.cell, view.unit), *cells)

    for variable in view.analysis.covariates:
        of_variable = [(result, term) for result, term in fitted if term.variable == variable]
        labels = dict.fromkeys(term.label for _, term in of_variable)
        for label in labels:
            lines = []
            for result, term in ((result, term) for result, term in of_variable if term.label == label):
                patients = numbers.count(term.at_risk or 0)
                if has_events:
                    patients += f" ({numbers.count(result.events or 0)})"
                p_value = table.test("regression", vars(term), status="limits_status")
                lines.append((result, [patients, with_limits(table, term), p_value]))
            add_block(label, lines)
        if len(labels) > 1:
            lines = []
            for result in (result for result in results if any(result is other for other, _ in of_variable)):
                p_value = table.test("regression", vars(result.variable_tests[variable]))
                lines.append((result, ["", "", p_value]))
            add_block(f"{view.label(variable)}: all levels together", lines)
    return table


def _profiles(view: View, results: list[RegressionResult]) -> Table:
    times, notes = [time for result in results for time in result.profiles.values()], []
    if any(time.is_not_reached for time in times):
        notes.append("“Not reached” means beyond follow-up.")
    if any((time.lower is None) != (time.upper is None) for time in times):
        notes.append(OPEN_ENDS)
    table = Table(
        f"{view.slug}-profiles",
        f"Analysis {view.number}: fitted remaining time to {view.event} for each profile.",
        ["Profile, landmark and quantile", f"Remaining time, {view.unit} ({view.interval})"],
        note=" ".join(notes),
    )
    for label in dict.fromkeys(label for result in results for label in result.profiles):
        table.heading(f"{label}: {view.described(view.analysis.profiles[label])}")
        for result in (result for result in results if label in result.profiles):
            table.add(wording.cell_name(result.cell, view.unit), quantile_cell(table, result.profiles[label]))
    return table
