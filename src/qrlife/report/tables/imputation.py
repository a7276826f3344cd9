"""What a reviewer asks of an imputation: how much was missing, what was filled in, and what difference it made."""

from collections.abc import Iterator
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Table
from qrlife.report.reading import as_survival_difference, read_estimate, read_term
from qrlife.report.rounding import Precision
from qrlife.report.rows import distinct, first, matching
from qrlife.report.values import Estimate
from qrlife.report.view import View
from qrlife.results.lists import LISTS
from qrlife.results.rows import Row

_INDENT = "\u2003"
_MODELS = {"matching": "Mean matching", "logistic": "Logistic", "multinomial": "Multinomial", "supplied": "Supplied"}
_RATIOS = {
    "cox": "Hazard ratio",
    "fine-gray": "Fine-Gray hazard ratio",
    "coefficients": "Ratio of residual quantiles",
    "excess_ratios": "Excess hazard ratio",
}


def contents(view: View) -> dict[str, Any]:
    """Empty if nothing was imputed, and in a shareable copy."""
    if not (rows := view.rows("imputation")):
        return {}
    return {
        "variables": tuple(distinct(rows, "variable")),
        "datasets": rows[0]["datasets"],
        "patients": rows[0]["patients"],
        "complete": (first(view.rows("complete_cases")) or {}).get("patients"),
        "values": _values(view, rows),
        "comparison": _comparison(view),
    }


def _values(view: View, rows: list[Row]) -> Table:
    table = Table(
        f"{view.slug}-imputed-values",
        f"Analysis {view.number}: the observed and the imputed values.",
        ["Variable", "Model", "Missing, n (%)", "Observed", "Imputed"],
        text_columns=2,
        note="Values are median (first quartile, third quartile), or per cent. Those of the imputed values are means "
        "over the data sets. The two columns may rightly differ, because the patients with missing values differ.",
    )
    for variable in distinct(rows, "variable"):
        levels, unit = matching(rows, variable=variable), view.study.variables[variable].unit
        row, label = levels[0], f"{view.label(variable)}, {unit}" if unit else view.label(variable)
        opening = label, _MODELS[row["model"]], numbers.share_of(row["missing"], row["patients"])
        if row["level"] is None:
            table.add(*opening, _quartiles(row, "observed"), _quartiles(row, "imputed"))
            continue
        table.add(*opening, "", "")
        for level in levels:
            shares = (_per_cent(level[key]) for key in ("observed_share", "imputed_share"))
            table.add(_INDENT + level["level"], "", "", *shares)
    return table


def _per_cent(share: float | None) -> str:
    if share is None:
        return numbers.MISSING
    if 0 < share < 0.01 or 0.99 < share < 1:
        return "<1%" if share < 0.5 else ">99%"
    return f"{numbers.fixed(100 * share, 0)}%"


def _quartiles(row: Row, side: str) -> str:
    names = ("median", "lower_quartile", "upper_quartile")
    return "{} ({}, {})".format(*(numbers.measured(row[f"{side}_{name}"]) for name in names))


def _comparison(view: View) -> Table:
    has_complete = bool(view.rows("complete_cases"))
    columns = ["Imputed", "Complete cases"] if has_complete else ["Imputed"]
    table = Table(
        f"{view.slug}-complete-cases",
        f"Analysis {view.number}: the pooled results{', beside those of the complete cases' if has_complete else ''}, "
        f"among patients {view.who(view.analysis.leading_cell)}.",
        ["Result", *(f"{column} ({view.interval})" for column in columns), "Missing information"],
        note="Missing information is the share of an estimate’s variance that is due to the missing values.",
    )
    heading = None
    for block, label, name, pooled in _leading_results(view):
        if block != heading:
            table.heading(heading := block)
        complete = first(view.rows("complete_cases", list=name), **{key: pooled.get(key) for key in LISTS[name].keys})
        estimates = [row and _estimate(view, name, row) for row in ([pooled, complete] if has_complete else [pooled])]
        precision = Precision.of([estimate for estimate in estimates if estimate])
        cells = [_cell(table, estimate or None, precision, name == "effects") for estimate in estimates]
        table.add(_INDENT + label, *cells, _per_cent(pooled.get("missing_information")))
    return table


def _leading_results(view: View) -> Iterator[tuple[str, str, str, Row]]:
    """The pooled rows at the leading cell, each after its heading, its label and the name of its list."""
    cell = view.analysis.leading_cell
    if view.weighted or view.profile:
        yield from _group_results(view, cell)
    for name in ("landmark_models", "coefficients", "excess_ratios"):
        place = cell if name == "coefficients" else {"landmark": cell["landmark"]}
        for row in view.rows(name, **place):
            if row["variable"] is not None:
                yield _RATIOS[row.get("model", name)], _term(view, row), name, row


def _group_results(view: View, cell: Row) -> Iterator[tuple[str, str, str, Row]]:
    if "horizon" in cell:
        within = numbers.duration(cell["horizon"], view.unit)
        heading = (
            f"Free of {view.event} for a further {within}" if view.shows_survival else f"Risk in a further {within}"
        )
        name, estimates = "horizons", view.leading("horizons", measure=view.shown_measure, **cell)
        measure = view.shown_measure if view.competing else "risk"
    else:
        heading = wording.raised(f"{wording.quantile_name(cell['quantile'])} of remaining time")
        name, estimates, measure = "estimates", view.leading(**cell), "quantile"
    yield from ((heading, view.named(row["group"]), name, row) for row in estimates)
    differences = view.rows("effects", measure=measure, scale="difference", **cell)
    for row in matching(differences, first=differences[0]["first"]) if differences else ():
        yield heading, f"Difference, {row['second']} − {row['first']}", "effects", row


def _term(view: View, row: Row) -> str:
    label = view.term(row)
    if row.get("by_variable"):
        label += f" × {view.term({key: row[f'by_{key}'] for key in ('variable', 'level', 'reference')})}"
    return (
        label if row.get("from") is None else f"{label}, in the period from {numbers.duration(row['from'], view.unit)}"
    )


def _estimate(view: View, name: str, row: Row) -> Estimate:
    if "term" in row:
        return read_term(view, row | {"variable": None}, "")
    is_turned = name == "effects" and row["measure"] == "risk" and view.shows_survival
    return read_estimate(view, as_survival_difference(row) if is_turned else row)


def _cell(table: Table, estimate: Estimate | None, precision: Precision, is_difference: bool) -> str:
    if estimate is None:
        return table.marked(numbers.MISSING, "the complete cases do not give this term")
    if estimate.value is None:
        return table.marked(numbers.MISSING, estimate.status)
    return f"{precision.value(estimate, is_difference=is_difference)} ({precision.limits(estimate)})"
