"""The sentences and tables of a regression of remaining time."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.key_lines import terms_result
from qrlife.report.markup import Figure, Table, sheets
from qrlife.report.reading import read_estimate, read_term
from qrlife.report.rows import cells, distinct, is_withheld, matching
from qrlife.report.sentences.headlines import quantity
from qrlife.report.sentences.regression import was_fitted
from qrlife.report.tables.checks import checks_table
from qrlife.report.tables.estimates import OPEN_ENDS, quantile_cell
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
    failed = [row for row in view.rows("coefficients", variable=None) if not was_fitted(row)]
    return {
        "regression": _ratios(view),
        "not_fitted": [
            f"{wording.cell_name(row, view.unit)}: the regression could not be fitted, because {row['status']}."
            for row in failed
        ],
        "profiles": _profiles(view),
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


def _ratios(view: View) -> Table:
    """One block a term, so that its course across the landmarks reads down the page."""
    table = Table(
        f"{view.slug}-regression",
        f"Analysis {view.number}: regression of the remaining time to {view.event}.",
        ["Term, landmark and quantile", "At risk", f"Ratio ({view.interval})", "p"],
        note="Each ratio is adjusted for the other terms. Above 1 means a longer remaining time."
        + (
            " Terms that rest on few patients or events are withheld from this copy."
            if any(is_withheld(row) for row in view.rows("coefficients") if row["variable"])
            else ""
        ),
        kind="answer",
    )
    blocks = by_term(view)
    for variable in view.analysis.covariates:
        terms = {term: rows for term, rows in blocks.items() if rows[0]["variable"] == variable}
        for term, rows in terms.items():
            table.heading(term)
            for row in rows:
                ratio = numbers.ratio_interval(row["ratio"], row["ratio_lower"], row["ratio_upper"])
                p_value = table.test("regression", row, status="limits")
                table.add(wording.cell_name(row, view.unit), numbers.count(row["at_risk"]), ratio, p_value)
        if len(terms) > 1:
            table.heading(f"{view.label(variable)}: all levels together")
            for cell in cells(row for rows in terms.values() for row in rows):
                (test,) = view.rows("factor_tests", variable=variable, **cell)
                table.add(wording.cell_name(cell, view.unit), "", "", table.test("regression", test))
    return table


def _profiles(view: View) -> Table:
    fitted = cells(row for row in view.rows("coefficients", variable=None) if was_fitted(row))
    rows = [row for cell in fitted for row in view.rows("fitted_quantiles", **cell)]
    open_ended = any((row["lower"] is None) != (row["upper"] is None) for row in rows)
    table = Table(
        f"{view.slug}-profiles",
        f"Fitted remaining time to {view.event} for each profile, in {view.unit} ({view.interval}).",
        ["Profile, landmark and quantile", "Remaining time"],
        note=(
            "“Not reached” means beyond follow-up. "
            if any(row.get("status_code") == "not-reached" for row in rows)
            else ""
        )
        + (OPEN_ENDS if open_ended else ""),
    )
    for label in distinct(rows, "profile"):
        table.heading(f"{label}: {view.described(view.analysis.profiles[label])}")
        for row in matching(rows, profile=label):
            table.add(wording.cell_name(row, view.unit), quantile_cell(table, read_estimate(view, row)))
    return table
