"""What each endpoint means."""

from qrlife.report import wording
from qrlife.report.markup import Table
from qrlife.report.view import View, analyses_named
from qrlife.study.endpoints import Dates
from qrlife.study.model import Study


def endpoints_table(views: list[View]) -> Table:
    """Those that an analysis uses, and their parts."""
    study = views[0].study
    table = Table("endpoints", "The endpoints.", ["Endpoint", "Definition"], text_columns=2)
    names = [name for view in views for name in (*view.analysis.endpoint_names, *view.analysis.free_of)]
    names += [str(study.variables[name].endpoint) for view in views for name in study.endpoint_variables(view.analysis)]
    for name in names:
        names += [part for part in study.endpoints[name].parts if part not in names]
    for name, endpoint in study.endpoints.items():
        if name in names:
            direct = [view for view in views if name in view.analysis.endpoint_names]
            table.add(
                wording.raised(endpoint.label) + (f" ({analyses_named(direct)})" if direct and len(views) > 1 else ""),
                _defined(study, name),
            )
    return table


def _defined(study: Study, name: str) -> str:
    endpoint = study.endpoints[name]
    if parts := endpoint.first_of:
        events, others = (
            wording.listed((wording.event_name(study, part) for part in side), "or")
            for side in (parts.event, parts.competing)
        )
        tie = "the competing event" if parts.ties == "competing" else "the event"
        return wording.raised(events) + (
            f", unless {others} came first and so competes. At a tie {tie} counts."
            if others
            else ", whichever came first."
        )
    if isinstance(endpoint.time, Dates) and endpoint.time.event_on:
        return f"A date under “{'” or “'.join(endpoint.time.event_on)}”. Patients without one are censored."
    meanings = {"the event": endpoint.event, "competing": endpoint.competing, "censored": endpoint.censored}
    clauses = [
        f"{wording.listed((code or 'empty' for code in codes), 'or')} is {what}"
        for what, codes in meanings.items()
        if codes
    ]
    if endpoint.other_codes:
        clauses.append(f"any other code is {endpoint.other_codes}")
    return f"In the extract’s “{endpoint.status}”, {'; '.join(clauses)}."
