"""Each statistic against its peers, or against a plain operation of the same size."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.cohort import COVARIATES, TIMES, generate
from benchmarks.measure import Line, fastest, kind, seconds
from benchmarks.peers import Peer, run_peer
from qrlife import (
    homogeneity_test,
    pseudo_values,
    quantile_regression,
    semicompeting_quantile,
    semicompeting_regression,
)
from qrlife.api.arguments import as_covariates, as_patients
from qrlife.extract.life_tables.life_table_file import read_life_table
from qrlife.methods.common.group_estimates import estimate_groups
from qrlife.methods.common.landmark_curves import CohortCurves
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.compare.effects import compare_groups, planned_measures
from qrlife.methods.compare.quantile_tests import Inferences, among_those_at_risk
from qrlife.methods.compare.settings import Compare
from qrlife.methods.population.excess_regression import excess_regression
from qrlife.methods.population.settings import BesidePopulation
from qrlife.resources import EXAMPLES
from qrlife.stats.arrays import Floats
from qrlife.stats.design import Design
from qrlife.stats.gee.mean_model import MeanModel
from qrlife.stats.gee.sandwich import Sandwich
from qrlife.stats.hazards.hazard_model import fit_hazards
from qrlife.stats.inference.centres import Centres
from qrlife.stats.population.excess_ratios import excess_fits
from qrlife.stats.population.follow_up import FollowUp
from qrlife.stats.timeline import Timeline


def pseudo(whole_days: bool) -> Iterator[Line]:
    # survival::pseudo is an approximation, so it agrees only to a term of order 1 / n.
    for patients, peer, target, tolerance in (
        (10_000, "prodlim::jackknife", 500, 1e-8),
        (100_000, "survival::pseudo", 10, 1e-3),
    ):
        cohort = generate(patients, whole_days=whole_days)
        ours = fastest(lambda cohort=cohort: _both_outcomes(cohort), 5)
        work = f"Pseudo-values, survival and incidence, {patients:,}"
        yield _against(work, whole_days, ours, run_peer(peer, cohort), target, tolerance)
    cohort = generate(1_000_000, whole_days=whole_days)
    time, status = cohort.time.to_numpy(), cohort.status.to_numpy()
    ours, sort = (
        fastest(lambda: pseudo_values(time, status, TIMES, cause=1))[0],
        fastest(lambda: np.argsort(time, kind="stable"))[0],
    )
    yield _within("Pseudo-values, incidence, 1,000,000", whole_days, ours, "stable argsort", sort, 4)


def gee(whole_days: bool) -> Iterator[Line]:
    cohort = generate(10_000, whole_days=whole_days)
    cohort["y"] = pseudo_values(cohort.time, cohort.status, [730])[:, 0]
    group, centre, y = cohort.group.to_numpy(), cohort.centre.to_numpy(), cohort.y.to_numpy()

    def test(inference: str) -> Floats:
        model, contrasts = MeanModel(group, list("abc"), _design(cohort), centre), np.eye(3)[1:] - np.eye(3)[0]
        fit = model.fit(y, "identity")
        sandwich = Sandwich([model.basis], [contrasts @ fit.gradient])
        return np.array([sandwich.fit(contrasts @ fit.means, [fit.residual], inference).test().statistic])

    # The peers have no small-sample test, so the answers are compared without the correction.
    ours = fastest(lambda: test("small-sample"), 5)[0], test("published")
    for peer, target in (("geepack::geese", 100), ("statsmodels", None)):
        yield _against("GEE test, small-sample, 10,000", whole_days, ours, run_peer(peer, cohort), target, 1e-6)


def hazards(whole_days: bool) -> Iterator[Line]:
    cohort = generate(100_000, whole_days=whole_days)
    ours = fastest(lambda: _robust_fit(cohort, competing=False))
    # Only coxph handles ties as we do: mets breaks them, and lifelines uses Efron's method.
    for peer, tolerance in (("survival::coxph", 1e-6), ("mets::phreg", 1e-3), ("lifelines", 1e-3)):
        yield _against("Cox, centre-robust, 100,000", whole_days, ours, run_peer(peer, cohort), 3, tolerance)
    ours = fastest(lambda: _robust_fit(cohort, competing=True))
    yield _against("Fine-Gray, centre-robust, 100,000", whole_days, ours, run_peer("mets::cifreg", cohort), 5, 1e-3)


def standardised(whole_days: bool) -> Iterator[Line]:
    """Ours is the whole analysis: weights, balance, checks, a horizon and a quantile, with effects and tests."""
    cohort = generate(100_000, whole_days=whole_days)
    columns = {"group": cohort.group > 0, "cluster": cohort.centre, "standardise": cohort[COVARIATES]}
    asked = {"landmarks": (365.0,), "quantiles": (0.25,), "horizons": (730.0,), "standardise": tuple(COVARIATES)}
    settings = Compare.model_construct(**asked, restart=True)

    def work() -> Floats:
        patients, _ = as_patients({"time": cohort.time, "status": cohort.status > 0}, **columns)
        curves = CohortCurves(patients, settings).at(365.0)
        estimates = estimate_groups(curves, StudyOptions(), leading_only=True)
        for measure in planned_measures(settings):
            compare_groups(curves, measure, 0.95)
        among_those_at_risk(curves, settings, Inferences.only("small-sample"))
        return np.array([group.estimate for group in estimates.horizons[1].by_group.values()])

    ours, peer = fastest(work), run_peer("survival::survfit", cohort)
    yield _against("Standardised analysis, 100,000", whole_days, ours, peer, 1, 1e-6)
    if (fit := run_peer("mnlogit", cohort)) and peer:
        measured = f"{seconds(fit.seconds)}; all of R's {seconds(peer.seconds)}"
        yield Line("statsmodels' import and fit alone", kind(whole_days), measured, peer.seconds / fit.seconds, None)


def regression(whole_days: bool) -> Iterator[Line]:
    """R fits the same number of patients and terms, without censoring, so there is no answer to compare."""

    def timed(patients: int) -> tuple[float, pd.DataFrame]:
        cohort = generate(patients, whole_days=whole_days)
        more = {f"z{number}": np.random.default_rng(number).normal(size=patients).round(3) for number in range(1, 6)}
        cohort = cohort.assign(**more)
        data = cohort.followed, cohort.died, cohort[[*COVARIATES, *more]]
        work = partial(quantile_regression, *data, landmark=0, quantile=0.25, cluster=cohort.centre)
        return fastest(work, 2)[0], cohort

    ours, cohort = timed(100_000)
    if peer := run_peer("quantreg::rq.fit", cohort):
        yield _within("Regression, 10 terms, all intervals, 100,000", whole_days, ours, peer.name, peer.seconds, 3)
    yield _within("The same, 1,000,000", whole_days, timed(1_000_000)[0], "at 100,000", ours, 15)


def population(whole_days: bool) -> Iterator[Line]:
    """Ours is the whole analysis of one landmark, with net survival to the end of follow-up, as R's is."""
    cohort, table = (
        generate(100_000, whole_days=whole_days),
        read_life_table(EXAMPLES / "slovenia-life-table.csv").table,
    )
    settings = BesidePopulation.model_construct(landmarks=(0.0,), quantiles=(0.25,), horizons=(1826.0, 3600.0))

    def work() -> None:
        patients, _ = as_patients({"time": cohort.followed, "status": cohort.died}, cluster=cohort.centre)
        patients = replace(patients, demography=cohort[["x4", "age", "date"]].to_numpy())
        settings.part("analyse").analyse(patients, settings, StudyOptions(life_table=table))

    ours = fastest(work, 2)[0], np.zeros(0)
    yield _against("Beside the population, 100,000", whole_days, ours, run_peer("relsurv::rs.surv", cohort), 20, 0)


