"""What the shareable copy may show of each list, caution and reason. Whatever is not declared here is withheld."""

from dataclasses import dataclass
from enum import Enum, auto


class Kind(Enum):
    """What a field holds, which decides how it is coarsened."""

    PLAN = auto()
    """It comes from the study file or is a fixed word, and says nothing of any patient."""
    COUNT = auto()
    MEASURE = auto()
    """A time, a probability or a ratio, as the row's `measure` and `scale` say."""
    TIME = auto()
    TOTAL = auto()
    """A sum over patients, such as person-time."""
    RATIO = auto()
    """Also a statistic without a unit."""
    P_VALUE = auto()
    SUMMARY = auto()
    """A quartile of a covariate."""
    REASON = auto()
    NEVER = auto()


class Basis(Enum):
    """What a list's estimates need enough of."""

    EVENTS = auto()
    CENSORINGS = auto()
    PATIENTS = auto()


class Split(Enum):
    """Which sets of patients must each have enough."""

    GROUPS = auto()
    """Each group that the row speaks of, and each level."""
    LEVELS = auto()
    """Each level. The groups are pooled."""
    CELLS = auto()
    """Each group within each level."""


class Rows(Enum):
    """What a list has a row for. Unless the plan alone decides that, an absent row could reveal a count of 0."""

    PLANNED = auto()
    PAIRS = auto()
    CONTRASTS = auto()
    """All groups, and each pair if three or more have patients."""
    TERMS = auto()
    VARIABLES = auto()
    """Each variable or level that varies among the patients."""
    RESULTS = auto()
    """Each result that called for a further check."""
    REMADE = auto()
    """The copy has its own rows, which a module of this package makes."""


@dataclass(frozen=True)
class ListRule:
    """A list is `weighted` if, in an analysis with weights, its rows speak only of the patients whom those keep."""

    fields: dict[str, Kind]
    rows: Rows = Rows.PLANNED
    basis: Basis = Basis.EVENTS
    split: Split = Split.GROUPS
    weighted: bool = False


class Given(Enum):
    """When a caution is in the copy. That it is there at all says something of the patients."""

    ALWAYS = auto()
    """It follows from the plan, or from all patients together."""
    IF_MANY = auto()
    """If its first count is not withheld."""
    IF_GROUPS_LARGE = auto()
    """It checks each group, so no group at its landmark may be withheld, and nor may its result or its first count."""
    IF_CELLS_LARGE = auto()
    """It checks the levels within each group, so none of those may be withheld either."""
    NEVER = auto()
    """It says that a count is 0, or only a Python function gives it."""


@dataclass(frozen=True)
class CautionRule:
    """A caution with a field of the kind NEVER is given without its details."""

    given: Given
    fields: dict[str, Kind]


def _fields(**names_by_kind: str) -> dict[str, Kind]:
    return {name: Kind[kind.upper()] for kind, names in names_by_kind.items() for name in names.split()}


def _cautions(codes: str, given: Given, **names_by_kind: str) -> dict[str, CautionRule]:
    return dict.fromkeys(codes.split(), CautionRule(given, _fields(**names_by_kind)))


_EVERY_LIST = _fields(plan="analysis event_free_to failed_at landmark quantile horizon group", reason="status limits")
_TERM = "variable level reference term"
_LIMITS = "estimate lower upper"
_QUARTILES = "lower_quartile median upper_quartile"
# Degrees of freedom follow the numbers of patients or the centres' sizes, so a test gives only its p-value.
_STATISTIC = "statistic df df_denominator"
_CHARACTERISTICS = _fields(plan="variable level", count="patients missing count", summary=_QUARTILES)
_HAZARDS = _fields(plan=f"model {_TERM}", ratio=_LIMITS, p_value="p_value", never="standard_error")
_EFFECTS = _fields(plan="measure scale first second estimator", measure=_LIMITS, p_value="p_value")
_TEST = _fields(
    plan="variable model contrast first second inference primary measure test link",
    p_value="p_value p_holm",
    time="pooled_quantile",
    never=_STATISTIC,
)


def _list(fields: dict[str, Kind], rows: Rows = Rows.PLANNED, **options: Basis | Split | bool) -> ListRule:
    return ListRule(_EVERY_LIST | fields, rows, **options)  # type: ignore[arg-type]


