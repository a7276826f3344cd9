"""The regression at one landmark, put together: coefficients, tests, fitted quantiles and what a reader should know."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import OK, Caution, Reason, caution
from qrlife.stats.arrays import Floats
from qrlife.stats.curves.curve import Estimate, open_ends
from qrlife.stats.design import Covariate, Design, Term
from qrlife.stats.linear import Linear, Test
from qrlife.stats.patients import Patients
from qrlife.stats.regression.coefficients import INTERCEPT, Regression, blanks
from qrlife.stats.regression.inference import EventFit
from qrlife.stats.regression.model import EventModel

Profiles = Mapping[str, Mapping[str, Any]]

_EVENTS_A_TERM = 5
_FEW_DF = 6
# A standard error of the log time beyond this, for one level or standard deviation, would give limits in the hundreds.
_USELESS = 2.5


def regress(
    patients: Patients, landmark: float, quantiles: Sequence[float], confidence: float, profiles: Profiles
) -> list[Regression]:
    """One for each quantile. `patients` are those at risk."""
    design, results = Design.of(patients.covariates, len(patients)), []
    model = None
    for quantile in quantiles:
        try:
            model = model or EventModel(patients, design, landmark)
            results.append(_fitted(EventFit(model, quantile), design, quantile, confidence, profiles))
        except NotEstimable as error:
            reason, largest = error.reason, None
            if model and reason.code in ("not-reached-in", "fitted-beyond-follow-up"):
                largest = model.largest_below(quantile)
                code = f"quantile-too-high{'-in' * bool(reason.fields)}{'' if largest else '-for-any'}"
                reason = Reason(code, **reason.fields, **({"largest": largest} if largest else {}))
            none = Estimate(estimator="regression", at_risk=len(patients), status=reason, limits=reason)
            result = Regression.withheld(design, patients.covariates, len(patients), reason)
            results.append(replace(result, largest_quantile=largest, profiles=dict.fromkeys(profiles, none)))
    return results


def _fitted(fit: EventFit, design: Design, quantile: float, confidence: float, profiles: Profiles) -> Regression:
    model, unit = fit.model, np.eye(len(design.terms))
    rows = np.array([model.row(np.zeros(len(unit))), *(model.row(each, 0.0) for each in unit)])
    steps = [
        0.0,
        *(
            1.0 if term.level is not None else own.std()
            for term, own in zip(design.terms, design.matrix.T, strict=True)
        ),
    ]
    coefficients = {}
    for (name, blank), row, step in zip(blanks(design).items(), rows, steps, strict=True):
        # Rounding makes the ratio of two tied times exactly 1.
        estimate = float(row @ fit.solution) * (abs(row @ fit.solution) > 1e-9 * np.linalg.norm(row))
        try:
            linear = _usable(fit.linear(row[None]), step)
            test = Test() if name == INTERCEPT else linear.test()
            coefficients[name] = blank.fitted(estimate + 0.0, *linear.interval(confidence), OK, test)
        except NotEstimable as error:
            coefficients[name] = blank.fitted(estimate + 0.0, None, None, error.reason, Test())
    factor_tests, terms = {}, list(coefficients.values())[1:]
    for covariate in model.patients.covariates:
        columns = design.columns_of(covariate.name)
        try:
            if lacking := [terms[column].limits for column in columns if terms[column].p_value is None]:
                raise NotEstimable(lacking[0])
            if not columns:
                raise NotEstimable("no-terms")
            factor_tests[covariate.name] = fit.linear(rows[1:][columns]).test()
        except NotEstimable as error:
            factor_tests[covariate.name] = Test(status=error.reason)
    few_centres = model.patients.cluster is not None and any(
        (each.df_denominator or np.inf) < _FEW_DF for each in terms
    )
    return Regression(
        coefficients=coefficients,
        factor_tests=factor_tests,
        at_risk=len(model.x),
        warnings=(*_cautions(fit, quantile), *[caution("regression-few-centres")] * few_centres),
        profiles={name: _at_profile(fit, design, profile, confidence) for name, profile in profiles.items()},
    )


def _usable(linear: Linear, step: float) -> Linear:
    if linear.standard_errors[0] * step > _USELESS:
        raise NotEstimable("too-few-events")
    return linear


def _at_profile(fit: EventFit, design: Design, profile: Mapping[str, Any], confidence: float) -> Estimate:
    """Neither the estimate nor a limit is given beyond follow-up, where it would rest on the model alone."""
    model, result = fit.model, Estimate(estimator="regression", at_risk=len(fit.model.x))
    try:
        row = model.row(_values(model.patients.covariates, design, profile))
    except NotEstimable as error:
        return replace(result, status=error.reason, limits=error.reason)
    end = np.log(model.follow_up.max()) + 1e-6

    def time(value: float) -> float | None:
        return float(np.exp(value)) if value <= end else None

    estimate = time(float(row @ fit.solution))
    result = replace(result, estimate=estimate, status=Reason("not-reached") if estimate is None else OK)
    try:
        lower, upper = map(time, _usable(fit.linear(row[None]), 1.0).interval(confidence))
    except NotEstimable as error:
        return replace(result, limits=error.reason)
    return replace(result, lower=lower, upper=upper, limits=open_ends(lower, upper))


def _values(covariates: Sequence[Covariate], design: Design, profile: Mapping[str, Any]) -> Floats:
    """The profile as a row of the design."""
    for each in covariates:
        if each.levels and profile[each.name] not in [each.levels[code] for code in each.present()]:
            raise NotEstimable("level-absent", level=profile[each.name], term=Term(each.name))
    per = {each.name: each.per for each in covariates}
    wanted = ((term, profile[term.variable]) for term in design.terms)
    return np.array(
        [value / per[term.variable] if term.level is None else value == term.level for term, value in wanted],
        dtype=np.float64,
    )


def _cautions(fit: EventFit, quantile: float) -> list[Caution]:
    model, found = fit.model, []
    size, terms = model.x.shape
    if beyond := model.beyond(fit.solution):
        found.append(caution("quantile-beyond-follow-up", beyond=beyond, at_risk=size))
    below = model.events[fit.height < 1e-7]
    if len(below) < _EVENTS_A_TERM * terms:
        found.append(caution("few-events-by-quantile", events=len(below), terms=terms))
    elif thin := [
        Term(each.name, each.levels[code])
        for each in model.patients.covariates
        if each.levels
        for code in each.present()
        if np.count_nonzero(each.codes[below] == code) < _EVENTS_A_TERM
    ]:
        found.append(caution("few-events-at-level", levels=thin, fewer=_EVENTS_A_TERM))
    # As for a test of quantiles: the events that share a fitted time move the equation by half a standard error.
    recorded = np.unique(model.y)
    reached = recorded[np.minimum(np.searchsorted(recorded, model.y - fit.height - 1e-7), len(recorded) - 1)]
    if terms > 1 and np.count_nonzero(reached == model.y) - terms >= max(
        5, np.sqrt(size * quantile * (1 - quantile)) / 2
    ):
        found.append(caution("coarse-times", at="fitted"))
    return found
