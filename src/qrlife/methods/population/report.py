"""The section of a `population` analysis. It calls nobody cured: an excess that is not seen may still be there."""

from itertools import product
from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, drawn, sheets
from qrlife.report.reading import read_estimate
from qrlife.report.rows import cells, matching
from qrlife.report.section import Section
from qrlife.report.sentences.findings import with_unit
from qrlife.report.sentences.headlines import Strip, by_measure, span
from qrlife.report.tables.answer import estimate, row_name
from qrlife.report.tables.cohort import survivors_tables
from qrlife.report.tables.estimates import OPEN_ENDS, with_limits
from qrlife.report.values import Estimate, KeyResult
from qrlife.report.view import View
from qrlife.results.rows import Row

_NAMED_GROUPS = 4


class Report(Section):
    template = "population"

    def subject(self, label: str, by: str) -> str:
        return f"{label}{by}, beside the general population"

    def headline(self) -> str:
        if len(self.groups) > _NAMED_GROUPS or not (cell := self.primary):
            return super().headline() if self.primary else self._across_landmarks()
        if "horizon" in cell:
            time, name = numbers.duration(cell["horizon"], self.unit), "net-survival"
            said = f"net survival over the next {time}, which removes the population’s mortality, was"
        else:
            said, name = (
                f"the {wording.quantile_name(cell['quantile'])} of remaining time fell short of the population’s by",
                "time-lost",
            )
        values = _listed(self, name, cell)
        return f"{self.population(cell)}, {said} {values}." if values else super().headline()

    def _across_landmarks(self) -> str:
        rows = [row for row in self.rows("population", measure="smr") if row["estimate"] is not None]
        if not rows:
            return super().headline()
        ends = dict.fromkeys(numbers.significant(extreme(row["estimate"] for row in rows)) for extreme in (min, max))
        excess = sum((row["lower"] or 0) > 1 for row in rows)
        return (
            f"{span(self)}, the ratio of observed to expected deaths was {' to '.join(ends)}, with its whole "
            f"{self.interval} above 1 in {excess} of {numbers.counted(len(rows), 'estimate')}."
        )

    def key_results(self, cell: Row) -> list[KeyResult]:
        observed, measure = ("event-free", "net-survival") if "horizon" in cell else ("quantile", "time-lost")
        name = wording.raised(measure.replace("-", " "))
        effects: dict[str, Estimate] = {
            f"{name}, {self.named(group)}" if self.analysis.group else name: estimate
            for group, estimate in _by_group(self, measure, cell).items()
        }
        return [self.key_result(self.result(cell, observed), effects)]

    def strips(self) -> list[Strip]:
        def lines(measure: str, cell: Row) -> dict[str, list[Row]]:
            return {
                self.named(each): self.rows("population", measure=measure, group=each, **cell) for each in self.groups
            }

        if (cell := self.primary) is None:
            return [Strip("ratio of observed to expected deaths", lines("smr", {}), 1, log=True)]
        if "horizon" in cell:
            return [Strip("net survival, %", lines("net-survival", cell), 1, per_cent=True)]
        return [Strip(f"time lost, {self.unit}", lines("time-lost", cell), 0)]

    def contents(self, folder: Path) -> dict[str, Any]:
        curves = Figure(
            f"{self.slug}-expected",
            f"Analysis {self.number}: observed survival from each landmark, with pointwise {self.interval}. The thin "
            "lines are that expected in the general population of the same age, sex and year.",
            "Falling curves of observed and of expected survival.",
        )
        net = Figure(
            f"{self.slug}-net",
            f"Analysis {self.number}: net survival against the landmark, with {self.interval}. The nearer it is to the "
            "dotted line at 100%, the smaller the excess mortality over that horizon. "
            "A cross at the top marks one with no estimate.",
            "Estimates of net survival with their intervals, at each landmark.",
        )
        return {
            "answer": _answer(self),
            "figure": sheets(folder, curves),
            "details": [*drawn(folder, [net]), _ratios(self), *survivors_tables(self)],
        }


