"""The one table of an analysis: for each landmark, the groups' estimates, the effect and the test."""

from collections.abc import Iterator

from qrlife.report import numbers, wording
from qrlife.report.markup import Markdown, Table, as_markdown
from qrlife.report.rows import first
from qrlife.report.sentences.headlines import by_measure
from qrlife.report.tables.estimates import OPEN_ENDS, estimate_column, with_limits
from qrlife.report.view import View
from qrlife.results.rows import HANDFUL, Row

# With more groups than this, each has a row of its own under the landmark.
_ACROSS = 3


def measures(view: View) -> Iterator[tuple[str, list[Row]]]:
    """The heading and the cells of each block."""
    for name, cells in by_measure(view, list(view.analysis.cells)).items():
        if "quantile" in cells[0]:
            yield f"{wording.raised(name)}, {view.unit}", cells
            continue
        yield f"{wording.raised(name)}, %", [cell | {"measure": "risk"} for cell in cells]
        free, time = wording.state([view.event, *view.competing]), numbers.duration(cells[0]["horizon"], view.unit)
        yield f"Mean {view.unit} {free}, of the next {time}", [cell | {"measure": "restricted-mean"} for cell in cells]


def row_name(view: View, cell: Row) -> str:
    names = {"event_free_to": "event-free to", "failed_at": "first event at"}
    name = ", ".join(
        [numbers.given(cell["landmark"]), *(f"{names[key]} {numbers.given(cell[key])}" for key in names if key in cell)]
    )
    primary = view.analysis.primary and view.primary and cell in (view.primary, view.primary | {"measure": "risk"})
    return name + " (primary)" * bool(primary)


def estimate(view: View, table: Table, row: Row | None) -> str:
    if row is None:
        return ""
    shown = (
        with_limits(view, table, row)
        if "at_horizon" in row
        else estimate_column(view, row["estimator"])(table, row, [row])
    )
    if view.is_fragile(row):
        return table.marked(shown, f"{HANDFUL} or fewer of these patients were still at risk by then, so it is fragile")
    return table.marked(shown, "without the copula") if row["estimator"] == "landmark" else shown


def answer_table(view: View) -> Table:
    compared, tested = bool(view.rows("effects")), bool(view.rows("tests") or view.rows("horizon_tests"))
    wide, groups = len(view.groups) <= _ACROSS + (not compared), view.groups
    scales = ["difference", *["ratio"] * (len(groups) == 2)] if compared else []
    named = list(map(view.named, groups)) if wide and view.analysis.group else ["Estimate"]
    # A group without patients has no effect, and the first group that has some is the reference.
    contrasts = [row for cell in view.analysis.cells for group in groups if (row := view.effect(cell, group))]
    pairs = list(dict.fromkeys((row["first"], row["second"]) for row in contrasts))
    effects = (
        [f"{group} − {reference}" for reference, group in pairs] if wide and len(groups) > 2 else map(str.title, scales)
    )
    table = Table(
        f"{view.slug}-estimates",
        f"Analysis {view.number}: results from each landmark{view.leading_kind} ({view.interval}).",
        [f"Landmark, {view.unit}" if wide else view.group_label, "At risk", *named, *effects, *["p"] * tested],
        note=_note(view, pairs[0][0] if pairs else None, tested=tested),
        kind="answer",
    )
    for heading, cells in measures(view):
        if wide:
            table.heading(heading)
        for cell in cells:
            rows = [first(view.estimates(cell), group=group) for group in groups]
            at_risk = [numbers.count(row["at_risk"] or 0) if row else "" for row in rows]
            shown = [estimate(view, table, row) for row in rows]
            against = {
                group: [with_limits(view, table, view.effect(cell, group, scale)) for scale in scales]
                for group in groups
            }
            p_value = [table.test("groups" if view.analysis.group else "reference", view.test(cell))] if tested else []
            if wide:
                values = [*shown, *(effect for _, group in pairs for effect in against[group])]
                table.add(
                    row_name(view, cell),
                    " / ".join(at_risk),
                    *map(_stacked if len(values) > 3 else as_markdown, values),
                    *p_value,
                )
                continue
            table.heading(f"{heading}; landmark {row_name(view, cell)}")
            for number, group in enumerate(groups):
                table.add(
                    group, at_risk[number], shown[number], *against[group], *(p_value if not number else [""] * tested)
                )
    if any(word in cell for row in table.rows for cell in row for word in ("or more", "up to")):
        table.note += f" {OPEN_ENDS}"
    return table


def _stacked(cell: str) -> Markdown:
    """The interval under its estimate."""
    return Markdown(as_markdown(cell).replace(" (", "<br>(", 1))


def _note(view: View, reference: str | None, *, tested: bool) -> str:
    said = []
    if reference is not None:
        said.append(
            f"Effects are against “{view.named(reference)}”"
            + ", and differences of risks are in percentage points" * bool(view.analysis.horizons)
            + "."
        )
    if tested and view.analysis.group:
        said.append("The p-value is for all groups together." * (len(view.groups) > 2))
        said.append(
            "For a quantile it compares the shares with the event by the pooled quantile."
            * bool(view.analysis.quantiles)
        )
    elif tested:
        said.append("The p-value is for the quantile against the reference value.")
    said.append("At risk counts the patients whom the weights keep." * view.weighted)
    return " ".join(filter(None, said))
