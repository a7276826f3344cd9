"""Each solver of our own against the closest routine of scipy.optimize, inside the work that contains it.

The ratio is SciPy's time, with the import that a job would newly pay, over ours. A solver earns its place if that is
at least 1.2, or if SciPy's changes a status, or a number by more than 1e-6, in a small and awkward cohort.
"""

import subprocess
import sys
from collections.abc import Iterator
from functools import lru_cache, partial
from unittest.mock import patch

import numpy as np
from scipy import optimize

from benchmarks import kernels
from benchmarks.cohort import COVARIATES, generate
from benchmarks.measure import Line, fastest, kind, seconds
from qrlife import pseudo_values, semicompeting_regression
from qrlife.errors import NotEstimable
from qrlife.methods.superseded.dispersion import _FURTHEST, Dispersion, Minimum
from qrlife.methods.superseded.published_equation import Equation
from qrlife.stats.gee.mean_model import MeanModel, _Iteration
from qrlife.stats.gee.sandwich import Sandwich
from qrlife.stats.hazards.hazard_model import HazardModel, Stratum, null_model

_IMPORT = (
    "import time, qrlife.stats.gee.mean_model; t = time.process_time; a = t(); import scipy.optimize; print(t() - a)"
)


def solvers(whole_days: bool) -> Iterator[Line]:
    loading = min(float(subprocess.check_output([sys.executable, "-c", _IMPORT])) for _ in range(3))
    awkward = [_awkward(patients, whole_days) for patients in range(100, 1000, 100)]
    for name, work, patients, routine, swap in (
        ("Cox", _cox, 100_000, "trust-exact", patch.object(kernels, "fit_hazards", _fit_hazards)),
        ("Logit GEE", _gee, 10_000, "least_squares", patch.object(_Iteration, "solve", _solve)),
        ("Regression's root", _regression, 100_000, "root", patch.object(Equation, "root", _root)),
        ("Regression's minimum", _regression, 100_000, "trust-exact", patch.object(Dispersion, "_minimise", _minimise)),
        ("Regression's limits", _regression, 100_000, "brentq", patch.object(Dispersion, "limit", _limit)),
    ):
        timed = partial(work, _with_pseudo_values(generate(patients, whole_days=whole_days)))
        cases = [partial(work, cohort) for cohorts in awkward for cohort in cohorts]
        (ours, answer), expected = fastest(timed), [_outcome(case) for case in cases]
        with swap, np.errstate(all="ignore"):
            (theirs, other), outcomes = fastest(timed), [_outcome(case) for case in cases]
        differ = np.reshape([_differ(*pair) for pair in zip(expected, outcomes, strict=True)], (-1, 3)).sum(axis=0)
        measured = (
            f"{seconds(ours)}; {routine} {seconds(theirs)} and import {seconds(loading)}, "
            f"answers {np.nanmax(np.abs(answer[1] - other[1])):.0e} apart; of {len(awkward)} cohorts each, "
            f"{differ[0]} tied, {differ[1]} censored and {differ[2]} separated differ"
        )
        yield Line(f"{name}, {patients:,}", kind(whole_days), measured, (theirs + loading) / ours, None)


def _awkward(patients, whole_days):
    """One cohort in quarters of a year, heavily censored, and with a covariate that separates."""
    cohort = generate(patients, whole_days=whole_days, centres=15)
    tied = cohort.assign(time=np.ceil(cohort.time / 90) * 90, followed=np.ceil(cohort.followed / 90) * 90)
    loss = np.random.default_rng(patients).exponential(700, patients)
    censored = cohort.assign(status=cohort.status * (cohort.time <= loss), died=cohort.died * (cohort.followed <= loss))
    censored = censored.assign(time=np.minimum(cohort.time, loss), followed=np.minimum(cohort.followed, loss))
    separated = cohort.assign(x1=-np.log(cohort.time)) if patients % 200 else cohort.assign(x5=cohort.status == 0)
    return [_with_pseudo_values(cohort) for cohort in (tied, censored, separated.astype({"x5": float}))]


def _with_pseudo_values(cohort):
    return cohort.assign(y=pseudo_values(cohort.time, cohort.status, [730])[:, 0])


def _outcome(work):
    try:
        return work()
    except NotEstimable as error:
        return [error.reason], np.zeros(0)


def _differ(ours, theirs):
    return ours[0] != theirs[0] or not np.allclose(ours[1], theirs[1], rtol=1e-6, atol=1e-6, equal_nan=True)


def _cox(cohort):
    return [], kernels._robust_fit(cohort, competing=False)


def _gee(cohort):
    centre, contrasts = np.unique(cohort.centre, return_inverse=True)[1], np.eye(3)[1:] - np.eye(3)[0]
    model = MeanModel(cohort.group.to_numpy(), list("abc"), kernels._design(cohort), centre)
    fit = model.fit(cohort.y.to_numpy(), "logit")
    test = (
        Sandwich([fit.basis], [contrasts @ fit.gradient])
        .fit(contrasts @ fit.means, [fit.residual], "small-sample")
        .test()
    )
    return [], np.append(fit.means, test.statistic)


