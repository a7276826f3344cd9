"""The checks of assumptions. Those that passed take one line for each assumption, and each that failed has its own."""

from collections.abc import Sequence
from dataclasses import dataclass

from qrlife.report import numbers, wording
from qrlife.report.markup import Table
from qrlife.report.rows import distinct, matching
from qrlife.report.tables.estimates import statistic
from qrlife.report.view import View
from qrlife.results.rows import Row


@dataclass(frozen=True)
class Check:
    """One test of an assumption. `place` says what was tested, and `status` why there is no p-value."""

    place: str
    p_value: float | None
    statistic: str
    status: str

    @staticmethod
    def of(view: View, row: Row, prefix: str = "", p_value: str = "p_value") -> "Check":
        """With a `prefix`, the test is a second one on the row, with fields such as `curvature_p_value`."""
        test = {key.removeprefix(prefix): value for key, value in row.items() if key.startswith(prefix)}
        parts = [view.label(row["variable"]) if row.get("variable") else "", wording.cell_name(row, view.unit).lower()]
        place = ", ".join(filter(None, parts))
        return Check(place, test.get(p_value), statistic(test), test.get("status") or "ok")


def checks_table(view: View) -> Table:
    table = Table(
        f"{view.slug}-checks",
        f"Analysis {view.number}: checks of assumptions. A large p-value does not prove one.",
        ["Assumption", "Result", "Smallest p"],
        text_columns=2,
    )
    if rows := view.rows("censoring_tests"):
        within = " within the censoring strata" if view.analysis.censoring_strata else ""
        if view.weighted:
            within = " within the groups"
        variables = wording.listed(view.labels(tuple(distinct(rows, "variable"))), "or")
        _add_adjusted(view, table, f"Censoring{within} does not depend on {variables}", rows)
    for model in distinct(rows := view.rows("proportional_hazards"), "model"):
        assumption = f"Hazards are proportional in the {wording.ESTIMATORS[model]} model"
        if view.analysis.adjust:
            assumption += " of the curves"
        _add_adjusted(view, table, assumption, matching(rows, model=model))
    return table


def _add_adjusted(view: View, table: Table, assumption: str, rows: list[Row]) -> None:
    checks = [Check.of(view, row, p_value="p_holm") for row in rows]
    add_checks(view, table, assumption + (" (Holm’s p)" if len(rows) > 1 else ""), checks)


def add_checks(view: View, table: Table, assumption: str, checks: Sequence[Check], *, in_full: bool = False) -> None:
    """One line for the assumption. Under it come the checks that failed or, `in_full`, all that were made."""
    if not checks:
        return
    made = [(check, check.p_value) for check in checks if check.p_value is not None]
    failed = [(check, p_value) for check, p_value in made if view.is_small(p_value)]
    tests = numbers.counted(len(made), "test")
    result = f"Evidence against it in {len(failed)} of {tests}" if failed else f"No evidence against it in {tests}"
    if len(checks) == len(failed) == 1 and not in_full:
        table.add(assumption, f"Evidence against it: {checks[0].statistic}", numbers.p_value(failed[0][1]))
        return
    if len(made) < len(checks):
        result = f"{result}; no result for {len(checks) - len(made)} more" if made else "No result"
        for reason in dict.fromkeys(check.status for check in checks if check.p_value is None and check.status != "ok"):
            result = table.marked(result, reason)
    listed = made if in_full else failed
    smallest = numbers.p_value(min(p_value for _, p_value in made)) if made and not listed else ""
    table.add(assumption, result, smallest)
    for check, p_value in listed:
        table.add(f"\u2003{wording.raised(check.place)}", check.statistic, numbers.p_value(p_value))
