"""From patients and a life table to each group's observed, expected and net survival at every landmark."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from qrlife.messages import Caution, Reason, caution
from qrlife.methods.common import data_cautions as checks
from qrlife.methods.common.figure_data import curve_rows
from qrlife.methods.common.group_estimates import ByQuantile, estimate_groups, observed_at
from qrlife.methods.common.group_settings import GroupAnalysis
from qrlife.methods.common.landmark_curves import Landmark
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.methods.population.settings import BesidePopulation
from qrlife.results.rows import Row
from qrlife.stats.curves.residual import ResidualCurve
from qrlife.stats.patients import Patients
from qrlife.stats.population.survivors import Compared, Survivors
from qrlife.stats.population.time_lost import time_lost
from qrlife.study.base import DAYS_IN

_EXACT = Reason("table-is-exact")
_NOBODY = Compared(status=Reason("nobody-at-risk"), limits=Reason("nobody-at-risk"))


def analyse(patients: Patients, settings: BesidePopulation, options: StudyOptions) -> Tabulation:
    """The observed results are those of `method: estimate`, among the patients under observation at each landmark."""
    found, centres = Tabulation(), list[tuple[Row, list[Caution]]]()
    asked = {key: getattr(settings, key) for key in ("quantiles", "horizons", "inference")}
    for time in settings.landmarks:
        at_risk = observed_at(found, patients, {"landmark": time})
        observed = GroupAnalysis.model_construct(**asked, landmarks=(time,), restart=True)
        estimate_groups(found, at_risk, observed, replace(options, brief=True), partial(_compare, found, options))
        if len(at_risk):
            centres.append(
                ({"landmark": time}, checks.centre_cautions(at_risk, settings.inference, time, tested=False))
            )
    found.warn_by_place(centres)
    return found


def _compare(found: Tabulation, options: StudyOptions, landmark: Landmark, observed: ByQuantile) -> None:
    patients, settings, time = landmark.patients, landmark.estimators.settings, landmark.time
    assert options.life_table is not None
    year = DAYS_IN[options.time_unit] / DAYS_IN["years"]
    followed, beyond, carried = 0.0, 0.0, 0
    for code, level in enumerate(patients.levels):
        own, where = patients.subset(patients.members[code]), {"landmark": time, "group": level}
        if not len(own):
            _add_nobody(found, where, settings)
            continue
        survivors = Survivors(own, options.life_table, time, year, settings.inference)
        ratio, deaths, expected = survivors.mortality_ratio(options.confidence)
        person_time, past = float(survivors.exit.sum() / year), survivors.beyond_the_table
        counts = {"observed": deaths, "expected": expected, "person_time": person_time, "beyond_table": past}
        _add(found, where, "smr", ratio, **counts)
        curve = landmark.for_quantiles[0].curve(code, time)
        quantiles = _add_quantiles(found, where, survivors, curve, list(observed), options.confidence)
        furthest = max([*quantiles, *settings.horizons], default=0)
        nets = survivors.net_survival(settings.horizons, options.confidence)
        for horizon, net in zip(settings.horizons, nets, strict=True):
            survival = Compared(estimate=survivors.expected_survival(horizon), limits=_EXACT)
            _add(found, where, "expected-survival", survival, horizon=horizon)
            _add(found, where, "net-survival", net, horizon=horizon)
            found.warn([caution("net-above-one")] if (net.estimate or 0) > 1 else [], **where, horizon=horizon)
        _draw(found, level, curve, survivors, options.confidence)
        followed, beyond = followed + person_time, beyond + past
        carried += int(np.count_nonzero(survivors.expected.table_ends < (time + furthest) * year))
    if beyond:
        found.warn(
            [caution("beyond-life-table", time=beyond, unit=options.time_unit, share=beyond / followed)], landmark=time
        )
    elif carried:
        found.warn([caution("expected-beyond-life-table", count=carried)], landmark=time)


def _add(found: Tabulation, where: Row, measure: str, result: Compared, **more: float) -> None:
    found.add("population", {**where, "measure": measure, "quantile": None, "horizon": None}, result, **more)


def _add_nobody(found: Tabulation, where: Row, settings: GroupAnalysis) -> None:
    _add(found, where, "smr", _NOBODY, observed=0, expected=0.0, person_time=0.0, beyond_table=0.0)
    for quantile, measure in product(settings.quantiles, ("expected-quantile", "time-lost")):
        _add(found, where, measure, _NOBODY, quantile=quantile)
    for horizon, measure in product(settings.horizons, ("expected-survival", "net-survival")):
        _add(found, where, measure, _NOBODY, horizon=horizon)


def _add_quantiles(
    found: Tabulation,
    where: Row,
    survivors: Survivors,
    curve: ResidualCurve,
    quantiles: Sequence[float],
    confidence: float,
) -> list[float]:
    """Adds the expected quantiles and the time lost, and returns the expected quantiles that are reached."""
    times = []
    for quantile in quantiles:
        if (time := survivors.expected_quantile(quantile)) is None:
            expected = lost = Compared(status=Reason("not-reached"), limits=_EXACT)
        else:
            times.append(time)
            expected = Compared(estimate=time, limits=_EXACT)
            lost = time_lost(survivors, curve, quantile, time, confidence)
        _add(found, where, "expected-quantile", expected, quantile=quantile)
        _add(found, where, "time-lost", lost, quantile=quantile)
    return times


def _draw(found: Tabulation, level: Hashable, curve: ResidualCurve, survivors: Survivors, confidence: float) -> None:
    keys = {"landmark": curve.landmark, "group": level}
    edges = None if curve.no_limits else np.clip(curve.edges(curve.values, confidence), 0, 1)
    band = None if edges is None else (1 - edges[1], 1 - edges[0])
    found.extend("curves", curve_rows(keys | {"curve": "observed"}, curve.times, 1 - curve.values, band))
    # The expected curve is smooth, and each point of it costs a pass over the patients.
    knots, times = (np.linspace(0, curve.times[-1], points) for points in (25, 250))
    values = np.interp(times, knots, [survivors.expected_survival(knot) for knot in knots])
    found.extend("curves", curve_rows(keys | {"curve": "expected"}, times, values, None))
