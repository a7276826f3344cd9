"""Ahn and Logan's test on simulated patients, with one fit serving every landmark, link and inference."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from qrlife.errors import NotEstimable
from qrlife.stats.arrays import Ints
from qrlife.stats.comparison.outcomes import Outcome, Outcomes
from qrlife.stats.comparison.sample import Sample
from qrlife.stats.comparison.wald import QuantileTest
from qrlife.stats.design import Covariate
from qrlife.stats.timeline import Timeline
from qrlife.validation.generators.base import Patients
from qrlife.validation.trials.base import Reading, rejects


def as_sample(patients: Patients, profile: Mapping[str, float] | None = None, strata: Ints | None = None) -> Sample:
    """Adjusted for the covariates that `profile` names."""
    covariates = tuple(Covariate(name, patients.covariates[name]) for name in profile or ())
    levels, group = np.unique(patients.group, return_inverse=True)
    timeline = Timeline.of(patients.time, patients.status)
    return Sample(timeline, group, tuple(levels.tolist()), patients.cluster, covariates, profile or {}, strata)


class Tester:
    def __init__(self, sample: Sample, reference_value: float | None = None) -> None:
        self.sample, self.reference_value = sample, reference_value
        self.outcomes, self.test = Outcomes(sample), QuantileTest(sample, one_sample=reference_value is not None)

    def outcome(self, landmark: float, quantile: float) -> Outcome | None:
        try:
            return self.outcomes.at(landmark, quantile, self.reference_value)
        except NotEstimable:
            return None

    def rejections(
        self, measure: str, at: str, outcome: Outcome | None, landmark: float, links: Mapping[str, Iterable[str]]
    ) -> Iterator[Reading]:
        """`links` gives the inferences to run under each link."""
        for link, inferences in links.items():
            tests = {} if outcome is None else self.test.run(outcome, landmark, link, inferences=inferences)
            for inference in inferences:
                method = inference if link == "identity" else f"{inference} {link}"
                yield Reading(measure, method, at, rejects(tests[inference].p_value if tests else None))
