"""The Python functions for residual quantiles and for risks, alone and compared."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np

from qrlife.api.arguments import as_patients
from qrlife.api.array_likes import as_choice, as_share, as_time
from qrlife.errors import InputError
from qrlife.messages import Caution
from qrlife.methods.common.group_settings import Weights
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.methods.compare.analyse import analyse
from qrlife.methods.compare.group_tests import Contrast
from qrlife.methods.compare.settings import Compare, Correlation, Link, OneSample, PseudoValueAnalysis
from qrlife.methods.estimate import analyse as estimating
from qrlife.results.rows import Row
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.curves.horizons import MEASURES, HorizonEstimate
from qrlife.stats.inference.centres import INFERENCES
from qrlife.stats.inference.effects import SCALES, Effects
from qrlife.stats.inference.fit import Test
from qrlife.stats.patients import EVERYONE, Patients


@dataclass(frozen=True, kw_only=True)
class Comparison(Contrast):
    """The test of all groups, with each group's estimate, each pair's test and effects, and any warnings."""

    inference: str
    estimates: Mapping[Hashable, Estimate | HorizonEstimate]
    pairs: Mapping[tuple[Hashable, Hashable], Contrast] = field(default_factory=dict)
    effects: Mapping[tuple[Hashable, Hashable], Effects] = field(default_factory=dict)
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
    entry: Any = None,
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
        entry=entry,
    )
    quantiles = (as_share(quantile, "quantile"),)
    found = estimating.analyse(patients, *_settings(patients, landmark, inference, confidence, quantiles=quantiles))
    estimate: Estimate = found.pick("estimates", "group")[EVERYONE]
    return replace(estimate, warnings=(*habits, *found.warnings))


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
    standardise: Any = None,
    weights: str = "overlap",
    entry: Any = None,
    restart: bool = False,
) -> Comparison:
    """Ahn and Logan's (2014, 2016) pseudo-value test that groups share a residual quantile.

    With covariates, the groups are compared at `profile`. With `group=None` and a `reference_value`, it is the
    one-sample test against that value. `standardise` weights the groups to one case mix instead. It, `entry` and
    `inference="within-centres"` imply `restart`, the test among those at risk at the landmark.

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
        standardise=standardise,
        entry=entry,
        position=position,
    )
    keys: Row = {
        "quantiles": (as_share(quantile, "quantile"),),
        "link": as_choice(link, "link", get_args(Link)),
        "correlation": as_choice(correlation, "correlation", get_args(Correlation)),
    }
    if (correlation == "unstructured") != (position is not None) or (correlation != "independence" and cluster is None):
        raise InputError("A working correlation needs `cluster`; `position` goes with the unstructured one.")
    keys |= {} if reference_value is None else {"reference_value": as_time(reference_value, "reference_value")}
    found = analyse(patients, *_settings(patients, landmark, inference, confidence, weights, restart, **keys))
    return replace(
        _comparison(found, patients, "tests", inference, habits),
        estimates=found.pick("estimates", "group"),
        other_link=next((test for name, test in found.pick("link_checks", "link").items() if name != link), None),
    )


def compare_risks(
    time: Any,
    status: Any,
    group: Any,
    *,
    landmark: float,
    horizon: float,
    measure: str = "risk",
    cluster: Any = None,
    covariates: Any = None,
    profile: Any = None,
    inference: str = "small-sample",
    confidence: float = 0.95,
    censoring_strata: Any = None,
    standardise: Any = None,
    weights: str = "overlap",
    entry: Any = None,
    restart: bool = False,
) -> Comparison:
    """Each group's `risk`, `event-free` probability or `restricted-mean` time up to `horizon` after the landmark.

    The test is Wald's, that the groups do not differ in it. With covariates, they are compared at `profile`.

    >>> result = compare_risks([1, 2, 5, 6, 2, 3, 4, 7], [1] * 8, list("aaaabbbb"), landmark=0, horizon=4)
    >>> result.estimates["a"].estimate, result.effects["a", "b"].difference.estimate
    (0.5, 0.25)
    """
    if group is None:
        raise InputError("group is None, but a comparison needs each patient's group.")
    patients, habits = as_patients(
        {"time": time, "status": status},
        group=group,
        cluster=cluster,
        covariates=covariates,
        profile=profile,
        censoring_strata=censoring_strata,
        standardise=standardise,
        entry=entry,
    )
    if not as_time(horizon, "horizon"):
        raise InputError("horizon is 0, but must be a time after the landmark, such as 12 for twelve months on.")
    settings, options = _settings(
        patients, landmark, inference, confidence, weights, restart, horizons=(float(horizon),)
    )
    found = analyse(patients, settings, replace(options, compared=(as_choice(measure, "measure", MEASURES),)))
    estimates = found.pick("horizons", "group", measure=measure)
    return replace(_comparison(found, patients, "horizon_tests", inference, habits), estimates=estimates)


def _comparison(found: Tabulation, patients: Patients, tests: str, inference: str, habits: list[Caution]) -> Comparison:
    def by_pair(name: str, **where: str) -> dict[tuple[Hashable, Hashable], Any]:
        seconds = ((first, found.pick(name, "second", first=first, **where)) for first in patients.levels)
        return {(first, second): result for first, own in seconds for second, result in own.items()}

    differences, ratios = (by_pair("effects", scale=scale) for scale in SCALES)
    return Comparison(
        **vars(found.pick(tests, "first")[None]),
        inference=inference,
        estimates={},
        pairs=by_pair(tests),
        effects={pair: Effects(difference, ratios[pair]) for pair, difference in differences.items()},
        warnings=(*habits, *found.warnings),
    )


def _settings(
    patients: Patients,
    landmark: float,
    inference: str,
    confidence: float,
    weights: str = "overlap",
    restart: bool = False,
    **keys: Any,
) -> tuple[PseudoValueAnalysis, StudyOptions]:
    if not isinstance(restart, bool | np.bool_):
        raise InputError(f"restart is {restart!r}, but must be True or False.")
    keys |= {
        "landmarks": (as_time(landmark, "landmark"),),
        "inference": as_choice(inference, "inference", (*INFERENCES, "within-centres")),
        "weights": None if as_choice(weights, "weights", get_args(Weights)) == "overlap" else weights,
        "restart": restart or None,
        "group": patients.group.name,
        "adjust": patients.profile,
        "standardise": tuple(each.name for each in patients.standardised),
        "censoring_strata": tuple(each.name for each in patients.strata),
    }
    settings = (OneSample if "reference_value" in keys else Compare).model_construct(**keys)
    entry = patients.entry is not None
    restarted_by = settings.needs_restart(entry=entry)
    for _, message in settings.conflicts(restarted_by, entry=entry, centres=patients.cluster is not None):
        raise InputError(message)
    settings = settings.model_copy(update={"restart": bool(restart or restarted_by)})
    return settings, StudyOptions(confidence=as_share(confidence, "confidence"), brief=True)
