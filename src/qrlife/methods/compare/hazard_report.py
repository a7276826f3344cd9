"""The tables of hazard ratios and of the tests of whole curves."""

from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.markup import Table
from qrlife.report.rows import distinct, first, matching
from qrlife.report.tables.estimates import statistic
from qrlife.report.view import View
from qrlife.results.rows import Row
from qrlife.stats.hazards.hazard_inference import FEW_EVENTS


def contents(view: View) -> dict[str, Any]:
    """The ratios over all follow-up are not about survivors, and only a user's template shows them."""
    return {
        "landmark_models": _from_landmarks(view),
        "curve_tests": _curve_tests(view),
        "hazard_ratios": _overall(view),
    }


def _from_landmarks(view: View) -> Table:
    rows = view.rows("landmark_models")
    adjusted = ", stratified by centre" if view.within_centres else ""
    if len(distinct(rows, "variable")) > 1:
        adjusted += ", each adjusted for the other terms"
    if view.analysis.standardise_cluster and not view.within_centres:
        adjusted += ", and not adjusted for the centre"
    table = Table(
        f"{view.slug}-landmark-hazards",
        f"Hazard ratios of {view.event} from each landmark to the end of follow-up{adjusted}.",
        ["Term", f"Hazard ratio ({view.interval})", "p", "Proportional: p"],
        note="The last column tests that a variable’s ratio stays the same over time. "
        "Where it is small, the ratio is an average that depends on the length of follow-up.",
    )
    names = {"cox": (", cause-specific (Cox)" if view.competing else ""), "fine-gray": ", subdistribution (Fine-Gray)"}
    for landmark in distinct(rows, "landmark"):
        for model in distinct(rows, "model"):
            table.heading(wording.cell_name({"landmark": landmark}, view.unit) + names[model])
            for row in matching(rows, landmark=landmark, model=model):
                check = table.number(row, "proportionality_p_value", numbers.p_value, "proportionality_status")
                table.add(*_ratio(view, table, row), check)
    return table


def _overall(view: View) -> Table:
    rows = view.rows("hazard_ratios")
    names = {"cox": "Any event (Cox)", "fine-gray": f"{wording.raised(view.event)} (Fine-Gray)"}
    caption = "Hazard ratios over the whole of follow-up, each adjusted for the other terms."
    table = Table(f"{view.slug}-hazards", caption, ["Term", f"Hazard ratio ({view.interval})", "p"])
    for model in (models := distinct(rows, "model")):
        if len(models) > 1:
            table.heading(names[model])
        for row in matching(rows, model=model):
            table.add(*_ratio(view, table, row))
    return table


def _ratio(view: View, table: Table, row: Row) -> tuple[str, str, str]:
    ends = row["lower"], row["upper"]
    shown = numbers.MISSING if row["estimate"] is None else numbers.ratio_interval(row["estimate"], *ends)
    return view.term(row), shown, table.test("hazards", row)


def _curve_tests(view: View) -> Table:
    rows = view.rows("curve_tests")
    primary = matching(rows, primary=True)
    robust = bool(view.study.data.cluster and primary and primary[0]["inference"] != "independent")
    first_p_value = (
        "The first p-value is stratified by centre."
        if view.within_centres
        else f"The first p-value allows for centres. Where a group has fewer than {FEW_EVENTS} events after the "
        "landmark, it is the larger of that p-value and the one that ignores centres."
    )
    notes = [first_p_value] if robust else []
    if view.competing:
        notes.append("The log-rank test compares the hazards of the event, and Gray’s test its incidence.")
    if view.profile or view.analysis.standardise or (view.weighted and not view.within_centres):
        notes.append("No covariate and no weight enters these tests.")
    if view.analysis.censoring_strata:
        notes.append("The censoring strata reach neither these tests nor the Cox models.")
    table = Table(
        f"{view.slug}-curve-tests",
        "Tests that the groups’ curves are the same from each landmark on.",
        ["Landmark and test", "Statistic", "p", *(["p, ignoring centres"] if robust else [])],
        note=" ".join(notes),
    )
    for row in primary:
        classical = first(rows, landmark=row["landmark"], test=row["test"], inference="independent")
        name = f"{wording.cell_name(row, view.unit)}, {'Gray' if row['test'] == 'gray' else 'log-rank'}"
        p_values = [table.test("curves", row)]
        if robust:
            p_values.append(table.number(classical, "p_value", numbers.p_value))
        table.add(name, statistic(row), *p_values)
    return table
