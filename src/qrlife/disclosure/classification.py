"""What the shareable copy may show of each curve, caution and reason. Whatever is not declared here is withheld."""

from dataclasses import dataclass
from enum import Enum, auto

from qrlife.results.declaration import Kind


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


def _cautions(codes: str, given: Given, **names_by_kind: str) -> dict[str, CautionRule]:
    fields = {name: Kind[kind.upper()] for kind, names in names_by_kind.items() for name in names.split()}
    return dict.fromkeys(codes.split(), CautionRule(given, fields))


# The other curves step at the times of single patients, or are estimates from them.
CURVES_GIVEN = ("incidence", "competing", "residual", "observed")

CAUTION_RULES = {
    # The plan, and the extract as a whole
    **_cautions("centres-ignored strata-not-in-comparator catalogue-not-read checks-withheld", Given.ALWAYS),
    **_cautions("no-original-rows", Given.ALWAYS),
    **_cautions("small-sample-not-applicable", Given.ALWAYS, plan="correlation"),
    **_cautions("unused-option", Given.ALWAYS, plan="option needs"),
    **_cautions("strata-not-in-model", Given.ALWAYS, plan="variables"),
    **_cautions("constant-excess", Given.ALWAYS),
    **_cautions("gap-in-life-table unusual-life-table sexes-look-swapped", Given.ALWAYS, plan="what other first last"),
    **_cautions("variable-from-the-future rule-on-the-future", Given.ALWAYS, plan="variable rule event which how"),
    **_cautions("case-mix-ties", Given.ALWAYS),
    **_cautions("identical-rows", Given.ALWAYS, never="share"),
    # Counts of patients
    **_cautions(
        "censored-with-event-time event-date-is-a-code partial-dates partial-date-before-start "
        "partial-date-before-event stamps-without-zone dates-by-period stamps-before-midnight partly-excluded "
        "not-in-joined-table missing-ids event-time-from-fall-back not-censored-at-data-lock hidden-events "
        "event-after-competing tie-is-event tie-is-competing entry-before-start never-observed whole-ages "
        "sex-by-code stand-in-date contact-after-death unordered-row status-from-another-row "
        "middle-of-year no-subgroup event-after-follow-up competing-as-censoring not-in-extract look-alike-centres "
        "beyond-a-life later-entrants-unweighted later-entrants-left-out status-not-known expected-beyond-life-table "
        "not-known-to-be-free zero-weight after-follow-up-ends",
        Given.IF_MANY,
        count="count",
        plan="event end rule period table what variable years",
    ),
    **_cautions("weights-before-life-table", Given.IF_MANY, count="count"),
    **_cautions("terminal-event-censored", Given.IF_MANY, count="count", plan="event end which other how"),
    **_cautions("censored-at-data-lock censored-at-window", Given.IF_MANY, count="count events", plan="event"),
    **_cautions(
        "many-missing nonterminal-follow-up-ends-early events-on-same-day", Given.IF_MANY, count="count patients"
    ),
    **_cautions("missing-by-outcome", Given.IF_MANY, count="lost of", plan="event"),
    **_cautions("mostly-missing", Given.IF_MANY, count="count patients", plan="variable"),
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
    **_cautions("poor-overlap uneven-weights beyond-follow-up", Given.IF_GROUPS_LARGE, plan="groups"),
    **_cautions("fragile-horizon", Given.IF_GROUPS_LARGE, plan="groups handful"),
    **_cautions("interval-and-test-disagree", Given.IF_GROUPS_LARGE, plan="how groups terms"),
    **_cautions("few-data-sets", Given.IF_GROUPS_LARGE, plan="datasets needed"),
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
    **_cautions("fails-in-some-data-sets", Given.IF_CELLS_LARGE, plan="datasets failed"),
    **_cautions("widest-of-data-sets", Given.IF_CELLS_LARGE),
    **_cautions("profile-unlike-patients", Given.IF_CELLS_LARGE, plan="profile"),
    **_cautions("few-units", Given.IF_CELLS_LARGE, plan="terms centres"),
    **_cautions(
        "ratio-changes-with-time censoring-in-fine-gray conservative-test-of-variable",
        Given.IF_CELLS_LARGE,
        plan="variables",
    ),
    **_cautions("few-events-per-term", Given.IF_CELLS_LARGE, count="events", plan="terms fewer"),
    **_cautions("incomplete-follow-up centres-without-patients", Given.IF_GROUPS_LARGE, never="centres"),
    **_cautions("few-events-at-level", Given.IF_CELLS_LARGE, never="levels fewer"),
    **_cautions("faint-excess", Given.IF_CELLS_LARGE, never="levels"),
    **_cautions("fragile-subgroup", Given.IF_CELLS_LARGE, never="subgroups why"),
    **_cautions(
        "level-separates-in-some "
        "empty-group level-lacking level-separates covariate-left-out code-not-seen unmatched-rule-values index-order "
        "status-one-and-two case-mix-level-without-events ambiguous-rule-value",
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
    quantile-too-high quantile-too-high-for-any on-one-tie no-root table-is-exact takes-no-weights no-excess
    fine-gray-without-after
    """.split()  # noqa: SIM905
)
