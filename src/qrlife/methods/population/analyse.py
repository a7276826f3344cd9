"""From patients and a life table to each group's observed, expected and net survival at every landmark."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from qrlife.messages import Caution, Reason, caution
from qrlife.methods.common.data_cautions import centre_cautions
from qrlife.methods.common.figure_data import FigureData, curve_rows
from qrlife.methods.common.group_estimates import GroupResults, estimate_groups, under_observation
from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.methods.common.landmark_curves import CohortCurves, LandmarkCurves
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.population.excess_regression import ExcessRegression, excess_regression, fit_excess
from qrlife.methods.population.settings import BesidePopulation
from qrlife.results.tabulation import PlacedCaution, Rows, placed, placed_or_shared, rows_of
from qrlife.stats.curves.residual_curve import ResidualCurve
from qrlife.stats.patients import Patients
from qrlife.stats.population.follow_up import FollowUp
from qrlife.stats.population.mortality_by_period import PeriodMortality, mortality_by_period
from qrlife.stats.population.population_comparison import PopulationComparison, PopulationEstimate
from qrlife.stats.population.time_lost import time_lost
from qrlife.study.base import DAYS_IN

_EXACT = Reason("table-is-exact")
_FollowUp = TypeVar("_FollowUp", bound=FollowUp)


@dataclass(frozen=True)
class Deaths:
    """`beyond_table` is the part of the person-time that lies beyond the ages or years of the life table."""

    observed: int = 0
    expected: float = 0.0
    person_time: float = 0.0
    beyond_table: float = 0.0


@dataclass(frozen=True)
class GroupBesidePopulation:
    """Each quantile has the expected quantile and the time lost. Each horizon has the expected and the net survival.

    `outliving_the_table` counts the patients whose expected curve is read beyond the end of the life table, and
    `before_the_table` the later entrants who reached the landmark before its first year.
    """

    landmark: float
    group: Hashable
    mortality_ratio: PopulationEstimate
    deaths: Deaths
    quantiles: dict[float, tuple[PopulationEstimate, PopulationEstimate]]
    horizons: dict[float, tuple[PopulationEstimate, PopulationEstimate]]
    figure: FigureData
    outliving_the_table: int = 0
    before_the_table: int = 0
    periods: dict[tuple[float, float | None], PeriodMortality] = field(default_factory=dict)

    def rows(self) -> Rows:
        keys = {"landmark": self.landmark, "group": self.group, "measure": "smr", "quantile": None, "horizon": None}
        yield "population", keys | vars(self.mortality_ratio) | vars(self.deaths)
        for quantile, (expected, lost) in self.quantiles.items():
            yield "population", keys | {"measure": "expected-quantile", "quantile": quantile} | vars(expected)
            yield "population", keys | {"measure": "time-lost", "quantile": quantile} | vars(lost)
        for horizon, (expected, net) in self.horizons.items():
            yield "population", keys | {"measure": "expected-survival", "horizon": horizon} | vars(expected)
            yield "population", keys | {"measure": "net-survival", "horizon": horizon} | vars(net)
        for (start, end), mortality in self.periods.items():
            place = {"landmark": self.landmark, "group": self.group, "from": start, "to": end}
            yield "population_periods", place | vars(mortality)
        yield from self.figure.rows()


@dataclass(frozen=True)
class PopulationResults:
    observed: list[GroupResults]
    groups: list[GroupBesidePopulation]
    regressions: list[ExcessRegression]
    warnings: list[PlacedCaution]

    def rows(self) -> Rows:
        yield from rows_of(*self.observed, *self.groups, *self.regressions)


def analyse(patients: Patients, settings: BesidePopulation, options: StudyOptions) -> PopulationResults:
    """The observed results are those of `method: estimate`, among the patients who count at each landmark."""
    asked = {key: getattr(settings, key) for key in ("quantiles", "horizons", "inference", "landmarks")}
    as_estimate = GroupAnalysis.model_construct(**asked, restart=True)
    observed, groups, regressions, about_centres = [], [], [], []
    warnings = placed([caution("constant-excess")]) if settings.covariates and not settings.periods else []
    for landmark in settings.landmarks:
        at_risk, left_out = _counted(patients, landmark, options)
        curves = CohortCurves(at_risk.with_columns(covariates=()), as_estimate).at(landmark)
        observed.append(estimate_groups(curves, options))
        compared = [_beside_population(curves, code, settings, options) for code in range(len(at_risk.levels))]
        groups += compared
        warnings += placed(left_out, landmark=landmark) + observed[-1].warnings + _net_survival_warnings(compared)
        warnings += placed(_life_table_cautions(compared, options.time_unit), landmark=landmark)
        if settings.covariates:
            follow_up = _follow_up(FollowUp, at_risk, landmark, settings, options) if len(at_risk) else None
            fits = fit_excess(at_risk, follow_up, settings.periods)
            regressions.append(excess_regression(fits, landmark, options.confidence))
            warnings += placed(regressions[-1].cautions, landmark=landmark)
        if len(at_risk):
            about_centres.append(
                ({"landmark": landmark}, centre_cautions(at_risk, settings.inference, landmark, tested=False))
            )
    return PopulationResults(observed, groups, regressions, warnings + placed_or_shared(about_centres))


def _counted(patients: Patients, landmark: float, options: StudyOptions) -> tuple[Patients, list[Caution]]:
    """Those who enter after the landmark count only in a period analysis. The cautions count who is left out."""
    if not options.period_analysis:
        return under_observation(patients, landmark)
    known = patients.restarted(landmark)
    not_known = int(patients.beyond(landmark).sum()) - len(known)
    return known, [caution("status-not-known", count=not_known)] if not_known else []


def _follow_up(
    kind: type[_FollowUp], patients: Patients, landmark: float, settings: BesidePopulation, options: StudyOptions
) -> _FollowUp:
    assert options.life_table is not None
    years_per_unit = DAYS_IN[options.time_unit] / DAYS_IN["years"]
    return kind(patients, options.life_table, landmark, years_per_unit, settings.inference)


def _beside_population(
    curves: LandmarkCurves, code: int, settings: BesidePopulation, options: StudyOptions
) -> GroupBesidePopulation:
    landmark, group, confidence = curves.time, curves.patients.levels[code], options.confidence
    patients = curves.patients.subset(curves.patients.members[code])
    if not len(patients):
        nobody = Reason("nobody-at-risk")
        periods = dict.fromkeys(settings.period_bounds, PeriodMortality.missing(nobody))
        return replace(_without_curves(landmark, group, settings, nobody), periods=periods)

    survivors = _follow_up(PopulationComparison, patients, landmark, settings, options)
    ratio, observed, expected = survivors.mortality_ratio(confidence)
    deaths = Deaths(observed, expected, survivors.person_time, survivors.beyond_the_table)
    by_period = mortality_by_period(survivors, settings.periods, confidence) if settings.periods else []
    periods = dict(zip(settings.period_bounds, by_period, strict=True))
    if survivors.entry.min() > 0:
        no_curves = _without_curves(landmark, group, settings, Reason("not-yet-entered"))
        return replace(no_curves, mortality_ratio=ratio, deaths=deaths, periods=periods)

    curve = curves.for_quantiles[0].curve(code, landmark)
    quantiles = {
        quantile: _expected_and_lost(survivors, curve, quantile, confidence) for quantile in settings.quantiles
    }
    horizons = {
        horizon: (PopulationEstimate(estimate=survivors.expected_survival(horizon), limits=_EXACT), net)
        for horizon, net in zip(settings.horizons, survivors.net_survival(settings.horizons, confidence), strict=True)
    }
    furthest = max([*(quantile.estimate or 0 for quantile, _ in quantiles.values()), *settings.horizons], default=0)
    outliving = int(np.count_nonzero(survivors.expected.table_ends < (landmark + furthest) * survivors.year))
    assert options.life_table is not None
    too_early = survivors.expected.date + survivors.landmark < options.life_table.first_year
    early = int(np.count_nonzero(too_early & (survivors.entry > 0)))
    figure = _figure(group, curve, survivors, confidence)
    return GroupBesidePopulation(landmark, group, ratio, deaths, quantiles, horizons, figure, outliving, early, periods)


def _without_curves(
    landmark: float, group: Hashable, settings: BesidePopulation, reason: Reason
) -> GroupBesidePopulation:
    missing = PopulationEstimate(status=reason, limits=reason)
    quantiles = dict.fromkeys(settings.quantiles, (missing, missing))
    horizons = dict.fromkeys(settings.horizons, (missing, missing))
    return GroupBesidePopulation(landmark, group, missing, Deaths(), quantiles, horizons, FigureData())


def _expected_and_lost(
    survivors: PopulationComparison, observed: ResidualCurve, quantile: float, confidence: float
) -> tuple[PopulationEstimate, PopulationEstimate]:
    if (time := survivors.expected_quantile(quantile)) is None:
        not_reached = PopulationEstimate(status=Reason("not-reached"), limits=_EXACT)
        return not_reached, not_reached
    return PopulationEstimate(estimate=time, limits=_EXACT), time_lost(survivors, observed, quantile, time, confidence)


def _figure(group: Hashable, curve: ResidualCurve, survivors: PopulationComparison, confidence: float) -> FigureData:
    keys = {"landmark": curve.landmark, "group": group}
    edges = None if curve.no_limits else np.clip(curve.edges(curve.values, confidence), 0, 1)
    band = None if edges is None else (1 - edges[1], 1 - edges[0])
    observed = curve_rows(keys | {"curve": "observed"}, curve.times, 1 - curve.values, band)
    # The expected curve is smooth, and each point of it costs a pass over the patients.
    knots, times = (np.linspace(0, curve.times[-1], points) for points in (25, 250))
    values = np.interp(times, knots, [survivors.expected_survival(knot) for knot in knots])
    return FigureData(curves=observed + curve_rows(keys | {"curve": "expected"}, times, values, None))


def _net_survival_warnings(groups: list[GroupBesidePopulation]) -> list[PlacedCaution]:
    return [
        PlacedCaution(caution("net-above-one"), {"landmark": group.landmark, "group": group.group, "horizon": horizon})
        for group in groups
        for horizon, (_, net) in group.horizons.items()
        if (net.estimate or 0) > 1
    ]


def _life_table_cautions(groups: list[GroupBesidePopulation], time_unit: str) -> list[Caution]:
    cautions = []
    if beyond := sum(group.deaths.beyond_table for group in groups):
        share = beyond / sum(group.deaths.person_time for group in groups)
        cautions.append(caution("beyond-life-table", time=beyond, unit=time_unit, share=share))
    elif outliving := sum(group.outliving_the_table for group in groups):
        cautions.append(caution("expected-beyond-life-table", count=outliving))
    early = sum(group.before_the_table for group in groups if group.horizons)
    return [*cautions, caution("weights-before-life-table", count=early)] if early else cautions
