"""The test of quantiles among those at risk: that the groups' curves are equal at the pooled quantile."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.methods.compare.effects import in_group
from qrlife.methods.compare.group_tests import Contrast
from qrlife.stats.curves.by_group import GroupCurves
from qrlife.stats.curves.residual import ResidualCurve
from qrlife.stats.inference.group_estimate import Measured, against_first, joint
from qrlife.stats.inference.pooled_quantile_error import (
    TAKE_QUANTILE_AS_KNOWN,
    Window,
    false_offset,
    slope_free_contrasts,
    slope_window,
)
from qrlife.stats.timeline import ROUND_OFF, first_reaching, steps_to


def restarted_test(
    fit: GroupCurves, levels: Sequence[Hashable], landmark: float, quantile: float, reference_value: float | None = None
) -> Contrast:
    """Or, with a `reference_value`, that the one curve stands at the quantile there."""
    pooled, window = None, None
    try:
        if len(levels) < 2 and reference_value is None:
            raise NotEstimable("one-group" if levels else "no-complete-data")
        curves = [_curve(fit, level, landmark) for level in levels]
        if reference_value is None:
            pooled, window = pooled_quantile(curves, quantile)
            time = pooled
        elif not curves:
            raise NotEstimable("no-complete-data")
        elif landmark + (time := reference_value) > curves[0].whole.followed_to * (1 + ROUND_OFF):
            raise NotEstimable("reference-beyond-follow-up")
        risks = [curve.at_step(steps_to(curve.timeline.times, landmark + time) - curve.steps) for curve in curves]
        for level, risk in zip(levels, risks, strict=True):
            if risk.no_limits:
                raise NotEstimable(in_group(level, risk.no_limits) if len(levels) > 1 else risk.no_limits)
        contrasts = against_first(len(risks)) if len(risks) > 1 else np.eye(1)
        departures = np.array([risk.estimate - quantile for risk in risks])
        if window and fit.inference not in TAKE_QUANTILE_AS_KNOWN:
            rises = [window.rise(landmark + curve.times[1:], curve.values) for curve in curves]
            contrasts = slope_free_contrasts(np.array(rises))
            mean = float(np.average(departures, weights=[risk.size for risk in risks]))
            tied = sum(curve.timeline.tied_at(landmark + time) for curve in curves)
            departures -= false_offset(mean, 0.0, quantile, tied, sum(curve.at_risk for curve in curves))
        linear = joint([_with_null_variance(risk, quantile) for risk in risks], contrasts)
        test = replace(linear, estimate=contrasts @ departures).test()
        return Contrast(**vars(test), pooled_quantile=pooled)
    except NotEstimable as error:
        return Contrast(status=error.reason, pooled_quantile=pooled)


def pooled_quantile(curves: Sequence[ResidualCurve], quantile: float) -> tuple[float, Window]:
    """That of the mean of the groups' curves, weighted by their sizes, and the window about it.

    The mean ends where the shortest of the curves does.
    """
    landmark, sizes = curves[0].landmark, np.array([curve.size for curve in curves])
    times = np.unique(np.concatenate([curve.timeline.times[curve.steps :] for curve in curves]))
    times = times[: steps_to(times, min(curve.whole.known_to for curve in curves))]
    steps = (np.searchsorted(curve.timeline.times, times * (1 + ROUND_OFF), "right") - curve.steps for curve in curves)
    values = np.array([curve.values[step] for curve, step in zip(curves, steps, strict=True)])
    pooled_risk = sizes @ values / sizes.sum()
    if (reached := first_reaching(pooled_risk, quantile)) is None:
        raise NotEstimable("pooled-not-reached-in-groups")
    return float(times[reached] - landmark), slope_window(times, pooled_risk, quantile, float(sizes.mean()))


def _with_null_variance(risk: Measured, quantile: float) -> Measured:
    """A curve at 0 or 1 shows no spread, so it takes the binomial variance that the null hypothesis gives it."""
    inside = ROUND_OFF < risk.estimate < 1 - ROUND_OFF
    variance = 0.0 if inside else quantile * (1 - quantile) / risk.size
    return replace(risk, added_variance=variance)


def _curve(fit: GroupCurves, level: Hashable, landmark: float) -> ResidualCurve:
    try:
        return fit.curve(fit.patients.levels.index(level), landmark)
    except NotEstimable as error:
        own = error.reason.code in ("nobody-at-risk", "not-yet-entered", "no-patients") and len(fit.patients.levels) > 1
        raise NotEstimable(in_group(level, error.reason) if own else error.reason) from None
