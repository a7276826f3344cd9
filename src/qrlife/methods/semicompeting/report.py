"""The section of a `semicompeting` analysis."""

from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, drawn
from qrlife.report.reading import read_estimate
from qrlife.report.rounding import Precision
from qrlife.report.rows import matching
from qrlife.report.section import Section
from qrlife.report.sentences import regression
from qrlife.report.tables import ratios
from qrlife.report.tables.answer import answer_table
from qrlife.report.tables.estimates import details_table, estimate_column, quantiles_figure, value_column
from qrlife.report.values import KeyResult
from qrlife.report.view import View
from qrlife.results.conditions import EVENT_FREE
from qrlife.results.rows import Row


class Report(Section):
    template = "semicompeting"
    unshown_figures = ("forest",)

    def shows_figure(self, name: str) -> bool:
        """A figure with a single point says no more than the table."""
        has_one_point = len(self.leading()) == 1
        return super().shows_figure(name) and not (name == "quantiles" and has_one_point)

    def subject(self, label: str, by: str) -> str:
        return f"{label} among patients free of {self.first_event}{',' if by else ''}{by}"

    def population(self, cell: Row) -> str:
        return f"Among patients {self.who(cell)}" if cell[EVENT_FREE.key] else super().population(cell)

    def who(self, cell: Row) -> str:
        if not cell[EVENT_FREE.key]:
            return super().who(cell)
        if cell[EVENT_FREE.key] == cell["landmark"]:
            return f"{wording.state([self.first_event, self.event])} {self.when(cell['landmark'])}"
        until = numbers.duration(cell[EVENT_FREE.key], self.unit)
        return f"free of {self.first_event} to {until} and {self.free_at(cell)}"

    def sentences(self, cell: Row) -> list[str]:
        return regression.at_landmark(self, cell)

    def key_results(self, cell: Row) -> list[KeyResult]:
        return super().key_results(cell) + ratios.key_results(self, cell)

    def contents(self, folder: Path) -> dict[str, Any]:
        def kernel(_: Table, __: Row, rows: list[Row]) -> str:
            row = matching(rows, estimator="clayton")[0]
            interval = read_estimate(self, row | {"lower": row.get("kernel_lower"), "upper": row.get("kernel_upper")})
            return Precision.of([interval]).limits(interval) if interval.has_limits else numbers.MISSING

        columns = {
            "Clayton": estimate_column(self, "clayton"),
            "Kernel interval": kernel,
            "Copula-free": estimate_column(self, "landmark"),
            "Copula’s fit: p": value_column(self, "copula_tests", "p_holm", numbers.p_value),
        }
        note = (
            "The kernel interval is a second interval for the Clayton estimate. "
            "The p-value, adjusted over this table by Holm’s method, compares the two estimates and not the groups. "
            "A small one speaks against the copula."
        )
        nonterminal = Figure(
            f"{self.slug}-nonterminal",
            f"Share free of {self.first_event} if {self.event} did not intervene, as the Clayton copula implies, "
            f"with pointwise {self.interval}. "
            "The data cannot confirm it, as nobody is seen after the terminal event.",
            "Falling step curves of the share free of the non-terminal event.",
        )
        both = details_table(self, columns, f"Remaining time in {self.unit}, with the copula and without.", note)
        of_regression = ratios.contents(self, folder)
        return of_regression | {
            "answer": answer_table(self),
            "figure": drawn(folder, [quantiles_figure(self)]),
            "copula_free": bool(matching(self.leading(), estimator="landmark")),
            "forest": [],
            "details": [
                both,
                _associations(self),
                *drawn(folder, [nonterminal]),
                of_regression["checks"],
            ],
        }


def _associations(view: View) -> Table:
    table = Table(
        f"{view.slug}-association",
        f"Association between {view.first_event} and {view.event}.",
        [view.group_label, f"Cross-ratio ({view.interval})", f"Kendall’s tau ({view.interval})"],
        note=f"The cross-ratio is the factor by which the hazard of {view.event} is higher after {view.first_event} "
        "than without it. Independence is a cross-ratio of 1 and a tau of 0.",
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
