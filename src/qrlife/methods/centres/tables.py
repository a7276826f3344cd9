"""The tables of a comparison of centres."""

from functools import partial

from qrlife.methods.centres.flags import FLAGS, INCOMPLETE, Funnel
from qrlife.report import numbers, wording
from qrlife.report.markup import Table
from qrlife.report.reading import read_estimate
from qrlife.report.rows import is_withheld
from qrlife.report.tables.estimates import with_limits
from qrlife.report.values import Estimate
from qrlife.report.view import View
from qrlife.results.rows import Row

_SHORT_FLAGS = {"very-high": "Very high", "high": "High", "low": "Low", "very-low": "Very low", None: ""}
_FULL_NOTE = (
    "The ratio is observed over expected events. High and low are beyond the 95% limits, and very high and very low "
    "beyond the 99.8% limits. The adjusted p allows for the number of centres (Benjamini and Hochberg). The shrunken "
    "ratio is drawn towards 1, the more so in a small centre. Complete is the share of patients whose state at the "
    "horizon is known."
)
_ROUNDED_NOTE = (
    "The ratio is the rounded count of events over the expected count. The flag comes from the exact counts: high and "
    "low are beyond the 95% limits, and very high and very low beyond the 99.8% limits."
)


def centre_ratio(view: View, row: Row) -> Estimate:
    return read_estimate(view, row | {"estimate": row["ratio"], "scale": "ratio"})


def overview_table(view: View, funnels: list[Funnel]) -> Table:
    table = Table(
        f"{view.slug}-variation",
        f"Analysis {view.number}: flags beside those that chance would give, and the variation between centres.",
        [
            "Landmark and horizon",
            "Patients (events)",
            "Beyond 95% (by chance)",
            "Beyond 99.8% (by chance)",
            "SD of true ratios",
            "Score test p",
            "Concordance",
        ],
        note="SD is the standard deviation of the centres’ true ratios, which is 0 if they are all alike. Concordance "
        "is 0.5 if the case mix predicts nothing, and 1 if it orders every pair of patients correctly.",
    )
    for funnel in funnels:
        row = funnel.summary
        table.add(
            wording.cell_name(funnel.cell, view.unit),
            f"{numbers.count(row['at_risk'])} ({numbers.count(row['events'])})",
            table.number(row, "chance_flags", partial(_beside_chance, funnel.flagged())),
            table.number(row, "chance_outer_flags", partial(_beside_chance, funnel.flagged("very-high", "very-low"))),
            table.number(row, "variance", lambda variance: numbers.fixed(variance**0.5, 2)),
            table.number(row, "p_value", numbers.p_value, "test_status"),
            table.number(row, "concordance", lambda share: numbers.fixed(share, 2)),
        )
    if any(funnel.withheld for funnel in funnels):
        table.note += " The flags are those of the centres shown in this copy, and the numbers by chance are of all."
    return table


def _beside_chance(flagged: list[Row], by_chance: float) -> str:
    return f"{len(flagged)} ({numbers.fixed(by_chance, 1 if by_chance >= 0.095 else 2)})"


def flagged_table(funnel: Funnel) -> Table:
    view = funnel.view
    caption = f"Analysis {view.number}: the flagged centres, for {funnel.outcome}. Their order is no ranking."
    table = _centres_table(f"{view.slug}-flagged", caption, funnel.is_rounded, view, with_flag=False)
    for flag, heading in FLAGS.items():
        if rows := funnel.flagged(flag):
            table.heading(heading)
        for row in rows:
            table.add(*_cells(table, funnel, row, funnel.is_rounded))
    return table


def all_centres_table(view: View, funnels: list[Funnel]) -> Table:
    is_rounded = any(funnel.is_rounded for funnel in funnels)
    table = _centres_table(
        f"{view.slug}-every-centre", f"Analysis {view.number}: every centre.", is_rounded, view, with_flag=True
    )
    for funnel in funnels:
        table.heading(wording.cell_name(funnel.cell, view.unit))
        for row in funnel.centres:
            table.add(*_cells(table, funnel, row, is_rounded), _SHORT_FLAGS[row["flag"]])
    return table


