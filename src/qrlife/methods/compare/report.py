"""The section of a `compare` or `one-sample` analysis."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qrlife.methods.compare import effect_report, hazard_report
from qrlife.methods.compare.settings import OneSample
from qrlife.report import numbers, wording
from qrlife.report.findings import with_unit
from qrlife.report.markup import Table
from qrlife.report.rows import cells, distinct, first, matching
from qrlife.report.sections import groups
from qrlife.report.sections.estimates import statistic
from qrlife.report.view import View
from qrlife.tables import Row

_PAIRS_IN_FULL = 6
_LANDMARKS_ACROSS = 12


class Report(View):
    template = "comparison"

    def subject(self, label: str, by: str) -> str:
        reference = self.analysis.reference_value if isinstance(self.analysis, OneSample) else None
        against = f" against {numbers.duration(reference, self.unit)}" if reference else ""
        return f"{label}{by}{against}{', adjusted' if self.profile else self.leading_kind}"

    def sentences(self, cell: Row) -> list[str]:
        return [effect_report.sentence(self, cell), _finding(self, cell), effect_report.interactions(self, cell)]

    def contents(self, folder: Path) -> dict[str, Any]:
        tests = self.rows("tests", primary=True)
        return {
            **groups.contents(self, folder),
            **effect_report.contents(self, folder),
            **hazard_report.contents(self),
            "inference": tests[0]["inference"] if tests else self.rows("curve_tests", primary=True)[0]["inference"],
            "tests": _tests(self) if tests else None,
            "pairs": [_pairs(self, *each) for each in enumerate(self.analysis.quantiles, 1) if _has_many_pairs(self)],
            "sensitivity": _sensitivity(self),
            "checks": _checks(self),
        }


def _finding(view: View, cell: Row) -> str:
    analysis = view.analysis
    test = first(view.rows("tests", **cell), contrast="all", primary=True)
    if test is None:
        overall = first(view.rows("horizon_tests", measure="risk", **cell), contrast="all")
        many = overall and overall["p_value"] is not None and overall["df"] > 1
        return (
            f"The test that all groups have the same risk gives {numbers.p_clause(overall['p_value'])}."
            if overall and many
            else ""
        )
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
    inference += " among those at risk" * bool(analysis.restart)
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
    rows = [] if view.within_centres else view.rows("tests")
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


def _checks(view: View) -> Table:
    table = groups.checks_table(view)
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
