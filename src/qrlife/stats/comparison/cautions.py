"""What a reader should know before trusting a comparison."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from qrlife.messages import Caution, caution
from qrlife.stats.arrays import Bools, Ints
from qrlife.stats.centres import effective_centres
from qrlife.stats.comparison.sample import Sample
from qrlife.stats.design import Covariate, Term
from qrlife.stats.results import Estimate, Test
from qrlife.stats.timeline import ROUND_OFF, steps_to, steps_to_landmark

# The level at which a check of an assumption raises a warning.
CHECK_LEVEL = 0.05

# In centres of equal size.
_FEW_CENTRES = 7
_ENOUGH_FOR_POWER = 21
_MANY_CENTRES = 51
_FEW_AT_RISK = 20
_TIED = 5


def fails(check: Test) -> bool:
    return check.p_value is not None and check.p_value < CHECK_LEVEL


def profile_cautions(sample: Sample) -> list[Caution]:
    """Where the profile lies outside the data: those of all patients or, failing that, of a group."""
    variables, shown, groups = [], [], []
    for covariate in sample.covariates:
        wanted = sample.profile[covariate.name]
        value = wanted if covariate.levels is None else covariate.levels.index(wanted)
        outside = []
        for level, rows in zip(sample.levels, sample.members, strict=True):
            values = covariate.values[rows]
            if not (values.min() <= value <= values.max() if covariate.levels is None else (values == value).any()):
                outside.append(level)
        if outside:
            variables.append(Term(covariate.name))
            shown.append(f"{wanted:g}" if covariate.levels is None else wanted)
            groups.append([] if len(outside) == len(sample.levels) else outside)
    if variables or (sample.covariates and _far_from_everyone(sample)):
        return [caution("profile-outside-data", variables=variables, values=shown, groups=groups)]
    return []


def strata_cautions(sample: Sample, variables: Sequence[Covariate]) -> list[Caution]:
    """A hazard model allows for censoring that depends on its own terms. These variables of the strata are not such."""
    if not sample.covariates:
        return []
    unreached = [each for each in variables if not any(_settles(term, each) for term in sample.covariates)]
    group = Covariate("", sample.group, sample.levels)
    # The estimates have a baseline for each group, but the model of the pooled quantile has none.
    if others := [Term(each.name) for each in unreached if not _settles(group, each)]:
        return [caution("strata-not-in-model", variables=others)]
    return [caution("strata-not-in-model", variables=[])] if unreached else []


def tied_model_cautions(
    sample: Sample, landmark: float, quantile: float, estimates: Mapping[Hashable, Estimate]
) -> list[Caution]:
    """exp(-cumulative hazard) lies above the product-limit curve, by about half the sum of the squared hazards."""
    for timeline, result in zip(sample.timelines, estimates.values(), strict=True):
        end = np.inf if result.estimate is None else landmark + result.estimate
        steps = slice(steps_to_landmark(timeline.times, landmark), steps_to(timeline.times, end))
        hazard = (timeline.failures / timeline.at_risk * (timeline.failures >= _TIED))[steps]
        if result.at_risk and (1 - quantile) * (hazard @ hazard) >= np.sqrt(quantile * (1 - quantile) / result.at_risk):
            return [caution("coarse-times", at="model")]
    return []


def follow_up_cautions(sample: Sample, time: float) -> list[Caution]:
    """Where the comparison time, the landmark plus the pooled quantile, lies beyond follow-up."""
    limit = time * (1 - ROUND_OFF)
    short = [level for level, own in zip(sample.levels, sample.timelines, strict=True) if own.horizon < limit]
    return [caution("beyond-follow-up", groups=short)] if short else []


def centre_cautions(sample: Sample, inference: str, landmark: float, *, tested: bool = True) -> list[Caution]:
    """Where the number or the sizes of the centres at risk undermine the inference in use."""
    cluster = sample.cluster
    rows = {code: sample.at_risk(code, landmark) for code in range(len(sample.levels))}
    rows = {code: own for code, own in rows.items() if own.any()}
    if cluster is None or np.ptp(cluster) == 0 or not rows:
        return []
    if inference == "independent":
        return [caution("centres-ignored")]
    effective = {code: effective_centres(cluster, own) for code, own in rows.items()}
    everyone = np.any(list(rows.values()), axis=0)
    if inference == "published" and (overall := effective_centres(cluster, everyone)) < _MANY_CENTRES:
        found = [caution("few-centres", centres=len(np.unique(cluster[everyone])), effective=overall)]
    else:
        found = few_centres(min(effective.values()), grouped=len(sample.levels) > 1)
    # The test takes a centre with nobody at risk to contradict any difference, which bounds its statistic.
    if tested and any(
        count < min(_ENOUGH_FOR_POWER, effective_centres(cluster, sample.members[code]) / 2)
        or (count < _ENOUGH_FOR_POWER and _present(cluster, rows[code]) < _present(cluster, sample.members[code]) / 2)
        for code, count in effective.items()
    ):
        found.append(caution("little-power"))
    return found


def few_centres(effective: float, *, grouped: bool = False) -> list[Caution]:
    return [caution("few-centres", effective=effective, grouped=grouped)] if effective < _FEW_CENTRES else []


def power_cautions(test: Test) -> list[Caution]:
    """The small-sample test of several groups at once rejects too seldom when it has few degrees of freedom."""
    if test.df is None or test.df < 2 or test.df_denominator is None:
        return []
    return [caution("conservative-test")] if test.df_denominator < (_FEW_CENTRES - 1) * test.df else []


def at_risk_cautions(sample: Sample, landmark: float) -> list[Caution]:
    counts = (timeline.at_risk_after(landmark) for timeline in sample.timelines)
    return few_at_risk(dict(zip(sample.levels, counts, strict=True)))


def few_at_risk(counts: Mapping[Hashable, int]) -> list[Caution]:
    """From each group's number at risk."""
    few = {level: count for level, count in counts.items() if 0 < count < _FEW_AT_RISK}
    return [caution("few-at-risk", counts=list(few.values()), groups=list(few) * (len(counts) > 1))] if few else []


