"""What a report takes from the hazard models: hazard ratios, and the test of what censoring depends on."""

from dataclasses import dataclass, replace

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import OK, Reason
from qrlife.stats.arrays import Bools, Floats, Ints, ratio, renumber
from qrlife.stats.design import Covariate, Design, Term
from qrlife.stats.hazards.hazard_model import HazardModel, null_model
from qrlife.stats.inference.centres import Centres
from qrlife.stats.inference.fit import Fit, Test
from qrlife.stats.timeline import Timeline

# With fewer degrees of freedom than this, a centre-robust test would miss nearly any dependence.
_ENOUGH_DF = 4
# With fewer events than this in a group, a robust variance is often far too small.
FEW_EVENTS = 10


@dataclass(frozen=True, kw_only=True)
class HazardRatio:
    """`standard_error` is that of the log ratio: the plain sandwich or, within centres, the model's own.

    The limits and the p-value follow the inference.
    """

    term: Term
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    standard_error: float | None = None
    p_value: float | None = None
    status: str = OK


def hazard_ratios(
    model: HazardModel, cluster: Ints | None, inference: str, confidence: float, events: Bools | None = None
) -> list[HazardRatio]:
    """Given who had `events`, a term with few of them gets no less than its model-based variance."""
    ratios = []
    for column, term in enumerate(model.design.terms):
        coefficient, influence = model.coefficients[column], model.influence[:, column]
        result = HazardRatio(term=term, estimate=_exp(coefficient))
        # A level's ratio is only as well known as the smaller side of its comparison.
        values = model.design.matrix[:, column]
        try:
            centres, sides = Centres.of(cluster, len(values), inference), [np.ones(len(values), dtype=bool)]
            if term.level is not None:
                sides = [values == values.max(), _reference_rows(model.design, term)]
                centres = min((Centres.of(cluster, len(values), inference, rows) for rows in sides), key=lambda c: c.df)
            totals = centres.totals(influence)
            linear = centres.fit(coefficient, totals)
            if events is not None and min(np.count_nonzero(events[rows]) for rows in sides) < FEW_EVENTS:
                linear = replace(linear, covariance=np.maximum(linear.covariance, model.covariance[column, column]))
            lower, upper = map(_exp, linear.interval(confidence))
            result = replace(result, lower=lower, upper=upper, p_value=linear.test().p_value)
            ratios.append(replace(result, standard_error=float(np.linalg.norm(totals))))
        except NotEstimable as error:
            ratios.append(replace(result, status=Reason("at-level", reason=error.reason.code)))
    return ratios


def model_based_ratios(model: HazardModel, confidence: float) -> list[HazardRatio]:
    """From the inverse of the information. In a model with many small strata, a sandwich over patients is too small."""
    ratios = []
    for column, term in enumerate(model.design.terms):
        linear = Fit(model.coefficients, model.covariance).contrast(np.eye(len(model.coefficients))[[column]])
        lower, upper = map(_exp, linear.interval(confidence))
        ratios.append(
            HazardRatio(
                term=term,
                estimate=_exp(model.coefficients[column]),
                lower=lower,
                upper=upper,
                standard_error=float(linear.standard_errors[0]),
                p_value=linear.test().p_value,
            )
        )
    return ratios


def ties_matter(model: HazardModel) -> bool:
    """Whether Breslow's method is likely to have moved a ratio by 1% and by a quarter of its standard error.

    With d events among n at risk, it shrinks a coefficient by about (d - 1) / (2 n), averaged over the events.
    """
    shrinkage, all_events = 0.0, 0.0
    for stratum in model.strata:
        events, at_risk = stratum.sets.timeline.events, stratum.sets.total(np.ones(len(stratum.risk)))
        shrinkage += float(events @ ratio(events - 1, 2 * at_risk))
        all_events += float(events.sum())
    bias = np.abs(model.coefficients) * shrinkage / all_events
    # A number's ratio is judged over two standard deviations, which is the gap between two levels of equal size.
    spread = [
        1.0 if term.level is not None else 2 * values.std()
        for term, values in zip(model.design.terms, model.design.matrix.T, strict=True)
    ]
    return bool(np.any((bias * spread >= 0.01) & (bias >= np.sqrt(np.diag(model.covariance)) / 4)))


def censoring_test(timeline: Timeline, covariate: Covariate, cluster: Ints | None, strata: Ints | None = None) -> Test:
    """The score test of a Cox model of censoring on one variable, within `strata`.

    A score test needs no fitted coefficient, so it also works when one level has no censoring at all.
    """
    try:
        if not (timeline.status == 0).any():
            raise NotEstimable("nobody-censored")
        design = Design.of([covariate], len(timeline))
        if not design.terms:
            raise NotEstimable("one-level", term=Term(covariate.name))
        within = None if strata is None else renumber(strata)
        try:
            model = null_model(timeline.with_events(timeline.status == 0), design, within)
        except NotEstimable as error:
            raise error if within is None else NotEstimable("within-strata") from None
        score: Floats = np.sum([stratum.score for stratum in model.strata], axis=0)
        if cluster is not None and cluster.min() < cluster.max():
            centres = Centres.of(cluster, len(timeline))
            if centres.df >= _ENOUGH_DF + len(score):
                # Centring keeps a real dependence out of the variance that it is judged against.
                shares = model.score_residuals() - score / len(timeline)
                return centres.fit(score, centres.totals(shares)).test()
        return Fit(model.covariance @ score, model.covariance).test()
    except NotEstimable as error:
        return Test(status=error.reason)


def _reference_rows(design: Design, term: Term) -> Bools:
    columns = design.matrix[:, design.columns_of(term.variable)]
    return np.asarray((columns == columns.min(axis=0)).all(axis=1))


def _exp(value: float) -> float:
    return float(np.exp(np.clip(value, -700, 700)))
