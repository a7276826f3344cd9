"""The sentences and tables of a regression of remaining time."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, sheets
from qrlife.report.reading import read_term
from qrlife.report.rows import cells, distinct, is_withheld, matching
from qrlife.report.section import Section
from qrlife.report.sentences.findings import with_unit
from qrlife.report.tables.estimates import OPEN_ENDS, estimate_column
from qrlife.report.tables.groups import checks_table
from qrlife.report.values import KeyResult
from qrlife.report.view import View
from qrlife.results.rows import Row

_NAMED = 3


def contents(view: View, folder: Path) -> dict[str, Any]:
    forest = Figure(
        f"{view.slug}-forest",
        f"Analysis {view.number}: ratios of remaining time from the regression, with {view.interval}. Above 1 means a "
        "longer remaining time. An arrowhead marks an interval that leaves the axis, and a hollow square a ratio with "
        "no limits.",
        "Forest plot of the ratios of remaining time.",
    )
    failed = [row for row in view.rows("coefficients", variable=None) if not _was_fitted(row)]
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


def key_results(section: Section, cell: Row) -> list[KeyResult]:
    """One for each term. If nothing could be fitted, one row gives the reason."""
    rows = section.rows("coefficients", **cell)
    terms = [read_term(section, row, section.term(row)) for row in rows if row["variable"] is not None]
    if rows and not terms:
        terms = [replace(read_term(section, rows[0], "all terms"), value=None, lower=None, upper=None, p_value=None)]
    place = section.key_result(section.result(cell), {})
    return [
        replace(place, at_risk=term.at_risk, estimates={}, effects={f"Ratio, {term.label}": term}, p_value=term.p_value)
        for term in terms
    ]


def _was_fitted(intercept: Row) -> bool:
    return intercept["estimate"] is not None or is_withheld(intercept)


def sentences(view: View, cell: Row, *, opens: bool = False) -> list[str]:
    """If it `opens` a finding, the first one says whom and what it is about."""
    rows = view.rows("coefficients", **cell)
    terms = [row for row in rows if row["variable"] is not None]
    if not rows:
        return []
    time = f"the time by which {wording.share(cell['quantile'])} had {wording.happened(view.event)}"
    said = [f"{view.population(cell)}, the regression describes {time}."] * opens
    tested = [row for row in terms if row["p_value"] is not None]
    clear = [row for row in tested if view.is_small(row["p_value"])]
    subject, opening = ("It", "This time") if opens else ("The regression", "In the regression, the remaining time")
    if not tested and any(map(is_withheld, rows)):
        return [*said, "Its terms are withheld from this copy."]
    if not _was_fitted(rows[0]):
        return [*said, f"{subject} could not be fitted, because {rows[0]['status']}."]
    if not tested:
        why = terms[0]["limits"] if terms else "all patients at risk are alike in its covariates"
        said.append(f"{subject} could not be tested, because {why}.")
    elif not clear:
        which = "its terms" if len(tested) == len(terms) else f"the {len(tested)} of its terms that could be tested"
        said.append(f"{subject} neither shows nor rules out an association with any of {which}.")
    elif len(clear) > _NAMED:
        variables = wording.listed(view.labels(tuple(distinct(clear, "variable"))))
        said.append(f"{opening} was associated with {variables} ({len(clear)} of the {len(tested)} terms).")
    else:
        said.append(f"{opening} was associated with {wording.listed(_effect(view, row) for row in clear)}.")
    fitted = [row for row in view.rows("fitted_quantiles", **cell) if row["estimate"] is not None]
    if 0 < len(fitted) <= _NAMED:
        said.append(f"The fitted time is {wording.listed(_time(view, row) for row in fitted)}.")
    return said


def across_landmarks(view: View) -> str:
    """A clause on every fit, by each variable's test of all its terms."""
    tests = [row for row in view.rows("factor_tests") if row["p_value"] is not None]
    if not tests:
        withheld = any(map(is_withheld, view.rows("factor_tests")))
        return "the regression’s tests are withheld" if withheld else "the regression could not be fitted or tested"
    fits = list(map(_was_fitted, view.rows("coefficients", variable=None)))
    some = f", of whose {len(fits)} fits {sum(fits)} could be made," * (not all(fits))
    clear, unclear, untested = [], [], []
    for variable in view.analysis.covariates:
        p_values, (label,) = [row["p_value"] for row in matching(tests, variable=variable)], view.labels((variable,))
        if count := sum(map(view.is_small, p_values)):
            shown = numbers.p_clause(p_values[0]) if len(p_values) == 1 else f"in {count} of {len(p_values)} fits"
            if len(p_values) < sum(fits):
                shown += f"; no test in {numbers.counted(sum(fits) - len(p_values), 'other fit')}"
            clear.append(f"{label} ({shown})")
        elif not p_values:
            untested.append(label)
        elif len(p_values) < sum(fits):
            unclear.append(f"{label} (with a test in only {len(p_values)} of {sum(fits)} fits)")
        else:
            unclear.append(label)
    clauses = []
    if clear:
        clauses.append(f"finds the remaining time associated with {wording.listed(clear)}")
    if unclear:
        clauses.append(f"neither shows nor rules out an association with {wording.listed(unclear, 'or')}")
    if untested:
        clauses.append(f"gives no test of {wording.listed(untested, 'or')}")
    return f"the regression{some} {', and '.join(clauses)}"


