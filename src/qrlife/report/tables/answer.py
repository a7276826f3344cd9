"""The one table of an analysis: for each landmark, the groups' estimates, the effect and the test."""

from collections.abc import Iterator
from typing import NamedTuple

from qrlife.report import numbers, wording
from qrlife.report.markup import Markdown, Table, as_markdown
from qrlife.report.tables.estimates import OPEN_ENDS, quantile_cell, with_limits
from qrlife.report.values import Effect, GroupEstimate, LandmarkResult
from qrlife.report.view import View
from qrlife.results.conditions import CONDITIONS
from qrlife.results.rows import HANDFUL

# With more groups than this, each has a row of its own under the landmark.
_ACROSS = 3


class _Contrast(NamedTuple):
    """A column of effects. Its heading names the very groups by which its cells are picked."""

    group: str
    reference: str
    is_ratio: bool = False

    def heading(self, *, names_groups: bool) -> str:
        if self.is_ratio:
            return "Ratio"
        return f"{self.group} − {self.reference}" if names_groups else "Difference"

    def effect(self, result: LandmarkResult) -> Effect | None:
        effects = result.ratios if self.is_ratio else result.differences
        return {(effect.group, effect.reference): effect for effect in effects}.get((self.group, self.reference))


def measures(view: View) -> Iterator[tuple[str, list[LandmarkResult]]]:
    """The heading and the results of each block."""
    for name, results in view.by_measure(view.results).items():
        if results[0].measure == "quantile":
            yield f"{wording.raised(name)}, {view.unit}", results
            continue
        yield f"{wording.raised(name)}, %", results
        free = wording.state([view.event, *view.competing])
        time = numbers.duration(results[0].cell["horizon"], view.unit)
        means = [view.result(result.cell, "restricted-mean") for result in results]
        yield f"Mean {view.unit} {free}, of the next {time}", means


def row_name(view: View, result: LandmarkResult) -> str:
    cell = result.cell
    conditions = (
        f"{condition.words} {numbers.given(cell[key])}" for key, condition in CONDITIONS.items() if key in cell
    )
    name = ", ".join([numbers.given(cell["landmark"]), *conditions])
    is_primary = view.analysis.primary and cell == view.primary and result.measure != "restricted-mean"
    return f"{name} (primary)" if is_primary else name


def estimate_cell(table: Table, estimate: GroupEstimate | None) -> str:
    if estimate is None:
        return ""
    text = quantile_cell(table, estimate) if "quantile" in estimate.cell else with_limits(table, estimate)
    if estimate.is_fragile:
        return table.marked(text, f"{HANDFUL} or fewer of these patients were still at risk by then, so it is fragile")
    return table.marked(text, "without the copula") if estimate.estimator == "landmark" else text


def answer_table(view: View) -> Table:
    effects = [effect for result in view.results for effect in result.differences]
    tested = any(result.test for result in view.results)
    table = Table(
        f"{view.slug}-estimates",
        f"Analysis {view.number}: results from each landmark{view.leading_kind} ({view.interval}).",
        [],
        note=_note(view, effects[0].reference if effects else None, tested=tested),
        kind="answer",
    )
    if len(view.groups) <= (_ACROSS if effects else _ACROSS + 1):
        _groups_across(view, table, effects, tested=tested)
    else:
        _groups_down(view, table, compared=bool(effects), tested=tested)
    if any(word in cell for row in table.rows for cell in row for word in ("or more", "up to")):
        table.note += f" {OPEN_ENDS}"
    return table


def _groups_across(view: View, table: Table, effects: list[Effect], *, tested: bool) -> None:
    # A group without patients has no effect, and the first group that has some is the reference.
    contrasts = list(dict.fromkeys(_Contrast(effect.group, effect.reference) for effect in effects))
    if len(view.groups) == 2:
        contrasts += [contrast._replace(is_ratio=True) for contrast in contrasts]
    table.header = [
        f"Landmark, {view.unit}",
        "At risk",
        *(map(view.named, view.groups) if view.analysis.group else ["Estimate"]),
        *(contrast.heading(names_groups=len(view.groups) > 2) for contrast in contrasts),
        *(["p"] if tested else []),
    ]
    for heading, results in measures(view):
        table.heading(heading)
        for result in results:
            estimates = [result.estimate_of(group) for group in view.groups]
            values = [estimate_cell(table, estimate) for estimate in estimates]
            values += [with_limits(table, contrast.effect(result)) for contrast in contrasts]
            table.add(
                row_name(view, result),
                " / ".join(map(_at_risk, estimates)),
                *map(_stacked if len(values) > 3 else as_markdown, values),
                *([_p_value(view, table, result)] if tested else []),
            )


def _groups_down(view: View, table: Table, *, compared: bool, tested: bool) -> None:
    table.header = [view.group_label, "At risk", "Estimate"]
    if compared:
        table.header.append("Difference")
    if tested:
        table.header.append("p")
    for heading, results in measures(view):
        for result in results:
            table.heading(f"{heading}; landmark {row_name(view, result)}")
            estimates = {group: result.estimate_of(group) for group in view.groups}
            lines = {
                group: [_at_risk(estimate), estimate_cell(table, estimate)] for group, estimate in estimates.items()
            }
            differences = {effect.group: with_limits(table, effect) for effect in result.differences}
            for group, line in lines.items():
                if compared:
                    line.append(differences.get(group, ""))
                if tested:
                    line.append(_p_value(view, table, result) if group == view.groups[0] else "")
                table.add(group, *line)


def _at_risk(estimate: GroupEstimate | None) -> str:
    return numbers.count(estimate.at_risk or 0) if estimate else ""


def _p_value(view: View, table: Table, result: LandmarkResult) -> str:
    return table.test("groups" if view.analysis.group else "reference", vars(result.test) if result.test else None)


def _stacked(cell: str) -> Markdown:
    """The interval under its estimate."""
    return Markdown(as_markdown(cell).replace(" (", "<br>(", 1))


def _note(view: View, reference: str | None, *, tested: bool) -> str:
    notes = []
    if reference is not None:
        points = ", and differences of risks are in percentage points" if view.analysis.horizons else ""
        notes.append(f"Effects are against “{view.named(reference)}”{points}.")
    if tested and not view.analysis.group:
        notes.append("The p-value is for the quantile against the reference value.")
    if tested and len(view.groups) > 2:
        notes.append("The p-value is for all groups together.")
    if tested and view.analysis.group and view.analysis.quantiles:
        notes.append("For a quantile it compares the shares with the event by the pooled quantile.")
    if view.weighted:
        notes.append("At risk counts the patients whom the weights keep.")
    return " ".join(notes)
