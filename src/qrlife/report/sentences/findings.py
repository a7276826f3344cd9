"""Results as sentences that a clinician can read. None claims a cause, nor equality from a large p-value."""

from dataclasses import dataclass
from operator import itemgetter

from qrlife.report import numbers, wording
from qrlife.report.rows import cells, distinct, first
from qrlife.report.view import View
from qrlife.results.rows import Row

_WHERE = ("event_free_to", "failed_at", "landmark", "quantile", "horizon")
# With more groups than this, a sentence gives only the shortest and the longest time.
_NAMED_GROUPS = 4


@dataclass(frozen=True)
class Finding:
    text: str
    warnings: list[str]


def findings(view: View) -> list[Finding]:
    """One for each landmark and horizon or quantile: the primary one, and then in the order of the plan."""
    found, primary = [], view.analysis.primary and view.analysis.primary.cell
    planned = [
        cell
        for table, key in (("horizons", "horizon"), ("estimates", "quantile"))
        for cell in sorted(cells(view.rows(table)), key=itemgetter(key))
    ] or cells(view.rows("coefficients"))
    for cell in sorted(planned, key=lambda cell: cell != primary):
        sentences = [described(view, cell), *view.sentences(cell)]
        warnings = [
            row
            for row in worded_warnings(view)
            if any(row.get(key) is not None for key in _WHERE)
            and all(row.get(key) in (None, cell.get(key)) for key in _WHERE)
        ]
        found.append(Finding(" ".join(filter(None, sentences)), distinct(warnings, "message")))
    return found


def described(view: View, cell: Row) -> str:
    """Each group's estimate, or the reason why it has none."""
    return (_at_horizon if "horizon" in cell else _estimates)(view, cell)


def general_warnings(view: View) -> list[str]:
    """Those that concern the whole analysis."""
    return distinct([row for row in worded_warnings(view) if all(row.get(key) is None for key in _WHERE)], "message")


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
        alike.setdefault((row["code"], *map(row.get, _WHERE)) if of_group else number, []).append(row)
    rows = []
    for key, (row, *others) in alike.items():
        message = row["message"]
        if isinstance(key, tuple):
            message = f"In the “{view.named(row['group'])}” group, {message[0].lower()}{message[1:]}"
        if others:
            message += f" Much the same holds{_in_groups(view, others, len(view.groups))}."
        rows.append(row | {"message": message})
    return rows


def _estimates(view: View, cell: Row) -> str:
    rows = view.leading(**cell)
    known = [row for row in rows if row["estimate"] is not None]
    open_ended = [row for row in rows if row.get("status_code") == "not-reached"]
    had = f"{wording.share(cell['quantile'])} had {wording.happened(view.event)}"
    within = "within a further" if cell["landmark"] else "within"
    clauses = []
    if len(known) > _NAMED_GROUPS:
        shortest, *_, longest = sorted(known, key=lambda row: row["estimate"])
        span = f"time that ranged from {_time(view, shortest)} to {_time(view, longest)}"
        clauses.append(f"{had} {within if cell['landmark'] else 'within a'} {span}")
    elif known:
        clauses.append(f"{had} {within} {wording.listed(_time(view, row) for row in known)}")
    if open_ended:
        where = _in_groups(view, open_ended, len(rows))
        fewer = "the model estimates that fewer" if view.profile else "fewer"
        clauses.append(f"{where.strip() + ', ' if where else ''}{fewer} than {had} by the end of follow-up")
    sentences = [f"{view.population(cell)}, {clauses[0]}."] if clauses else []
    sentences += [f"{wording.raised(clause)}." for clause in clauses[1:]]
    failed = [row for row in rows if row not in known and row not in open_ended]
    return _with_reasons(view, cell, sentences, failed, len(rows))


def _at_horizon(view: View, cell: Row) -> str:
    rows = view.estimates(cell)
    known = [row for row in rows if row["estimate"] is not None]
    shares = wording.listed(_share(view, row) for row in known)
    if len(known) > _NAMED_GROUPS:
        least, *_, most = sorted(known, key=itemgetter("estimate"))
        shares = f"between {_share(view, least)} and {_share(view, most)}"
    time = numbers.duration(cell["horizon"], view.unit)
    said = f"the risk of {view.event} within {'a further ' * bool(cell['landmark'])}{time} was {shares}"
    sentences = [f"{view.population(cell)}, {said}."] if known else []
    return _with_reasons(view, cell, sentences, [row for row in rows if row not in known], len(rows))


def _share(view: View, row: Row) -> str:
    estimate, limits = view.interval_of(row, "%")
    interval = "no confidence limits" if row["lower"] is None else f"{view.interval} {limits}"
    return f"{estimate} ({interval}){_in_groups(view, [row], 0)}"


def _with_reasons(view: View, cell: Row, sentences: list[str], failed: list[Row], groups: int) -> str:
    for reason in distinct(failed, "status"):
        where = _in_groups(view, [row for row in failed if row["status"] == reason], groups)
        opening = "No estimate" if sentences else f"{wording.cell_name(cell, view.unit)}: no estimate"
        subject = "the quantile is " if first(failed, status=reason, status_code="not-reached-in-strata") else ""
        verb = "given" if first(failed, status=reason, status_code="withheld") else "possible"
        sentences.append(f"{opening} is {verb}{where}, because {subject}{reason}.")
    return " ".join(sentences)


def _in_groups(view: View, rows: list[Row], total: int) -> str:
    if not view.analysis.group:
        return ""
    if len(rows) == total > 1:
        return " in every group" if rows[0].get("status_code") == "not-reached" else " in any group"
    if len(rows) > _NAMED_GROUPS:
        return f" in {len(rows)} of the {total} groups"
    named = wording.listed(f"“{view.named(row['group'])}”" for row in rows)
    return f" in the {named} group{'s' if len(rows) > 1 else ''}"


def _time(view: View, row: Row) -> str:
    no_limits = row["lower"] is None and row["upper"] is None
    interval = "no confidence limits" if no_limits else f"{view.interval} {view.limits(row['lower'], row['upper'])}"
    return f"{with_unit(view, row['estimate'])} ({interval}){_in_groups(view, [row], 0)}"


def with_unit(view: View, time: float) -> str:
    shown = numbers.time(time, view.unit)
    return f"{shown}\xa0{view.unit.removesuffix('s') if shown == '1' else view.unit}"
