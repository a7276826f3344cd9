"""Slow estimators written straight from their definitions, as references for the fast ones."""

import numpy as np


def curves(time, status, at, cause=1, weights=None, entry=-1):
    """Kaplan-Meier survival and Aalen-Johansen incidence at one time."""
    weights = np.ones(len(time)) if weights is None else weights
    survival, incidence = 1.0, 0.0
    for moment in np.unique(time[time <= at]):
        at_risk = weights[(time >= moment) & (entry < moment)].sum()
        incidence += survival * weights[(time == moment) & (status == cause)].sum() / at_risk
        survival *= 1 - weights[(time == moment) & (status > 0)].sum() / at_risk
    return survival, incidence


def pseudo_values(time, status, at, cause=None):
    def estimate(rows):
        return curves(time[rows], status[rows], at, cause)[cause is not None]

    everyone = np.arange(len(time))
    return np.array([len(time) * estimate(everyone) - (len(time) - 1) * estimate(everyone != i) for i in everyone])


def centre_z(time, event, cluster, x, coefficients, covariance):
    """The tie-corrected Commenges-Andersen statistic, one event time and one centre at a time."""
    member = cluster[:, None] == np.unique(cluster)
    risk = np.exp(x @ coefficients)
    excess, expected, variance, gradient = np.zeros(member.shape[1]), 0.0, 0.0, np.zeros(x.shape[1])
    for moment in np.unique(time[event]):
        at_risk, failed = time >= moment, event & (time == moment)
        n, d = at_risk.sum(), failed.sum()
        f = (n - d) / (n - 1) if n > 1 else 1
        w = risk * at_risk / (risk @ at_risk)
        p = w @ member
        q, r = np.sum(p**2), np.sum(p**3)
        h = 2 * (excess - excess @ p - p + q)
        expected += f * d * (1 - q)
        variance += f * d * p @ h**2 + 2 * f**2 * d * (d - 1) * (q - 2 * r + q**2)
        gradient += f * d * (w * (member @ h)) @ x
        excess = excess + failed.astype(float) @ member - d * p
    return (excess @ excess - expected) / np.sqrt(variance - gradient @ covariance @ gradient)


def at_horizon(time, status, landmark, horizon, weights, entry=-1):
    """Risk, event-free probability and restricted mean, for whole-number times that all lie beyond the landmark."""
    free, risk = curves(time, status, landmark + horizon, 1, weights, entry)
    area = sum(curves(time, status, landmark + step, 1, weights, entry)[0] for step in range(horizon))
    return np.array([risk, free, area])


def derivatives(estimate, size, step=1e-5):
    """Of `estimate(weights)` in each patient's weight, by central differences."""
    return np.array([estimate(1 + step * each) - estimate(1 - step * each) for each in np.eye(size)]) / (2 * step)


def group_weights(group, x, kind, counts):
    """Weights from Newton's method on the whole information matrix. `x` has the intercepts.

    `kind` is "overlap", "population" or the number of the group whose case mix all are given.
    """
    member = group[:, None] == np.unique(group)
    groups, beta = member.shape[1] - 1, np.zeros((member.shape[1] - 1, x.shape[1]))
    for _ in range(8):
        odds = np.exp(np.column_stack([np.zeros(len(x)), x @ beta.T]))
        chance = odds / odds.sum(axis=1, keepdims=True)
        spread = chance[:, 1:, None] * (np.eye(groups) - chance[:, None, 1:])
        information = np.einsum("ikl,ip,iq->kplq", spread, x * counts[:, None], x).reshape(beta.size, -1)
        score = (member - chance)[:, 1:].T @ (x * counts[:, None])
        beta += np.linalg.solve(information, score.ravel()).reshape(beta.shape)
    if isinstance(kind, int):
        return chance[:, kind] / chance[member]
    return 1 / chance[member] / (1 if kind == "population" else (1 / chance).sum(axis=1))
