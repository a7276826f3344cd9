"""The sentences and tables that say how much groups differ: each pair of them, and within subgroups."""

from collections.abc import Iterator
from dataclasses import dataclass

from qrlife.report import numbers, wording
from qrlife.report.markup import Table
from qrlife.report.reading import TIMES, as_survival_difference, read_estimate
from qrlife.report.rows import cells, distinct, first, matching
from qrlife.report.tables.estimates import IN_MAIN_TABLE, with_limits
from qrlife.report.tables.weights import kept_note
from qrlife.report.values import Estimate
from qrlife.report.view import View
from qrlife.results.rows import Row

_PAIRS_IN_FULL = 6
_PAIRS_NAMED = 2


@dataclass(frozen=True)
class Pair:
    """Two groups at one cell. At a horizon the difference is that of the measure shown, and the ratio that of risks."""

    group: str
    reference: str
    difference: Estimate
    ratio: Estimate
    test: Row | None

    @property
    def p_holm(self) -> float | None:
        return self.test["p_holm"] if self.test else None


@dataclass(frozen=True)
class Interaction:
    """The test that the difference between two groups is the same at each level of a variable."""

    label: str
    p_value: float | None
    status: str
    has_empty_level: bool


def read_pairs(view: View, cell: Row) -> list[Pair]:
    """Every pair of the groups that have patients, starting with those against the first."""
    effects = view.rows("effects", measure=_compared(cell), **cell)
    if "horizon" in cell:
        tests = view.rows("horizon_tests", measure="risk", **cell)
    else:
        tests = view.rows("tests", primary=True, **cell)
    return [
        Pair(
            group=row["second"],
            reference=row["first"],
            difference=_as_shown(view, row),
            ratio=read_estimate(view, ratio),
            test=first((test for test in tests if test["contrast"] != "all"), first=row["first"], second=row["second"]),
        )
        for row, ratio in zip(matching(effects, scale="difference"), matching(effects, scale="ratio"), strict=True)
    ]


def read_interactions(view: View, cell: Row) -> list[Interaction]:
    """Only for two groups, where a variable has one test of the difference."""
    rows = view.rows("subgroups", measure=_compared(cell), scale="difference", **cell)
    if len(distinct(rows, "second")) != 1:
        return []
    return [
        Interaction(
            label=view.labels((variable,))[0],
            p_value=row["interaction_p_value"],
            status=row["interaction_status"],
            has_empty_level=not all(level["at_risk"] for level in matching(rows, variable=variable)),
        )
        for variable, row in {row["variable"]: row for row in rows}.items()
    ]


def _compared(cell: Row) -> str:
    return "risk" if "horizon" in cell else "quantile"


def _as_shown(view: View, row: Row) -> Estimate:
    is_turned = view.shows_survival and (row["measure"], row["scale"]) == ("risk", "difference")
    return read_estimate(view, as_survival_difference(row) if is_turned else row)


def interactions(view: View, cell: Row) -> list[str]:
    """One sentence for each variable."""
    sentences = []
    for test in read_interactions(view, cell):
        if test.p_value is None:
            sentences.append(f"There is no test of interaction for {test.label} ({test.status}).")
        else:
            subgroups = "every subgroup with patients at risk" if test.has_empty_level else "every subgroup"
            sentences.append(
                f"The test that the difference between the groups is the same in {subgroups} gives "
                f"{numbers.p_clause(test.p_value)} for {test.label}."
            )
    return sentences


def pairs_that_differ(view: View, cell: Row) -> str:
    """With three or more groups, a pair can differ although the test of all groups finds nothing."""
    tested = [(pair, pair.p_holm) for pair in read_pairs(view, cell) if pair.p_holm is not None]
    differing = [(pair, p_holm) for pair, p_holm in tested if view.is_small(p_holm)]
    if len(view.groups) <= 2 or not differing:
        return ""
    which = f"in {len(differing)} of the {len(tested)} pairs that were tested"
    if len(differing) <= _PAIRS_NAMED:
        which = ", and ".join(
            f"between “{pair.group}” and “{pair.reference}” ({numbers.p_clause(p_holm)})" for pair, p_holm in differing
        )
    return f"After Holm’s adjustment, there is evidence of a difference {which}."


