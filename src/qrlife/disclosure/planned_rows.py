"""Which rows a list has in the copy. They must be the same whether a withheld count is 0 or a little more."""

from itertools import combinations
from math import comb

from qrlife.disclosure.risk_factors import planned_model_rows
from qrlife.disclosure.support import Support
from qrlife.extract.cohort import COMPETING
from qrlife.methods.cox.settings import Cox
from qrlife.report.rows import first, matching
from qrlife.results.conditions import PLACE
from qrlife.results.declaration import RowsFor
from qrlife.results.lists import LISTS
from qrlife.results.rows import Row
from qrlife.stats.design import Term
from qrlife.stats.inference.fit import holm

_CELL = (*PLACE, "measure", "inference", "model")


def planned_rows(table: str, rows: list[Row], support: Support) -> list[Row]:
    """A row that is added here has no estimate. It names a small set of patients, so the rules then withhold it."""
    if (
        table in ("hazard_ratios", "proportional_hazards")
        and (support.outcome.status == COMPETING).sum() <= support.most
    ):
        # This model is fitted only if a competing event was seen.
        rows = [row for row in rows if row["model"] != "fine-gray"]
    if isinstance(support.analysis, Cox) and LISTS[table].sharing.rows in (RowsFor.TERMS, RowsFor.HYPOTHESES):
        return list(planned_model_rows(table, rows, support, support.analysis))
    match LISTS[table].sharing.rows:
        case RowsFor.PAIRS:
            return [row for row in rows if not {row["first"], row["second"]} & {*support.withheld_groups}]
        case RowsFor.CONTRASTS if support.withheld_groups:
            return [row for block in _blocks(rows) for row in _contrasts(block, support)]
        case RowsFor.TERMS:
            return [row for block in _blocks(rows) for row in _terms(table, block, support)]
        case RowsFor.VARIABLES:
            return [row for row in rows if _varies(table, row, support)]
        case RowsFor.RESULTS:
            return [row for row in rows if not support.is_few(table, row)]
    return rows


def _blocks(rows: list[Row]) -> list[list[Row]]:
    blocks: dict[object, list[Row]] = {}
    for row in rows:
        blocks.setdefault(tuple(map(row.get, _CELL)), []).append(row)
    return list(blocks.values())


def _contrasts(block: list[Row], support: Support) -> list[Row]:
    """The test of all groups, and that of each pair in which neither group is withheld.

    Holm's adjustment is made afresh, over every declared pair, with a p-value of 1 for those that are left out.
    """
    whole = first(block, contrast="all")
    shown = [group for group in support.groups if group not in support.withheld_groups]
    pairs = [row for pair in combinations(shown, 2) for row in matching(block, first=pair[0], second=pair[1])]
    if whole and len(shown) == 2 and not pairs:
        # Only two groups have patients, so the test of all groups is that of their pair.
        pairs = [whole | {"contrast": " vs ".join(shown), "first": shown[0], "second": shown[1]}]
    left_out = [1.0] * (comb(len(support.groups), 2) - len(pairs))
    adjusted = holm([*(row["p_value"] for row in pairs), *left_out])
    pairs = [row | {"p_holm": p_holm} for row, p_holm in zip(pairs, adjusted, strict=False)]
    # The older tests have a row for all groups only if no more than two have patients.
    is_older = block[0].get("inference") in getattr(support.analysis, "comparators", ())
    if is_older and len(shown) < 2:
        return []
    return [whole, *pairs] if whole and not is_older else pairs


def _terms(table: str, block: list[Row], support: Support) -> list[Row]:
    """Each declared level against the first, in the order of the plan. A fit skips the levels that nobody has."""
    analysis, variables = support.analysis, [*support.analysis.covariates]
    if table == "excess_ratios":
        variables = [*filter(None, [analysis.group]), *variables]
    elif table not in ("coefficients", "case_mix_ratios"):
        variables = [*filter(None, [analysis.group]), *analysis.adjust, *analysis.standardise]
        if len(variables) == 1 and support.withheld_groups and len(support.groups) - len(support.withheld_groups) < 2:
            return []
    kept = ("analysis", *_CELL, "at_risk")
    blank = {name: value if name in kept else None for name, value in block[0].items() if "_code" not in name}
    blank = {name: value for name, value in blank.items() if not name.endswith("_fields")}
    rows = matching(block, variable=None)
    for variable in dict.fromkeys(variables):
        levels = support.levels(variable)
        terms = [Term(variable, level, levels[0]) for level in levels[1:]] if levels else [Term(variable)]
        rows += [first(block, **vars(term)) or blank | {"term": str(term), **vars(term)} for term in terms]
    return rows


def _varies(table: str, row: Row, support: Support) -> bool:
    if support.weights_describe_few(table, row):
        return False
    levels = support.levels(row["variable"])
    if not levels:
        return not support.is_few(table, row)
    small = support.small_levels(row, row["variable"])
    return not small if row.get("level") is not None else len(levels) - len(small) > 1