LIST_RULES = {
    "cohorts": _list(_fields(count="patients events clusters", total="person_time"), split=Split.LEVELS),
    "flow": _list(_fields(plan="step reason rule", count="removed remaining"), Rows.REMADE),
    "at_risk": _list(_fields(count="patients later_entrants not_known")),
    "baseline": _list(_CHARACTERISTICS),
    "survivors": _list(_CHARACTERISTICS),
    "follow_up": _list(
        _fields(plan="endpoint", count="patients events competing censored", time=_QUARTILES), basis=Basis.CENSORINGS
    ),
    # Its model has a term for each group and level, and so fails just when one of them has no events.
    "homogeneity": _list(_fields(plan="endpoint of", ratio="z", p_value="p_value p_two_sided", never="z_uncorrected")),
    "estimates": _list(
        _fields(
            plan="estimator primary interval",
            count="at_risk",
            time=f"{_LIMITS} kernel_lower kernel_upper",
            never="standard_error effective_size bandwidth second_bandwidth resamples",
        ),
        weighted=True,
    ),
    "horizons": _list(
        _fields(plan="measure cause estimator", count="at_risk at_horizon", measure=_LIMITS, never="standard_error"),
        weighted=True,
    ),
    "weighting": _list(
        _fields(count="at_risk left_out later_entrants centres", never="effective_size"),
        basis=Basis.PATIENTS,
        weighted=True,
    ),
    "balance": _list(
        _fields(plan="variable level", ratio="before after"),
        Rows.VARIABLES,
        basis=Basis.PATIENTS,
        split=Split.CELLS,
        weighted=True,
    ),
    "effects": _list(_EFFECTS, Rows.PAIRS, weighted=True),
    "subgroups": _list(
        _EFFECTS
        | _fields(
            plan="variable level",
            count="at_risk",
            p_value="interaction_p_value",
            reason="interaction_status",
            never="interaction_statistic interaction_df interaction_df_denominator",
        ),
        Rows.PAIRS,
        split=Split.CELLS,
        weighted=True,
    ),
    "tests": _list(_TEST, Rows.CONTRASTS, weighted=True),
    "horizon_tests": _list(_TEST, Rows.CONTRASTS, weighted=True),
    "curve_tests": _list(_TEST, weighted=True),
    "censoring_tests": _list(_TEST, Rows.VARIABLES, basis=Basis.CENSORINGS, weighted=True),
    "proportional_hazards": _list(_TEST, Rows.VARIABLES),
    "link_checks": _list(
        _TEST
        | _fields(p_value="curvature_p_value", reason="curvature_status", never="curvature_statistic curvature_df"),
        Rows.RESULTS,
    ),
    "hazard_ratios": _list(_HAZARDS, Rows.TERMS),
    "landmark_models": _list(
        _HAZARDS
        | _fields(
            p_value="proportionality_p_value",
            reason="proportionality_status",
            never="proportionality_statistic proportionality_df",
        ),
        Rows.TERMS,
        weighted=True,
    ),
    "coefficients": _list(
        _fields(
            plan=_TERM,
            count="at_risk",
            ratio=f"{_LIMITS} ratio ratio_lower ratio_upper",
            p_value="p_value",
            never=f"{_STATISTIC} largest_quantile",
        ),
        Rows.TERMS,
        split=Split.LEVELS,
    ),
    "factor_tests": _list(_TEST, split=Split.LEVELS),
    "fitted_quantiles": _list(_fields(plan="profile estimator", count="at_risk", time=_LIMITS), split=Split.LEVELS),
    "associations": _list(
        _fields(ratio="cross_ratio cross_ratio_lower cross_ratio_upper kendall_tau kendall_tau_lower kendall_tau_upper")
    ),
    "copula_tests": _list(_TEST | _fields(never="difference")),
    "population": _list(
        _fields(plan="measure", count="observed", measure=_LIMITS, total="expected person_time", never="beyond_table")
    ),
    "warnings": _list(_fields(plan="code about", never="message fields"), Rows.REMADE, weighted=True),
    "curves": _list(
        _fields(plan="curve estimator", time="time", measure="value lower upper"), Rows.REMADE, weighted=True
    ),
    "risk_tables": _list(
        _fields(plan="curve estimator time", count="at_risk censored events competing entered"),
        Rows.REMADE,
        weighted=True,
    ),
}
# These hold the centres' sizes, or the times of single patients.
LISTS_NEVER_GIVEN = ("follow_up_curve", "follow_up_bins", "centre_sizes", "tails")
# The other curves step at the times of single patients, or are estimates from them.
CURVES_GIVEN = ("incidence", "competing", "residual", "observed")

