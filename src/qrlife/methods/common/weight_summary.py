"""What a reader needs in order to judge the weights: who was left out, the effective sizes, and the balance."""

import numpy as np

from qrlife.messages import Reason, caution
from qrlife.methods.common import data_cautions as checks
from qrlife.methods.common.landmark_curves import Landmark
from qrlife.methods.common.study_options import Tabulation
from qrlife.stats.design import Term
from qrlife.stats.weights.curves import WeightedCurves
from qrlife.stats.weights.weighting import Weighting, balance

# The share of a group that its effective size should keep, and the standardised difference that counts as balance.
_ENOUGH_KEPT, BALANCED = 0.5, 0.1
# Patients of one group in one centre. With fewer, the correction for the fitted terms falls short.
_ENOUGH_A_CELL = 6


def describe_weights(found: Tabulation, landmark: Landmark, fit: WeightedCurves) -> None:
    where, everyone, kept = {"landmark": landmark.time}, fit.everyone, fit.patients
    weighting = fit.weighting if isinstance(fit.weighting, Weighting) else None
    thin = []
    for code, level in enumerate(everyone.levels):
        at_risk, rows = int(everyone.members[code].sum()), kept.members[code]
        size = weighting.effective_size(rows) if weighting and rows.any() else None
        row = {
            "group": level,
            "at_risk": at_risk,
            "left_out": at_risk - int(rows.sum()) if weighting else None,
            "later_entrants": int(landmark.patients.members[code].sum()) - at_risk,
            "centres": None if kept.cluster is None or not weighting else len(np.unique(kept.cluster[rows])),
            "effective_size": size,
            "status": "ok"
            if size
            else fit.weighting
            if isinstance(fit.weighting, Reason)
            else Reason("nobody-at-risk"),
        }
        found.extend("weighting", [where | row])
        thin += [level] if size and size < _ENOUGH_KEPT * at_risk else []
    uneven: dict[Term, None] = {}
    for term, before, after in (
        balance(everyone, kept, weighting.weight if weighting else None) if len(everyone) else ()
    ):
        found.extend(
            "balance", [{**where, "variable": term.variable, "level": term.level, "before": before, "after": after}]
        )
        uneven |= {Term(term.variable): None} if after > BALANCED else {}
    cautions = [
        caution("level-lacking", term=each.term, groups=each.groups, count=each.patients, left_out=bool(weighting))
        for each in fit.lacking
    ]
    cautions += [caution("poor-overlap", groups=thin)] if thin else []
    cautions += [caution("imbalance", variables=list(uneven), most=BALANCED)] if uneven else []
    if later := len(landmark.patients) - len(everyone):
        cautions.append(caution("later-entrants-unweighted", count=later))
    if weighting and kept.cluster is not None and everyone.cluster is not None and fit.inference == "within-centres":
        lost = np.isin(everyone.units("small-sample"), kept.units("small-sample"), invert=True)
        centres = len(np.unique(everyone.cluster[lost]))
        cautions += [caution("centres-left-out", count=int(lost.sum()), centres=centres)] if centres else []
        size, groups = len(kept) / len(np.unique(kept.cluster)), len(kept.group.present())
        cautions += [caution("small-centres", size=size)] if groups > 2 and size < _ENOUGH_A_CELL * groups else []
    found.warn(cautions, **where)
    if weighting:
        # A weighted curve takes censoring to be independent within a group, also of what the weights balance.
        within = kept.with_columns(strata=(kept.group,))
        checks.check_censoring(found, within, kept.standardised, "censoring-within-groups", where)
