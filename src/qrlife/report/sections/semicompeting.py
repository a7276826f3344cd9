"""The section of a `semicompeting` analysis."""

from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, drawn, sheets
from qrlife.report.rows import cells, distinct, matching
from qrlife.report.sections.shared import estimate_column, estimates_table, quantiles_figure, value_column
from qrlife.report.view import View
from qrlife.tables import Row


def contents(view: View, folder: Path) -> dict[str, Any]:
    def kernel(_: Table, __: Row, rows: list[Row]) -> str:
        row = matching(rows, estimator="clayton")[0]
        ends = row.get("kernel_lower"), row.get("kernel_upper")
        return numbers.MISSING if ends == (None, None) else view.limits(*ends)

    columns = {
        "Clayton": estimate_column(view, "clayton"),
        "Kernel interval": kernel,
        "Copula-free": estimate_column(view, "landmark"),
        "Holm’s p": value_column(view, "copula_tests", "p_holm", numbers.p_value),
    }
    note = (
        "The kernel interval is a second interval for the Clayton estimate. "
        "The p-value, adjusted over this table, tests the difference between the two estimates. "
        "A small one speaks against the copula."
    )
    nonterminal = Figure(
        f"{view.slug}-nonterminal",
        f"Share free of {view.first_event} if {view.event} did not intervene, as the Clayton copula implies, "
        f"with pointwise {view.interval}. The data cannot confirm it, as nobody is seen after the terminal event.",
        "Falling step curves of the share free of the non-terminal event.",
    )
    forest = Figure(
        f"{view.slug}-forest",
        f"Ratios of remaining time from the regression, with {view.interval}. Above 1 means a longer remaining time. "
        "Each level is set against its variable’s reference. An arrowhead marks an interval that leaves the axis, "
        "and a hollow square a ratio for which the data give no limits.",
        "Forest plot of the ratios of remaining time.",
    )
    return {
        "associations": _associations(view),
        "estimates": estimates_table(view, columns, note),
        "copula_free": bool(matching(view.leading(), estimator="landmark")),
        "regression": _regression(view),
        "nonterminal": drawn(folder, [nonterminal]),
        "quantiles": drawn(folder, [quantiles_figure(view, "These are the estimates that the text leads with. ")]),
        "forest": sheets(folder, forest),
    }


def _associations(view: View) -> Table:
    table = Table(
        f"{view.slug}-association",
        f"Association between {view.first_event} and {view.event}.",
        [view.group_label, f"Cross-ratio ({view.interval})", f"Kendall’s tau ({view.interval})"],
        note="Independence is a cross-ratio of 1 and a tau of 0.",
    )
    for row in view.rows("associations"):
        shown = []
        for key in ("cross_ratio", "kendall_tau"):
            ends = (
                None if row[end] is None else numbers.fixed(row[end], 2) for end in (f"{key}_lower", f"{key}_upper")
            )
            value = table.number(row, key, lambda number: numbers.fixed(number, 2))
            shown.append(value if row[key] is None else f"{value} ({numbers.limits(*ends)})")
        table.add(row["group"], *shown)
    return table


def _regression(view: View) -> Table:
    """One block a term, so that its course across the landmarks reads down the page."""
    rows = [row for row in view.rows("coefficients") if row["term"] != "intercept"]
    table = Table(
        f"{view.slug}-regression",
        f"Regression of the remaining time to {view.event}, across landmarks.",
        ["Term, landmark and quantile", f"Ratio ({view.interval})", "p"],
        note="Each ratio is adjusted for the other terms. Above 1 means a longer remaining time.",
    )
    for variable in distinct(rows, "variable"):
        terms = distinct(matching(rows, variable=variable), "term")
        for term in terms:
            own = matching(rows, term=term)
            table.heading(view.term(own[0]))
            for row in own:
                ratio = numbers.MISSING
                if row["ratio"] is not None:
                    ratio = numbers.ratio_interval(row["ratio"], row["ratio_lower"], row["ratio_upper"])
                table.add(
                    wording.cell_name(row, view.unit), ratio, table.number(row, "p_value", numbers.p_value, "limits")
                )
        if len(terms) > 1:
            table.heading(f"{view.label(variable)}: all levels together")
            for cell in cells(tests := view.rows("factor_tests", variable=variable)):
                p_value = table.number(matching(tests, **cell)[0], "p_value", numbers.p_value)
                table.add(wording.cell_name(cell, view.unit), "", p_value)
    return table
