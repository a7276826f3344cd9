"""The results that a release has corrected, and which correction can explain a number that has moved.

A scope says where a correction can move a number. It does not prove that the recorded number is what the earlier
release gave, so each is as narrow as the manifest's plan and the recorded results allow.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from packaging.version import InvalidVersion, Version

from qrlife.audit.rows import is_number
from qrlife.results.conditions import CONDITIONS
from qrlife.results.rows import Row, Tables

_LIMITS = ("lower", "upper")
_KERNEL = ("standard_error", "kernel_lower", "kernel_upper")
_TEST = ("statistic", "df_denominator", "p_value")
_WALD = (*_LIMITS, "standard_error", "p_value")
# How release 0.2.0 ended each reason for an estimate at an end of its range, whether or not it named the group.
_AT_AN_END = "which leaves no spread to give limits"


@dataclass(frozen=True)
class Change:
    """A field that differs between two rows. If the row is gone, `new` and `field` are None.

    From the manifest's plan, `settings` are those of the row's analysis, and `data` those of the extract.
    `recorded` holds all the old results.
    """

    table: str
    old: Row
    new: Row | None
    field: str | None
    settings: Mapping[str, Any]
    data: Mapping[str, Any]
    recorded: Tables

    def rows_beside(self, table: str, *keys: str) -> list[Row]:
        """The recorded rows of a table that share the old row's analysis and these keys."""
        shared = {key: self.old.get(key) for key in ("analysis", *keys)}
        return [row for row in self.recorded.get(table, []) if all(row.get(key) == shared[key] for key in shared)]


@dataclass(frozen=True)
class Correction:
    name: str
    release: str
    reason: str
    covers: Callable[[Change], bool]


def _pooled_quantile_strata(change: Change) -> bool:
    settings = change.settings
    return (
        change.table == "tests"
        and change.field in (*_TEST, "df", "p_holm", "pooled_quantile", "status")
        and change.old.get("inference") in ("small-sample", "published", "independent")
        and bool(settings.get("censoring_strata"))
        and not settings.get("adjust")
        and settings.get("reference_value") is None
    )


def _centres_at_risk(change: Change) -> bool:
    if change.table == "copula_tests" and change.field == "p_holm":
        # Holm's adjustment spans the analysis, so a later landmark can move the row of landmark 0.
        return any(map(_after_zero, change.settings.get("landmarks", ())))
    if not _after_zero(change.old.get("landmark")):
        return False
    if change.table == "copula_tests":
        return change.field in _TEST
    if change.table != "estimates":
        return False
    if change.old.get("estimator") in ("clayton", "landmark"):
        return change.field in (*_LIMITS, *_KERNEL)
    return (
        change.old.get("estimator") in ("kaplan-meier", "aalen-johansen", "cox", "fine-gray")
        and change.field in _LIMITS
        and change.settings.get("inference") == "small-sample"
    )


def _limits_from_last_events(change: Change) -> bool:
    if change.table != "estimates" or change.new is None or change.field not in (*_LIMITS, *_KERNEL):
        return False
    if change.field in _KERNEL:
        return change.new.get("standard_error") is None
    was, now = change.old.get(change.field), change.new.get(change.field)
    if not is_number(was):
        return False
    outwards = now is None or (now < was if change.field == "lower" else now > was)
    estimate = change.old.get("estimate")
    collapsed = estimate is not None and any(change.old.get(limit) == estimate for limit in _LIMITS)
    # Where counting the centres at risk could explain the move too, a limit at the estimate decides for this one.
    return outwards and (collapsed or not _centres_at_risk(change))


def _tests_withheld(change: Change) -> bool:
    # A pair that is withheld also moves the others' adjustment, and a check of the link goes with its test.
    if change.table == "link_checks":
        return change.new is None and bool(change.settings.get("censoring_strata"))
    resampled = change.old.get("inference") == "lin-zhang-zhou"
    return (
        change.table == "tests"
        and change.new is not None
        and (change.field == "p_holm" or change.new.get("status_code") in ("beyond-stratum", "last-events"))
        and (resampled or bool(change.settings.get("censoring_strata")))
    )


def _flow_at_risk(change: Change) -> bool:
    times = [time for key in CONDITIONS for time in change.settings.get(key) or ()]
    if change.table != "flow" or change.old.get("step") != "landmark" or not times:
        return False
    if change.new is None:
        return is_number(change.old.get("landmark")) and bool(change.old["landmark"] < min(times))
    return change.field in ("removed", "remaining")


