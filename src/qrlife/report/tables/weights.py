"""Who the weights keep, and how alike they make the groups."""

from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, sheets
from qrlife.report.rows import distinct, matching
from qrlife.report.view import View
from qrlife.results.rows import Row


def contents(view: View, folder: Path) -> dict[str, Any]:
    plot = Figure(
        f"{view.slug}-balance",
        "The largest standardised difference between two groups, before weighting (hollow) and after (filled). "
        "The dotted line marks 0.1, below which groups are usually taken as balanced.",
        "Dot plot of the standardised differences before and after weighting.",
    )
    return {"weighting": _weighting(view), "balance_figures": sheets(folder, plot)}


def kept_note(view: View) -> str:
    is_fitted = view.weighted and not view.analysis.weight_column
    return " For weighted results, at risk counts the patients whom the weights keep." if is_fitted else ""


def balance_label(view: View, row: Row) -> str:
    label = view.label(row["variable"])
    return label if row["level"] is None else wording.with_variable(label, row["level"])


def _weighting(view: View) -> Table:
    rows = view.rows("weighting")
    by_centre, is_fitted = view.within_centres or view.analysis.standardise_cluster, not view.analysis.weight_column
    left_out = f"Left out are those with a level{' or a centre' if by_centre else ''} that some group lacks. "
    counts = {"at_risk": "At risk"} | ({"left_out": "Left out"} if is_fitted else {})
    counts |= {"later_entrants": "Entered later"} if view.study.delayed_entry else {}
    counts |= {"centres": "Centres kept"} if by_centre else {}
    table = Table(
        f"{view.slug}-weighting",
        "The patients behind the weighted results.",
        [view.group_label, *counts.values(), "Effective size"],
        note=(left_out if is_fitted else "")
        + "The effective size is the number of patients of equal weight who would give the same precision.",
    )
    for landmark in distinct(rows, "landmark"):
        table.heading(wording.cell_name({"landmark": landmark}, view.unit))
        for row in matching(rows, landmark=landmark):
            size = table.number(row, "effective_size", lambda value: numbers.fixed(value, 1))
            table.add(row["group"], *(table.number(row, key, numbers.count) for key in counts), size)
    return table