def _regression(cohort):
    data = (cohort.time, cohort.status == 1, cohort.followed, cohort.died, cohort[COVARIATES])
    fit = semicompeting_regression(
        *data, event_free_to=180, landmark=365, quantile=0.25, cluster=cohort.centre, equation="published"
    )
    rows = fit.coefficients.values()
    return [row.limits for row in rows], np.array([[r.estimate, r.lower, r.upper, r.p_value] for r in rows], float)


def _remembered(function):
    """SciPy asks for the value and each derivative separately, and one pass over the patients gives them all."""
    cached = lru_cache(2)(lambda *point: function(np.array(point)))
    return lambda point: cached(*point)


def _fit_hazards(timeline, design):
    null = null_model(timeline, design)
    (first,), scale = null.strata, np.linalg.cholesky(null.covariance)
    at = _remembered(lambda u: Stratum(first.sets, first.x, scale @ u) if u.any() else first)
    best = optimize.minimize(
        lambda u: -at(u).log_likelihood if np.isfinite(at(u).log_likelihood + at(u).information.sum()) else np.inf,
        np.zeros(len(scale)),
        jac=lambda u: -scale.T @ at(u).score,
        hess=lambda u: np.nan_to_num(scale.T @ at(u).information @ scale, posinf=0, neginf=0),
        method="trust-exact",
        options={"gtol": 1e-7, "initial_trust_radius": 2 * np.linalg.norm(scale.T @ first.score)},
    )
    coefficients, fit = scale @ best.x, at(best.x)
    if np.linalg.eigvalsh(best.hess)[0] < 1e-6 or np.abs(best.jac).max() > 1e-3:
        raise NotEstimable("hazard-separates", term=design.terms[np.argmax(np.abs(coefficients) * first.x.std(axis=1))])
    return HazardModel(design, coefficients, np.linalg.inv(fit.information), null.covariate_means, (fit,))


def _solve(self, whiten):
    def residual(coefficients):
        self.move_to(coefficients)
        return whiten(self.residual[:, None])[:, 0]

    def jacobian(coefficients):
        if not np.array_equal(coefficients, self.coefficients):
            self.move_to(coefficients)
        return -whiten(self.matrix * (self.slope(self.mean) * self.active)[:, None])

    best = optimize.least_squares(residual, self.coefficients, jacobian, ftol=1e-15, xtol=1e-10, gtol=1e-15)
    strengths, directions = np.linalg.eigh(self.root.T @ (best.jac.T @ best.jac) @ self.root)
    if strengths[0] < 1e-13 or not best.success:
        code = "logit-separates" if strengths[0] < 1e-13 else "logit-diverges"
        raise NotEstimable(code, term=self._blame(self.root @ directions[:, 0]))
    self.move_to(best.x)


def _root(self, start, longest_step):
    at = _remembered(self.linearised)
    options = {"factor": longest_step / np.linalg.norm(start), "diag": np.ones(len(start)), "xtol": 1e-12}
    best = optimize.root(lambda theta: at(theta)[0], start, jac=lambda t: -at(t)[1], method="lm", options=options)
    if np.abs(best.fun).max() > 1e-8 * len(self.log_times):
        raise NotEstimable("no-root")
    return best.x


def _minimise(self, contrasts, theta):
    free = np.linalg.svd(contrasts)[2][len(contrasts) :].T
    free = free @ np.linalg.cholesky(np.linalg.inv(free.T @ np.linalg.solve(self.covariance, free)))
    at = _remembered(lambda u: self.equation.linearised(theta + free @ u))

    def dispersion(u):
        score, slope = at(u)
        return score @ self.precision @ score, -2 * free.T @ slope @ self.precision @ score

    def hessian(u):
        score, slope = at(u)
        curvature = self.equation.curvature(theta + free @ u, self.precision @ score)
        return 2 * free.T @ (slope @ self.precision @ slope + curvature) @ free

    best = optimize.minimize(
        dispersion, np.zeros(free.shape[1]), jac=True, hess=hessian, method="trust-exact", tol=1e-6
    )
    score, slope = at(best.x)
    return Minimum(max(best.fun, 0.0), theta + free @ best.x, -2 * slope @ self.precision @ score)


def _limit(self, contrast, side, threshold, supported, null):
    path = side * self._path(contrast[None])[:, 0]
    length, minima = np.linalg.norm(path), {0.0: Minimum(0.0, self.root, 0 * self.root)}

    def excess(distance):
        if distance not in minima:
            near = min(minima, key=lambda known: abs(known - distance))
            minima[distance] = self._minimise(contrast[None], minima[near].theta + (distance - near) * path)
        return np.sqrt(minima[distance].value) - threshold

    inside, bound = 0.0, np.inf
    outside = min(threshold * np.sqrt(contrast @ self.covariance @ contrast), self.longest_step / length)
    if null is not None and (to_null := -side * contrast @ self.root) > 0:
        minima[to_null] = null
        inside, bound = (inside, to_null) if excess(to_null) > 0 else (to_null, bound)
    outside = min(max(outside, 1.1 * inside), bound)
    while excess(outside) < 0:
        if outside * length > _FURTHEST or not supported(minima[outside].theta):
            return None
        inside, outside = outside, min(1.5 * outside, bound)
    theta = minima[optimize.brentq(excess, inside, outside, rtol=1e-8)].theta
    return float(contrast @ theta) if supported(theta) else None
