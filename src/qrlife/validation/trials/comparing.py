"""Ahn and Logan's test on simulated patients, with one fit serving every landmark, link and inference."""

from collections.abc import Iterable, Iterator, Mapping

from qrlife.api.array_likes import as_levels
from qrlife.errors import NotEstimable
from qrlife.methods.compare.whole_cohort_test import PseudoOutcome, PseudoOutcomes, QuantileTest
from qrlife.stats.arrays import Ints
from qrlife.stats.design import Covariate
from qrlife.stats.patients import Patients
from qrlife.validation.generators.base import Simulated
from qrlife.validation.trials.base import Reading, rejects


def as_patients(drawn: Simulated, profile: Mapping[str, float] | None = None, strata: Ints | None = None) -> Patients:
    """Adjusted for the covariates that `profile` names."""
    covariates = tuple(Covariate(name, drawn.covariates[name]) for name in profile or ())
    group = Covariate("group", *as_levels(drawn.group, "group"))
    within = () if strata is None else (Covariate("strata", *as_levels(strata, "strata")),)
    return Patients(drawn.time, drawn.status, group, drawn.cluster, covariates, profile or {}, within)


class Tester:
    def __init__(self, sample: Patients, reference_value: float | None = None) -> None:
        self.sample, self.reference_value = sample, reference_value
        self.outcomes, self.test = PseudoOutcomes(sample), QuantileTest(sample, one_sample=reference_value is not None)

    def outcome(self, landmark: float, quantile: float) -> PseudoOutcome | None:
        try:
            return self.outcomes.at(landmark, quantile, self.reference_value)
        except NotEstimable:
            return None

    def rejections(
        self, measure: str, at: str, outcome: PseudoOutcome | None, landmark: float, links: Mapping[str, Iterable[str]]
    ) -> Iterator[Reading]:
        """`links` gives the inferences to run under each link."""
        for link, inferences in links.items():
            tests = {} if outcome is None else self.test.run(outcome, landmark, link, inferences=inferences)
            for inference in inferences:
                method = inference if link == "identity" else f"{inference} {link}"
                yield Reading(measure, method, at, rejects(tests[inference].p_value if tests else None))
