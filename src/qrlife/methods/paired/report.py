"""The section of a `paired` analysis."""

from pathlib import Path
from typing import Any

from qrlife.report import numbers
from qrlife.report.markup import Figure, sheets
from qrlife.report.section import Section
from qrlife.report.tables.answer import answer_table
from qrlife.report.tables.estimates import details_table, value_column
from qrlife.results.conditions import FIRST_EVENT
from qrlife.results.rows import Row


class Report(Section):
    template = "paired"
    unshown_figures = ("quantiles",)

    def subject(self, label: str, by: str) -> str:
        return f"{label} after {self.first_event}{',' if by else ''}{by}"

    def population(self, cell: Row) -> str:
        return f"Among patients {self.who(cell)}"

    def who(self, cell: Row) -> str:
        when = numbers.duration(cell[FIRST_EVENT.key], self.unit)
        return f"with {self.first_event} at about {when} who were {self.free_at(cell)}"

    def contents(self, folder: Path) -> dict[str, Any]:
        columns = {
            "Effective size": value_column(self, "estimates", "effective_size", lambda size: numbers.fixed(size, 1)),
            f"Bandwidth, {self.unit}": value_column(self, "estimates", "bandwidth", numbers.significant),
        }
        note = "The effective size is the number of equally weighted patients that would give the same precision."
        curves = Figure(
            f"{self.slug}-conditional",
            f"Analysis {self.number}: share still free of {self.event}, given the time of {self.first_event}, with "
            f"pointwise {self.interval}.",
            "Falling step curves of the second time, given the first.",
        )
        weights = details_table(self, columns, "The weights behind each estimate.", note)
        return {
            "answer": answer_table(self),
            "figure": sheets(folder, curves),
            "details": [weights],
        }