def _effect(view: View, row: Row) -> str:
    unit = (
        view.step_of(row["variable"]) if row["level"] is None else f"for “{row['level']}” against “{row['reference']}”"
    )
    ratio, limits = numbers.ratio_parts(row["ratio"], row["ratio_lower"], row["ratio_upper"])
    label = wording.lowered(view.label(row["variable"]))
    return f"{label} (ratio {ratio} {unit}, {view.interval} {limits}, {numbers.p_clause(row['p_value'])})"


def _time(view: View, row: Row) -> str:
    limits = (
        "no confidence limits" if row["lower"] is None else f"{view.interval} {view.limits(row['lower'], row['upper'])}"
    )
    return f"{with_unit(view, row['estimate'])} ({limits}) for “{row['profile']}”"


def by_term(view: View) -> dict[str, list[Row]]:
    """The fitted ratios. A level that is absent at a landmark can change the reference there, and so the heading."""
    rows = [row for row in view.rows("coefficients") if row["variable"] is not None and row["ratio"] is not None]
    blocks: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: view.analysis.covariates.index(row["variable"])):
        blocks.setdefault(view.term(row), []).append(row)
    return blocks


def _ratios(view: View) -> Table:
    """One block a term, so that its course across the landmarks reads down the page."""
    table = Table(
        f"{view.slug}-regression",
        f"Analysis {view.number}: regression of the remaining time to {view.event}.",
        ["Term, landmark and quantile", "At risk", f"Ratio ({view.interval})", "p"],
        note="Each ratio is adjusted for the other terms. Above 1 means a longer remaining time."
        + " Terms that rest on few patients or events are withheld from this copy."
        * any(is_withheld(row) for row in view.rows("coefficients") if row["variable"]),
        kind="answer",
    )
    blocks = by_term(view)
    for variable in view.analysis.covariates:
        own = {term: rows for term, rows in blocks.items() if rows[0]["variable"] == variable}
        for term, rows in own.items():
            table.heading(term)
            for row in rows:
                ratio = numbers.ratio_interval(row["ratio"], row["ratio_lower"], row["ratio_upper"])
                p_value = table.test("regression", row, status="limits")
                table.add(wording.cell_name(row, view.unit), numbers.count(row["at_risk"]), ratio, p_value)
        if len(own) > 1:
            table.heading(f"{view.label(variable)}: all levels together")
            for cell in cells(row for rows in own.values() for row in rows):
                (test,) = view.rows("factor_tests", variable=variable, **cell)
                table.add(wording.cell_name(cell, view.unit), "", "", table.test("regression", test))
    return table


def _profiles(view: View) -> Table:
    fitted = cells(row for row in view.rows("coefficients", variable=None) if _was_fitted(row))
    rows = [row for cell in fitted for row in view.rows("fitted_quantiles", **cell)]
    open_ended = any((row["lower"] is None) != (row["upper"] is None) for row in rows)
    table = Table(
        f"{view.slug}-profiles",
        f"Fitted remaining time to {view.event} for each profile, in {view.unit} ({view.interval}).",
        ["Profile, landmark and quantile", "Remaining time"],
        note="“Not reached” means beyond follow-up. " * any(row.get("status_code") == "not-reached" for row in rows)
        + OPEN_ENDS * open_ended,
    )
    for label in distinct(rows, "profile"):
        table.heading(f"{label}: {view.described(view.analysis.profiles[label])}")
        for row in matching(rows, profile=label):
            table.add(wording.cell_name(row, view.unit), estimate_column(view, row["estimator"])(table, row, [row]))
    return table
