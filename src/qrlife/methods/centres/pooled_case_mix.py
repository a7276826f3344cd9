"""The case-mix model at one horizon, averaged over the imputed data sets. With complete data there is one."""

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.messages import Reason
from qrlife.stats.arrays import Floats, Ints, renumber, sum_by
from qrlife.stats.centres.case_mix import CaseMix
from qrlife.stats.centres.harrell_concordance import harrell_concordance
from qrlife.stats.design import Term
from qrlife.stats.hazards.hazard_inference import LogHazardRatio, robust_fits
from qrlife.stats.hazards.homogeneity import Homogeneity, centre_test_of_model, with_p_values
from qrlife.stats.inference.fit import Fit
from qrlife.stats.inference.pooling import pool
from qrlife.stats.timeline import Timeline


class PooledCaseMix:
    """Takes one fit at a time, and keeps only sums over patients, so memory does not grow with their number."""

    def __init__(self, timeline: Timeline, centre: Ints, centres: int) -> None:
        self.timeline, self.centre, self.centres = timeline, centre, centres
        self.expected_by_fit: list[Floats] = []
        self.without_events: dict[Term, None] = {}
        self.left_out: dict[Term, None] = {}
        self._expected, self._score = np.zeros(len(timeline)), np.zeros(len(timeline))
        self._concordances: list[float | None] = []
        self._tests: list[Homogeneity] = []
        self._log_ratios: dict[Term, list[LogHazardRatio]] = {}

    def add(self, fit: CaseMix) -> None:
        self.expected_by_fit.append(sum_by(self.centre, fit.expected, self.centres))
        self.without_events |= dict.fromkeys(fit.without_events)
        self.left_out |= dict.fromkeys(fit.left_out)
        self._expected += fit.expected
        self._score += fit.score
        self._concordances.append(harrell_concordance(self.timeline, fit.score))
        cluster, is_event = renumber(self.centre[fit.in_model]), self.timeline.status[fit.in_model] == 1
        self._tests.append(centre_test_of_model(fit.model, cluster))
        for log_ratio in robust_fits(fit.model, cluster, "small-sample", is_event):
            self._log_ratios.setdefault(log_ratio.term, []).append(log_ratio)

    @property
    def count(self) -> int:
        return len(self.expected_by_fit)

    @property
    def patient_expected(self) -> Floats:
        return self._expected / self.count

    @property
    def patient_score(self) -> Floats:
        return self._score / self.count

    @property
    def concordance(self) -> float | None:
        known = [value for value in self._concordances if value is not None]
        return float(np.mean(known)) if known else None

    @property
    def score_test(self) -> Homogeneity:
        """Each z has the variance 1, to which Rubin's rules add that between the data sets."""
        z = [test.z for test in self._tests if test.z is not None]
        if len(z) < self.count or self.count == 1:
            return next((test for test in self._tests if test.z is None), self._tests[0])
        return with_p_values(float(np.mean(z) / np.sqrt(1 + (1 + 1 / self.count) * np.var(z, ddof=1))))

    @property
    def log_ratios(self) -> list[LogHazardRatio]:
        """A term that some data set lacks is left out."""
        return [_pooled(fits) for fits in self._log_ratios.values() if len(fits) == self.count]


def _pooled(log_ratios: list[LogHazardRatio]) -> LogHazardRatio:
    if len(log_ratios) == 1:
        return log_ratios[0]
    term, estimate = log_ratios[0].term, float(np.mean([log_ratio.estimate for log_ratio in log_ratios]))
    for log_ratio in log_ratios:
        if isinstance(log_ratio.fit, Reason):
            return LogHazardRatio(term, estimate, log_ratio.fit)
    try:
        fit = pool([log_ratio.fit for log_ratio in log_ratios if isinstance(log_ratio.fit, Fit)])
        # The fit's variance has the correction for few centres, which the reported standard error lacks.
        reported = pool([Fit.single(one.estimate, (one.standard_error or 0.0) ** 2) for one in log_ratios])
        return LogHazardRatio(term, estimate, fit, float(np.sqrt(reported.covariance[0, 0])))
    except NotEstimable as error:
        return LogHazardRatio(term, estimate, error.reason)
