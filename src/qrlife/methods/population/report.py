"""The section of a `population` analysis. It calls nobody cured: an excess that is not seen may still be there."""

from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.findings import with_unit
from qrlife.report.markup import Figure, Table, drawn, sheets
from qrlife.report.rows import cells, first
from qrlife.report.sections import weights
from qrlife.report.sections.cohort import survivors_tables
from qrlife.report.sections.estimates import OPEN_ENDS, estimate_column, with_limits
from qrlife.report.view import View
from qrlife.tables import Row

_NAMED_GROUPS = 4


class Report(View):
    template = "population"

    def subject(self, label: str, by: str) -> str:
        return f"{label}{by}, beside the general population"

    def sentences(self, cell: Row) -> list[str]:
        if len(self.groups) > _NAMED_GROUPS:
            return []
        peers = "In the general population of the same age, sex and year, it would have been {}."
        if "horizon" in cell:
            said = [
                (peers, "expected-survival"),
                ("Net survival, which removes that mortality, was {}.", "net-survival"),
            ]
        else:
            said = [(peers.replace(" it ", " this time "), "expected-quantile"), ("The time lost was {}.", "time-lost")]
        sentences = [text.format(parts) for text, measure in said if (parts := _listed(self, measure, cell))]
        # The ratio covers all later follow-up, so it is said once a landmark.
        if "horizon" in cell or not self.analysis.horizons:
            ratios = _listed(self, "smr", {"landmark": cell["landmark"]})
            sentences += [f"Over all later follow-up, the ratio of observed to expected deaths was {ratios}."] * bool(
                ratios
            )
        return sentences

    def contents(self, folder: Path) -> dict[str, Any]:
        curves = Figure(
            f"{self.slug}-expected",
            f"Observed survival from each landmark (Kaplan-Meier, with pointwise {self.interval}), and that expected "
            "in the general population of the same age, sex and year.",
            "Falling curves of observed and of expected survival.",
        )
        net = Figure(
            f"{self.slug}-net",
            f"Net survival against the landmark, with {self.interval}. The nearer it is to the dotted line at 100%, "
            "the smaller the excess mortality over that horizon. A cross at the top marks one with no estimate.",
            "Estimates of net survival with their intervals, at each landmark.",
        )
        return {
            "survivors": survivors_tables(self),
            **weights.contents(self, folder),
            "tables": [table for table in (_horizons(self), _quantiles(self), _ratios(self)) if table],
            "net": drawn(folder, [net]),
            "curves": sheets(folder, curves),
        }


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
            parts.append(estimate + interval + f" for “{row['group']}”" * bool(view.analysis.group))
    return wording.listed(parts)


def _value(view: View, table: Table, measure: str, **where: object) -> str:
    (row,) = view.rows("population", measure=measure, **where)
    if row.get("status_code") == "not-reached" and measure == "time-lost":
        row = row | {"status": "the quantile is not reached"}
    exact = measure.startswith("expected") and row["estimate"] is not None
    return view.interval_of(_shown(row))[0] if exact else with_limits(view, table, _shown(row))


def _horizons(view: View) -> Table:
    table = Table(
        f"{view.slug}-net",
        f"Survival to each horizon after the landmark, in per cent ({view.interval}).",
        [view.group_label, "At risk", "Observed", "Expected", "Net"],
        note="Net survival is the survival that would be seen if the patients could die only of their excess risk. "
        "It can exceed 100%.",
    )
    for cell in cells(rows := view.rows("horizons", measure="event-free")):
        table.heading(wording.cell_name(cell, view.unit))
        for group in view.groups:
            row = first(rows, group=group, **cell) or {}
            others = (
                _value(view, table, measure, group=group, **cell) for measure in ("expected-survival", "net-survival")
            )
            table.add(group, numbers.count(row["at_risk"]), with_limits(view, table, row), *others)
    return table


def _quantiles(view: View) -> Table:
    rows = view.rows("estimates")
    open_ended = any((row["lower"] is None) != (row["upper"] is None) for row in rows)
    table = Table(
        f"{view.slug}-estimates",
        f"Remaining time, in {view.unit} ({view.interval}).",
        [view.group_label, "At risk", "Observed", "Expected", "Time lost"],
        note="The time lost is the expected time less the observed. " + OPEN_ENDS * open_ended,
    )
    for cell in cells(rows):
        table.heading(wording.cell_name(cell, view.unit))
        for row in view.rows("estimates", **cell):
            observed = estimate_column(view, row["estimator"])(table, row, [row])
            others = (
                _value(view, table, each, group=row["group"], **cell) for each in ("expected-quantile", "time-lost")
            )
            table.add(row["group"], numbers.count(row["at_risk"]), observed, *others)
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
                numbers.count(row["person_time"]),
                numbers.count(row["observed"]),
                numbers.fixed(row["expected"], 1),
            )
            table.add(row["group"], *counts, with_limits(view, table, _shown(row)))
    return table
