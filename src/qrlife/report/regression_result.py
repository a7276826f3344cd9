"""A regression of remaining time at one landmark and quantile, as a typed value."""

from dataclasses import dataclass

from qrlife.report.reading import read_estimate, read_term
from qrlife.report.rows import cells, first, is_withheld
from qrlife.report.values import Estimate, Term, Test
from qrlife.report.view import View
from qrlife.results.conditions import RISK_SET
from qrlife.results.rows import Row


@dataclass(frozen=True)
class RegressionResult:
    """`status` says why it was not fitted. `events` counts those after the landmark, and is None if not recorded.

    `variable_tests` holds each variable's test of all its terms, and `profiles` the fitted time of each profile.
    """

    cell: Row
    was_fitted: bool
    status: str
    has_withheld_parts: bool
    events: int | None
    terms: tuple[Term, ...]
    variable_tests: dict[str, Test]
    profiles: dict[str, Estimate]


def regression_results(view: View) -> list[RegressionResult]:
    """One for each cell of the plan, or none if the analysis has no regression."""
    return [_read(view, cell) for cell in cells(view.rows("coefficients"))]


def _read(view: View, cell: Row) -> RegressionResult:
    rows = view.rows("coefficients", **cell)
    intercept = rows[0]
    # The count of events belongs to these very patients only if the two lists agree on who is at risk.
    at_risk = first(view.rows("at_risk", **{key: cell.get(key) for key in RISK_SET}), patients=intercept["at_risk"])
    return RegressionResult(
        cell=cell,
        was_fitted=intercept["estimate"] is not None or is_withheld(intercept),
        status=intercept["status"],
        has_withheld_parts=any(map(is_withheld, rows)),
        events=at_risk.get("events") if at_risk else None,
        terms=tuple(read_term(view, row, view.term(row)) for row in rows if row["variable"] is not None),
        variable_tests={
            row["variable"]: Test(row["p_value"], None, None, row["status"], is_withheld(row))
            for row in view.rows("factor_tests", **cell)
        },
        profiles={row["profile"]: read_estimate(view, row) for row in view.rows("fitted_quantiles", **cell)},
    )
