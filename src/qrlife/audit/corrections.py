"""The results that a release has corrected, and which correction can explain a number that has moved.

A scope says where a correction can move a number. It does not prove that the recorded number is what the earlier
release gave, so each is as narrow as the manifest's plan and the two rows allow.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from packaging.version import InvalidVersion, Version

from qrlife.audit.rows import is_number
from qrlife.tables import Row

_LIMITS = ("lower", "upper")
_KERNEL = ("standard_error", "kernel_lower", "kernel_upper")
_TEST = ("statistic", "df_denominator", "p_value")


@dataclass(frozen=True)
class Change:
    """A field that differs between two rows. If the row is gone, `new` and `field` are None.

    `settings` are those of the row's analysis in the manifest's plan.
    """

    table: str
    old: Row
    new: Row | None
    field: str | None
    settings: Mapping[str, Any]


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
    times = change.settings.get("event_free_to") or change.settings.get("failed_at")
    if change.table != "flow" or change.old.get("step") != "landmark" or not times:
        return False
    if change.new is None:
        return is_number(change.old.get("landmark")) and bool(change.old["landmark"] < min(times))
    return change.field in ("removed", "remaining")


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
)


def corrections_since(release: object) -> list[Correction]:
    """Those that later releases made. A release that cannot be read has none, so nothing is put down to one."""
    try:
        made_by = Version(str(release))
    except InvalidVersion:
        return []
    return [correction for correction in CORRECTIONS if made_by < Version(correction.release)]


def explaining(change: Change, corrections: Sequence[Correction]) -> Correction | None:
    return next((correction for correction in corrections if correction.covers(change)), None)
