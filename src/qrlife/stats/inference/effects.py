"""How much two groups differ: the difference and the ratio of a measure at a horizon, or of a quantile."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from qrlife.errors import NotEstimable
from qrlife.messages import OK, Reason
from qrlife.results.display import Displayed, single_values
from qrlife.results.rows import Row
from qrlife.stats.arrays import Floats
from qrlife.stats.curves.curve import Limits, open_ends
from qrlife.stats.curves.residual_curve import ResidualCurve
from qrlife.stats.inference.fit import critical
from qrlife.stats.inference.group_estimate import GroupEstimate, against_first, contrast_groups
from qrlife.stats.inference.no_events import group_limits, score_test
from qrlife.stats.timeline import ROUND_OFF

SCALES = ("difference", "ratio")
_ANGLES = np.linspace(0, 2 * np.pi, 720, endpoint=False)
# The search for a p-value ends at this normal deviate, which is a p of 1e-15.
_FURTHEST = 8.0


@dataclass(frozen=True, kw_only=True)
class Effect(Displayed):
    """A difference or a ratio between two groups. `status` and `limits` say why a number is None."""

    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    p_value: float | None = None
    status: str = OK
    limits: str = OK


@dataclass(frozen=True)
class Effects(Displayed):
    """How group B differs from group A, in `effects[A, B]`.

    `difference` is the estimate of B minus that of A, and is 0 if the groups are alike.
    `ratio` is the estimate of B divided by that of A, and is 1 if they are alike.
    """

    difference: Effect
    ratio: Effect

    @classmethod
    def withheld(cls, reason: str) -> "Effects":
        return cls(*[Effect(status=reason, limits=reason)] * 2)

    def _part_rows(self) -> list[Row]:
        return [{"scale": scale, **single_values(effect)} for scale, effect in vars(self).items()]


def horizon_effects(first: GroupEstimate, second: GroupEstimate, most: float, confidence: float) -> Effects:
    """Wald's intervals and tests: of the difference as it is, kept within its range, and of the ratio's logarithm."""
    if (first.at_end or second.at_end) and not (first.no_limits or second.no_limits):
        return _effects_at_an_end(first, second, most, confidence)

    def effect(estimate: float, pair: Callable[[], list[GroupEstimate]], back: Callable[[float], float]) -> Effect:
        try:
            if reason := first.no_limits or second.no_limits:
                raise NotEstimable(reason)
            linear = contrast_groups(pair(), against_first(2))
            lower, upper = (float(back(limit)) for limit in linear.interval(confidence))
            return Effect(estimate=estimate, lower=lower, upper=upper, p_value=linear.test().p_value)
        except NotEstimable as error:
            return Effect(estimate=estimate, limits=error.reason)

    difference = effect(second.estimate - first.estimate, lambda: [first, second], lambda x: np.clip(x, -most, most))
    if not first.estimate:
        return Effects(difference, Effects.withheld(Reason("ratio-to-zero")).ratio)
    ratio = effect(
        second.estimate / first.estimate, lambda: [first.logged(), second.logged()], lambda x: np.exp(min(x, 700))
    )
    return Effects(difference, ratio)


def _effects_at_an_end(first: GroupEstimate, second: GroupEstimate, most: float, confidence: float) -> Effects:
    """Newcombe's (1998) limits for the difference, the like for the ratio, and the score test for both.

    Each group moves from its estimate towards one of Wilson's limits, by the two coordinates of a point on the unit
    circle. The limits are the least and the greatest effect on that circle, which for the difference is Pythagoras.
    """
    (low_1, high_1), (low_2, high_2) = group_limits([first, second], most, confidence)
    p_value, estimate = score_test([first, second], most).p_value, second.estimate - first.estimate
    lower = estimate - float(np.hypot(second.estimate - low_2, high_1 - first.estimate))
    upper = estimate + float(np.hypot(high_2 - second.estimate, first.estimate - low_1))
    difference = Effect(estimate=estimate, lower=lower, upper=upper, p_value=p_value)
    if not first.estimate:
        return Effects(difference, Effects.withheld(Reason("ratio-to-zero")).ratio)
    along_1, along_2 = (
        np.interp(deviates, [-1, 0, 1], ends)
        for deviates, ends in zip(
            _circle(0.0), ([low_1, first.estimate, high_1], [low_2, second.estimate, high_2]), strict=True
        )
    )
    ratios = along_2 / along_1
    ratio = Effect(
        estimate=second.estimate / first.estimate, lower=float(ratios.min()), upper=float(ratios.max()), p_value=p_value
    )
    return Effects(difference, ratio)


class GroupQuantile:
    """One group's quantile, whose limits can be had at any critical value. Raises NotEstimable without a curve."""

    def __init__(self, curve: ResidualCurve, quantile: float) -> None:
        step = curve.step(quantile)
        self.curve, self.quantile = (curve := curve.up_to(step)), quantile
        self.estimate = None if step is None else float(curve.times[step])
        self.risk = curve.at_step(len(curve.times) - 1 if step is None else step)
        self.error = curve.standard_error(quantile)

    def limits(self, confidence: float, df: float) -> Limits:
        """If the test rejects to the end, the lower is the last time with enough patients left to bear that out."""
        curve, margin = self.curve, critical(confidence, df) * self.error
        if self.estimate is not None or curve.step(self.quantile, curve.values + margin) is not None:
            return curve.crossings(curve.values - margin, curve.values + margin, self.quantile, confidence)
        at_risk = curve.timeline.at_risk[curve.steps :][: len(curve.times) - 1]
        enough = np.flatnonzero(((1 - self.quantile) / (1 - curve.values[1:])) ** at_risk <= (1 - confidence) / 2)
        return float(curve.times[enough[-1] + 1]) if len(enough) else None, None

    def as_group_estimate(self, confidence: float) -> GroupEstimate:
        """For tests of several effects at once. The width of its interval on the log scale gives the curve's slope."""
        if not self.estimate:
            raise NotEstimable("not-reached-in-a-group" if self.estimate is None else "quantile-zero")
        if self.risk.no_limits:
            return self.risk
        df = self.risk.centres.df
        halves = [abs(np.log(limit / self.estimate)) for limit in self.limits(confidence, df) if limit]
        if not sum(halves) or self.risk.standard_error < 1e-9:
            raise NotEstimable("no-variance")
        error = self.estimate * float(np.mean(halves)) / critical(confidence, df)
        return self.risk.transformed(self.estimate, -error / self.risk.standard_error)


