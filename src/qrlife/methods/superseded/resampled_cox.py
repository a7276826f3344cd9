"""Many bootstrap refits of one Cox model at once."""

import numpy as np

from qrlife.stats.arrays import Floats, ratio
from qrlife.stats.hazards.hazard_model import HazardModel
from qrlife.stats.hazards.risk_sets import accumulate


def resampled_hazards(model: HazardModel, counts: Floats) -> Floats:
    """The cumulative hazard at the profile for each row of `counts`, which says how often each patient was drawn.

    The patients are in the order of the model's only stratum. A refit that does not converge gives a row of NaN.
    """
    sets, x = model.strata[0].sets, model.strata[0].x
    observed = counts * sets.is_event
    events = -np.diff(sets.total(observed), append=0, axis=1)
    coefficients = np.tile(model.coefficients, (len(counts), 1))
    error = np.sqrt(np.diag(model.covariance))
    ridge = 1e-10 * np.linalg.inv(model.covariance)
    hazards = np.full((len(counts), events.shape[1] + 1), np.nan)
    left = np.arange(len(counts))
    for _ in range(12):
        with np.errstate(all="ignore"):
            risk = counts[left] * np.exp(coefficients[left] @ x)
            inverse = ratio(1.0, sets.total(risk))
            hazard = events[left] * inverse
            expected = risk * sets.exposure(hazard)
            means = sets.total(risk[:, None] * x) * inverse[:, None]
            information = (expected[:, None] * x) @ x.T - (means * events[left, None]) @ means.transpose(0, 2, 1)
            finite = np.isfinite(information).all(axis=(1, 2))
            information[~finite] = 0
            step = np.linalg.solve(information + ridge, ((observed[left] - expected) @ x.T)[:, :, None])[:, :, 0]
            size = np.max(np.abs(step) / error, axis=1, initial=0)
            done = finite & (size < 1e-4)
            hazards[left[done]] = (
                accumulate(hazard[done]) * np.exp(-coefficients[left[done]] @ model.covariate_means)[:, None]
            )
            coefficients[left] += step / np.maximum(1, size / 4)[:, None]
        left = left[finite & ~done]
        if not len(left):
            break
    return hazards
