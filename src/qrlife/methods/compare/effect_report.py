"""The sentences and tables that say how much groups differ, overall and in subgroups."""

from collections.abc import Iterator
from pathlib import Path

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, sheets
from qrlife.report.reading import TIMES, read_estimate
from qrlife.report.rows import cells, distinct, matching
from qrlife.report.tables.estimates import OPEN_ENDS, with_limits
from qrlife.report.tables.weights import kept_note
from qrlife.report.view import View
from qrlife.results.rows import Row

_PAIRS_IN_FULL = 6


def details(view: View, folder: Path) -> list[Table | Figure]:
    forest = Figure(
        f"{view.slug}-subgroups",
        f"Ratios within subgroups{view.leading_kind}, with {view.interval}, and the test that the ratio is the "
        "same in each. An arrowhead marks an interval that leaves the axis, and a hollow square a ratio with no "
        "limits.",
        "Forest plot of the ratios within subgroups.",
    )
    return [*([_effects(view)] if len(view.groups) > 2 else ()), _subgroups(view), *sheets(folder, forest)]


def interactions(view: View, cell: Row) -> str:
    """Only for two groups, where a variable has one test. It is that of the difference, which the summary gives."""
    rows = view.rows("subgroups", measure="risk" if "horizon" in cell else "quantile", scale="difference", **cell)
    if len(distinct(rows, "second")) != 1:
        return ""
    tests, reasons = [], []
    for variable, row in {row["variable"]: row for row in rows}.items():
        (label,) = view.labels((variable,))
        if row["interaction_p_value"] is None:
            reasons.append(f"There is no test of interaction for {label} ({row['interaction_status']}).")
        else:
            tests.append(f"{numbers.p_clause(row['interaction_p_value'])} for {label}")
    if not tests:
        return " ".join(reasons)
    subgroups = "every subgroup" if all(row["at_risk"] for row in rows) else "every subgroup with patients at risk"
    tested = (
        f"The test that the difference between the groups is the same in {subgroups} gives {wording.listed(tests)}."
    )
    return " ".join([tested, *reasons])


def _against_first(rows: list[Row]) -> list[Row]:
    return matching(rows, first=rows[0]["first"]) if rows else []


def blocks(view: View, rows: list[Row]) -> Iterator[tuple[str, list[Row]]]:
    """The rows of each landmark and measure, under their heading."""
    for cell in cells(rows):
        for measure in distinct(block := matching(rows, **cell), "measure"):
            name = "" if measure == "quantile" else f", {measure.replace('-', ' ')}"
            yield wording.cell_name(cell, view.unit) + name, matching(block, measure=measure)


def pair_name(row: Row) -> str:
    return f"{row['second']} vs {row['first']}"


def _unit(view: View, row: Row) -> str:
    return view.unit if row["measure"] in TIMES else "percentage points"


def _effects(view: View) -> Table:
    rows, notes = view.rows("effects"), ["Each is the first-named group less, or over, the other."]
    if len(pairs := {pair_name(row) for row in rows}) > _PAIRS_IN_FULL:
        rows = _against_first(rows)
        notes.append("The file tables/effects.csv has every pair.")
    if len(pairs) > 1:
        notes.append("Intervals and p-values are not adjusted for the number of pairs.")
    if any((row["lower"] is None) != (row["upper"] is None) for row in rows):
        notes.append(OPEN_ENDS)
    tested = bool(view.analysis.horizons)
    table = Table(
        f"{view.slug}-effects",
        f"Differences and ratios between the groups{view.leading_kind} ({view.interval}).",
        ["Comparison", "Difference", "Ratio", *(["p, difference"] if tested else [])],
        note=" ".join(notes),
    )
    for heading, block in blocks(view, rows):
        table.heading(f"{heading}: differences in {_unit(view, block[0])}")
        for difference, ratio in zip(matching(block, scale="difference"), matching(block, scale="ratio"), strict=True):
            if difference["measure"] == "quantile":  # It has its own table of tests.
                p_value = ""
            elif len(pairs) == 1:  # The main table has counted this test.
                p_value = table.number(difference, "p_value", numbers.p_value)
            else:
                p_value = table.test("pairs", difference)
            shown = (
                "In the main table"
                if difference["first"] == block[0]["first"]
                else with_limits(table, read_estimate(view, difference))
            )
            table.add(
                pair_name(difference),
                shown,
                with_limits(table, read_estimate(view, ratio)),
                *([p_value] if tested else []),
            )
    return table


def subgroup_blocks(view: View) -> Iterator[tuple[str, list[Row]]]:
    """Each group against the first, in the quantile or in the risk."""
    rows = [row for row in _against_first(view.rows("subgroups")) if row["measure"] != "restricted-mean"]
    for heading, block in blocks(view, rows):
        for second in distinct(block, "second"):
            yield f"{heading}: {pair_name(block[0] | {'second': second})}", matching(block, second=second)


def _subgroups(view: View) -> Table:
    table = Table(
        f"{view.slug}-subgroups",
        f"Differences and ratios between the groups within subgroups{view.leading_kind} ({view.interval}).",
        ["Subgroup", "At risk", "Difference", "Ratio"],
        note="The test of interaction under a column asks whether that difference, or that ratio, is the same in every "
        "subgroup with patients at risk. If one of these subgroups cannot enter the test, the test is not made. "
        "It has little power, and among many such tests some are small by chance. "
        + (
            "A variable is not adjusted for within its own levels. "
            if {*view.analysis.adjust} & {*view.analysis.subgroups}
            else ""
        )
        + "The file tables/subgroups.csv has every pair and measure."
        + kept_note(view),
    )
    for heading, rows in subgroup_blocks(view):
        table.heading(f"{heading}; differences in {_unit(view, rows[0])}")
        for variable in distinct(rows, "variable"):
            for level in distinct(matching(rows, variable=variable), "level"):
                level_rows = matching(rows, variable=variable, level=level)
                shown = (with_limits(table, read_estimate(view, row)) for row in level_rows)
                table.add(f"{view.label(variable)}: {level}", numbers.count(level_rows[0]["at_risk"]), *shown)
            tests = (
                table.test("interaction", row, "interaction_p_value", numbers.p_clause, "interaction_status")
                for row in level_rows
            )
            table.add("\u2003Test of interaction", "", *tests)
    return table
