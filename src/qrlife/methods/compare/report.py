"""The section of a `compare` or `one-sample` analysis."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qrlife.methods.compare.settings import OneSample
from qrlife.report import numbers, wording
from qrlife.report.findings import with_unit
from qrlife.report.markup import Figure, Table, drawn
from qrlife.report.rows import cells, distinct, first, matching
from qrlife.report.sections.estimates import estimate_column, estimates_table, quantiles_figure, statistic
from qrlife.report.view import View
from qrlife.tables import Row

_PAIRS_IN_FULL = 6
_LANDMARKS_ACROSS = 12


class Report(View):
    template = "comparison"

    def subject(self, label: str, by: str) -> str:
        reference = self.analysis.reference_value if isinstance(self.analysis, OneSample) else None
        against = f" against {numbers.duration(reference, self.unit)}" if reference else ""
        return f"{label}{by}{against}{', adjusted' if self.profile else ''}"

    def sentences(self, cell: Row) -> list[str]:
        return [_finding(self, cell)]

    def contents(self, folder: Path) -> dict[str, Any]:
        columns = {
            "Unadjusted" if self.profile else "Estimate": estimate_column(self, "kaplan-meier", "aalen-johansen")
        }
        if self.profile:
            columns["At the profile"] = estimate_column(self, "cox", "fine-gray")
        return {
            "inference": self.rows("tests", primary=True)[0]["inference"],
            "estimates": estimates_table(self, columns, ""),
            "tests": _tests(self),
            "pairs": [_pairs(self, *each) for each in enumerate(self.analysis.quantiles, 1) if _has_many_pairs(self)],
            "sensitivity": _sensitivity(self),
            "hazard_ratios": _hazard_ratios(self),
            "checks": _checks(self),
            "curves": drawn(folder, [_curves(self)]),
            "residuals": drawn(folder, [_residual(self, *each) for each in enumerate(self.analysis.landmarks, 1)]),
            "quantiles": drawn(folder, [quantiles_figure(self)]),
        }


def _finding(view: View, cell: Row) -> str:
    analysis = view.analysis
    test = first(view.rows("tests", **cell), contrast="all", primary=True)
    if test is None:
        return ""
    within = f"who had {wording.happened(view.event)} {'within a further' if cell['landmark'] else 'within'}"
    if isinstance(analysis, OneSample):
        time = numbers.duration(analysis.reference_value, view.unit)
        if test["p_value"] is None:
            return f"The test against the reference value of {time} could not be made ({test['status']})."
        tested = f"the share {within} {time}, the reference value, differs from {wording.share(cell['quantile'])}"
    elif test["p_value"] is None:
        return f"The groups could not be compared ({test['status']})."
    else:
        time = with_unit(view, test["pooled_quantile"])
        tested = f"the groups differ in the share {within} {time}, the pooled {wording.quantile_name(cell['quantile'])}"
    clear, unclear = f"There is evidence that {tested}", f"The data neither show nor rule out that {tested}"
    sentence = f"{clear if view.is_small(test['p_value']) else unclear} ({numbers.p_clause(test['p_value'])}"
    for check in view.rows("link_checks", **cell)[1:]:
        other = numbers.p_clause(check["p_value"]) if check["p_value"] is not None else "no result"
        sentence += f"; {other} with the {check['link']} link"
    return sentence + ")."


def _has_many_pairs(view: View) -> bool:
    """Then they get a compact table of their own."""
    return len(distinct(view.rows("tests"), "contrast")) > 1 + _PAIRS_IN_FULL


def _pairs(view: View, number: int, quantile: float) -> Table:
    rows = [row for row in view.rows("tests", primary=True, quantile=quantile) if row["first"] is not None]
    landmarks = view.analysis.landmarks[:_LANDMARKS_ACROSS]
    key = "; ".join(f"{place}, {group}" for place, group in enumerate(view.groups, 1))
    table = Table(
        f"{view.slug}-pairs-{number}",
        f"Holm-adjusted p-values of each pair of groups for the {wording.quantile_name(quantile)}, "
        f"by landmark in {view.unit}.",
        ["Groups", *map(numbers.given, landmarks)],
        note=f"Groups: {key}. The file tables/tests.csv has every test in full.",
    )
    for contrast in distinct(rows, "contrast"):
        own = matching(rows, contrast=contrast)
        name = "\xa0vs\xa0".join(str(view.groups.index(own[0][member]) + 1) for member in ("first", "second"))
        table.add(name, *(table.number(first(own, landmark=each), "p_holm", numbers.p_value) for each in landmarks))
    return table


def _tests(view: View) -> Table:
    rows = view.rows("tests", primary=True, **({"contrast": "all"} if _has_many_pairs(view) else {}))
    pairs = len(distinct(rows, "contrast")) > 1
    analysis = view.analysis
    inference = f"{wording.INFERENCES[rows[0]['inference']].lower()} inference"
    if isinstance(analysis, OneSample):
        reference = numbers.duration(analysis.reference_value, view.unit)
        caption = f"Tests that the share with the event within {reference} equals the quantile’s, by {inference}."
    else:
        caption = f"Tests that the groups have the same share with the event by the pooled quantile, by {inference}."
    pooled = not isinstance(analysis, OneSample)
    header = ["Comparison" if pairs else "Landmark and quantile", *[f"Pooled, {view.unit}"] * pooled, "Statistic", "p"]
    note = "Each pair is tested by itself, at its own pooled quantile. Holm’s adjustment covers the pairs of one block."
    table = Table(f"{view.slug}-tests", caption, header + ["Holm’s p"] * pairs, note=note * pairs)
    for cell in cells(rows):
        name = wording.cell_name(cell, view.unit)
        if pairs:
            table.heading(name)
        for row in matching(rows, **cell):
            is_pair = row["contrast"] != "all"
            table.add(
                row["contrast"] if is_pair else "All groups" if pairs else name,
                *[_or_dash(row["pooled_quantile"], lambda time: numbers.time(time, view.unit))] * pooled,
                statistic(row),
                table.number(row, "p_value", numbers.p_value),
                *[_or_dash(row["p_holm"], numbers.p_value) if is_pair else ""] * pairs,
            )
    return table


def _or_dash(value: float | None, form: Callable[[float], str]) -> str:
    return numbers.MISSING if value is None else form(value)


def _sensitivity(view: View) -> Table:
    rows = view.rows("tests")
    inferences = distinct(rows, "inference")
    # The older tests are for two groups, so with more they have results for the pairs alone.
    overall = len(distinct(view.rows("tests", contrast="all"), "inference")) == len(inferences)
    table = Table(
        f"{view.slug}-sensitivity",
        "P-values under each inference.",
        ["Landmark and quantile" if overall else "Comparison", *(wording.INFERENCES[name] for name in inferences)],
        note="" if overall else "The p-values of pairs are not adjusted for their number.",
    )
    for cell in cells(rows):
        name = wording.cell_name(cell, view.unit)
        if not overall:
            table.heading(name)
        for contrast in ["all"] if overall else distinct(rows, "contrast"):
            own = view.rows("tests", contrast=contrast, **cell)
            p_values = (table.number(first(own, inference=each), "p_value", numbers.p_value) for each in inferences)
            table.add(name if overall else "All groups" if contrast == "all" else contrast, *p_values)
    return table


def _hazard_ratios(view: View) -> Table:
    rows = view.rows("hazard_ratios")
    models = distinct(rows, "model")
    names = {"cox": "Any event (Cox)", "fine-gray": f"{wording.raised(view.event)} (Fine-Gray)"}
    table = Table(
        f"{view.slug}-hazards",
        "Hazard ratios, each adjusted for the other terms.",
        ["Term", f"Hazard ratio ({view.interval})", "p"],
    )
    for model in models:
        if len(models) > 1:
            table.heading(names[model])
        for row in view.rows("hazard_ratios", model=model):
            shown = (
                numbers.MISSING
                if row["estimate"] is None
                else numbers.ratio_interval(row["estimate"], row["lower"], row["upper"])
            )
            table.add(view.term(row), shown, table.number(row, "p_value", numbers.p_value))
    return table


def _checks(view: View) -> Table:
    table = Table(
        f"{view.slug}-checks",
        "Checks of assumptions.",
        ["Check", "Statistic", "p"],
        note="A small p-value speaks against the assumption. A large one does not prove it.",
    )
    if censoring := view.rows("censoring_tests"):
        within = " within the censoring strata" if view.analysis.censoring_strata else ""
        adjusted = " (p adjusted by Holm’s method)" if len(censoring) > 1 else ""
        table.heading(f"Censoring{within} does not depend on the variable{adjusted}")
        for row in censoring:
            table.add(view.label(row["variable"]), statistic(row), table.number(row, "p_holm", numbers.p_value))
    for model in distinct(proportional := view.rows("proportional_hazards"), "model"):
        adjusted = " (p adjusted by Holm’s method)" if len(proportional) > 1 else ""
        table.heading(f"Hazards are proportional in the {wording.ESTIMATORS[model]} model{adjusted}")
        for row in matching(proportional, model=model):
            table.add(view.label(row["variable"]), statistic(row), table.number(row, "p_holm", numbers.p_value))
    for link in distinct(view.rows("link_checks"), "link"):
        table.heading(f"The {link} link fits the covariates")
        for row in view.rows("link_checks", link=link):
            name = wording.cell_name(row, view.unit)
            if link != getattr(view.analysis, "link", None) and row["p_value"] is not None:
                name += f" (this link’s test of the quantile gives {numbers.p_clause(row['p_value'])})"
            curvature = {
                key.removeprefix("curvature_"): value for key, value in row.items() if key.startswith("curvature_")
            }
            table.add(name, statistic(curvature), table.number(curvature, "p_value", numbers.p_value))
    return table


def _curves(view: View) -> Figure:
    free = f"Share of patients {wording.state([view.event])} (Kaplan-Meier)"
    incidence = f"Cumulative incidence of {view.event} and of {wording.listed(view.competing)} (Aalen-Johansen)"
    return Figure(
        f"{view.slug}-curves",
        f"{incidence if view.competing else free}, with pointwise {view.interval}. "
        "The counts under the axis are those at each time, and add up to the group’s size.",
        "Step curves over follow-up with confidence bands, above a table of the numbers at risk.",
    )


def _residual(view: View, number: int, landmark: float) -> Figure:
    who = f"patients {wording.state([view.event, *view.competing])} at {numbers.duration(landmark, view.unit)}"
    who = who if landmark else "all patients"
    return Figure(
        f"{view.slug}-residual-{number}",
        f"Cumulative incidence of {view.event} among {who}, with pointwise {view.interval}. "
        "The estimated remaining time is where a curve first reaches a dotted line.",
        "Rising step curves from the landmark with confidence bands, above a table of the numbers at risk.",
    )
