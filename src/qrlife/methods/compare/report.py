"""The section of a `compare` or `one-sample` analysis."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qrlife.methods.compare import effect_report, hazard_report
from qrlife.report import numbers, wording
from qrlife.report.analysis_rows import better_link
from qrlife.report.markup import Table
from qrlife.report.rows import cells, distinct, first, matching
from qrlife.report.section import Section
from qrlife.report.tables import groups
from qrlife.report.tables.estimates import statistic
from qrlife.report.view import View
from qrlife.results.rows import Row

_PAIRS_IN_FULL = 6
_LANDMARKS_ACROSS = 12


class Report(Section):
    template = "comparison"

    def subject(self, label: str, by: str) -> str:
        against = f" against {numbers.duration(self.reference_value, self.unit)}" if self.reference_value else ""
        return f"{label}{by}{against}{', adjusted' if self.profile else self.leading_kind}"

    def sentences(self, cell: Row) -> list[str]:
        return [_finding(self, cell), effect_report.interactions(self, cell)]

    def contents(self, folder: Path) -> dict[str, Any]:
        parts, hazards = groups.contents(self, folder), hazard_report.contents(self)
        pairs = (
            [_pairs(self, number, quantile) for number, quantile in enumerate(self.analysis.quantiles, 1)]
            if _has_many_pairs(self)
            else []
        )
        tests = [_sensitivity(self), *(pairs or [_tests_of_pairs(self)])]
        details = [*effect_report.details(self, folder), *tests, hazards["landmark_models"], hazards["curve_tests"]]
        return parts | hazards | {"details": [*details, _checks(self), *parts["details"]]}


def _finding(view: View, cell: Row) -> str:
    if "horizon" in cell or (test := view.result(cell).test) is None:
        return ""
    within = f"who had {wording.happened(view.event)} {wording.within(cell)}"
    if view.reference_value is not None:
        time = numbers.duration(view.reference_value, view.unit)
        if test.p_value is None:
            return f"The test against the reference value of {time} could not be made ({test.status})."
        tested = f"the share {within} {time}, the reference value, differs from {wording.share(cell['quantile'])}"
    elif test.p_value is None:
        return f"The groups could not be compared ({test.status})."
    else:
        time = numbers.time_with_unit(test.pooled_quantile or 0, view.unit)
        tested = f"the groups differ in the share {within} {time}, the pooled {wording.quantile_name(cell['quantile'])}"
    clear, unclear = f"There is evidence that {tested}", f"The data neither show nor rule out that {tested}"
    sentence = f"{clear if view.is_small(test.p_value) else unclear} ({numbers.p_clause(test.p_value)}"
    if check := better_link(view.rows("link_checks", **cell)):
        sentence += f"; {numbers.p_clause(check['p_value'])} with the {check['link']} link, which fits better"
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
        pair_rows = matching(rows, contrast=contrast)
        name = "\xa0vs\xa0".join(str(view.groups.index(pair_rows[0][member]) + 1) for member in ("first", "second"))
        table.add(name, *(table.test("pairs", first(pair_rows, landmark=landmark), "p_holm") for landmark in landmarks))
    return table


def _tests_of_pairs(view: View) -> Table:
    rows = [row for row in view.rows("tests", primary=True) if row["contrast"] != "all"]
    table = Table(
        f"{view.slug}-tests",
        "Tests that two groups have the same share with the event by their pooled quantile.",
        ["Comparison", f"Pooled, {view.unit}", "Statistic", "p", "Holm’s p"],
        note="Holm’s adjustment covers the pairs of one block.",
    )
    for cell in cells(rows):
        table.heading(wording.cell_name(cell, view.unit))
        for row in matching(rows, **cell):
            p_values = table.test("pairs", row), _or_dash(row["p_holm"], numbers.p_value)
            table.add(row["contrast"], _pooled(view, row), statistic(row), *p_values)
    return table


def _pooled(view: View, row: Row) -> str:
    return _or_dash(row["pooled_quantile"], lambda time: numbers.time(time, view.unit))


def _or_dash(value: float | None, form: Callable[[float], str]) -> str:
    return numbers.MISSING if value is None else form(value)


def _sensitivity(view: View) -> Table:
    rows, pooled = view.rows("tests", **({"primary": True} if view.within_centres else {})), bool(view.analysis.group)
    inferences = distinct(rows, "inference")
    # The older tests are for two groups, so with more they have results for the pairs alone.
    overall = len(distinct(matching(rows, contrast="all"), "inference")) == len(inferences)
    primary = wording.listed(distinct(matching(rows, primary=True), "inference")).replace("published", "large-sample")
    note = f"The statistic is that of the {primary} inference, which is primary."
    if view.study.data.cluster and "published" in inferences:
        note += (
            " The large-sample inference allows for centres, but its p-values are too small unless there are many. "
            "The independent one ignores centres."
        )
    if not overall:
        note += " The p-values of pairs are not adjusted for their number."
    table = Table(
        f"{view.slug}-sensitivity",
        f"The tests of the quantiles{' among those at risk' if view.analysis.restart else ''}, under each inference.",
        [
            "Landmark and quantile" if overall else "Comparison",
            *([f"Pooled, {view.unit}"] if pooled else []),
            "Statistic",
            *(f"{wording.INFERENCES[name]}: p" for name in inferences),
        ],
        note=note,
    )
    for cell in cells(rows):
        name = wording.cell_name(cell, view.unit)
        if not overall:
            table.heading(name)
        for contrast in ["all"] if overall else distinct(rows, "contrast"):
            pair_rows = view.rows("tests", contrast=contrast, **cell)
            p_values = (
                table.number(first(pair_rows, inference=inference), "p_value", numbers.p_value)
                for inference in inferences
            )
            leading = first(pair_rows, primary=True) or pair_rows[0]
            label = name if overall else "All groups" if contrast == "all" else contrast
            table.add(label, *([_pooled(view, leading)] if pooled else []), statistic(leading), *p_values)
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