def excess_hazard(whole_days: bool) -> Iterator[Line]:
    """Ours includes the life table's rates and a variance that allows for centres, which R does not give."""
    cohort = generate(100_000, whole_days=whole_days)
    table = read_life_table(EXAMPLES / "slovenia-life-table.csv").table

    def work() -> Floats:
        times = {"time": cohort.followed, "status": cohort.died}
        patients, _ = as_patients(times, cluster=cohort.centre, covariates=cohort[COVARIATES])
        patients = replace(patients, demography=cohort[["x4", "age", "date"]].to_numpy())
        follow_up = FollowUp(patients, table, 0.0, 1 / 365.25, "small-sample")
        fits = excess_fits(follow_up, patients.covariates, (2 * 365.25, 5 * 365.25))
        return np.log([ratio.estimate for ratio in excess_regression(fits, 0.0, 0.95).ratios])

    yield _against("Excess hazard, 100,000", whole_days, fastest(work), run_peer("relsurv::rsadd", cohort), 10, 2e-3)


def centre_test(whole_days: bool) -> Iterator[Line]:
    cohort = generate(1_000_000, whole_days=whole_days, centres=500)
    time, event = cohort.time.to_numpy(), (cohort.status.to_numpy() > 0).astype(np.int64)
    ours = fastest(lambda: homogeneity_test(time, event, cohort.centre, covariates=cohort[COVARIATES]), 2)[0]
    fit = fastest(lambda: fit_hazards(Timeline.of(time, event), _design(cohort)), 2)[0]
    yield _within("Centre test, 500 centres, 1,000,000", whole_days, ours, "our Cox fit", fit, 3)


