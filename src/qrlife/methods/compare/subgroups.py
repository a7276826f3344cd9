"""The effects within each level of a variable, and the test that they are the same in all."""

from collections.abc import Hashable, Sequence
from itertools import combinations, product

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason, caution
from qrlife.methods.common import data_cautions as checks
from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.methods.common.landmark_curves import Estimators, Landmark
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.methods.compare.effects import Groups, Pair, measures
from qrlife.stats.curves.horizons import greatest
from qrlife.stats.design import Covariate, Term
from qrlife.stats.inference.effects import SCALES
from qrlife.stats.inference.fit import Test
from qrlife.stats.inference.group_estimate import Measured, against_first, joint
from qrlife.stats.inference.no_events import with_binomial_variance
from qrlife.stats.patients import Patients


def add_subgroups(found: Tabulation, landmark: Landmark, settings: GroupAnalysis, options: StudyOptions) -> None:
    """On the primary measure, or on every measure if the plan names none."""
    cell = settings.primary.cell if settings.primary else {}
    where = {"landmark": landmark.time}
    asked = [each for each in measures(settings, options) if cell.items() <= (where | each.keys).items()]
    patients, pairs = landmark.cohort, list(combinations(landmark.compared, 2))
    for variable in patients.subgroups if asked else ():
        parts = {
            level: Estimators(_within(patients, variable, code), settings, competing=bool(options.causes)).at(
                landmark.time
            )
            for code, level in enumerate(variable.levels or ())
        }
        _warn(found, variable, parts)
        for measure in asked:
            groups = {level: Groups(part, measure, options.confidence) for level, part in parts.items()}
            for pair in pairs:
                effects = {level: own.effects(pair) for level, own in groups.items()}
                tests = {scale: interaction(list(groups.values()), pair, scale, list(groups)) for scale in SCALES}
                for scale, (level, own) in product(SCALES, groups.items()):
                    keys = {"variable": variable.name, "level": level, **where, **measure.keys, "scale": scale}
                    fit = parts[level].for_quantiles[-1]
                    found.add(
                        "subgroups",
                        keys | {"first": pair[0], "second": pair[1]},
                        getattr(effects[level], scale),
                        estimator=own.estimator,
                        at_risk=sum(fit.at_risk(patients.levels.index(each), landmark.time) for each in pair),
                        **{f"interaction_{key}": value for key, value in vars(tests[scale]).items()},
                    )


def interaction(levels: Sequence[Groups], pair: Pair, scale: str, names: Sequence[Hashable] = ()) -> Test:
    """Wald's test that the pair's effect is the same in every level that has patients of either group at risk.

    If one of those levels has no effect with a variance, the test is not made: the rest would speak for it.
    `names` are those of the levels, for the reason.
    """
    cells = []
    for name, groups in zip(names or range(1, len(levels) + 1), levels, strict=True):
        if not set(pair) & set(groups.present):
            continue
        try:
            cells += [_on_scale(groups, group, scale) for group in pair]
        except NotEstimable:
            return Test(status=Reason("subgroup-without-effect", subgroup=name))
    try:
        if len(cells) < 4:
            raise NotEstimable("only-one-subgroup")
        contrasts = np.kron(against_first(len(cells) // 2), against_first(2)).astype(np.float64)
        return joint(cells, contrasts).test()
    except NotEstimable as error:
        return Test(status=error.reason)


def _on_scale(groups: Groups, group: Hashable, scale: str) -> Measured:
    measured = with_binomial_variance(groups.measured(group), greatest(groups.measure.name, groups.measure.value))
    if scale == "difference":
        return measured
    if not measured.estimate:
        raise NotEstimable("ratio-to-zero")
    return measured.logged()


def _within(patients: Patients, variable: Covariate, code: int) -> Patients:
    """A covariate that is constant within the level has nothing left to adjust for."""
    part = patients.subset(variable.codes == code)
    varying = tuple(each for each in part.covariates if each.name != variable.name)
    return part.with_columns(covariates=varying, profile={each.name: part.profile[each.name] for each in varying})


def _warn(found: Tabulation, variable: Covariate, parts: dict[object, Landmark]) -> None:
    if missing := int(np.count_nonzero(variable.codes < 0)):
        found.warn([caution("no-subgroup", count=missing, variable=Term(variable.name))])
    fragile: dict[str, list[Term]] = {}
    for level, part in parts.items():
        patients, inference = part.for_quantiles[-1].patients, part.estimators.settings.inference
        counts = {
            each: own.at_risk_after(part.time) for each, own in zip(patients.levels, patients.timelines, strict=True)
        }
        if any(counts.values()):
            cautions = checks.few_at_risk(counts) + checks.profile_cautions(patients.of_groups())
            cautions += [caution("poor-overlap", groups=[])] if part.weighted and part.weighted.lacking else []
            for each in cautions + checks.centre_cautions(patients, inference, part.time, tested=False):
                fragile.setdefault(each.code, []).append(Term(variable.name, level))
    for why in ("few-at-risk", "few-centres", "profile-outside-data", "poor-overlap"):
        if why in fragile:
            found.warn([caution("fragile-subgroup", subgroups=fragile[why], why=why)], landmark=part.time)
