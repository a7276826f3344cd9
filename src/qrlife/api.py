"""The public functions for survival and competing risks. They check array-likes and hand them to `qrlife.stats`.

Throughout, `status` is 0 for censored, 1 for the event, and 2 and above for competing events.
"""

from dataclasses import asdict, replace
from numbers import Integral
from typing import Any

import numpy as np

from qrlife.errors import InputError
from qrlife.messages import Caution, caution
from qrlife.stats.arrays import Floats
from qrlife.stats.centres import INFERENCES
from qrlife.stats.comparison import cautions
from qrlife.stats.comparison.comparison import (
    Comparison,
    censoring_checks,
    contrasts,
    link_checks,
    proportionality_checks,
    try_outcome,
    with_holm,
)
from qrlife.stats.comparison.estimates import GroupEstimates
from qrlife.stats.comparison.outcomes import Outcomes
from qrlife.stats.comparison.sample import EVERYONE, Method, Sample
from qrlife.stats.comparison.wald import QuantileTest
from qrlife.stats.design import Covariate, Design, as_covariates, as_profile
from qrlife.stats.gee.correlation import CORRELATIONS
from qrlife.stats.gee.fit import LINKS
from qrlife.stats.hazards.homogeneity import Homogeneity, centre_test
from qrlife.stats.inputs import as_choice, as_cluster, as_levels, as_share, as_status, as_time, as_times, habit_cautions
from qrlife.stats.pseudo import PseudoValues
from qrlife.stats.results import Estimate
from qrlife.stats.timeline import Timeline


def pseudo_values(time: Any, status: Any, at: Any, *, cause: int | None = None, strata: Any = None) -> Floats:
    """Exact pseudo-values n est(t) - (n - 1) est_without_i(t), of shape (patients, len(at)).

    `est` is the Kaplan-Meier curve of freedom from any event or, with `cause`, that cause's Aalen-Johansen incidence.
    With `strata`, they are computed within each. Beyond the last time a curve keeps its last value.

    >>> pseudo_values([1, 2, 3], [1, 0, 1], at=[2]).round(9).ravel().tolist()
    [0.0, 1.0, 1.0]
    """
    times = as_times(time)
    codes = as_status(status, len(times))
    habit_cautions(codes, time=time, status=status, strata=strata)
    if cause is not None:
        if isinstance(cause, bool) or not isinstance(cause, Integral) or int(cause) < 1:
            raise InputError(f"cause is {cause!r}, but must be a status code of 1 or more.")
        codes = 2 * (codes > 0) - (codes == cause)
    moments = as_times([at] if np.ndim(at) == 0 else at, "at")
    within = None if strata is None else as_levels(strata, "strata", len(times))[0]
    values = PseudoValues(Timeline.of(times, codes), within, incidence=cause is not None)
    return np.array([values.at(moment) for moment in moments]).T


def homogeneity_test(time: Any, status: Any, cluster: Any, *, covariates: Any = None) -> Homogeneity:
    """The score test of Commenges and Andersen (1995) for a centre effect on the event's hazard, corrected for ties.

    Competing events count as censored. To test the censoring times, pass `status == 0` as the status.
    """
    timeline = _timeline(time, status)
    habit_cautions(timeline.status, time=time, status=status, cluster=cluster, covariates=covariates)
    design = Design.of(as_covariates(covariates, len(timeline)), len(timeline))
    return centre_test(timeline, design, as_levels(cluster, "cluster", len(timeline))[0])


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
    sample = _sample(time, status, None, cluster, covariates, profile, censoring_strata, None)
    method = _method("identity", "independence", inference, confidence)
    estimates = GroupEstimates(sample, method, adjusted=bool(sample.covariates))
    landmark, quantile = as_time(landmark, "landmark"), as_share(quantile, "quantile")
    found = habit_cautions(
        sample.timeline.status,
        time=time,
        status=status,
        cluster=cluster,
        covariates=covariates,
        censoring_strata=censoring_strata,
    )
    found += _of_estimates(estimates, landmark, tested=False)
    result = estimates.at(landmark, quantile)
    found += cautions.tied_model_cautions(sample, landmark, quantile, result) if estimates.adjusted else []
    return replace(result[EVERYONE], warnings=tuple(found))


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
    sample = _sample(time, status, group, cluster, covariates, profile, censoring_strata, position)
    method = _method(link, correlation, inference, confidence)
    if (correlation == "unstructured") != (position is not None) or (correlation != "independence" and cluster is None):
        raise InputError("A working correlation needs `cluster`; `position` goes with the unstructured one.")
    reference = None if reference_value is None else as_time(reference_value, "reference_value")
    found = habit_cautions(
        sample.timeline.status,
        time=time,
        status=status,
        group=group,
        cluster=cluster,
        covariates=covariates,
        position=position,
        censoring_strata=censoring_strata,
    )
    result = _compare(sample, method, as_time(landmark, "landmark"), as_share(quantile, "quantile"), reference)
    return replace(result, warnings=(*found, *result.warnings))


