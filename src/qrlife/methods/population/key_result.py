"""The key result of a `population` analysis. It calls nobody cured: an excess that is not seen may still be there."""

from dataclasses import replace

from qrlife.report import wording
from qrlife.report.key_lines import groups_result
from qrlife.report.reading import read_estimate
from qrlife.report.sentences.headlines import quantity
from qrlife.report.values import Conclusion, KeyResult
from qrlife.report.view import View
from qrlife.results.rows import Row

_MOST_NAMED = 4
_NET_SURVIVAL = "Net survival removes the general population’s mortality, so 100% means no excess deaths"
_TIME_LOST = "The time lost is that expected in the general population, less that observed"


def beside_population(view: View, cell: Row) -> KeyResult:
    """Each group's observed result, with its net survival at a horizon or its time lost at a quantile."""
    at_horizon = "horizon" in cell
    observed = view.result(cell, "event-free" if at_horizon else "quantile")
    rows = view.rows("population", measure="net-survival" if at_horizon else "time-lost", **cell)
    excess = {row["group"]: read_estimate(view, row) for row in rows}
    result = groups_result(view, observed)
    lines = [
        replace(line, effect=excess.get(estimate.group))
        for line, estimate in zip(result.lines, observed.estimates, strict=True)
    ]

    null, worse = (1, -1) if at_horizon else (0, 1)
    sides = {group: estimate.side(null) for group, estimate in excess.items() if estimate.has_limits}
    measured, claims, further = quantity(view, observed), [], []
    for side, word in ((worse, measured.less), (-worse, measured.more)):
        if groups := [group for group in sides if sides[group] == side]:
            claims.append(f"was {word} than in the general population{_for(view, groups)}")
    further += [f"It {claim}." for claim in claims[1:]]
    if groups := [group for group in sides if not sides[group]]:
        further.append(f"An excess of deaths is neither shown nor ruled out{_for(view, groups)}.")
    if groups := [group for group in excess if group not in sides]:
        further.append(f"No comparison with the general population is given{_for(view, groups)}.")
    conclusion = Conclusion.of(*further)
    if claims:
        conclusion = Conclusion.claiming(f"{measured.name} {claims[0]}", f"{measured.brief} {claims[0]}", *further)
    return replace(
        result,
        outcome=f"{result.outcome}, beside the general population",
        lines=lines,
        conclusion=conclusion,
        effect_name="Net survival" if at_horizon else "Time lost",
        null=null,
        adjustment=_NET_SURVIVAL if at_horizon else _TIME_LOST,
    )


def _for(view: View, groups: list[str]) -> str:
    if not view.analysis.group:
        return ""
    if len(groups) == len(view.groups):
        return " in every group"
    if len(groups) > _MOST_NAMED:
        return f" in {len(groups)} of the {len(view.groups)} groups"
    return f" for {wording.listed(f'“{view.named(group)}”' for group in groups)}"