def is_coarse(tied: float, at_risk: int, quantile: float) -> bool:
    """A jump of half a standard error raises the rate of false positives from 5% to 8% at the most."""
    return bool(tied >= max(_TIED, np.sqrt(at_risk * quantile * (1 - quantile)) / 2))


def coarse_time_cautions(sample: Sample, landmark: float, time: float, quantile: float) -> list[Caution]:
    """The tests take each curve to pass through the quantile at `time`, but with many tied times it jumps over it."""
    for timeline in (sample.timeline, *sample.timelines):
        events = timeline.events[: steps_to(timeline.times, landmark + time)]
        if events.any() and is_coarse(events[events > 0][-1], timeline.at_risk_after(landmark), quantile):
            return [caution("coarse-times", at="pooled" if len(sample.levels) > 1 else "reference")]
    return []


def disagreements(
    estimates: Mapping[Hashable, Estimate], test: Test, confidence: float, reference_value: float | None
) -> list[Caution]:
    """Where the interval of one group, or those of two, fall on another side than their test."""
    limited = [each for each in estimates.values() if each.lower is not None or each.upper is not None]
    if test.p_value is None or len(limited) < len(estimates) or len(estimates) > 2:
        return []
    ends = [(each.lower or 0.0, np.inf if each.upper is None else each.upper) for each in limited]
    ends += [(reference_value, reference_value)] if reference_value is not None else []
    apart = max(lower for lower, _ in ends) > min(upper for _, upper in ends) * (1 + 1e3 * ROUND_OFF)
    rejects, how = test.p_value < 1 - confidence, None
    if reference_value is not None and apart != rejects:
        how = "reference outside" if apart else "reference inside"
    elif reference_value is None and apart and not rejects:
        how = "apart"
    elif reference_value is None and rejects and limited[0].estimate == limited[1].estimate is not None:
        how = "equal"
    return [caution("interval-and-test-disagree", how=how, groups=list(estimates))] if how else []


def other_link(link: str) -> str:
    return "logit" if link == "identity" else "identity"


def _present(cluster: Ints, rows: Bools) -> int:
    return int(np.count_nonzero(np.bincount(cluster[rows])))


def _settles(term: Covariate, variable: Covariate) -> bool:
    """Whether the model's terms for one covariate tell the levels of another apart."""
    values, codes = np.unique(term.values, return_inverse=True)
    cells = len(np.unique(codes * (int(variable.values.max()) + 1) + variable.values))
    return np.ptp(variable.values) == 0 or (cells == len(values) and (term.levels is not None or cells <= 2))


def _far_from_everyone(sample: Sample) -> bool:
    """Hidden extrapolation: the profile's Mahalanobis distance is beyond that of every patient."""
    matrix = sample.design.matrix
    spread = matrix.std(axis=0)
    if not matrix.shape[1] or not spread.all():
        return False
    centre = matrix.mean(axis=0) / spread
    scaled = matrix / spread - centre
    precision = np.linalg.pinv(scaled.T @ scaled, hermitian=True)
    return bool(centre @ precision @ centre > np.einsum("ip,ip->i", scaled @ precision, scaled).max() * (1 + 1e-6))