def pairs_table(view: View) -> Table:
    """What the main table lacks: the ratios and, with three or more groups, the other pairs and each pair's test."""
    ratio = f"Ratio ({view.interval})"
    if len(view.groups) <= 2:
        header = ["Result", "Comparison", ratio]
        caption = f"Analysis {view.number}: ratios between the groups{view.leading_kind}."
        table = Table(f"{view.slug}-effects", caption, header, text_columns=2)
        for cell in view.analysis.cells:
            for pair in read_pairs(view, cell):
                name = wording.cell_name(cell, view.unit) + (", risk" if "horizon" in cell else "")
                table.add(name, f"{pair.group} vs {pair.reference}", with_limits(table, pair.ratio))
        return table
    table = Table(
        f"{view.slug}-effects",
        f"Analysis {view.number}: the groups in pairs{view.leading_kind}.",
        ["Comparison", f"Difference ({view.interval})", ratio, "p", "Holm’s p"],
        note="A difference is the first group minus the second, and a ratio the first divided by the second. "
        "Holm’s adjustment covers all the pairs of one block. The intervals are not adjusted.",
    )
    if len(view.groups) * (len(view.groups) - 1) > 2 * _PAIRS_IN_FULL:
        table.note += " The files effects.csv, tests.csv and horizon_tests.csv in tables/ have every pair."
    for cell in view.analysis.cells:
        if not (pairs := read_pairs(view, cell)):
            continue
        table.heading(f"{wording.cell_name(cell, view.unit)}: {_scales(view, _compared(cell))}")
        for pair in pairs:
            is_against_first = pair.reference == pairs[0].reference
            if is_against_first or len(pairs) <= _PAIRS_IN_FULL:
                table.add(
                    f"{pair.group} vs {pair.reference}",
                    IN_MAIN_TABLE if is_against_first else with_limits(table, pair.difference),
                    with_limits(table, pair.ratio),
                    table.test("pairs", pair.test),
                    "" if pair.p_holm is None else numbers.p_value(pair.p_holm),
                )
    return table


def _scales(view: View, measure: str) -> str:
    if measure in TIMES:
        return f"differences in {view.unit}"
    return f"differences in {'survival' if view.shows_survival else 'risk'} (percentage points), and ratios of risks"


def subgroup_blocks(view: View) -> Iterator[tuple[str, list[Row]]]:
    """Each group against the first, in the quantile or in the risk."""
    rows = view.rows("subgroups")
    rows = [row for row in rows if row["first"] == rows[0]["first"] and row["measure"] != "restricted-mean"]
    for cell in cells(rows):
        name = wording.cell_name(cell, view.unit)
        for second in distinct(block := matching(rows, **cell), "second"):
            yield f"{name}: {second} vs {block[0]['first']}", matching(block, second=second)


def subgroups_table(view: View) -> Table:
    notes = [
        "The test of interaction under a column asks whether that difference, or that ratio, is the same in every "
        "subgroup with patients at risk. If one of these subgroups cannot enter the test, the test is not made. "
        "It has little power, and among many such tests some are small by chance."
    ]
    if {*view.analysis.adjust} & {*view.analysis.subgroups}:
        notes.append("A variable is not adjusted for within its own levels.")
    notes.append("The file tables/subgroups.csv has every pair and measure.")
    table = Table(
        f"{view.slug}-subgroups",
        f"Analysis {view.number}: the groups compared within subgroups{view.leading_kind}.",
        ["Subgroup", "Patients", f"Difference ({view.interval})", f"Ratio ({view.interval})"],
        note=" ".join(notes) + kept_note(view),
    )
    for heading, rows in subgroup_blocks(view):
        table.heading(f"{heading}; {_scales(view, rows[0]['measure'])}")
        for variable in distinct(rows, "variable"):
            for level in distinct(matching(rows, variable=variable), "level"):
                level_rows = matching(rows, variable=variable, level=level)
                shown = (with_limits(table, _as_shown(view, row)) for row in level_rows)
                table.add(f"{view.label(variable)}: {level}", numbers.count(level_rows[0]["at_risk"]), *shown)
            tests = (
                table.test("interaction", row, "interaction_p_value", numbers.p_clause, "interaction_status")
                for row in level_rows
            )
            table.add("\u2003Test of interaction", "", *tests)
    return table
