"""The regression at one landmark and quantile, put together: coefficients, their limits and the tests."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace

from qrlife.errors import NotEstimable
from qrlife.stats.design import Covariate, Design
from qrlife.stats.limits import open_ends
from qrlife.stats.results import OK, Caution, Test
from qrlife.stats.semicompeting.inference import Inference
from qrlife.stats.semicompeting.model import QuantileModel
from qrlife.stats.semicompeting.results import Coefficient, Regression
from qrlife.stats.semicompeting.sample import SemicompetingSample

INTERCEPT = "intercept"
_DEATHS_PER_TERM = 5
# Below this, a covariate that varies between centres is tested too liberally (docs/validation.md).
_MODERATE_DF = 20

FEW_CENTRES_FOR_A_TERM = Caution(
    code="regression-few-centres",
    message="Few centres inform a term of the regression, so a p-value just under 0.05 may be too small.",
)


def regress(
    sample: SemicompetingSample,
    covariates: Sequence[Covariate],
    event_free_to: float,
    landmark: float,
    quantile: float,
    confidence: float | None = 0.95,
) -> Regression:
    """With no `confidence` there are tests but no limits, which are most of the work."""
    design = Design.of(covariates, len(sample))
    names = [INTERCEPT, *(f"{term} (covariate)" if str(term) == INTERCEPT else str(term) for term in design.terms)]
    blanks = [Coefficient(), *(Coefficient(**asdict(term)) for term in design.terms)]
    try:
        model = QuantileModel(sample, covariates, design, event_free_to, landmark, quantile)
    except NotEstimable as reason:
        status = str(reason)
        return Regression(
            coefficients={
                name: replace(blank, status=status, limits=status) for name, blank in zip(names, blanks, strict=True)
            },
            factor_tests={covariate.name: Test(status=status) for covariate in covariates},
            at_risk=int(sample.at_risk(event_free_to, landmark).sum()),
            status=status,
        )
    inference = Inference(model)
    estimates = (model.to_coefficients @ model.sharp_root).tolist()
    tests = [Test(), *(_test(inference, [term]) for term in range(1, len(names)))]
    coefficients = {}
    for term, (name, blank, estimate, test) in enumerate(zip(names, blanks, estimates, tests, strict=True)):
        lower, upper, limits = _limits(inference, term, estimate, confidence)
        coefficients[name] = replace(
            blank,
            **asdict(replace(test, status=OK)),
            estimate=estimate,
            lower=lower,
            upper=upper,
            ratio=_ratio(estimate),
            ratio_lower=_ratio(lower),
            ratio_upper=_ratio(upper),
            limits=limits if test.status == OK else test.status,
        )
    factor_tests = {}
    for covariate in covariates:
        terms = [column + 1 for column in design.columns_of(covariate.name)]
        factor_tests[covariate.name] = tests[terms[0]] if len(terms) == 1 else _test(inference, terms)
    warnings = _cautions(model)
    if sample.cluster is not None and any((test.df_denominator or math.inf) < _MODERATE_DF for test in tests):
        warnings += (FEW_CENTRES_FOR_A_TERM,)
    return Regression(coefficients=coefficients, factor_tests=factor_tests, at_risk=model.size, warnings=warnings)


def _test(inference: Inference, terms: list[int]) -> Test:
    try:
        return inference.test(terms) if terms else Test(status="it has only one level")
    except NotEstimable as reason:
        return Test(status=str(reason))


def _limits(
    inference: Inference, term: int, estimate: float, confidence: float | None
) -> tuple[float | None, float | None, str]:
    """The limits come from the smoothed equation, so on coarse times they may have to stretch to the estimate."""
    if confidence is None:
        return None, None, "not asked for"
    try:
        lower, upper = inference.limits(term, confidence)
    except NotEstimable as reason:
        return None, None, str(reason)
    return (
        None if lower is None else min(lower, estimate),
        None if upper is None else max(upper, estimate),
        open_ends(lower, upper),
    )


def _ratio(coefficient: float | None) -> float | None:
    """None where it would overflow, as it can for a covariate in tiny units."""
    return None if coefficient is None or coefficient > 700 else math.exp(coefficient)


def _cautions(model: QuantileModel) -> tuple[Caution, ...]:
    cautions = []
    if beyond := model.beyond_follow_up(model.root):
        message = (
            f"The regression puts the quantile beyond follow-up for {beyond} of the {model.size} patients at risk. "
            "That tends to shrink the estimated effects."
        )
        cautions.append(Caution(code="fitted-beyond-follow-up", message=message))
    deaths, terms = int(model.status.sum()), len(model.root)
    if deaths < _DEATHS_PER_TERM * terms:
        message = f"The regression has only {deaths} events for its {terms} coefficients, so its results are fragile."
        cautions.append(Caution(code="few-events", message=message))
    return tuple(cautions)
