"""What a curve says of a fixed time after the landmark: a risk, the chance of no event, and the restricted mean."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from qrlife.errors import NotEstimable
from qrlife.messages import OK, Reason
from qrlife.stats.curves.residual import ResidualCurve
from qrlife.stats.linear import critical
from qrlife.stats.measured import Measured
from qrlife.stats.timeline import ROUND_OFF, steps_to

MEASURES = ("risk", "event-free", "restricted-mean")


@dataclass(frozen=True, kw_only=True)
class HorizonEstimate:
    """`at_risk` counts at the landmark, and `at_horizon` those whose time reaches the horizon."""

    estimate: float | None = None
    standard_error: float | None = None
    lower: float | None = None
    upper: float | None = None
    at_risk: int = 0
    at_horizon: int = 0
    estimator: str
    status: str = OK
    limits: str = OK


def greatest(measure: str, horizon: float) -> float:
    return horizon if measure == "restricted-mean" else 1.0


def measure_at(curve: ResidualCurve, measure: str, horizon: float) -> Measured:
    """The restricted mean is the area under the event-free curve. At either end of its range nothing has a variance."""
    end, most = curve.landmark + horizon, greatest(measure, horizon)
    if end > curve.whole.followed_to * (1 + ROUND_OFF):
        if curve.whole.followed_to >= curve.timeline.times[-1]:
            raise NotEstimable("horizon-beyond-follow-up")
        raise NotEstimable("horizon-beyond-stratum" if curve.timeline.entry is None else "horizon-beyond-gap")
    step = steps_to(curve.timeline.times, end) - curve.steps
    if measure == "restricted-mean":
        found = curve.measured(np.diff(curve.times[: step + 1], append=horizon), event_free=True)
    else:
        found = curve.at_step(step, event_free=measure == "event-free")
    share = found.estimate / most
    if share > 1 + ROUND_OFF:
        raise NotEstimable("risk-above-one")
    if not ROUND_OFF < share < 1 - ROUND_OFF:
        nobody = (share < 0.5) == (measure == "risk")
        when = "before" if measure == "restricted-mean" else "by"
        reason = Reason(f"nobody-{when}-horizon" if nobody else "everyone-by-horizon")
        return replace(found, estimate=most * round(share), no_limits=reason)
    if not found.no_limits and found.standard_error < ROUND_OFF * most:
        return replace(found, no_limits=Reason("no-variance"))
    return found


def logit_limits(found: Measured, most: float, confidence: float) -> tuple[float, float]:
    """They stay between 0 and `most`, and those of a risk and of its complement mirror each other."""
    share = found.estimate / most
    margin = critical(confidence, found.centres.df) * found.standard_error / (most * share * (1 - share))
    lower, upper = most * special.expit(special.logit(share) + np.array([-margin, margin]))
    return float(lower), float(upper)
