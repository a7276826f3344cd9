"""What a reader should know before trusting a comparison."""

from collections.abc import Hashable, Mapping

import numpy as np

from qrlife.stats.arrays import Bools, Ints
from qrlife.stats.centres import Centres
from qrlife.stats.comparison.sample import Sample
from qrlife.stats.pseudo import split
from qrlife.stats.results import Caution, Test
from qrlife.stats.timeline import ROUND_OFF, steps_to

# The level at which the checks of censoring and of the link raise a warning.
CHECK_LEVEL = 0.05

# In degrees of freedom, which is the number of centres less one if they are equal in size.
_FEW_CENTRES = 6
_MANY_CENTRES = 50
_FEW_AT_RISK = 20


def fails(check: Test) -> bool:
    return check.p_value is not None and check.p_value < CHECK_LEVEL


def profile_cautions(sample: Sample, labels: Mapping[str, str]) -> list[Caution]:
    """Where the profile lies outside the data: those of all patients or, failing that, of a group."""
    places = []
    for covariate in sample.covariates:
        wanted = sample.profile[covariate.name]
        value = wanted if covariate.levels is None else covariate.levels.index(wanted)
        outside = []
        for level, rows in zip(sample.levels, sample.members, strict=True):
            values = covariate.values[rows]
            if not (values.min() <= value <= values.max() if covariate.levels is None else (values == value).any()):
                outside.append(str(level))
        if outside:
            where = "the data" if len(outside) == len(sample.levels) else f"the data of {', '.join(outside)}"
            shown = f"{wanted:g}" if covariate.levels is None else wanted
            places.append(f"{labels.get(covariate.name, covariate.name)} {shown} lies outside {where}")
    if not places and sample.covariates and _far_from_everyone(sample):
        places.append("its combination of values is further from the average patient than any patient is")
    message = "The profile is an extrapolation: {}. The adjusted results there rest on the model alone."
    return [Caution(code="profile-outside-data", message=message.format("; ".join(places)))] if places else []


def follow_up_cautions(sample: Sample, time: float) -> list[Caution]:
    """Where the comparison time, the landmark plus the pooled quantile, lies beyond follow-up."""
    cautions = []
    limit = time * (1 - ROUND_OFF)
    short = [str(level) for level, own in zip(sample.levels, sample.timelines, strict=True) if own.horizon < limit]
    if short:
        message = (
            f"The comparison time lies beyond the follow-up of {', '.join(short)}. "
            "The test fills that gap from the other patients, and may be biased."
        )
        cautions.append(Caution(code="beyond-follow-up", message=message))
    if sample.strata is not None and any(part.horizon < limit for _, part in split(sample.timeline, sample.strata)):
        message = (
            "The comparison time lies beyond the follow-up of a censoring stratum. "
            "The test takes that stratum to have no further events, and may be biased."
        )
        cautions.append(Caution(code="beyond-stratum-follow-up", message=message))
    return cautions


def centre_cautions(sample: Sample, inference: str) -> list[Caution]:
    """Where the number or the sizes of the centres undermine the inference in use."""
    if sample.cluster is None or np.ptp(sample.cluster) == 0:
        return []
    centres, df = int(sample.cluster.max()) + 1, Centres.of(sample.cluster, len(sample)).df
    if inference == "independent":
        message = (
            "This analysis treats patients as independent. "
            "If outcomes differ between centres, its intervals and p-values can be wrong in either direction."
        )
        return [Caution(code="centres-ignored", message=message)]
    if inference == "published" and df < _MANY_CENTRES:
        message = (
            f"The published inference needs many centres of similar size. With these {centres} "
            "its p-values tend to be too small and its intervals too narrow."
        )
        return [Caution(code="few-centres", message=message)]
    weakest = min(_group_df(sample.cluster, rows) for rows in sample.members)
    return few_centres(weakest, "The patients" if len(sample.levels) == 1 else "At least one group’s patients")


def few_centres(df: float, whose: str = "The patients") -> list[Caution]:
    message = (
        f"Few centres carry this analysis. {whose} amount to only {df + 1:.1f} centres of equal size, "
        "so intervals may cover less often than stated, and tests have little power to find a real difference."
    )
    return [Caution(code="few-centres", message=message)] if df < _FEW_CENTRES else []


def power_cautions(test: Test) -> list[Caution]:
    """The small-sample test of several groups at once rejects too seldom when it has few degrees of freedom."""
    if test.df is None or test.df < 2 or test.df_denominator is None or test.df_denominator >= _FEW_CENTRES * test.df:
        return []
    message = "The centres are few for this many groups, so the test of all groups errs towards large p-values."
    return [Caution(code="conservative-test", message=message)]


def at_risk_cautions(sample: Sample, landmark: float) -> list[Caution]:
    counts = (timeline.at_risk_after(landmark) for timeline in sample.timelines)
    return few_at_risk(dict(zip(sample.levels, counts, strict=True)))


def few_at_risk(counts: Mapping[Hashable, int]) -> list[Caution]:
    """From each group's number at risk."""
    named = len(counts) > 1
    few = [f"{count}{f' in {level}' * named}" for level, count in counts.items() if 0 < count < _FEW_AT_RISK]
    message = f"Few patients are at risk at this landmark ({', '.join(few)}), so its results are fragile."
    return [Caution(code="few-at-risk", message=message)] if few else []


def coarse_time_cautions(sample: Sample, landmark: float, reference_value: float, quantile: float) -> list[Caution]:
    """The one-sample test takes the curve to pass through the quantile, but with many tied times it jumps over it."""
    steps = steps_to(sample.timeline.times, landmark + reference_value)
    tied = sample.timeline.events[steps - 1] if steps else 0
    # A jump of half a standard error raises the rate of false positives from 5% to 8% at the most.
    if tied < max(5, np.sqrt(sample.timeline.at_risk_after(landmark) * quantile * (1 - quantile)) / 2):
        return []
    message = (
        "Many events share one recorded time near the reference value, so the test can reject although the quantile "
        "equals that value. Check whether the confidence interval contains it."
    )
    return [Caution(code="coarse-times", message=message)]


def link_caution(link: str) -> Caution:
    message = (
        f"The {link} link fits these covariates poorly, which can bias the test. "
        f"Read it beside the result with the {other_link(link)} link."
    )
    return Caution(code="link-fit", message=message)


def censoring_caution(variables: list[str]) -> Caution:
    message = (
        f"Censoring depends on {' and '.join(variables)}, and the tests assume that it does not. "
        "Computing the pseudo-values within levels of that variable (censoring_strata) removes the resulting bias."
    )
    return Caution(code="dependent-censoring", message=message)


def other_link(link: str) -> str:
    return "logit" if link == "identity" else "identity"


def _group_df(cluster: Ints, rows: Bools) -> float:
    return Centres.of(cluster, len(rows), informative=rows).df if np.ptp(cluster[rows]) else 0.0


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
