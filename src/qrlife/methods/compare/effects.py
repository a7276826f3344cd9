"""The effects of each pair of groups at a landmark, from the curves that lead, and the tests at its horizons."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.methods.common.landmark_curves import Landmark
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.methods.compare.group_tests import Contrast, tabulate_contrasts
from qrlife.results.rows import Row
from qrlife.stats.curves.horizons import greatest, measure_at
from qrlife.stats.inference.effects import SCALES, Effects, GroupQuantile, horizon_effects, quantile_effects
from qrlife.stats.inference.group_estimate import Measured, against_first, joint
from qrlife.stats.inference.no_events import score_test

Pair = tuple[Hashable, Hashable]
Found = GroupQuantile | Measured | Reason


@dataclass(frozen=True)
class Measure:
    """`value` is the quantile, or else the horizon."""

    name: str
    value: float

    @property
    def keys(self) -> Row:
        return {"measure": self.name, "quantile": None, "horizon": None} | {self.kind: self.value}

    @property
    def kind(self) -> str:
        return "quantile" if self.name == "quantile" else "horizon"


def measures(settings: GroupAnalysis, options: StudyOptions) -> list[Measure]:
    at_horizons = [Measure(name, horizon) for horizon in settings.horizons for name in options.compared]
    return [*(Measure("quantile", quantile) for quantile in settings.quantiles), *at_horizons]


class Groups:
    """One measure in every group, or why a group lacks it."""

    def __init__(self, landmark: Landmark, measure: Measure, confidence: float) -> None:
        self.measure, self.confidence = measure, confidence
        fit = (landmark.for_quantiles if measure.kind == "quantile" else landmark.for_horizons)[-1]
        self.estimator = fit.estimator
        self.found: dict[Hashable, Found] = {}
        self.present = [landmark.patients.levels[code] for code in landmark.patients.group.present()]
        for code, level in enumerate(fit.patients.levels):
            try:
                curve = fit.curve(code, landmark.time)
                if measure.kind == "quantile":
                    self.found[level] = GroupQuantile(curve, measure.value)
                else:
                    self.found[level] = measure_at(curve, measure.name, measure.value)
            except NotEstimable as error:
                self.found[level] = error.reason

    def effects(self, pair: Pair, *, tested: bool = True) -> Effects:
        first, second = (self.found[level] for level in pair)
        effects = self._effects(pair, first, second, tested)
        for level, found in zip(pair, (first, second), strict=True):
            own = found.risk if isinstance(found, GroupQuantile) else found
            if isinstance(own, Measured) and (reason := own.no_limits):
                named = in_group(level, reason)
                return Effects(*(replace(e, limits=named) if e.limits == reason else e for e in vars(effects).values()))
        return effects

    def _effects(self, pair: Pair, first: Found, second: Found, tested: bool) -> Effects:
        if isinstance(first, GroupQuantile) and isinstance(second, GroupQuantile):
            return quantile_effects(first, second, self.confidence, tested=tested)
        if isinstance(first, Measured) and isinstance(second, Measured):
            return horizon_effects(first, second, greatest(self.measure.name, self.measure.value), self.confidence)
        level, reason = (pair[0], first) if isinstance(first, Reason) else (pair[1], second)
        assert isinstance(reason, Reason)
        return Effects.withheld(reason if first == second else in_group(level, reason))

    def measured(self, level: Hashable) -> Measured:
        """Raises NotEstimable unless it has a variance."""
        found = self.found[level]
        found = found.measured(self.confidence) if isinstance(found, GroupQuantile) else found
        if isinstance(found, Reason) or found.no_limits:
            raise NotEstimable(in_group(level, found if isinstance(found, Reason) else found.no_limits))
        return found

    def test(self, levels: tuple[Hashable, ...]) -> Contrast:
        """That these groups do not differ."""
        try:
            if len(levels) < 2:
                raise NotEstimable("one-group")
            groups = [self.measured(level) for level in levels]
            if any(group.at_end for group in groups):
                return Contrast(**vars(score_test(groups, greatest(self.measure.name, self.measure.value))))
            return Contrast(**vars(joint(groups, against_first(len(levels))).test()))
        except NotEstimable as error:
            return Contrast(status=error.reason)


def in_group(level: Hashable, reason: Reason | None) -> Reason:
    """A reason with fields is that of a model, which all groups share."""
    assert reason is not None
    return (
        reason
        if reason.fields or reason.code in ("no-shared-centre", "one-group")
        else Reason("in-group", group=level, reason=reason.code)
    )


def pairs_and_all(levels: tuple[Hashable, ...]) -> Iterator[tuple[Hashable, ...]]:
    """All groups and, if they are three or more, each pair."""
    yield levels
    yield from combinations(levels, 2) if len(levels) > 2 else ()


def add_effects(found: Tabulation, landmark: Landmark, settings: GroupAnalysis, options: StudyOptions) -> None:
    present = landmark.compared
    for measure in measures(settings, options):
        groups, where = Groups(landmark, measure, options.confidence), {"landmark": landmark.time, **measure.keys}
        for first, second in combinations(present, 2):
            effects = groups.effects((first, second))
            for scale in SCALES:
                keys = {**where, "scale": scale, "first": first, "second": second}
                found.add("effects", keys, getattr(effects, scale), estimator=groups.estimator)
        if measure.kind == "horizon":
            del where["quantile"]
            tests = [(levels, groups.test(levels)) for levels in pairs_and_all(present)]
            tabulate_contrasts(found, "horizon_tests", where, tests)
