"""Each group's residual quantiles and curves: its own and, with covariates, those at the profile."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.methods import checks
from qrlife.methods.estimators import Estimators, Landmark
from qrlife.methods.figure_data import curve_rows, risk_rows, ticks
from qrlife.methods.group_settings import GroupAnalysis
from qrlife.methods.horizons import add_horizons
from qrlife.methods.tabulation import StudyOptions, Tabulation
from qrlife.stats.arrays import Floats
from qrlife.stats.curves.by_group import GroupCurves
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.hazards.proportionality import proportionality
from qrlife.stats.patients import Patients
from qrlife.tables import Row

# For each (landmark, quantile), each group's estimate.
ByCell = dict[tuple[float, float], dict[Hashable, Estimate]]


@dataclass(frozen=True)
class _Drawn:
    """A curve to draw. `keys` go into each of its rows."""

    keys: Row
    times: Floats
    values: Floats
    band: tuple[Floats, Floats] | None


def estimate_groups(
    found: Tabulation,
    patients: Patients,
    settings: GroupAnalysis,
    options: StudyOptions,
    then: Callable[[Landmark], None] = lambda _: None,
) -> ByCell:
    """Returns the leading quantiles. `then` is called at each landmark, while its curves are at hand."""
    estimators = Estimators(patients, settings, competing=bool(options.causes))
    estimates: dict[str, ByCell] = {}
    drawn: list[_Drawn] = []
    for landmark in map(estimators.at, settings.landmarks):
        for fit in landmark.for_quantiles[-1:] if options.brief else landmark.for_quantiles:
            own = estimates.setdefault(fit.estimator, {})
            for quantile in settings.quantiles:
                own[landmark.time, quantile] = {
                    level: fit.quantile(code, landmark.time, quantile, options.confidence)
                    for code, level in enumerate(patients.levels)
                }
            drawn += _curves(fit, "residual", landmark.time, options)
        if settings.horizons:
            add_horizons(found, landmark, settings.horizons, options)
        then(landmark)
    for cell, own in product(product(settings.landmarks, settings.quantiles), estimates.values()):
        for level, estimate in own[cell].items():
            found.add("estimates", {"group": level, "landmark": cell[0], "quantile": cell[1]}, estimate)
    *_, leading = estimates.values()
    if patients.covariates and len(patients):
        _check_models(found, estimators.at_profile, leading, settings)
    for time in settings.landmarks:
        counts = (timeline.at_risk_after(time) for timeline in patients.timelines)
        found.warn(checks.few_at_risk(dict(zip(patients.levels, counts, strict=True))), landmark=time)
    drawn += _curves(estimators.own, "incidence", 0, options)
    if options.causes:
        any_cause = GroupCurves(patients.with_event(2, np.inf), settings.inference, adjusted=False, competing=True)
        drawn += _curves(any_cause, "competing", 0, options)
    _add_figure_data(found, patients, drawn, list(estimates.values()), settings.horizons, options.time_unit)
    return leading


def _check_models(found: Tabulation, fit: GroupCurves, estimates: ByCell, settings: GroupAnalysis) -> None:
    found.warn(checks.profile_cautions(fit.patients.of_groups()) + checks.strata_cautions(fit.patients))
    models = {} if isinstance(fit.models, Reason) else dict(zip(("cox", "fine-gray"), fit.models, strict=True))
    tests = (
        ({"model": name, "variable": variable}, test)
        for name, model in models.items()
        for variable, test in (proportionality(model).items() if model else ())
    )
    checks.check_variables(found, "proportional_hazards", tests, "non-proportional-hazards")
    for (landmark, quantile), own in estimates.items():
        ends = [np.inf if each.estimate is None else each.estimate for each in own.values()]
        cautions = checks.tied_model_cautions(fit.patients, landmark, ends, quantile)
        found.warn(cautions, landmark=landmark, quantile=quantile)
    for landmark, horizon in product(settings.landmarks, settings.horizons):
        cautions = checks.tied_model_cautions(fit.patients, landmark, [horizon] * len(fit.patients.levels))
        found.warn(cautions, landmark=landmark, horizon=horizon)


def _curves(fit: GroupCurves, name: str, landmark: float, options: StudyOptions) -> Iterator[_Drawn]:
    """None for a group that has no curve; its estimates then give the reason."""
    for code, level in enumerate(() if options.brief else fit.patients.levels):
        with suppress(NotEstimable):
            curve = fit.curve(code, landmark)
            band = None if curve.no_limits else tuple(np.clip(curve.edges(curve.values, options.confidence), 0, 1))
            keys = {"curve": name, "landmark": landmark, "estimator": fit.estimator, "group": level}
            yield _Drawn(keys, curve.times, curve.values, band)


def _add_figure_data(
    found: Tabulation,
    patients: Patients,
    drawn: list[_Drawn],
    estimates: list[ByCell],
    horizons: Sequence[float],
    unit: str,
) -> None:
    figures: dict[tuple[str, float], list[_Drawn]] = {}
    for curve in drawn:
        figures.setdefault((curve.keys["curve"], curve.keys["landmark"]), []).append(curve)
    for (name, landmark), curves in figures.items():
        end = max(float(curve.times[-1]) for curve in curves)
        here = [
            each
            for own in estimates
            for cell in own
            if cell[0] == landmark
            for each in own[cell].values()
            if each.at_risk
        ]
        if name == "residual" and all(each.estimate for each in here):
            # Where all quantiles are reached early, the rest of follow-up would squeeze them into a corner.
            wanted = [max(1.5 * (each.estimate or 0), each.upper or 0) for each in here]
            end = min(end, max([*wanted, *horizons]))
        times = ticks(end, unit)
        for curve in curves:
            found.extend("curves", curve_rows(curve.keys, curve.times, curve.values, curve.band, times[-1]))
        for level, timeline in zip(patients.levels, patients.timelines, strict=True):
            if len(timeline) and name != "competing":
                keys = {"curve": name, "landmark": landmark, "group": level}
                found.extend("risk_tables", risk_rows(keys, timeline, landmark, times))