def _by_group(view: View, measure: str, cell: Row) -> dict[str, Estimate]:
    return {row["group"]: read_estimate(view, row) for row in view.rows("population", measure=measure, **cell)}


def _shown(row: Row) -> Row:
    """As a row that `View.interval_of` can put into numbers."""
    kind = {
        "smr": {"scale": "ratio"},
        "expected-quantile": {"measure": "quantile"},
        "time-lost": {"measure": "quantile"},
    }
    return row | kind.get(row["measure"], {})


def _listed(view: View, measure: str, cell: Row) -> str:
    parts = []
    for row in view.rows("population", measure=measure, **cell):
        if row["estimate"] is not None:
            estimate, limits = view.interval_of(_shown(row), "%" * measure.endswith("survival"))
            estimate = with_unit(view, row["estimate"]) if "quantile" in cell else estimate
            no_limits = row["lower"] is None and row["upper"] is None
            interval = (
                ""
                if measure.startswith("expected")
                else " (no confidence limits)"
                if no_limits
                else f" ({view.interval} {limits})"
            )
            parts.append(estimate + interval + f" for “{view.named(row['group'])}”" * bool(view.analysis.group))
    return wording.listed(parts)


def _value(view: View, table: Table, measure: str, **where: object) -> str:
    (row,) = view.rows("population", measure=measure, **where)
    if row.get("status_code") == "not-reached" and measure == "time-lost":
        row = row | {"status": "the quantile is not reached"}
    exact = measure.startswith("expected") and row["estimate"] is not None
    return view.interval_of(_shown(row))[0] if exact else with_limits(view, table, _shown(row))


def _answer(view: View) -> Table:
    table = Table(
        f"{view.slug}-estimates",
        f"Analysis {view.number}: results from each landmark, beside the general population ({view.interval}).",
        [f"Landmark, {view.unit}", "At risk", "Observed", "Expected", "Net survival, or time lost"],
        note="Net survival is the survival that would be seen if the patients could die only of their excess risk, and "
        "can exceed 100%. "
        * bool(view.analysis.horizons)
        + f"The time lost is the expected time less the observed. {OPEN_ENDS}" * bool(view.analysis.quantiles),
        kind="answer",
    )
    for (name, own), group in product(by_measure(view, list(view.analysis.cells)).items(), view.groups):
        if at_horizon := "horizon" in own[0]:
            heading = f"Survival for a further {numbers.duration(own[0]['horizon'], view.unit)}, %"
        else:
            heading = f"{wording.raised(name)}, {view.unit}"
        table.heading(heading + f": {view.named(group)}" * bool(view.analysis.group))
        measures = ("expected-survival", "net-survival") if at_horizon else ("expected-quantile", "time-lost")
        for cell in own:
            (row,) = matching(view.estimates(cell | {"measure": "event-free"} if at_horizon else cell), group=group)
            others = (_value(view, table, measure, group=group, **cell) for measure in measures)
            table.add(row_name(view, cell), numbers.count(row["at_risk"]), estimate(view, table, row), *others)
    return table


def _ratios(view: View) -> Table:
    table = Table(
        f"{view.slug}-smr",
        "Deaths over all follow-up after each landmark, beside those expected.",
        [view.group_label, f"Patient-{view.unit}", "Observed", "Expected", f"Ratio ({view.interval})"],
        note="This is the standardised mortality ratio. An interval that contains 1 does not rule out an excess.",
    )
    for cell in cells(rows := view.rows("population", measure="smr")):
        table.heading(wording.cell_name(cell, view.unit))
        for row in (row for row in rows if row["landmark"] == cell["landmark"]):
            counts = (
                table.number(row, "person_time", numbers.count),
                numbers.count(row["observed"]),
                table.number(row, "expected", numbers.measured),
            )
            table.add(row["group"], *counts, with_limits(view, table, _shown(row)))
    return table
