"""Each group's residual quantiles and curves: its own and, with covariates, those at the profile."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.methods import checks
from qrlife.methods.figure_data import curve_rows, risk_rows, ticks
from qrlife.methods.tabulation import StudyOptions, Tabulation
from qrlife.stats.arrays import Floats
from qrlife.stats.curves.by_group import GroupCurves
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.hazards.proportionality import proportionality
from qrlife.stats.patients import Patients
from qrlife.study.analysis import Analysis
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
    found: Tabulation, patients: Patients, settings: Analysis, inference: str, options: StudyOptions
) -> ByCell:
    """Returns the leading estimates, which are those at the profile if there is one."""
    cells = list(product(settings.landmarks, settings.quantiles))
    kinds = [False, True][options.brief :] if patients.covariates else [False]
    estimates: list[ByCell] = [{cell: {} for cell in cells} for _ in kinds]
    drawn: list[_Drawn] = []
    for adjusted, own in zip(kinds, estimates, strict=True):
        fit = GroupCurves(patients, inference, adjusted=adjusted, competing=options.competing)
        for (code, level), landmark in product(enumerate(patients.levels), settings.landmarks):
            for quantile in settings.quantiles:
                own[landmark, quantile][level] = fit.quantile(code, landmark, quantile, options.confidence)
            drawn += _curve(fit, code, "residual", landmark, options)
            if not adjusted and landmark == settings.landmarks[-1]:
                drawn += _curve(fit, code, "incidence", 0, options)
    for (landmark, quantile), own in product(cells, estimates):
        for level, estimate in own[landmark, quantile].items():
            found.add("estimates", {"group": level, "landmark": landmark, "quantile": quantile}, estimate)
    if patients.covariates and len(patients):
        _check_models(found, fit, estimates[-1])
    for landmark in settings.landmarks:
        counts = (timeline.at_risk_after(landmark) for timeline in patients.timelines)
        found.warn(checks.few_at_risk(dict(zip(patients.levels, counts, strict=True))), landmark=landmark)
    if options.competing:
        swapped = replace(patients, status=np.where(patients.status == 1, 2, patients.status > 1))
        fit = GroupCurves(swapped, inference, adjusted=False, competing=True)
        drawn += [each for code in range(len(patients.levels)) for each in _curve(fit, code, "competing", 0, options)]
    _add_figure_data(found, patients, drawn, estimates, options.time_unit)
    return estimates[-1]


def _check_models(found: Tabulation, fit: GroupCurves, estimates: ByCell) -> None:
    found.warn(checks.profile_cautions(fit.patients.of_groups()) + checks.strata_cautions(fit.patients))
    models = {} if isinstance(fit.models, Reason) else dict(zip(("cox", "fine-gray"), fit.models, strict=True))
    tests = (
        ({"model": name, "variable": variable}, test)
        for name, model in models.items()
        for variable, test in (proportionality(model).items() if model else ())
    )
    checks.check_variables(found, "proportional_hazards", tests, "non-proportional-hazards")
    for (landmark, quantile), own in estimates.items():
        found.warn(
            checks.tied_model_cautions(fit.patients, landmark, quantile, own), landmark=landmark, quantile=quantile
        )


def _curve(fit: GroupCurves, code: int, name: str, landmark: float, options: StudyOptions) -> list[_Drawn]:
    """Nothing if there is no curve; the estimates then give the reason."""
    if options.brief:
        return []
    with suppress(NotEstimable):
        curve = fit.curve(code, landmark)
        band = None if curve.no_limits else tuple(np.clip(curve.edges(curve.values, options.confidence), 0, 1))
        keys = {"curve": name, "landmark": landmark, "estimator": fit.estimator, "group": fit.patients.levels[code]}
        return [_Drawn(keys, curve.times, curve.values, band)]
    return []


def _add_figure_data(
    found: Tabulation, patients: Patients, drawn: list[_Drawn], estimates: list[ByCell], unit: str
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
            end = min(end, max(max(1.5 * (each.estimate or 0), each.upper or 0) for each in here))
        times = ticks(end, unit)
        for curve in curves:
            found.extend("curves", curve_rows(curve.keys, curve.times, curve.values, curve.band, times[-1]))
        for level, timeline in zip(patients.levels, patients.timelines, strict=True):
            if len(timeline) and name != "competing":
                keys = {"curve": name, "landmark": landmark, "group": level}
                found.extend("risk_tables", risk_rows(keys, timeline, landmark, times))
