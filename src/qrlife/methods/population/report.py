"""The section of a `population` analysis. It calls nobody cured: an excess that is not seen may still be there."""

from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from qrlife.methods.population.excess_report import excess_sentences, excess_table
from qrlife.methods.population.key_result import beside_population, key_results
from qrlife.methods.population.period_report import period_claims, periods_table
from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, drawn, sheets
from qrlife.report.reading import read_estimate
from qrlife.report.rounding import Precision
from qrlife.report.rows import cells
from qrlife.report.section import Section
from qrlife.report.tables.answer import entrants_note, estimate_cell, patients_cell, row_name
from qrlife.report.tables.estimates import OPEN_ENDS, with_limits
from qrlife.report.values import Estimate, KeyResult
from qrlife.report.view import View
from qrlife.results.rows import Row


class Report(Section):
    template = "population"
    unshown_figures = ("net",)

    def subject(self, label: str, by: str) -> str:
        return f"{label}{by}, beside the general population"

    def key_results(self, cell: Row) -> list[KeyResult]:
        return key_results(self, cell)

    def sentences(self, cell: Row) -> list[str]:
        return beside_population(self, cell).conclusion.sentences()

    def opening(self) -> list[str]:
        landmark, sentences = self.analysis.leading_cell["landmark"], super().opening()
        if self.rows("population_periods"):
            sentences += [f"{wording.raised(claim)}." for claim in period_claims(self, landmark)]
        if self.rows("excess_ratios"):
            sentences += excess_sentences(self, landmark)
        return sentences

    def contents(self, folder: Path) -> dict[str, Any]:
        curves = Figure(
            f"{self.slug}-expected",
            f"Analysis {self.number}: observed survival from each landmark, with pointwise {self.interval}. The thin "
            "lines are that expected in the general population of the same age, sex and year.",
            "Falling curves of observed and of expected survival.",
        )
        periods = Figure(
            f"{self.slug}-periods",
            f"Analysis {self.number}: the mortality ratio and the excess rate in each period, with {self.interval}. "
            "Points that come down to the dotted line show a return to the population’s level. "
            "An arrow marks a limit below the axis.",
            "Mortality ratios and excess rates with their intervals, period by period.",
        )
        forest = Figure(
            f"{self.slug}-excess",
            f"Analysis {self.number}: the regression’s ratios of the excess hazard, with {self.interval}.",
            "A forest plot of excess hazard ratios.",
        )
        regression = [excess_table(self), *sheets(folder, forest)]
        by_period = [periods_table(self), *drawn(folder, [periods])]
        answer, *others = filter(None, [*regression, *by_period, _answer(self), *sheets(folder, curves)])
        return {
            "answer": answer,
            "figure": others,
            "details": [_ratios(self)],
        }


def _by_group(view: View, measure: str, cell: Row) -> dict[str, Estimate]:
    return {row["group"]: read_estimate(view, row) for row in view.rows("population", measure=measure, **cell)}


class _Measures(NamedTuple):
    observed: str
    expected: str
    excess: str


def _measures(cell: Row) -> _Measures:
    if "horizon" in cell:
        return _Measures("event-free", "expected-survival", "net-survival")
    return _Measures("quantile", "expected-quantile", "time-lost")


def _value(table: Table, measure: str, estimate: Estimate, precision: Precision) -> str:
    """What the life table expects is taken as known, and has no limits."""
    if estimate.is_not_reached and measure == "time-lost":
        estimate = replace(estimate, status="the quantile is not reached")
    if measure.startswith("expected") and estimate.value is not None:
        return precision.number(estimate, estimate.value)
    return with_limits(table, estimate, precision)


def _answer(view: View) -> Table:
    table = Table(
        f"{view.slug}-estimates",
        f"Analysis {view.number}: results from each landmark, beside the general population ({view.interval}).",
        [f"Landmark, {view.unit}", "Patients (events)", "Observed", "Expected", "Net survival, or time lost"],
        note=(
            "Net survival is the survival that would be seen if the patients could die only of their excess risk, and "
            "can exceed 100%. "
            if view.analysis.horizons
            else ""
        )
        + (f"The time lost is the expected time less the observed. {OPEN_ENDS}" if view.analysis.quantiles else ""),
        kind="answer",
    )
    table.note = " ".join([table.note.strip(), *entrants_note(view)])
    for (name, results), group in product(view.by_measure(view.results).items(), view.groups):
        if "horizon" in results[0].cell:
            heading = f"Survival for a further {numbers.duration(results[0].cell['horizon'], view.unit)}, %"
        else:
            heading = f"{wording.raised(name)}, {view.unit}"
        table.heading(f"{heading}: {view.named(group)}" if view.analysis.group else heading)
        for cell in (result.cell for result in results):
            observed, *others = _measures(cell)
            result = view.result(cell, observed)
            (estimate,) = (estimate for estimate in result.estimates if estimate.group == group)
            precision = Precision.of(result.estimates, list(_by_group(view, others[-1], cell).values()))
            values = [estimate_cell(table, estimate, precision)]
            values += [_value(table, measure, _by_group(view, measure, cell)[group], precision) for measure in others]
            table.add(row_name(view, result), patients_cell(estimate), *values)
    return table


def _ratios(view: View) -> Table:
    table = Table(
        f"{view.slug}-smr",
        f"Analysis {view.number}: deaths over all follow-up after each landmark, beside those expected.",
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
            table.add(row["group"], *counts, with_limits(table, read_estimate(view, row)))
    return table
