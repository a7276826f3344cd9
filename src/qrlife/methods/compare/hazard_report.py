"""The appendix's tables of hazard ratios and of the tests of whole curves."""

from typing import Any

from qrlife.report import numbers, wording
from qrlife.report.hazard_ratios import beside_differences, hazard_ratios
from qrlife.report.markup import Table
from qrlife.report.rows import distinct, first, matching
from qrlife.report.tables.answer import hazard_cells
from qrlife.report.tables.checks import Check, add_checks
from qrlife.report.tables.estimates import IN_MAIN_TABLE, statistic
from qrlife.report.view import View
from qrlife.results.rows import FEW_EVENTS


def contents(view: View) -> dict[str, Any]:
    """The ratios over all follow-up are not about survivors, and only a user's template shows them."""
    return {
        "landmark_models": _from_landmarks(view),
        "curve_tests": _curve_tests(view),
        "hazard_ratios": _overall(view),
    }


def add_proportionality(view: View, checks: Table) -> None:
    for model in distinct(rows := view.rows("landmark_models"), "model"):
        # The terms of one variable share a test. A term without a ratio has none.
        fitted = (row for row in matching(rows, model=model) if row["estimate"] is not None)
        tests = {(row["landmark"], row["variable"]): Check.of(view, row, "proportionality_") for row in fitted}
        assumption = f"The {wording.ESTIMATORS[model]} hazard ratios stay the same over time"
        add_checks(view, checks, assumption, list(tests.values()))


def _from_landmarks(view: View) -> Table:
    """Those that the main table lacks: of the covariates, and of Fine and Gray's model."""
    terms = hazard_ratios(view)
    results = view.results[: len(view.analysis.landmarks)]
    in_main_table = [term for result in results for term in beside_differences(view, result).values()]
    adjusted = ", stratified by centre" if view.within_centres else ""
    if len({term.variable for term in terms}) > 1:
        adjusted += ", each adjusted for the other terms"
    if view.analysis.standardise_cluster and not view.within_centres:
        adjusted += ", and not adjusted for the centre"
    names = {
        "cox": "Cause-specific, Cox" if view.competing else "Hazard ratio",
        "fine-gray": "Subdistribution, Fine-Gray",
    }
    models = sorted({term.model for term in terms if term not in in_main_table})
    table = Table(
        f"{view.slug}-landmark-hazards",
        f"Analysis {view.number}: further hazard ratios of {view.event} after each landmark{adjusted}.",
        [f"Landmark, {view.unit}", "Term"],
        text_columns=2,
    )
    for model in models:
        table.header = [*table.header, f"{names[model]} ({view.interval})", "p"]
    for landmark in view.analysis.landmarks:
        placed = {(term.label, term.model): term for term in terms if term.landmark == landmark}
        labels = dict.fromkeys(term.label for term in placed.values() if term not in in_main_table)
        for label in labels:
            cells = [numbers.given(landmark), label]
            for term in (placed.get((label, model)) for model in models):
                cells += [IN_MAIN_TABLE, ""] if term in in_main_table else hazard_cells(table, term)
            table.add(*cells)
    return table


def _overall(view: View) -> Table:
    terms = hazard_ratios(view, "hazard_ratios")
    names = {"cox": "Any event (Cox)", "fine-gray": f"{wording.raised(view.event)} (Fine-Gray)"}
    caption = "Hazard ratios over the whole of follow-up, each adjusted for the other terms."
    table = Table(f"{view.slug}-hazards", caption, ["Term", f"Hazard ratio ({view.interval})", "p"])
    for model in (models := dict.fromkeys(term.model for term in terms)):
        if len(models) > 1:
            table.heading(names[model])
        for term in (term for term in terms if term.model == model):
            table.add(term.label, *hazard_cells(table, term))
    return table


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
        f"Analysis {view.number}: tests that the groups’ curves are the same from each landmark on.",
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