def _centres_table(key: str, caption: str, is_rounded: bool, view: View, *, with_flag: bool) -> Table:
    header = ["Centre", "Patients", "Events", "Expected"]
    header += ["Ratio"] if is_rounded else [f"Ratio ({view.interval})", "Adjusted p", "Shrunken ratio", "Complete"]
    if with_flag:
        header.append("Flag")
    return Table(key, caption, header, note=_ROUNDED_NOTE if is_rounded else _FULL_NOTE)


def _cells(table: Table, funnel: Funnel, row: Row, is_rounded: bool) -> list[str]:
    cells = [
        table.marked(row["centre"], INCOMPLETE) if row["incomplete"] and is_rounded else row["centre"],
        numbers.count(row["at_risk"]),
        numbers.count(row["observed"]),
        numbers.MISSING if row["expected"] is None else _expected(row["expected"]),
    ]
    if is_rounded:
        return [*cells, table.number(row, "ratio", numbers.given)]
    complete = ""
    if row["complete"] is not None:
        # Rounded down, so that a centre under 90% never shows 90%.
        complete = f"{int(100 * row['complete'] + 1e-6)}%"
    return [
        *cells,
        with_limits(table, centre_ratio(funnel.view, row)),
        "" if row["ratio"] is None else numbers.p_value(row["p_adjusted"]),
        "" if row["ratio"] is None else numbers.fixed(row["shrunken_ratio"], 2),
        table.marked(complete, INCOMPLETE) if row["incomplete"] else complete,
    ]


def _expected(count: float) -> str:
    if isinstance(count, numbers.Rounded) or not count:
        return numbers.given(count)
    return numbers.significant(count, 2) if count < 1 else numbers.fixed(count, 1)


def model_table(view: View, cells: list[Row], key: str) -> Table:
    table = Table(
        f"{view.slug}-{key}",
        f"Analysis {view.number}: the case-mix model that gives the expected events.",
        ["Term", f"Hazard ratio ({view.interval})", "p"],
    )
    for cell in cells:
        if (rows := view.rows("case_mix_ratios", **cell)) and len(view.analysis.cells) > 1:
            table.heading(wording.cell_name(cell, view.unit))
        for row in rows:
            ratio = read_estimate(view, row | {"scale": "ratio", "limits": row["status"]})
            table.add(view.term(row), with_limits(table, ratio), table.number(row, "p_value", numbers.p_value))
    return table


def calibration_table(view: View, cells: list[Row], key: str) -> Table:
    table = Table(
        f"{view.slug}-{key}",
        f"Analysis {view.number}: calibration of the case-mix model, in fifths of the patients by predicted risk.",
        ["Predicted risk", "Patients", "Events", "Expected", "Ratio"],
        note="Ratios near 1 mean that the model fits patients of low and of high risk alike. These are the patients to "
        "whom it was fitted. Patients with equal risks stay in one group.",
    )
    for cell in cells:
        if (rows := view.rows("case_mix_calibration", **cell)) and len(view.analysis.cells) > 1:
            table.heading(wording.cell_name(cell, view.unit))
        for row in rows:
            ends = {1: " (lowest)", len(rows): " (highest)"} if len(rows) > 1 else {}
            table.add(
                f"{row['risk_group']}{ends.get(row['risk_group'], '')}",
                numbers.count(row["at_risk"]),
                numbers.count(row["observed"]),
                numbers.MISSING if is_withheld(row) or row["expected"] is None else _expected(row["expected"]),
                table.number(row, "ratio", _ratio),
            )
    return table


def _ratio(ratio: float) -> str:
    return numbers.given(ratio) if isinstance(ratio, numbers.Rounded) else numbers.fixed(ratio, 2)