def semicompeting(whole_days: bool) -> Iterator[Line]:
    def timed(patients: int) -> list[float]:
        cohort = generate(patients, whole_days=whole_days)
        times = (cohort.time, cohort.status == 1, cohort.followed, cohort.died)
        cell = {"event_free_to": 180, "landmark": 365, "quantile": 0.25, "cluster": cohort.centre}
        fits = (
            partial(semicompeting_quantile, *times),
            partial(semicompeting_regression, *times, cohort[COVARIATES], equation="published"),
        )
        return [fastest(partial(fit, **cell), 2)[0] for fit in fits]

    for work, large, small in zip(("estimates", "regression"), timed(100_000), timed(10_000), strict=True):
        yield _within(f"Semi-competing {work}, 100,000", whole_days, large, "at 10,000", small, 15)


def _both_outcomes(cohort: pd.DataFrame) -> Floats:
    return np.concatenate(
        [pseudo_values(cohort.time, cohort.status, TIMES, cause=cause).T.ravel() for cause in (None, 1)]
    )


def _design(cohort: pd.DataFrame) -> Design:
    return Design.of(as_covariates({name: cohort[name] for name in COVARIATES}, len(cohort)), len(cohort))


def _robust_fit(cohort: pd.DataFrame, *, competing: bool) -> Floats:
    status = cohort.status.to_numpy()
    model = fit_hazards(
        Timeline.of(cohort.time.to_numpy(), status if competing else np.minimum(status, 1)), _design(cohort)
    )
    centres = Centres.of(cohort.centre.to_numpy(), len(cohort), "published")
    robust = centres.fit(model.coefficients, centres.totals(model.influence))
    return np.concatenate([robust.estimate, robust.standard_errors])


def _against(
    work: str, whole_days: bool, ours: tuple[float, Floats], peer: Peer | None, target: float | None, tolerance: float
) -> Line:
    if peer is None:
        return Line(work, kind(whole_days), f"{seconds(ours[0])}; peer skipped", None, target, at_least=True)
    capped = peer.answer is None
    agrees = None if peer.answer is None else bool(np.allclose(ours[1], peer.answer, rtol=0, atol=tolerance))
    measured = f"{seconds(ours[0])}; {peer.name} {'stopped at ' * capped}{seconds(peer.seconds)}"
    return Line(work, kind(whole_days), measured, peer.seconds / ours[0], target, True, agrees, capped)


def _within(work: str, whole_days: bool, ours: float, name: str, yardstick: float, target: float) -> Line:
    return Line(work, kind(whole_days), f"{seconds(ours)}; {name} {seconds(yardstick)}", ours / yardstick, target)
