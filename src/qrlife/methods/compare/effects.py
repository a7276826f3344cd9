"""The difference and the ratio between each pair of groups at a landmark, and the tests at its horizons."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from itertools import combinations

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.methods.common.landmark_curves import LandmarkCurves
from qrlife.methods.compare.group_tests import Contrast, Groups, GroupTests, Pair, all_groups_and_pairs, in_group
from qrlife.results.rows import Row
from qrlife.results.tabulation import Rows
from qrlife.stats.curves.horizons import measure_at, upper_bound
from qrlife.stats.inference.effects import SCALES, Effects, GroupQuantile, horizon_effects, quantile_effects
from qrlife.stats.inference.group_estimate import GroupEstimate, against_first, contrast_groups
from qrlife.stats.inference.no_events import score_test


@dataclass(frozen=True)
class Measure:
    """What the groups are compared on. `value` is the quantile, or else the horizon."""

    name: str
    value: float

    @property
    def is_quantile(self) -> bool:
        return self.name == "quantile"

    @property
    def keys(self) -> Row:
        quantile, horizon = (self.value, None) if self.is_quantile else (None, self.value)
        return {"measure": self.name, "quantile": quantile, "horizon": horizon}


@dataclass(frozen=True)
class MeasureEffects:
    """The groups compared on one measure. It has `tests` only at a horizon, as quantiles have tests of their own."""

    landmark: float
    measure: Measure
    estimator: str
    by_pair: dict[Pair, Effects]
    tests: GroupTests | None

    def rows(self) -> Rows:
        place = {"landmark": self.landmark, **self.measure.keys}
        for (first, second), effects in self.by_pair.items():
            for scale in SCALES:
                keys = place | {"scale": scale, "first": first, "second": second}
                yield "effects", keys | vars(getattr(effects, scale)) | {"estimator": self.estimator}
        if self.tests:
            keys = {"landmark": self.landmark, "measure": self.measure.name, "horizon": self.measure.value}
            yield from (("horizon_tests", row) for row in self.tests.rows(keys))


def planned_measures(settings: GroupAnalysis) -> list[Measure]:
    quantiles = [Measure("quantile", quantile) for quantile in settings.quantiles]
    return quantiles + [Measure(name, horizon) for horizon in settings.horizons for name in ("risk", "restricted-mean")]


def compare_groups(curves: LandmarkCurves, measure: Measure, confidence: float) -> MeasureEffects:
    """From the curves that lead: the weighted ones or those at the profile, where there are any."""
    values, groups = MeasureByGroup(curves, measure, confidence), curves.compared
    by_pair = {(first, second): values.effects((first, second)) for first, second in combinations(groups, 2)}
    tests = None
    if not measure.is_quantile:
        tests = GroupTests.of(groups, {compared: values.test(compared) for compared in all_groups_and_pairs(groups)})
    return MeasureEffects(curves.time, measure, values.estimator, by_pair, tests)


class MeasureByGroup:
    """One measure in every group, with its influence, or the reason why a group lacks it."""

    def __init__(self, curves: LandmarkCurves, measure: Measure, confidence: float) -> None:
        leading = (curves.for_quantiles if measure.is_quantile else curves.for_horizons)[-1]
        self.measure, self.confidence, self.estimator = measure, confidence, leading.estimator
        self.greatest = upper_bound(measure.name, measure.value)
        self.groups_at_risk = [curves.patients.levels[code] for code in curves.patients.group.present()]
        self.values: dict[Hashable, GroupQuantile | GroupEstimate | Reason] = {}
        for code, group in enumerate(leading.patients.levels):
            try:
                curve = leading.curve(code, curves.time)
                if measure.is_quantile:
                    self.values[group] = GroupQuantile(curve, measure.value)
                else:
                    self.values[group] = measure_at(curve, measure.name, measure.value)
            except NotEstimable as error:
                self.values[group] = error.reason

    def effects(self, pair: Pair, *, tested: bool = True) -> Effects:
        """The second group less, and over, the first. Without `tested`, an effect on a quantile gets no p-value."""
        first, second = (self.values[group] for group in pair)
        if isinstance(first, Reason):
            effects = Effects.withheld(first if first == second else in_group(pair[0], first))
        elif isinstance(second, Reason):
            effects = Effects.withheld(in_group(pair[1], second))
        elif isinstance(first, GroupQuantile) and isinstance(second, GroupQuantile):
            effects = quantile_effects(first, second, self.confidence, tested=tested)
        else:
            assert isinstance(first, GroupEstimate) and isinstance(second, GroupEstimate)
            effects = horizon_effects(first, second, self.greatest, self.confidence)
        return self._naming_the_group(pair, effects)

    def estimate(self, group: Hashable) -> GroupEstimate:
        """Raises NotEstimable unless the group has an estimate with a variance."""
        value = self.values[group]
        estimate = value.as_group_estimate(self.confidence) if isinstance(value, GroupQuantile) else value
        if isinstance(estimate, Reason):
            raise NotEstimable(in_group(group, estimate))
        if estimate.no_limits:
            raise NotEstimable(in_group(group, estimate.no_limits))
        return estimate

    def test(self, groups: Groups) -> Contrast:
        """Wald's test that these groups do not differ or, if one has no events or nobody left, the score test."""
        try:
            if len(groups) < 2:
                raise NotEstimable("one-group")
            estimates = [self.estimate(group) for group in groups]
            if any(estimate.at_end for estimate in estimates):
                return Contrast(**vars(score_test(estimates, self.greatest)))
            return Contrast(**vars(contrast_groups(estimates, against_first(len(groups))).test()))
        except NotEstimable as error:
            return Contrast(status=error.reason)

    def _naming_the_group(self, pair: Pair, effects: Effects) -> Effects:
        """If an effect lacks limits because one group has no variance, its reason names that group."""
        for group in pair:
            value = self.values[group]
            estimate = value.risk if isinstance(value, GroupQuantile) else value
            if isinstance(estimate, GroupEstimate) and (reason := estimate.no_limits):
                both = (effects.difference, effects.ratio)
                named = in_group(group, reason)
                return Effects(
                    *(replace(effect, limits=named) if effect.limits == reason else effect for effect in both)
                )
        return effects
