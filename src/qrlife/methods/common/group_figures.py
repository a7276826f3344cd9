"""The points behind the figures of the groups' curves: from each landmark, and over the whole of follow-up."""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from itertools import product
from typing import Protocol

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.methods.common.figure_data import FigureData, curve_rows, risk_rows, tail_start, ticks
from qrlife.methods.common.group_estimates import GroupResults
from qrlife.methods.common.landmark_curves import CohortCurves, LandmarkCurves
from qrlife.methods.common.study_options import StudyOptions
from qrlife.stats.curves.curve import Estimate
from qrlife.stats.curves.pooled_curve import PooledCurve
from qrlife.stats.curves.residual_curve import ResidualCurve
from qrlife.stats.design import EventByLandmark
from qrlife.stats.patients import Patients


class Drawn(Protocol):
    """The groups' curves by one estimator, from one data set or pooled over several."""

    estimator: str
    patients: Patients

    def curve(self, code: int, landmark: float) -> ResidualCurve | PooledCurve: ...


def landmark_figure(curves: LandmarkCurves, estimates: GroupResults, options: StudyOptions) -> FigureData:
    by_group = [by_group for by_estimator in estimates.quantiles.values() for by_group in by_estimator]
    figure = residual_figure(curves.for_quantiles, curves.time, by_group, curves.settings.horizons, options)
    if weighted := curves.weighted:
        # Whether a weighted estimate is fragile depends on the patients whom the weights keep.
        for group, members in zip(weighted.patients.levels, weighted.patients.members, strict=True):
            since = tail_start(weighted.patients.time[members], curves.time)
            figure.tails.append(
                {"landmark": curves.time, "group": group, "estimator": weighted.estimator, "time": since}
            )
    return figure


def cohort_figures(cohort: CohortCurves, options: StudyOptions) -> list[FigureData]:
    """The curves from time 0. There are none if the landmark decides the group, or `free_of` the patients."""
    patients = cohort.patients
    if isinstance(patients.group, EventByLandmark) or cohort.settings.free_of:
        return []
    unadjusted = cohort.whole[0]
    if cohort.settings.restart:
        known_from_the_start = tuple(stratum for stratum in patients.strata if not isinstance(stratum, EventByLandmark))
        unadjusted = cohort.fitted_to(patients.with_columns(strata=known_from_the_start))[0]
    figures = [_figure([unadjusted], "incidence", 0, options)]
    if options.causes:
        figures.append(FigureData(curves=_figure([unadjusted.with_event(2, np.inf)], "competing", 0, options).curves))
    return figures


def residual_figure(
    fits: Sequence[Drawn],
    landmark: float,
    estimates: Iterable[dict[Hashable, Estimate]],
    horizons: tuple[float, ...],
    options: StudyOptions,
) -> FigureData:
    """The curves from a landmark, drawn far enough to show these estimates of quantiles and these horizons."""
    return _figure(fits, "residual", landmark, options, _far_enough(estimates, horizons))


def _far_enough(estimates: Iterable[dict[Hashable, Estimate]], horizons: tuple[float, ...]) -> float:
    """Where all quantiles are reached early, the rest of follow-up would squeeze them into a corner."""
    quantiles = [quantile for by_group in estimates for quantile in by_group.values() if quantile.at_risk]
    if not all(quantile.estimate for quantile in quantiles):
        return np.inf
    ends = [max(1.5 * (quantile.estimate or 0), quantile.upper or 0) for quantile in quantiles]
    return max([*horizons, *ends], default=np.inf)


def _figure(
    fits: Sequence[Drawn], name: str, landmark: float, options: StudyOptions, end: float = np.inf
) -> FigureData:
    """A group that has no curve is left out, and its estimates give the reason."""
    curves, figure = {}, FigureData()
    for fit, (code, group) in product(fits, enumerate(fits[0].patients.levels)):
        with suppress(NotEstimable):
            curves[fit.estimator, group] = fit.curve(code, landmark)
    if not curves:
        return figure
    times = ticks(min(end, max(float(curve.times[-1]) for curve in curves.values())), options.time_unit)
    place = {"curve": name, "landmark": landmark}
    for (estimator, group), curve in curves.items():
        band = None if curve.no_limits else tuple(np.clip(curve.edges(curve.values, options.confidence), 0, 1))
        keys = place | {"estimator": estimator, "group": group}
        figure.curves.extend(curve_rows(keys, curve.times, curve.values, band, times[-1]))
    # Each fit counts its own patients, as weights can leave some out.
    for fit in fits:
        for group, timeline in zip(fit.patients.levels, fit.patients.timelines, strict=True):
            if len(timeline):
                keys = place | {"estimator": fit.estimator, "group": group}
                figure.risk_tables.extend(risk_rows(keys, timeline, landmark, times))
    return figure
