"""The section of a `semicompeting` analysis."""

from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, drawn, sheets
from qrlife.report.rows import cells, distinct, matching
from qrlife.report.sections.estimates import estimate_column, estimates_table, quantiles_figure, value_column
from qrlife.report.view import View
from qrlife.tables import Row

_NAMED_TERMS = 3


class Report(View):
    template = "semicompeting"

    def subject(self, label: str, by: str) -> str:
        return f"{label} among patients free of {self.first_event}{',' if by else ''}{by}"

    def population(self, cell: Row) -> str:
        if not cell["event_free_to"]:
            return super().population(cell)
        until = numbers.duration(cell["event_free_to"], self.unit)
        if cell["event_free_to"] == cell["landmark"]:
            return f"Among patients {wording.state([self.first_event, self.event])} at {until}"
        return f"Among patients free of {self.first_event} to {until} and {self.free_at(cell)}"

    def sentences(self, cell: Row) -> list[str]:
        return _finding(self, cell)

    def contents(self, folder: Path) -> dict[str, Any]:
        def kernel(_: Table, __: Row, rows: list[Row]) -> str:
            row = matching(rows, estimator="clayton")[0]
            ends = row.get("kernel_lower"), row.get("kernel_upper")
            return numbers.MISSING if ends == (None, None) else self.limits(*ends)

        columns = {
            "Clayton": estimate_column(self, "clayton"),
            "Kernel interval": kernel,
            "Copula-free": estimate_column(self, "landmark"),
            "Holm’s p": value_column(self, "copula_tests", "p_holm", numbers.p_value),
        }
        note = (
            "The kernel interval is a second interval for the Clayton estimate. "
            "The p-value, adjusted over this table, tests the difference between the two estimates. "
            "A small one speaks against the copula."
        )
        nonterminal = Figure(
            f"{self.slug}-nonterminal",
            f"Share free of {self.first_event} if {self.event} did not intervene, as the Clayton copula implies, "
            f"with pointwise {self.interval}. "
            "The data cannot confirm it, as nobody is seen after the terminal event.",
            "Falling step curves of the share free of the non-terminal event.",
        )
        forest = Figure(
            f"{self.slug}-forest",
            f"Ratios of remaining time from the regression, with {self.interval}. "
            "Above 1 means a longer remaining time. "
            "Each level is set against its variable’s reference. An arrowhead marks an interval that leaves the axis, "
            "and a hollow square a ratio for which the data give no limits.",
            "Forest plot of the ratios of remaining time.",
        )
        return {
            "associations": _associations(self),
            "estimates": estimates_table(self, columns, note),
            "copula_free": bool(matching(self.leading(), estimator="landmark")),
            "regression": _regression(self),
            "nonterminal": drawn(folder, [nonterminal]),
            "quantiles": drawn(folder, [quantiles_figure(self, "These are the estimates that the text leads with. ")]),
            "forest": sheets(folder, forest),
        }


def _finding(view: View, cell: Row) -> list[str]:
    terms = [row for row in view.rows("coefficients", **cell) if row["term"] != "intercept"]
    if not terms:
        return []
    tested = [row for row in terms if row["p_value"] is not None]
    if not tested:
        return [f"The regression could not be tested ({terms[0]['limits']})."]
    clear = [row for row in tested if view.is_small(row["p_value"])]
    if not clear:
        return ["The regression neither shows nor rules out an association with any of its terms."]
    opening = "In the regression, the remaining time was associated with"
    if len(clear) > _NAMED_TERMS:
        variables = wording.listed(view.labels(tuple(distinct(clear, "variable"))))
        return [f"{opening} {variables} ({len(clear)} of the {len(tested)} terms)."]
    return [f"{opening} {wording.listed(_effect(view, row) for row in clear)}."]


def _effect(view: View, row: Row) -> str:
    unit = "per unit" if row["level"] is None else f"for “{row['level']}” against “{row['reference']}”"
    ratio, limits = numbers.ratio_parts(row["ratio"], row["ratio_lower"], row["ratio_upper"])
    label = wording.lowered(view.label(row["variable"]))
    return f"{label} (ratio {ratio} {unit}, {view.interval} {limits}, {numbers.p_clause(row['p_value'])})"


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
