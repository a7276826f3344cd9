"""The check of proportional hazards: the score test for a term in the rank of time, as in R's cox.zph."""

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.stats.arrays import Floats
from qrlife.stats.hazards.hazard_model import HazardModel
from qrlife.stats.inference.fit import Fit, Test


def proportionality(model: HazardModel) -> dict[str, Test]:
    """For each variable, test that the coefficients of x g(t) are zero, where g is the rank of the time among all.

    It takes patients as independent: with few centres a centre-robust version has little power, and a false alarm
    costs only a second look.
    """
    size = len(model.coefficients)
    score, shared, information = np.zeros(size), np.zeros((size, size)), np.zeros((size, size))
    for fit, rank in zip(model.strata, _ranks(model), strict=True):
        score += fit.x @ (fit.sets.is_event * rank[fit.sets.timeline.index] - fit.expected_of(rank))
        shared += fit.information_of(rank)
        information += fit.information_of(rank**2)
    # What is left of the information once the fitted coefficients have had their share.
    left = information - shared @ model.covariance @ shared
    tests = {}
    for variable in dict.fromkeys(term.variable for term in model.design.terms):
        own = model.design.columns_of(variable)
        try:
            if (np.diag(left)[own] <= 1e-9 * np.diag(information)[own]).any():
                raise NotEstimable("too-few-times")
            tests[variable] = Fit(score, left).contrast(np.eye(size)[own]).test()
        except NotEstimable as error:
            tests[variable] = Test(status=error.reason)
    return tests


def _ranks(model: HazardModel) -> list[Floats]:
    """For each stratum's times, their mid-ranks among the times of all patients, from -1/2 to 1/2."""
    timelines = [fit.sets.timeline for fit in model.strata]
    every = np.sort(np.concatenate([np.repeat(own.times, np.bincount(own.index)) for own in timelines]))
    return [
        (np.searchsorted(every, own.times, "left") + np.searchsorted(every, own.times, "right")) / (2 * len(every))
        - 0.5
        for own in timelines
    ]