CAUTION_RULES = {
    # The plan, and the extract as a whole
    **_cautions("centres-ignored strata-not-in-comparator catalogue-not-read checks-withheld", Given.ALWAYS),
    **_cautions("small-sample-not-applicable", Given.ALWAYS, plan="correlation"),
    **_cautions("unused-option", Given.ALWAYS, plan="option needs"),
    **_cautions("strata-not-in-model", Given.ALWAYS, plan="variables"),
    **_cautions("gap-in-life-table", Given.ALWAYS, plan="what other first last"),
    **_cautions("variable-from-the-future rule-on-the-future", Given.ALWAYS, plan="variable rule event which how"),
    **_cautions("identical-rows", Given.ALWAYS, never="share"),
    # Counts of patients
    **_cautions(
        "censored-with-event-time event-date-is-a-code partial-dates partial-date-before-start "
        "partial-date-before-event stamps-without-zone dates-by-period stamps-before-midnight partly-excluded "
        "not-in-joined-table missing-ids event-time-from-fall-back not-censored-at-data-lock hidden-events "
        "event-after-competing tie-is-event tie-is-competing entry-before-start never-observed whole-ages "
        "middle-of-year no-subgroup event-after-follow-up competing-as-censoring not-in-extract look-alike-centres "
        "beyond-a-life later-entrants-unweighted later-entrants-left-out status-not-known expected-beyond-life-table",
        Given.IF_MANY,
        count="count",
        plan="event end rule period table what variable years",
    ),
    **_cautions("terminal-event-censored", Given.IF_MANY, count="count", plan="event end which other how"),
    **_cautions("censored-at-data-lock", Given.IF_MANY, count="count events", plan="event"),
    **_cautions(
        "many-missing nonterminal-follow-up-ends-early events-on-same-day", Given.IF_MANY, count="count patients"
    ),
    **_cautions("missing-by-outcome", Given.IF_MANY, count="lost of", plan="event"),
    **_cautions("status-of-one-outcome", Given.IF_MANY, count="count", plan="event", never="censored"),
    **_cautions("fitted-beyond-follow-up quantile-beyond-follow-up", Given.IF_MANY, count="beyond at_risk"),
    # Checks of each group
    **_cautions(
        "little-power conservative-test models-contradict copula-misfit regression-few-centres net-above-one",
        Given.IF_GROUPS_LARGE,
    ),
    **_cautions("few-centres", Given.IF_GROUPS_LARGE, plan="grouped", never="centres effective"),
    **_cautions(
        "dependent-censoring censoring-within-groups censoring-in-regression non-proportional-hazards imbalance",
        Given.IF_GROUPS_LARGE,
        plan="variables regression most",
    ),
    **_cautions("poor-overlap beyond-follow-up", Given.IF_GROUPS_LARGE, plan="groups"),
    **_cautions("fragile-horizon", Given.IF_GROUPS_LARGE, plan="groups handful"),
    **_cautions("interval-and-test-disagree", Given.IF_GROUPS_LARGE, plan="how groups terms"),
    **_cautions("link-fit", Given.IF_GROUPS_LARGE, plan="link other"),
    **_cautions("coarse-times", Given.IF_GROUPS_LARGE, plan="at"),
    **_cautions("heavy-ties", Given.IF_GROUPS_LARGE, plan="model"),
    **_cautions("event-times-merged", Given.IF_GROUPS_LARGE, plan="ties"),
    **_cautions("centres-left-out", Given.IF_GROUPS_LARGE, count="count centres"),
    **_cautions("few-at-risk", Given.IF_GROUPS_LARGE, count="counts", plan="groups"),
    **_cautions("few-events few-events-by-quantile", Given.IF_GROUPS_LARGE, count="events", plan="terms"),
    **_cautions("small-centres small-effective-size", Given.IF_GROUPS_LARGE, never="size"),
    **_cautions("thin-start", Given.IF_GROUPS_LARGE, never="groups fewer"),
    **_cautions("beyond-life-table", Given.IF_GROUPS_LARGE, plan="unit", never="time share"),
    # Checks of the levels within each group
    **_cautions("profile-outside-data", Given.IF_CELLS_LARGE, never="variables values groups"),
    **_cautions("profile-unlike-patients", Given.IF_CELLS_LARGE, plan="profile"),
    **_cautions("few-units", Given.IF_CELLS_LARGE, plan="terms centres"),
    **_cautions("few-events-at-level", Given.IF_CELLS_LARGE, never="levels fewer"),
    **_cautions("fragile-subgroup", Given.IF_CELLS_LARGE, never="subgroups why"),
    **_cautions(
        "empty-group level-lacking covariate-left-out code-not-seen unmatched-rule-values index-order "
        "status-one-and-two",
        Given.NEVER,
    ),
}

# Any other reason why a number is missing is given as "not-shared". These state no count and name no group or level.
REASONS_GIVEN = frozenset(
    """
    not-reached not-reached-in-strata pooled-not-reached pooled-not-reached-in-groups pooled-not-reached-in-strata
    landmark-beyond-stratum beyond-stratum reference-beyond-follow-up no-lower-limit no-upper-limit no-limits
    not-asked-for horizon-beyond-follow-up horizon-beyond-stratum risk-above-one neither-group-reaches no-variance
    too-few-centres needs-no-entry within-strata no-model no-risk-score cannot-bend needs-independence
    correlation-diverges impossible-correlations no-positions two-groups-only no-competing-events
    not-reached-in-a-group half-of-resamples same-in-resamples resamples-agree neither-reached fitted-beyond-follow-up
    quantile-too-high quantile-too-high-for-any on-one-tie no-root table-is-exact
    """.split()  # noqa: SIM905
)
