"""The results at one landmark and horizon: each centre, the centres together, and the case-mix model."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qrlife.messages import OK, Reason
from qrlife.results.rows import Row
from qrlife.results.tabulation import Rows
from qrlife.stats.arrays import Bools, Floats, sum_by
from qrlife.stats.centres.binomial_funnel import benjamini_hochberg, flag_of, mid_p_values, ratio_limits
from qrlife.stats.centres.shrinkage import shrunken_ratios
from qrlife.stats.hazards.hazard_inference import HazardRatio

# The CIBMTR judges a centre only if its follow-up is at least this complete.
COMPLETE_ENOUGH = 0.9
RISK_GROUPS = 5
_NONE_EXPECTED, _NOBODY_AT_RISK = Reason("no-expected-events"), Reason("nobody-at-risk")


@dataclass(frozen=True, kw_only=True)
class CentreResult:
    """`complete` is the share of its patients whose state at the horizon is known."""

    centre: str
    at_risk: int
    complete: float | None
    incomplete: bool
    observed: int
    expected: float | None = None
    ratio: float | None = None
    lower: float | None = None
    upper: float | None = None
    p_value: float | None = None
    p_adjusted: float | None = None
    flag: str | None = None
    shrunken_ratio: float | None = None
    status: str = OK


@dataclass(frozen=True, kw_only=True)
class CentreSummary:
    """`variance` is that of the centres' true ratios, and `p_value` that of the score test."""

    named: bool
    at_risk: int
    events: int
    chance_flags: float | None = None
    chance_outer_flags: float | None = None
    variance: float | None = None
    z: float | None = None
    p_value: float | None = None
    test_status: str = OK
    concordance: float | None = None
    status: str = OK


@dataclass(frozen=True, kw_only=True)
class RiskGroup:
    """A fifth of the patients by predicted risk. The first has the lowest."""

    risk_group: int
    at_risk: int
    observed: int
    expected: float
    ratio: float | None
    status: str = OK


@dataclass(frozen=True)
class HorizonResults:
    """`imputation` holds the further fields of each pooled centre."""

    place: Row
    summary: CentreSummary
    centres: list[CentreResult]
    hazard_ratios: Sequence[HazardRatio] = ()
    calibration: Sequence[RiskGroup] = ()
    imputation: dict[str, Row] = field(default_factory=dict)

    def rows(self) -> Rows:
        yield "centre_summary", self.place | vars(self.summary)
        for centre in self.centres:
            yield "centres", self.place | vars(centre) | self.imputation.get(centre.centre, {})
        for ratio in self.hazard_ratios:
            yield "case_mix_ratios", self.place | vars(ratio) | {"term": str(ratio.term), **vars(ratio.term)}
        yield from (("case_mix_calibration", self.place | vars(group)) for group in self.calibration)


def counted_centre(name: str, at_risk: int, known: int, observed: int) -> CentreResult:
    """What needs no model. Its status holds unless the centre is then compared."""
    return CentreResult(
        centre=name,
        at_risk=at_risk,
        complete=known / at_risk if at_risk else None,
        incomplete=known < COMPLETE_ENOUGH * at_risk - 1e-9,
        observed=observed,
        status=_NONE_EXPECTED if at_risk else _NOBODY_AT_RISK,
    )


def compared_centres(
    counted: Sequence[CentreResult], expected: Floats, variance: float, confidence: float
) -> list[CentreResult]:
    """Give each centre that has expected events its ratio, test and flag."""
    places = np.flatnonzero(expected > 0).tolist()
    observed, expected = np.array([counted[place].observed for place in places], dtype=np.float64), expected[places]
    events = int(observed.sum())
    p_values = mid_p_values(observed, expected, events)
    lower, upper = ratio_limits(observed, expected, events, confidence)
    adjusted, shrunken = benjamini_hochberg(p_values), shrunken_ratios(observed, expected, variance)
    compared = set(places)
    centres = [centre if place in compared else replace(centre, expected=0.0) for place, centre in enumerate(counted)]
    for number, place in enumerate(places):
        ratio = observed[number] / expected[number]
        centres[place] = replace(
            counted[place],
            expected=expected[number],
            ratio=ratio,
            lower=lower[number],
            upper=upper[number],
            p_value=p_values[number],
            p_adjusted=adjusted[number],
            flag=flag_of(ratio, p_values[number]),
            shrunken_ratio=shrunken[number],
            status=OK,
        )
    return centres


def imputation_fields(centres: Sequence[CentreResult], expected_by_fit: Sequence[Floats]) -> dict[str, Row]:
    """The share of the variance of O - E that comes from imputing, and the Monte Carlo error of the ratio."""
    count, events = len(expected_by_fit), sum(centre.observed for centre in centres)
    if count == 1:
        return {}
    fields = {}
    for centre, between in zip(centres, np.var(expected_by_fit, axis=0, ddof=1), strict=True):
        if centre.expected and centre.ratio is not None:
            from_imputing = (1 + 1 / count) * between
            binomial = centre.expected * (1 - centre.expected / events)
            fields[centre.centre] = {
                "missing_information": from_imputing / (from_imputing + binomial),
                "monte_carlo_error": centre.ratio * np.sqrt(between / count) / centre.expected,
            }
    return fields


def calibration(score: Floats, is_event: Bools, expected: Floats) -> list[RiskGroup]:
    """Patients with equal scores stay together, so there may be fewer than five groups."""
    cuts = np.unique(np.quantile(score, np.arange(1, RISK_GROUPS) / RISK_GROUPS, method="lower"))
    group = np.searchsorted(cuts, score)
    at_risk = np.bincount(group)
    observed, expected = sum_by(group, is_event, len(at_risk)), sum_by(group, expected, len(at_risk))
    return [
        RiskGroup(
            risk_group=number + 1,
            at_risk=int(at_risk[number]),
            observed=int(observed[number]),
            expected=expected[number],
            ratio=observed[number] / expected[number] if expected[number] else None,
            status=OK if expected[number] else _NONE_EXPECTED,
        )
        for number in range(len(at_risk))
    ]