def _pooled_quantile_error(change: Change) -> bool:
    settings = change.settings
    if change.table == "link_checks":
        # These rows hold the leading test, which is the published one under any other working correlation.
        applies = settings.get("inference") == "small-sample" and settings.get("correlation") == "independence"
    else:
        applies = change.table == "tests" and change.old.get("inference") in ("small-sample", "within-centres")
    return (
        applies
        and settings.get("reference_value") is None
        and change.field in (*_TEST, "p_holm")
        and _was_and_is_a_number(change)
    )


def _fine_gray_censoring(change: Change) -> bool:
    group = change.settings.get("group")
    return (
        change.table in ("hazard_ratios", "landmark_models")
        and change.old.get("model") == "fine-gray"
        and change.field in ("estimate", *_WALD, "proportionality_statistic", "proportionality_p_value")
        and group is not None
        and group not in change.settings.get("censoring_strata", ())
    )


def _within_centres_hazards(change: Change) -> bool:
    return change.table == "landmark_models" and _is_within_centres(change) and change.field in _WALD


def _within_centres_variance(change: Change) -> bool:
    if not _is_within_centres(change):
        return False
    if change.table == "horizon_tests":
        return change.field in ("statistic", "p_value", "p_holm") and _was_and_is_a_number(change)
    if change.old.get("estimator") != "weighted":
        return False
    if change.table == "subgroups" and change.field in ("interaction_statistic", "interaction_p_value"):
        return _was_and_is_a_number(change)
    return change.table in ("estimates", "horizons", "effects", "subgroups") and change.field in _WALD


def _log_rank_by_centre(change: Change) -> bool:
    if change.table != "curve_tests" or change.new is None or not change.data.get("cluster"):
        return False
    if (change.old.get("test"), change.old.get("inference")) != ("log-rank", "small-sample"):
        return False
    was, now = change.old.get("p_value"), change.new.get("p_value")
    if was is None or now is None or change.field not in _TEST:
        return False
    # The variance only grows, and so does the p-value unless it is too small to be told from 0.
    return bool(now > was or (now == was == 0 and change.new["statistic"] < change.old["statistic"]))


def _no_events(change: Change) -> bool:
    if change.new is None:
        return False
    if change.table == "horizon_tests":
        if change.field == "p_holm":
            # A pair that gains a test joins Holm's adjustment of the other pairs.
            return any(map(_is_at_an_end, change.rows_beside("horizon_tests", "landmark", "horizon", "measure")))
        return change.field in (*_TEST, "df", "status") and _is_at_an_end(change.old)
    if change.table == "population":
        # Net survival still has no limits where everyone has died.
        applies = change.old.get("limits_code") == "nobody-by-horizon" and change.field in _LIMITS
    else:
        applies = change.table in ("horizons", "effects", "subgroups") and change.field in (*_LIMITS, "p_value")
    return applies and change.old.get(str(change.field)) is None and _is_at_an_end(change.old)


def _interaction_levels(change: Change) -> bool:
    if change.table != "subgroups" or change.new is None or not str(change.field).startswith("interaction_"):
        return False
    if change.new.get("interaction_status_code") in ("subgroup-without-effect", "only-one-subgroup"):
        return True
    test = ("variable", "landmark", "measure", "quantile", "horizon", "scale", "first", "second")
    return any(map(_is_at_an_end, change.rows_beside("subgroups", *test)))


def _time_lost_limits(change: Change) -> bool:
    return (
        change.table == "population"
        and change.old.get("measure") == "time-lost"
        and change.field in _LIMITS
        and _was_and_is_a_number(change)
    )


def _flow_unknown_status(change: Change) -> bool:
    if change.table != "flow" or change.old.get("step") != "landmark" or change.field not in ("removed", "remaining"):
        return False
    unknown_at = [row["landmark"] for row in change.rows_beside("at_risk") if row.get("not_known")]
    if change.data.get("entry"):
        # Those whose status is unknown before they enter can stay in the flow, so the first such landmark moves too.
        return any(landmark <= change.old["landmark"] for landmark in unknown_at)
    return any(landmark < change.old["landmark"] for landmark in unknown_at)


def _separation_reason(change: Change) -> bool:
    code = f"{change.field}_code"
    return change.old.get(code) == (change.new or {}).get(code) == "hazard-separates"


def _is_within_centres(change: Change) -> bool:
    return change.settings.get("inference") == "within-centres"


def _is_at_an_end(row: Row) -> bool:
    return any(str(row.get(field)).endswith(_AT_AN_END) for field in ("status", "limits"))


