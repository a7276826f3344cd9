"""What a reader needs in order to judge the weights: who was left out, the effective sizes, and the balance."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from qrlife.messages import OK, Caution, Reason, caution
from qrlife.methods.common.landmark_curves import LandmarkCurves
from qrlife.methods.common.model_checks import VariableChecks, check_censoring
from qrlife.results.tabulation import PlacedCaution, Rows, placed
from qrlife.stats.design import Term
from qrlife.stats.weights.weighted_curves import WeightedCurves
from qrlife.stats.weights.weighting import KnownWeights, balance

# The share of a group that its effective size should keep, and the standardised difference that counts as balance.
_ENOUGH_KEPT, BALANCED = 0.5, 0.1
# Patients of one group in one centre. With fewer, the correction for the fitted terms falls short.
_ENOUGH_A_CELL = 6


@dataclass(frozen=True, kw_only=True)
class WeightedGroup:
    group: Hashable
    at_risk: int
    left_out: int | None = None
    later_entrants: int
    centres: int | None = None
    effective_size: float | None = None
    status: str = OK


@dataclass(frozen=True)
class WeightSummary:
    """`balance` holds each term with its standardised difference before and after weighting."""

    landmark: float
    groups: list[WeightedGroup]
    balance: list[tuple[Term, float, float]]
    censoring: VariableChecks | None
    warnings: list[PlacedCaution]

    def rows(self) -> Rows:
        place = {"landmark": self.landmark}
        for group in self.groups:
            yield "weighting", place | vars(group)
        for term, before, after in self.balance:
            yield "balance", place | {"variable": term.variable, "level": term.level, "before": before, "after": after}
        if self.censoring:
            yield from self.censoring.rows()


def summarise_weights(curves: LandmarkCurves, weighted: WeightedCurves) -> WeightSummary:
    everyone, kept, place = weighted.everyone, weighted.patients, {"landmark": curves.time}
    weight = weighted.weighting.weight if isinstance(weighted.weighting, KnownWeights) else None
    groups = [_weighted_group(curves, weighted, code) for code in range(len(everyone.levels))]
    differences = list(balance(everyone, kept, weight)) if len(everyone) else []

    cautions = [
        caution("level-lacking", term=gap.term, groups=gap.groups, count=gap.patients, left_out=weight is not None)
        for gap in weighted.lacking
    ]
    thin = [group.group for group in groups if 0 < (group.effective_size or 0) < _ENOUGH_KEPT * group.at_risk]
    if thin:
        cautions.append(caution("poor-overlap" if kept.own_weight is None else "uneven-weights", groups=thin))
    if uneven := dict.fromkeys(Term(term.variable) for term, _, after in differences if after > BALANCED):
        cautions.append(caution("imbalance", variables=list(uneven), most=BALANCED))
    if later := len(curves.patients) - len(everyone):
        cautions.append(caution("later-entrants-unweighted", count=later))
    if weight is None:
        return WeightSummary(curves.time, groups, differences, None, placed(cautions, **place))

    if weighted.by_centre:
        cautions += _centre_cautions(weighted)
    # A weighted curve takes censoring to be independent within a group, also of what the weights balance.
    within_groups = kept.with_columns(strata=(kept.group,))
    censoring = check_censoring(within_groups, kept.standardised, "censoring-within-groups", place)
    return WeightSummary(curves.time, groups, differences, censoring, placed(cautions, **place) + censoring.warnings)


def _weighted_group(curves: LandmarkCurves, weighted: WeightedCurves, code: int) -> WeightedGroup:
    group, at_risk = weighted.everyone.levels[code], int(weighted.everyone.members[code].sum())
    later_entrants = int(curves.patients.members[code].sum()) - at_risk
    if isinstance(weighted.weighting, Reason):
        return WeightedGroup(group=group, at_risk=at_risk, later_entrants=later_entrants, status=weighted.weighting)
    kept, cluster = weighted.patients.members[code], weighted.patients.cluster
    return WeightedGroup(
        group=group,
        at_risk=at_risk,
        left_out=at_risk - int(kept.sum()),
        later_entrants=later_entrants,
        centres=None if cluster is None else len(np.unique(cluster[kept])),
        effective_size=weighted.weighting.effective_size(kept) if kept.any() else None,
        status=OK if kept.any() else Reason("nobody-at-risk"),
    )


def _centre_cautions(weighted: WeightedCurves) -> list[Caution]:
    everyone, kept, cautions = weighted.everyone, weighted.patients, []
    if everyone.cluster is None or kept.cluster is None:
        return []
    lost = np.isin(everyone.units("small-sample"), kept.units("small-sample"), invert=True)
    if lost.any():
        cautions.append(
            caution("centres-left-out", count=int(lost.sum()), centres=len(np.unique(everyone.cluster[lost])))
        )
    mean_size, groups = len(kept) / len(np.unique(kept.cluster)), len(kept.group.present())
    if weighted.inference == "within-centres" and groups > 2 and mean_size < _ENOUGH_A_CELL * groups:
        cautions.append(caution("small-centres", size=mean_size))
    return cautions
