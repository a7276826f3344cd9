"""The effects on a quantile, read from curves that are pooled over imputed data sets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import chain, product
from typing import Any, TypeVar

import numpy as np

from qrlife.messages import Reason
from qrlife.methods.common.landmark_curves import CohortCurves, LandmarkCurves
from qrlife.methods.common.pooling.pooled_quantiles import (
    PooledGroupCurves,
    at_landmarks,
    curve_or_reason,
    pool_landmarks,
)
from qrlife.methods.common.pooling.pooled_results import PooledResults
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.compare.group_tests import Contrast, GroupTests, in_group
from qrlife.methods.compare.quantile_cautions import disagreement_cautions
from qrlife.methods.compare.settings import PseudoValueAnalysis
from qrlife.methods.compare.subgroups import within_level
from qrlife.results.rows import Row
from qrlife.results.tabulation import PlacedCaution, placed
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.curves.pooled_curve import PooledQuantile
from qrlife.stats.inference.effects import SCALES, Effect, Effects, joint_risks, quantile_effects
from qrlife.stats.inference.fit import Fit, fit_or_reason
from qrlife.stats.inference.group_estimate import against_first
from qrlife.stats.inference.pooling import pool
from qrlife.stats.patients import Patients

_Result = TypeVar("_Result", Contrast, Estimate, Effect)


@dataclass
class _Pair:
    """Two groups' pooled quantiles. `risks` gathers, from each data set, the two curves' risks at those times."""

    keys: Row
    codes: list[int]
    quantiles: list[PooledQuantile | Reason]
    risks: list[Fit | Reason] = field(default_factory=list)

    @classmethod
    def of(cls, row: Row, pooled: PooledGroupCurves) -> "_Pair":
        codes = [pooled.patients.levels.index(row[side]) for side in ("first", "second")]
        curves = [pooled.sums[code].pooled() for code in codes]
        quantiles = [curve if isinstance(curve, Reason) else PooledQuantile(curve, row["quantile"]) for curve in curves]
        return cls(row, codes, quantiles)

    def add(self, curves: LandmarkCurves) -> None:
        risks = []
        for code, quantile in zip(self.codes, self.quantiles, strict=True):
            curve = curve_or_reason(curves.for_quantiles[-1], code, curves.time)
            if isinstance(curve, Reason) or isinstance(quantile, Reason):
                return
            time = quantile.curve.times[-1] if quantile.estimate is None else quantile.estimate
            risks.append(curve.at_step(int(np.searchsorted(curve.times[1:], time, side="right"))))
        self.risks.append(fit_or_reason(joint_risks, risks))

    def effects(self, confidence: float) -> tuple[Effects, float | None]:
        """The effects, and the missing information of the difference between the two risks."""
        first, second = self.quantiles
        if isinstance(first, Reason):
            return Effects.withheld(first if first == second else in_group(self.keys["first"], first)), None
        if isinstance(second, Reason):
            return Effects.withheld(in_group(self.keys["second"], second)), None
        fits = [fit for fit in self.risks if isinstance(fit, Fit)]
        reasons = [reason for reason in self.risks if isinstance(reason, Reason)]
        if reasons or len(fits) < 2:
            reason = reasons[0] if reasons else Reason("fails-in-most-data-sets")
            return quantile_effects(first, second, confidence, risks=reason), None
        difference = pool([fit.contrast(against_first(2)) for fit in fits])
        effects = quantile_effects(first, second, confidence, risks=replace(pool(fits), df=difference.df))
        return effects, difference.missing_information


def pool_quantile_effects(
    results: PooledResults,
    pooled: Sequence[PooledGroupCurves],
    imputed: Sequence[Patients],
    settings: PseudoValueAnalysis,
    options: StudyOptions,
) -> None:
    """Set the effects on each quantile, in all patients and in each subgroup.

    Their limits need the correlation of two curves at the pooled quantiles. Those are known only after all the data
    sets have been read, so the data sets are read again.
    """
    overall = [row for row in results.of_list("effects") if _is_difference_of_quantiles(row)]
    in_subgroups = [row for row in results.of_list("subgroups") if _is_difference_of_quantiles(row)]
    if not overall:
        return
    subgroups = list(dict.fromkeys(map(_place, in_subgroups)))
    places = [*((landmark, None, None) for landmark in settings.landmarks), *subgroups]
    if subgroups:
        by_dataset = (_in_subgroups(patients, subgroups, settings, options) for patients in imputed)
        pooled = [*pooled, *pool_landmarks(by_dataset, results)]
    pairs = [
        [_Pair.of(row, curves) for row in (*overall, *in_subgroups) if _place(row) == place]
        for place, curves in zip(places, pooled, strict=True)
    ]
    for patients in imputed:
        everywhere = chain(
            at_landmarks(patients, settings, options), _in_subgroups(patients, subgroups, settings, options)
        )
        for curves, pairs_here in zip(everywhere, pairs, strict=True):
            for pair in pairs_here:
                pair.add(curves)
    for pair in chain(*pairs):
        effects, missing_information = pair.effects(options.confidence)
        name = "subgroups" if "variable" in pair.keys else "effects"
        for scale in SCALES:
            results.set_quantile(name, pair.keys | {"scale": scale}, vars(getattr(effects, scale)), missing_information)


def pooled_disagreements(
    results: PooledResults, estimator: str, settings: PseudoValueAnalysis, confidence: float
) -> list[PlacedCaution]:
    """Where a pooled interval and its pooled test fall on different sides."""
    warnings = []
    for landmark, quantile in product(settings.landmarks, settings.quantiles):
        cell = {"landmark": landmark, "quantile": quantile}
        estimates = {
            row["group"]: _typed(Estimate, row) for row in _matching(results, "estimates", cell, estimator=estimator)
        }
        differences = {
            (row["first"], row["second"]): Effects(_typed(Effect, row), Effect())
            for row in _matching(results, "effects", cell, scale="difference")
        }
        groups = tuple(dict.fromkeys(chain(*differences))) or tuple(estimates)
        tests = {
            groups if row["first"] is None else (row["first"], row["second"]): _typed(Contrast, row)
            for row in _matching(results, "tests", cell, primary=True)
        }
        cautions = disagreement_cautions(
            GroupTests.of(groups, tests), estimates, differences, confidence, settings.tested_against
        )
        warnings += placed(cautions, **cell)
    return warnings


def _matching(results: PooledResults, name: str, cell: Row, **others: Any) -> Iterator[Row]:
    return (row for row in results.of_list(name) if (cell | others).items() <= row.items())


def _typed(kind: type[_Result], row: Row) -> _Result:
    return kind(**{column.name: row[column.name] for column in fields(kind)})


def _is_difference_of_quantiles(row: Row) -> bool:
    return bool(row["measure"] == "quantile" and row["scale"] == "difference")


def _place(row: Row) -> tuple[float, Any, Any]:
    return row["landmark"], row.get("variable"), row.get("level")


def _in_subgroups(
    patients: Patients, places: Sequence[tuple[float, Any, Any]], settings: PseudoValueAnalysis, options: StudyOptions
) -> Iterator[LandmarkCurves]:
    for landmark, name, level in places:
        fitted = patients.restarted(landmark) if settings.restart else patients
        variable = next(variable for variable in fitted.subgroups if variable.name == name)
        part = within_level(fitted, variable, (variable.levels or ()).index(level))
        yield CohortCurves(part, settings, competing=bool(options.causes)).at(landmark)