def quantile_effects(first: GroupQuantile, second: GroupQuantile, confidence: float, *, tested: bool = True) -> Effects:
    """By recovering the variances from each group's limits. The p-value is where the interval first excludes none."""
    if first.estimate is None and second.estimate is None:
        return Effects.withheld(Reason("neither-group-reaches"))
    difference = ratio = Effect(status=Reason("not-reached-in-a-group"))
    if first.estimate is not None and second.estimate is not None:
        difference = Effect(estimate=second.estimate - first.estimate)
        ratio = Effect(estimate=second.estimate / first.estimate) if first.estimate else Effect()
    try:
        pair = _Pair(first, second)
        p_value = pair.p_value(confidence) if tested else None
        difference, ratio = (
            replace(effect, lower=lower, upper=upper, limits=open_ends(lower, upper))
            for effect, (lower, upper) in zip((difference, ratio), pair.limits(confidence), strict=True)
        )
        difference, ratio = (replace(e, p_value=p_value) if _has_limit(e) else e for e in (difference, ratio))
    except NotEstimable as error:
        difference, ratio = (replace(effect, limits=error.reason) for effect in (difference, ratio))
    zero = 0 in (first.estimate, second.estimate)
    return Effects(difference, Effects.withheld(Reason("quantile-zero")).ratio if zero else ratio)


def _has_limit(effect: Effect) -> bool:
    return effect.lower is not None or effect.upper is not None


class _Pair:
    def __init__(self, first: GroupQuantile, second: GroupQuantile) -> None:
        self.first, self.second = first, second
        risks = [first.risk, second.risk]
        self.df, covariance = contrast_groups(risks, against_first(2)).df, contrast_groups(risks, np.eye(2)).covariance
        spread = np.sqrt(np.diag(covariance).prod())
        correlation = np.clip(covariance[0, 1] / spread, -1, 1) if spread > 1e-18 else 0.0
        self.correlated, self.uncorrelated = _circle(correlation), _circle(0.0)

    def limits(self, confidence: float) -> tuple[Limits, Limits]:
        """Of the difference and of the ratio. An open limit of a group leaves open the limit that needs it."""
        groups = self.first, self.second
        (low_1, high_1), (low_2, high_2) = ends = [each.limits(confidence, self.df) for each in groups]
        has_lower, has_upper = low_2 is not None and high_1 is not None, high_2 is not None and low_1 is not None
        if self.first.estimate is None or self.second.estimate is None:
            # Without a point to centre the circle on, the two limits are simply set against each other.
            along_1 = np.array([high_1 if has_lower else low_1], dtype=np.float64)
            along_2 = np.array([low_2 if has_lower else high_2], dtype=np.float64)
        else:
            # A limit that ties hold at the estimate does not move with the other group, whatever the correlation.
            tied = any(each.estimate in own for each, own in zip(groups, ends, strict=True))
            circle = np.hstack([self.correlated, self.uncorrelated]) if tied else self.correlated
            along_1 = _mapped(circle[0], self.first.estimate, low_1, high_1)
            along_2 = _mapped(circle[1], self.second.estimate, low_2, high_2)
        with np.errstate(all="ignore"):
            along_2 = np.where(np.abs(along_2 / along_1 - 1) < 1e3 * ROUND_OFF, along_1, along_2)
            difference, ratio = (
                (_finite(np.fmin.reduce(each), has_lower), _finite(np.fmax.reduce(each), has_upper))
                for each in (along_2 - along_1, along_2 / along_1)
            )
        return difference, (ratio[0] or None, ratio[1])

    def p_value(self, confidence: float) -> float:
        """By bisection on the normal deviate, from the study's own level so that test and interval agree."""
        inside, deviate, outside = 0.0, critical(confidence, np.inf), _FURTHEST
        for _ in range(16):
            lower, upper = self.limits(1 - 2 * float(special.ndtr(-deviate)))[0]
            excludes = (lower is not None and lower > 0) or (upper is not None and upper < 0)
            inside, outside = (deviate, outside) if excludes else (inside, deviate)
            deviate = (inside + outside) / 2
        return 2 * float(special.ndtr(-deviate)) if inside else 1.0


def _circle(correlation: float) -> Floats:
    """Two rows of normal deviates. It holds the points at which each is 1 or -1, and is alike in either order."""
    turn = np.arccos(correlation)
    angles = np.append(_ANGLES + turn / 2, [0, np.pi, turn, turn + np.pi])
    return np.array([np.cos(angles), np.cos(angles - turn)])


def _mapped(deviates: Floats, estimate: float, lower: float | None, upper: float | None) -> Floats:
    """Through the two half-intervals, on the log scale where that exists."""
    limit, reach = np.where(deviates < 0, lower or 0.0, np.inf if upper is None else upper), np.abs(deviates)
    linear = estimate + reach * (limit - estimate)
    return np.where(limit > 0, estimate * (limit / estimate) ** reach, linear) if estimate else linear


def _finite(value: float, known: bool) -> float | None:
    return float(value) if known and np.isfinite(value) else None
