"""What each column of the results is, for the shareable copy. A list, column or field that is not here is withheld."""

from enum import Enum, auto


class Kind(Enum):
    PLAN = auto()
    """It comes from the study file or is a fixed word, and says nothing of any patient."""
    COUNT = auto()
    MEASURE = auto()
    """A time, a probability or a ratio, as the row's `measure` and `scale` say."""
    TIME = auto()
    RATIO = auto()
    """Also a statistic without a unit."""
    P_VALUE = auto()
    SUMMARY = auto()
    """A quartile of a covariate."""
    REASON = auto()


def _columns(**names: str) -> dict[str, Kind]:
    return {name: Kind[kind.upper()] for kind, own in names.items() for name in own.split()}


_KEYS = "analysis event_free_to failed_at landmark quantile horizon group"
_TERM = "variable level reference term"
_LIMITS = "estimate lower upper"
_QUARTILES = "lower_quartile median upper_quartile"
_CHARACTERISTICS = _columns(plan="variable level", count="patients missing count", summary=_QUARTILES)
_HAZARDS = _columns(plan=f"model {_TERM}", ratio=_LIMITS, p_value="p_value")
_EFFECTS = _columns(plan="measure scale first second estimator", measure=_LIMITS, p_value="p_value")
# A statistic's degrees of freedom follow the numbers of patients or the centres' sizes, so only p-values are given.
_TEST = _columns(
    plan="variable model contrast first second inference primary measure test link", p_value="p_value p_holm"
)

_LISTS = {
    "cohorts": _columns(count="patients events clusters", time="person_time"),
    "homogeneity": _columns(plan="endpoint of", ratio="z", p_value="p_value p_two_sided"),
    "estimates": _columns(
        plan="estimator primary interval", count="at_risk", time=f"{_LIMITS} kernel_lower kernel_upper"
    ),
    "horizons": _columns(plan="measure cause estimator", count="at_risk at_horizon", measure=_LIMITS),
    "weighting": _columns(count="at_risk left_out later_entrants centres"),
    "balance": _columns(plan="variable level", ratio="before after"),
    "at_risk": _columns(count="patients later_entrants not_known"),
    "flow": _columns(plan="step reason rule", count="removed remaining"),
    "baseline": _CHARACTERISTICS,
    "survivors": _CHARACTERISTICS,
    "follow_up": _columns(plan="endpoint", count="patients events competing censored", time=_QUARTILES),
    "warnings": _columns(plan="code about"),
    "effects": _EFFECTS,
    "subgroups": _EFFECTS
    | _columns(plan="variable level", count="at_risk", p_value="interaction_p_value", reason="interaction_status"),
    "tests": _TEST | _columns(time="pooled_quantile"),
    **dict.fromkeys(("horizon_tests", "curve_tests", "censoring_tests", "proportional_hazards"), _TEST),
    **dict.fromkeys(("factor_tests", "copula_tests"), _TEST),
    "link_checks": _TEST | _columns(p_value="curvature_p_value", reason="curvature_status"),
    "hazard_ratios": _HAZARDS,
    "landmark_models": _HAZARDS | _columns(p_value="proportionality_p_value", reason="proportionality_status"),
    "coefficients": _columns(
        plan=_TERM, count="at_risk", ratio=f"{_LIMITS} ratio ratio_lower ratio_upper", p_value="p_value"
    ),
    "fitted_quantiles": _columns(plan="profile estimator", count="at_risk", time=_LIMITS),
    "associations": _columns(
        ratio=" ".join(f"{name}{end}" for name in ("cross_ratio", "kendall_tau") for end in ("", "_lower", "_upper"))
    ),
    "population": _columns(plan="measure", count="observed", measure=_LIMITS, time="expected person_time"),
    "risk_tables": _columns(plan="curve time", count="at_risk censored events competing entered"),
}
COLUMNS = {name: _columns(plan=_KEYS, reason="status limits") | own for name, own in _LISTS.items()}

# The fields of warnings and reasons.
FIELDS = _columns(
    plan="variable variables group groups grouped term terms levels level where others event end link other option "
    "needs rule which profile values unit what period at how why reason regression left_out censored table first last "
    "years most resamples largest",
    count="count counts events patients at_risk beyond centres ties lost of subgroups",
)
# These say that a count is 0.
SILENT_WARNINGS = ("empty-group", "level-lacking", "status-of-one-outcome")
