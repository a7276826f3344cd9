"""Wu's chapter 4: the dissertation's simulations, and the default in unequal centres."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby

import numpy as np

from qrlife.methods.paired.paired_fit import PairedEstimate, PairedFit, PairedMethod
from qrlife.validation.generators.wu import TIME_POINTS, Clayton
from qrlife.validation.trials.base import Reading, interval_covers, number

_LANDMARKS = {
    first: [second for _, second in points] for first, points in groupby(TIME_POINTS, key=lambda times: times[0])
}


def _medians(model: Clayton, fit: PairedFit) -> Iterator[tuple[str, PairedEstimate, float]]:
    for failed_at, landmarks in _LANDMARKS.items():
        estimates = fit.estimates(failed_at, [(landmark, 0.5) for landmark in landmarks])
        for landmark, estimate in zip(landmarks, estimates, strict=True):
            yield f"{failed_at}, {landmark}", estimate, _truth(model, failed_at, landmark)


@cache
def _truth(model: Clayton, failed_at: float, landmark: float) -> float:
    return model.paired_quantile(failed_at, landmark)


@dataclass(frozen=True, kw_only=True)
class Published:
    """Tables 4.1 to 4.3, with the bootstrap in the first `bootstrap_replicates` replicates."""

    theta: float
    patients: int
    estimator: str
    bootstrap_replicates: int

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        model, resampling = Clayton(theta=self.theta, patients=self.patients), replicate < self.bootstrap_replicates
        columns = model.paired(generator).columns
        method = PairedMethod(
            estimator=self.estimator,
            bandwidth="cross-validation",
            interval="bootstrap" if resampling else "score",
            seed=int(generator.integers(2**32)),
        )
        for at, estimate, truth in _medians(model, PairedFit(*columns, method)):
            yield Reading("estimate", "published", at, number(estimate.estimate), truth)
            if resampling:
                yield Reading("standard error", "published", at, number(estimate.standard_error))
                yield Reading("coverage", "published", at, interval_covers(estimate, truth))
        for at, estimate, truth in _medians(model, PairedFit(*columns, PairedMethod())):
            yield Reading("coverage", "default", at, interval_covers(estimate, truth))


@dataclass(frozen=True, kw_only=True)
class PairsInCentres:
    centres: int

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        model = Clayton(theta=0.5, patients=800, centres=self.centres, frailty_on="copula")
        pairs = model.paired(generator)
        for at, estimate, truth in _medians(model, PairedFit(*pairs.columns, PairedMethod(), pairs.cluster)):
            yield Reading("coverage", "default", at, interval_covers(estimate, truth))