def _was_and_is_a_number(change: Change) -> bool:
    rows = (change.old, change.new or {})
    return all(is_number(row.get(str(change.field))) for row in rows)


def _after_zero(landmark: Any) -> bool:
    return is_number(landmark) and bool(landmark > 0)


# The first that covers a change explains it.
CORRECTIONS = (
    Correction(
        "pooled-quantile-strata",
        "0.2.0",
        "The pooled quantile ignored the censoring strata; it now comes from the mean of their curves, and is "
        "withheld unless it is reached within the follow-up of every stratum.",
        _pooled_quantile_strata,
    ),
    Correction(
        "tests-withheld",
        "0.2.0",
        "A test was made beyond the follow-up of a censoring stratum, or by a bootstrap of a group's last few events; "
        "it is now withheld.",
        _tests_withheld,
    ),
    Correction(
        "limits-from-last-events",
        "0.2.0",
        "A limit that rested on the last few events, as in an interval of zero width from one last death, is now "
        "open or wider.",
        _limits_from_last_events,
    ),
    Correction(
        "centres-at-risk",
        "0.2.0",
        "The centres' shares and the degrees of freedom counted all patients; they now count those at risk at the "
        "landmark, and without centres each patient is one.",
        _centres_at_risk,
    ),
    Correction(
        "flow-at-risk",
        "0.2.0",
        "The flow counted at a landmark patients whom the tables leave out; it now counts those whom the tables count.",
        _flow_at_risk,
    ),
    Correction(
        "pooled-quantile-error",
        "0.3.0",
        "The test of quantiles took the pooled quantile as known, and rejected too often where curves cross; it now "
        "allows for that quantile's error.",
        _pooled_quantile_error,
    ),
    Correction(
        "fine-gray-censoring",
        "0.3.0",
        "Fine and Gray's model pooled the groups' censoring, which biased its ratios where follow-up differs; it now "
        "estimates censoring in each group.",
        _fine_gray_censoring,
    ),
    Correction(
        "no-events",
        "0.3.0",
        "A group in which nobody, or everybody, had the event got no limits and no test; it now gets score limits and "
        "a score test.",
        _no_events,
    ),
    Correction(
        "interaction-levels",
        "0.3.0",
        "The test of interaction left out any subgroup whose effect had no limits; it now keeps every subgroup or is "
        "not made.",
        _interaction_levels,
    ),
    Correction(
        "within-centres-hazards",
        "0.3.0",
        "The variance of a hazard ratio within centres was a sandwich, which is too small with small centres; it is "
        "now the model-based variance.",
        _within_centres_hazards,
    ),
    Correction(
        "within-centres-variance",
        "0.3.0",
        "Within centres, one factor inflated the variance of all patients, which was too little for those of small "
        "centres; each centre now has its own factor.",
        _within_centres_variance,
    ),
    Correction(
        "log-rank-by-centre",
        "0.3.0",
        "The log-rank test rejected too often where groups go by centre; a centre that holds only one group now adds "
        "more to the variance.",
        _log_rank_by_centre,
    ),
    Correction(
        "time-lost-limits",
        "0.3.0",
        "The limits of the time lost took the expected quantile as known; they now allow for its error.",
        _time_lost_limits,
    ),
    Correction(
        "flow-unknown-status",
        "0.3.0",
        "The flow removed a patient whose status was not known again at each later landmark, which could give "
        "negative counts; each patient now leaves once.",
        _flow_unknown_status,
    ),
    Correction(
        "separation-reason",
        "0.3.0",
        "The reason for a hazard ratio of zero or infinity seemed to blame a level that did have events; it is "
        "reworded, and no number moves.",
        _separation_reason,
    ),
)


def corrections_since(release: object) -> list[Correction]:
    """Those that later releases made. A release that cannot be read has none, so nothing is put down to one."""
    try:
        made_by = Version(str(release))
    except InvalidVersion:
        return []
    return [correction for correction in CORRECTIONS if made_by < Version(correction.release)]


def corrections_between(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Correction]:
    """From the `software` of two manifests: the corrections that the new one has and the old one lacks."""
    # Code cannot have corrected its own numbers, whatever release it was installed as.
    if old["code_sha256"] == new["code_sha256"]:
        return []
    to_come = corrections_since(new["packages"].get("qrlife"))
    return [correction for correction in corrections_since(old["packages"].get("qrlife")) if correction not in to_come]


def explaining(change: Change, corrections: Sequence[Correction]) -> Correction | None:
    return next((correction for correction in corrections if correction.covers(change)), None)
