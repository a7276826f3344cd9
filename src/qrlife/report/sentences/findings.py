"""Results as sentences that a clinician can read. None claims a cause, nor equality from a large p-value."""

from dataclasses import dataclass
from operator import itemgetter

from qrlife.report import wording
from qrlife.report.rows import cells, distinct
from qrlife.report.sentences.estimates import described, in_groups
from qrlife.report.view import View
from qrlife.results.conditions import PLACE
from qrlife.results.rows import Row


@dataclass(frozen=True)
class Finding:
    text: str
    warnings: list[str]


def findings(view: View) -> list[Finding]:
    """One for each landmark and horizon or quantile: the primary one, and then in the order of the plan."""
    results, primary = [], view.analysis.primary and view.analysis.primary.cell
    planned = [
        cell
        for table, key in (("horizons", "horizon"), ("estimates", "quantile"))
        for cell in sorted(cells(view.rows(table)), key=itemgetter(key))
    ] or cells(view.rows("coefficients"))
    for cell in sorted(planned, key=lambda cell: cell != primary):
        sentences = [described(view, view.result(cell)), *view.sentences(cell)]
        warnings = [
            row
            for row in worded_warnings(view)
            if any(row.get(key) is not None for key in PLACE)
            and all(row.get(key) in (None, cell.get(key)) for key in PLACE)
        ]
        results.append(Finding(" ".join(filter(None, sentences)), distinct(warnings, "message")))
    return results


def general_warnings(view: View) -> list[str]:
    """Those that concern the whole analysis."""
    return distinct([row for row in worded_warnings(view) if all(row.get(key) is None for key in PLACE)], "message")


def placed_warnings(view: View) -> list[str]:
    """Those that concern some landmarks or quantiles, each said once, with its places."""
    places: dict[str, list[str]] = {}
    for row in worded_warnings(view):
        if place := wording.cell_name(row, view.unit):
            places.setdefault(row["message"], []).append(place.lower())
    return [f"{wording.raised('; '.join(dict.fromkeys(where)))}: {message}" for message, where in places.items()]


def worded_warnings(view: View) -> list[Row]:
    """Each message names the group that it concerns. One that several groups share is given once."""
    alike: dict[object, list[Row]] = {}
    for number, row in enumerate(view.rows("warnings", about=None)):
        of_group = view.analysis.group and row.get("group") and row["code"] != "empty-group"
        alike.setdefault((row["code"], *map(row.get, PLACE)) if of_group else number, []).append(row)
    rows = []
    for key, (row, *others) in alike.items():
        message = row["message"]
        if isinstance(key, tuple):
            message = f"In the “{view.named(row['group'])}” group, {message[0].lower()}{message[1:]}"
        if others:
            message += f" Much the same holds{in_groups(view, [other['group'] for other in others])}."
        rows.append(row | {"message": message})
    return rows
