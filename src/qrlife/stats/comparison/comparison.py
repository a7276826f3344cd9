"""One comparison at one landmark and quantile, put together from its steps."""

from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TypeVar

from qrlife.errors import NotEstimable
from qrlife.messages import Caution, Reason, caution
from qrlife.stats.arrays import Floats
from qrlife.stats.centres import INFERENCES, holm
from qrlife.stats.comparison import cautions
from qrlife.stats.comparison.estimates import GroupEstimates
from qrlife.stats.comparison.outcomes import Outcome, Outcomes
from qrlife.stats.comparison.sample import Method, Sample
from qrlife.stats.comparison.wald import QuantileTest
from qrlife.stats.design import Covariate, Term
from qrlife.stats.hazards.proportionality import proportionality
from qrlife.stats.hazards.summaries import censoring_test
from qrlife.stats.results import Estimate, Test

Key = TypeVar("Key", str, tuple[str, str])


@dataclass(frozen=True, kw_only=True)
class Contrast(Test):
    """A test of equal quantiles. `p_holm` is set for a pair out of three groups or more."""

    pooled_quantile: float | None = None
    p_holm: float | None = None


@dataclass(frozen=True, kw_only=True)
class Comparison(Contrast):
    """The test of all groups, with each group's estimate, each pair's test and any warnings."""

    inference: str
    estimates: Mapping[Hashable, Estimate]
    pairs: Mapping[tuple[Hashable, Hashable], Contrast] = field(default_factory=dict)
    other_link: Test | None = None
    warnings: tuple[Caution, ...] = ()


@dataclass(frozen=True)
class LinkCheck:
    """A link's test of curvature, and the test of the quantiles under that link."""

    link: str
    curvature: Test
    test: Test


def try_outcome(
    outcomes: Outcomes, landmark: float, quantile: float, reference_value: float | None
) -> Outcome | Reason:
    """The pseudo-values, or why there are none."""
    try:
        return outcomes.at(landmark, quantile, reference_value)
    except NotEstimable as error:
        return error.reason


def contrasts(
    test: QuantileTest,
    outcome: Outcome | str,
    landmark: float,
    method: Method,
    inferences: tuple[str, ...] = INFERENCES,
) -> dict[str, Contrast]:
    if isinstance(outcome, str):
        return dict.fromkeys(inferences, Contrast(status=outcome))
    pooled = None if test.one_sample else outcome.residual_time
    tests = test.run(outcome, landmark, method.link, method.correlation, inferences)
    return {inference: Contrast(**asdict(result), pooled_quantile=pooled) for inference, result in tests.items()}


def with_holm(pairs: list[Contrast]) -> list[Contrast]:
    adjusted = holm([pair.p_value for pair in pairs])
    return [replace(pair, p_holm=p_holm) for pair, p_holm in zip(pairs, adjusted, strict=True)]


def link_checks(
    test: QuantileTest, outcome: Outcome, landmark: float, method: Method, risk_score: Floats, result: Test
) -> list[LinkCheck]:
    """The check of the link in use, whose test gave `result`; and if it fits poorly, that of the other link."""
    checks = [LinkCheck(method.link, test.curvature(outcome, method.link, risk_score), result)]
    if cautions.fails(checks[0].curvature):
        link = cautions.other_link(method.link)
        other = test.run(outcome, landmark, link, method.correlation, [method.inference])[method.inference]
        checks.append(LinkCheck(link, test.curvature(outcome, link, risk_score), other))
    return checks


def failed_checks(tests: Mapping[Key, Test]) -> tuple[dict[Key, Contrast], list[Term]]:
    """The checks of several variables with Holm's adjustment over them, and the variables that fail.

    A key is a variable's name, or ends with one.
    """
    checks = dict(zip(tests, with_holm([Contrast(**asdict(test)) for test in tests.values()]), strict=True))
    failed = [key for key, test in checks.items() if test.p_holm is not None and test.p_holm < cautions.CHECK_LEVEL]
    return checks, list(dict.fromkeys(Term(key if isinstance(key, str) else key[-1]) for key in failed))


def censoring_checks(sample: Sample, group_name: str) -> tuple[dict[str, Contrast], list[Caution]]:
    """Test censoring against the group and each covariate, within the strata."""
    groups = [Covariate(group_name, sample.group, sample.levels)] if len(sample.levels) > 1 else []
    checks, failed = failed_checks(
        {
            each.name: censoring_test(sample.timeline, each, sample.cluster, sample.strata)
            for each in (*groups, *sample.covariates)
        }
    )
    return checks, [caution("dependent-censoring", variables=failed, regression=False)] if failed else []


def proportionality_checks(fit: GroupEstimates) -> tuple[dict[tuple[str, str], Contrast], list[Caution]]:
    """Test each covariate in each of the models behind the estimates at the profile."""
    if not fit.adjusted or isinstance(fit.models, str):
        return {}, []
    models = {name: model for name, model in zip(("cox", "fine-gray"), fit.models, strict=True) if model}
    checks, failed = failed_checks(
        {(name, variable): test for name, model in models.items() for variable, test in proportionality(model).items()}
    )
    return checks, [caution("non-proportional-hazards", variables=failed)] if failed else []