def _of_estimates(fit: GroupEstimates, landmark: float, *, tested: bool) -> list[Caution]:
    sample = fit.sample
    strata = [] if sample.strata is None else [Covariate("censoring_strata", sample.strata)]
    found = cautions.profile_cautions(sample) + cautions.strata_cautions(sample, strata)
    found += proportionality_checks(fit)[1] + cautions.centre_cautions(
        sample, fit.method.inference, landmark, tested=tested
    )
    return found + cautions.at_risk_cautions(sample, landmark)


def _compare(sample: Sample, method: Method, landmark: float, quantile: float, reference: float | None) -> Comparison:
    fit = GroupEstimates(sample, method, adjusted=bool(sample.covariates))
    estimates = fit.at(landmark, quantile)
    warnings, other = _of_estimates(fit, landmark, tested=True) + censoring_checks(sample, "the group")[1], None
    warnings += cautions.tied_model_cautions(sample, landmark, quantile, estimates) if fit.adjusted else []
    results = []
    for own in (sample, *map(sample.of_groups, sample.pairs())):
        outcomes, test = Outcomes(own), QuantileTest(own, one_sample=reference is not None)
        outcome = try_outcome(outcomes, landmark, quantile, reference)
        results.append(result := contrasts(test, outcome, landmark, method, (method.inference,))[method.inference])
        warnings += cautions.power_cautions(result)
        warnings += cautions.disagreements(
            {level: estimates[level] for level in own.levels}, result, method.confidence, reference
        )
        if not isinstance(outcome, str):
            warnings += cautions.follow_up_cautions(own, landmark + outcome.residual_time)
            warnings += cautions.coarse_time_cautions(own, landmark, outcome.residual_time, quantile)
            if sample.covariates and own is sample:
                for check in link_checks(test, outcome, landmark, method, outcomes.risk_score, result)[1:]:
                    warnings.append(caution("link-fit", link=method.link, other=check.link))
                    other = check.test
    names = [(sample.levels[first], sample.levels[second]) for first, second in sample.pairs()]
    return Comparison(
        **asdict(results[0]),
        inference=method.inference,
        estimates=estimates,
        pairs=dict(zip(names, with_holm(results[1:]), strict=True)),
        other_link=other,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _timeline(time: Any, status: Any) -> Timeline:
    times = as_times(time)
    return Timeline.of(times, as_status(status, len(times)))


def _sample(
    time: Any, status: Any, group: Any, cluster: Any, covariates: Any, profile: Any, strata: Any, position: Any
) -> Sample:
    timeline = _timeline(time, status)
    size = len(timeline)
    codes, levels = (np.zeros(size, dtype=np.int64), (EVERYONE,)) if group is None else as_levels(group, "group", size)
    columns = as_covariates(covariates, size)
    return Sample(
        timeline,
        codes,
        levels,
        cluster=as_cluster(cluster, size),
        covariates=columns,
        profile=as_profile(profile, columns),
        strata=None if strata is None else as_levels(strata, "censoring_strata", size)[0],
        position=None if position is None else as_levels(position, "position", size)[0],
    )


def _method(link: str, correlation: str, inference: str, confidence: float) -> Method:
    return Method(
        link=as_choice(link, "link", LINKS),
        correlation=as_choice(correlation, "correlation", CORRELATIONS),
        inference=as_choice(inference, "inference", INFERENCES),
        confidence=as_share(confidence, "confidence"),
    )
