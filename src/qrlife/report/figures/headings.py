"""The words that let a figure be read alone: its outcome, its patients and the variable of its key."""

from qrlife.report import wording
from qrlife.report.figures.style import Heading
from qrlife.report.view import View
from qrlife.results.conditions import EVENT_FREE


def landmark_heading(view: View, kind: str | None = None, subject: str = "") -> Heading:
    """For results among those at risk at the landmarks. `kind` names the estimator, by default the leading one."""
    cells, landmarks = view.analysis.cells, view.analysis.landmarks
    kind = view.leading_kind if kind is None else kind
    if set(landmarks) == {0} and not view.analysis.condition:
        return origin_heading(view, kind, subject)
    state = view.free_at(dict(cells[0])).removesuffix(view.when(cells[0]["landmark"]))
    when = view.when(landmarks[0]) if len(landmarks) == 1 else "at each landmark"
    condition = f", given the time of {view.first_event}" if view.analysis.condition else ""
    if EVENT_FREE.key in cells[0]:
        condition = f", and free of {view.first_event} to the time that the panel names"
    return _heading(view, kind, subject, f"Among patients {state}{when}{condition}.")


def origin_heading(view: View, kind: str = "", subject: str = "") -> Heading:
    """For curves over the whole of follow-up."""
    origin = view.study.time_origin or "the start of follow-up"
    return _heading(view, kind, subject, f"Among all patients of the analysis, from {origin}.")


def key_variable(view: View) -> str:
    """What the key names before each group; empty if the analysis has no groups."""
    return view.group_label if view.analysis.group else ""


def time_axis(view: View) -> str:
    return f"{view.unit.capitalize()} since {view.study.time_origin or 'the start of follow-up'}"


def risk_axis(event: str) -> str:
    return f"Risk of {event} (%)"


def survival_axis(*events: str) -> str:
    return f"{wording.raised(wording.state(events))} (%)"


def _heading(view: View, kind: str, subject: str, among: str) -> Heading:
    by = f" by {wording.lowered(view.group_label)}" if view.analysis.group else ""
    profile = f"The profile is {view.profile}." if kind and kind == view.leading_kind and view.profile else ""
    title = (subject or wording.raised(view.event) + by) + kind
    return Heading(title, " ".join(filter(None, [among, view.restriction, profile])))
