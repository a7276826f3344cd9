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
from qrlife.stats.inference.fit import Fit, Test
from qrlife.stats.patients import Patients
from qrlife.stats.regression.coefficients import INTERCEPT, Regression, empty_coefficients
from qrlife.stats.regression.event_model import EventModel
from qrlife.stats.regression.smoothed_sandwich import EventFit

Profiles = Mapping[str, Mapping[str, Any]]

_TOO_HIGH = {
    "fitted-beyond-follow-up": "quantile-too-high",
    "not-reached-in": "quantile-too-high-in",
    "censoring-differs-at": "censoring-differs",
}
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
            if model and reason.code in _TOO_HIGH:
                largest = model.largest_below(quantile)
                fields = {**reason.fields, **({"largest": largest} if largest else {})}
                reason = Reason(f"{_TOO_HIGH[reason.code]}{'' if largest else '-for-any'}", **fields)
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
    coefficients, cautions = {}, _cautions(fit, quantile)
    for (name, blank), row, step in zip(empty_coefficients(design).items(), rows, steps, strict=True):
        # Rounding makes the ratio of two tied times exactly 1.
        estimate = float(row @ fit.solution) * (abs(row @ fit.solution) > 1e-9 * np.linalg.norm(row))
        try:
            if not estimate and blank.variable and blank.level is None and _is_coarse(fit, quantile):
                raise NotEstimable("on-one-tie")
            linear = _usable(fit.contrast(row[None]), step)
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
            factor_tests[covariate.name] = fit.contrast(rows[1:][columns]).test()
        except NotEstimable as error:
            factor_tests[covariate.name] = Test(status=error.reason)
    if thin := [Term(str(each.variable), each.level) for each in terms if (each.df_denominator or np.inf) < _FEW_DF]:
        cautions.append(caution("few-units", terms=thin, centres=model.patients.cluster is not None))
    if constant := [Term(each.name) for each in model.patients.covariates if not design.columns_of(each.name)]:
        cautions.append(caution("covariate-left-out", variables=constant))
    return Regression(
        coefficients=coefficients,
        factor_tests=factor_tests,
        at_risk=len(model.x),
        warnings=tuple(cautions),
        profiles={name: _at_profile(fit, design, profile, confidence) for name, profile in profiles.items()},
    )


def _usable(linear: Fit, step: float) -> Fit:
    if linear.standard_errors[0] * step > _USELESS:
        raise NotEstimable("too-few-events")
    return linear


def _at_profile(fit: EventFit, design: Design, profile: Mapping[str, Any], confidence: float) -> Estimate:
    """Neither the estimate nor a limit is given beyond the follow-up of any of the profile's levels."""
    model, result = fit.model, Estimate(estimator="regression", at_risk=len(fit.model.x))
    try:
        row = model.row(_values(model.patients.covariates, design, profile))
    except NotEstimable as error:
        return replace(result, status=error.reason, limits=error.reason)
    wanted = {Term(name, value) for name, value in profile.items()}
    followed = [model.remaining[rows].max() for level, rows in model.levels() if level in wanted]
    end = np.log(max(min(followed, default=model.remaining.max()), 1e-300)) + 1e-6

    def time(value: float) -> float | None:
        return float(np.exp(value)) if value <= end else None

    estimate = time(float(row @ fit.solution))
    result = replace(result, estimate=estimate, status=Reason("not-reached") if estimate is None else OK)
    try:
        lower, upper = map(time, _usable(fit.contrast(row[None]), 1.0).interval(confidence))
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
    if beyond := int(np.count_nonzero(model.unseen(fit.solution))):
        found.append(caution("quantile-beyond-follow-up", beyond=beyond, at_risk=size))
    below = model.events[fit.height < 1e-7]
    if len(below) < _EVENTS_A_TERM * terms:
        found.append(caution("few-events-by-quantile", events=len(below), terms=terms))
    elif thin := [level for level, rows in model.levels() if np.count_nonzero(rows[below]) < _EVENTS_A_TERM]:
        found.append(caution("few-events-at-level", levels=thin, fewer=_EVENTS_A_TERM))
    return found + [caution("coarse-times", at="fitted")] * (terms > 1 and _is_coarse(fit, quantile))


def _is_coarse(fit: EventFit, quantile: float) -> bool:
    """Whether the events at the patients' fitted times, or next after them, move the equation by half its error."""
    (size, terms), y = fit.model.x.shape, fit.model.y
    recorded = np.unique(y)
    reached = recorded[np.minimum(np.searchsorted(recorded, y - fit.height - 1e-7), len(recorded) - 1)]
    return bool(np.count_nonzero(reached == y) - terms >= max(5, np.sqrt(size * quantile * (1 - quantile)) / 2))
