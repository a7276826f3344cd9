"""Who was studied, for how long, and whether centres differ."""

from pathlib import Path
from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Figure, Table, drawn, sheets
from qrlife.report.rows import distinct, first
from qrlife.report.tables.endpoints import endpoints_table
from qrlife.report.view import View, analyses_named
from qrlife.results.conditions import FIRST_EVENT


def contents(views: list[View], folder: Path) -> dict[str, Any]:
    described = next((view for view in views if view.rows("cohorts")[0]["patients"]), views[0])
    whose = f"the patients of analysis {described.number}" if len(views) > 1 else "the patients"
    flow = Figure(
        "overview-flow",
        "Flow of patients from the extract to each analysis and landmark. "
        "Each excluded patient is counted once, under the first reason that applies. "
        "At risk are those still followed who have not had the event"
        + (
            "; in an analysis of paired times, only those whose first event was seen."
            if any(view.analysis.condition == FIRST_EVENT.key for view in views)
            else "."
        )
        + (
            " The indented counts are further patients who were left out, as they were not known to be free of the "
            "earlier event that the analysis names."
            if any(view.analysis.free_of for view in views)
            else ""
        ),
        "Flow diagram of the numbers of patients read, excluded, analysed and at risk.",
    )
    follow_up = Figure(
        "overview-follow-up",
        f"Follow-up of {whose}, for {described.event}"
        f"{', counted from entry' if described.study.delayed_entry else ''}. "
        "The reverse Kaplan-Meier curve shows how long patients would have been followed had they had no event.",
        "A falling curve of the share still followed, and a histogram of observed times.",
    )
    centres = Figure(
        "overview-centres",
        f"Sizes of the centres, among {whose}. The dashed line is the mean.",
        "Bar chart of the number of patients in each centre.",
    )
    notes = [row for view in views for row in view.rows("warnings", about="data")]
    return {
        "rows_read": views[0].rows("flow")[0]["remaining"],
        "removed": sum(row["removed"] for row in views[0].rows("flow", step="cohort")),
        "flow": sheets(folder, flow),
        "sizes": _sizes(views),
        "endpoints": endpoints_table(views),
        "follow_up": _follow_up(views),
        "follow_up_figures": drawn(folder, [follow_up]),
        "centre_figures": drawn(folder, [centres]),
        "notes": distinct(notes, "message"),
        "homogeneity": _homogeneity(views),
        "centres_differ": {of: _differing(views, of) for of in ("events", "censoring")},
    }


def _sharing(views: list[View], *tables: str) -> list[list[View]]:
    """The analyses, with those together whose rows of these tables are the same."""
    shared: dict[str, list[View]] = {}
    for view in views:
        rows = [row | {"analysis": view.analysis.group} for table in tables for row in view.rows(table)]
        shared.setdefault(repr(rows), []).append(view)
    return list(shared.values())


def _sizes(views: list[View]) -> Table:
    """Only a user's template shows it, because the table of follow-up has the same numbers."""
    clustered = views[0].study.data.cluster is not None
    header = ["Analysis", "Patients", "Events", *(["Centres"] if clustered else []), f"Patient-{views[0].unit}"]
    table = Table("sizes", "Size of each analysis.", header)
    for view in views:
        row = view.rows("cohorts")[0]
        counts = [row["patients"], row["events"], *([row["clusters"]] if clustered else []), row["person_time"]]
        table.add(f"{view.number}. {view.title}", *(numbers.MISSING if n is None else numbers.count(n) for n in counts))
    return table


def _competing(view: View, endpoint: str) -> list[str]:
    if view.analysis.ends_with_the_last and endpoint == view.analysis.endpoint_names[0]:
        return [view.event]
    return wording.competing_names(view.study, endpoint)


def _extent(view: View) -> str:
    """The centres and the time observed, to follow a heading."""
    (size,) = view.rows("cohorts")
    parts = []
    if size["clusters"] is not None:
        parts.append(numbers.counted(size["clusters"], "centre"))
    if size["person_time"] is not None:
        parts.append(f"{numbers.count(size['person_time'])} patient-{view.unit}")
    return f": {', '.join(parts)}" if parts else ""


def _follow_up(views: list[View]) -> Table:
    unit = views[0].unit
    is_copy = any(
        isinstance(row["competing"], numbers.Withheld) or isinstance(row["censored"], numbers.Withheld)
        for view in views
        for row in view.rows("follow_up")
    )
    causes = [
        "events",
        *(
            ["competing"]
            if any(_competing(view, name) for view in views for name in view.analysis.endpoint_names)
            else []
        ),
        "censored",
    ]
    table = Table(
        "follow-up",
        "Events by cause, and follow-up.",
        ["Group", "Patients", *map(wording.raised, causes), f"Follow-up, {unit}"],
        note="Follow-up is the median (first quartile, third quartile) by reverse Kaplan-Meier"
        f"{', counted from entry' if views[0].study.delayed_entry else ''}. NR: not reached."
        + (" Totals leave out the counts that are withheld." if is_copy else ""),
    )
    for same in _sharing(views, "follow_up", "cohorts"):
        view = same[0]
        for endpoint in view.analysis.endpoint_names:
            competing = _competing(view, endpoint)
            against = f"; competing: {wording.listed(competing)}" if competing not in ([], ["competing events"]) else ""
            heading = f"{wording.raised(view.study.endpoints[endpoint].label)}{against} ({analyses_named(same)})"
            table.heading(heading + (_extent(view) if endpoint == view.analysis.endpoint_names[-1] else ""))
            for row in view.rows("follow_up", endpoint=endpoint):
                median, lower, upper = (
                    "NR" if row[key] is None else numbers.time(row[key], unit)
                    for key in ("median", "lower_quartile", "upper_quartile")
                )
                table.add(
                    view.named(row["group"]) if row["group"] else "All patients",
                    numbers.count(row["patients"]),
                    *(
                        ""
                        if cause == "competing" and not competing
                        else numbers.share_among(row[cause], [row[other] for other in causes])
                        for cause in causes
                    ),
                    f"{median} ({lower}, {upper})" if row["patients"] and "status" not in row else numbers.MISSING,
                )
    return table


def _homogeneity(views: list[View]) -> Table:
    table = Table(
        "centres",
        "Score tests for differences between centres.",
        ["Analysis", "Endpoint", "Events: z", "Events: p", "Censoring: z", "Censoring: p"],
        text_columns=2,
        note="The p-values are one-sided: a large z means that centres differ more than chance explains.",
    )
    for same in _sharing(views, "homogeneity"):
        view, analyses = same[0], ", ".join(str(other.number) for other in same)
        for endpoint in distinct(view.rows("homogeneity"), "endpoint"):
            shown = []
            for of in ("events", "censoring"):
                row = first(view.rows("homogeneity"), endpoint=endpoint, of=of)
                shown += [
                    table.number(row, "z", lambda z: numbers.fixed(z, 2)),
                    table.number(row, "p_value", numbers.p_value),
                ]
            table.add(analyses, view.study.endpoints[endpoint].label, *shown)
    return table


def _differing(views: list[View], of: str) -> str | None:
    """The analyses with evidence of a centre effect: empty if there are none, and None if no test could be made."""
    p_values = [
        [row["p_value"] for row in view.rows("homogeneity", of=of) if row["p_value"] is not None] for view in views
    ]
    differing = [
        view for view, of_analysis in zip(views, p_values, strict=True) if view.is_small(min(of_analysis, default=1))
    ]
    return None if not any(p_values) else analyses_named(differing) if differing else ""
