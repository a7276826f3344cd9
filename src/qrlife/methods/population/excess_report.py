"""The table, the forest plot and the sentences of the regression of the excess hazard."""

from collections.abc import Iterator

from qrlife.report import wording
from qrlife.report.markup import Table
from qrlife.report.reading import read_estimate
from qrlife.report.rows import first
from qrlife.report.sentences.estimates import NAMED_GROUPS
from qrlife.report.tables.estimates import with_limits
from qrlife.report.values import Estimate
from qrlife.report.view import View
from qrlife.results.rows import Row


def excess_ratio(view: View, row: Row) -> Estimate:
    return read_estimate(view, row | {"scale": "ratio", "limits": row["status"]})


def model_variables(view: View) -> list[str]:
    """The first is the one that the report leads with: the group, or else the first covariate."""
    return list(dict.fromkeys([*filter(None, [view.analysis.group]), *view.analysis.covariates]))


def excess_sentences(view: View, landmark: float) -> Iterator[str]:
    """The ratios of the leading variable, or the reason why it has none."""
    leading, *others = model_variables(view)
    rows = view.rows("excess_ratios", landmark=landmark, variable=leading)
    adjusted = (
        f"Adjusted for {wording.listed(wording.lowered(view.label(name)) for name in others)}, " if others else ""
    )
    for row in rows if len(rows) < NAMED_GROUPS else ():
        if row["estimate"] is None:
            yield f"The excess hazard ratio of “{view.term(row)}” is not given, because {row['status']}."
        else:
            ratio = excess_ratio(view, row).in_words(view.interval)
            yield wording.raised(f"{adjusted}the excess hazard ratio of “{view.term(row)}” was {ratio}.")
            adjusted = ""


def excess_table(view: View) -> Table:
    adjusted = ", each adjusted for the other variables" if len(model_variables(view)) > 1 else ""
    table = Table(
        f"{view.slug}-excess",
        f"Analysis {view.number}: ratios of the excess hazard{adjusted}.",
        ["Term", f"Excess hazard ratio ({view.interval})", "p", "p for the variable"],
        note="The excess hazard is the patients’ rate of death less that of the general population. "
        "A ratio above 1 means a greater excess.",
    )
    for landmark in view.analysis.landmarks if view.analysis.covariates else ():
        table.heading(wording.cell_name({"landmark": landmark}, view.unit))
        for variable in model_variables(view):
            rows = view.rows("excess_ratios", landmark=landmark, variable=variable)
            test = first(view.rows("factor_tests"), landmark=landmark, variable=variable)
            for number, row in enumerate(rows):
                # The test of a variable with one term is that term's.
                overall = table.test("regression", test) if len(rows) > 1 and not number else ""
                ratio = with_limits(table, excess_ratio(view, row))
                table.add(view.term(row), ratio, table.test("regression", row), overall)
    return table
