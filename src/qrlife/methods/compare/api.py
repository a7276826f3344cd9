"""The Python functions for residual quantiles, alone and compared."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, get_args

from qrlife.errors import InputError
from qrlife.messages import Caution
from qrlife.methods.arguments import as_patients
from qrlife.methods.array_likes import as_choice, as_share, as_time
from qrlife.methods.checks import centre_cautions
from qrlife.methods.compare.analyse import Contrast, analyse
from qrlife.methods.compare.settings import Compare, Correlation, Link, OneSample, PseudoValueAnalysis
from qrlife.methods.group_estimates import estimate_groups
from qrlife.methods.tabulation import StudyOptions, Tabulation
from qrlife.stats.centres import INFERENCES
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.linear import Test
from qrlife.stats.patients import EVERYONE
from qrlife.tables import Row


@dataclass(frozen=True, kw_only=True)
class Comparison(Contrast):
    """The test of all groups, with each group's estimate, each pair's test and any warnings."""

    inference: str
    estimates: Mapping[Hashable, Estimate]
    pairs: Mapping[tuple[Hashable, Hashable], Contrast] = field(default_factory=dict)
    other_link: Test | None = None
    warnings: tuple[Caution, ...] = ()


def residual_quantile(
    time: Any,
    status: Any,
    *,
    landmark: float,
    quantile: float,
    cluster: Any = None,
    covariates: Any = None,
    profile: Any = None,
    inference: str = "small-sample",
    confidence: float = 0.95,
    censoring_strata: Any = None,
) -> Estimate:
    """The smallest q with (F(landmark + q) - F(landmark)) / S(landmark) >= quantile, and its interval.

    F is the incidence of the event and S is freedom from any event; with covariates, both are those at `profile`.
    On a plateau that lies exactly at the quantile this takes the left end, where R takes the midpoint.

    >>> residual_quantile([1, 2, 3, 4, 5], [1, 1, 1, 1, 1], landmark=1, quantile=0.5).estimate
    2.0
    """
    patients, habits = as_patients(
        {"time": time, "status": status},
        cluster=cluster,
        covariates=covariates,
        profile=profile,
        censoring_strata=censoring_strata,
    )
    settings, options = _settings(landmark, quantile, inference, confidence)
    found = Tabulation()
    (estimates,) = estimate_groups(found, patients, settings, inference, options).values()
    found.warn(centre_cautions(patients, inference, settings.landmarks[0], tested=False))
    return replace(estimates[EVERYONE], warnings=(*habits, *found.warnings))


def compare_quantiles(
    time: Any,
    status: Any,
    group: Any,
    *,
    landmark: float,
    quantile: float,
    cluster: Any = None,
    covariates: Any = None,
    profile: Any = None,
    link: str = "identity",
    inference: str = "small-sample",
    confidence: float = 0.95,
    correlation: str = "independence",
    position: Any = None,
    censoring_strata: Any = None,
    reference_value: float | None = None,
) -> Comparison:
    """Ahn and Logan's (2014, 2016) pseudo-value test that groups share a residual quantile.

    With covariates, the groups are compared at `profile`. With `group=None` and a `reference_value`, it is the
    one-sample test against that value.

    >>> result = compare_quantiles(range(1, 41), [1] * 40, ["a", "b"] * 20, landmark=0, quantile=0.5)
    >>> result.pooled_quantile, result.estimates["a"].estimate, round(result.p_value, 6)
    (20.0, 19.0, 1.0)
    """
    if (group is None) == (reference_value is None):
        raise InputError("Give either a group to compare, or group=None and a reference_value to test against.")
    patients, habits = as_patients(
        {"time": time, "status": status},
        group=group,
        cluster=cluster,
        covariates=covariates,
        profile=profile,
        censoring_strata=censoring_strata,
        position=position,
    )
    keys: Row = {
        "link": as_choice(link, "link", get_args(Link)),
        "correlation": as_choice(correlation, "correlation", get_args(Correlation)),
    }
    if (correlation == "unstructured") != (position is not None) or (correlation != "independence" and cluster is None):
        raise InputError("A working correlation needs `cluster`; `position` goes with the unstructured one.")
    keys |= {} if reference_value is None else {"reference_value": as_time(reference_value, "reference_value")}
    found = analyse(patients, *_settings(landmark, quantile, inference, confidence, **keys))
    pairs = {
        (first, second): test
        for first in patients.levels
        for second, test in found.pick("tests", "second", first=first).items()
    }
    return Comparison(
        **vars(found.pick("tests", "first")[None]),
        inference=inference,
        estimates=found.pick("estimates", "group"),
        pairs=pairs,
        other_link=next((test for name, test in found.pick("link_checks", "link").items() if name != link), None),
        warnings=(*habits, *found.warnings),
    )


def _settings(
    landmark: float, quantile: float, inference: str, confidence: float, **keys: Any
) -> tuple[PseudoValueAnalysis, StudyOptions]:
    keys |= {"landmarks": (as_time(landmark, "landmark"),), "quantiles": (as_share(quantile, "quantile"),)}
    keys["inference"] = as_choice(inference, "inference", INFERENCES)
    settings = (OneSample if "reference_value" in keys else Compare).model_construct(**keys)
    return settings, StudyOptions(confidence=as_share(confidence, "confidence"), brief=True)
