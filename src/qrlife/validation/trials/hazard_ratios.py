"""The hazard ratio from a landmark: under unequal follow-up, with tied times, and within small or unequal centres."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qrlife.api.comparisons import compare_risks
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.compare.hazard_ratios import landmark_hazard_ratios
from qrlife.stats.hazards.hazard_inference import HazardRatio
from qrlife.stats.patients import Patients
from qrlife.validation.generators.base import Simulated
from qrlife.validation.generators.centres import Registry
from qrlife.validation.trials.base import Reading, covers, number, rejects
from qrlife.validation.trials.comparing import as_patients
from qrlife.validation.trials.effects import HORIZON, RATIO
from qrlife.validation.trials.fair import restarted
from qrlife.validation.trials.registries import DEFAULT, LANDMARKS

# For each layout, the kinds of centre: how many there are, and the patients of each group in one.
_LAYOUTS = {
    "pairs": [(80, (1, 1))],
    "fours": [(40, (2, 2))],
    "pairs and five large centres": [(100, (1, 1)), (5, (197, 3))],
    "pairs and five even centres": [(100, (1, 1)), (5, (40, 40))],
}
# The hazard ratio is measured where no centre has more patients than this.
_SMALL = 4


def _hazard_ratio(
    patients: Patients, landmark: float, model: str, inference: str = DEFAULT, ties: str = "breslow"
) -> HazardRatio:
    """The hazard ratio of the second group against the first, as a study's report gives it."""
    models = landmark_hazard_ratios(restarted(patients, landmark, inference=inference), StudyOptions(cox_ties=ties))
    return next(fitted.ratios[-1] for fitted in models if fitted.model == model)


def _readings(method: str, ratio: HazardRatio, truth: float) -> Iterator[Reading]:
    yield Reading("estimate", method, "", number(ratio.estimate), truth)
    yield Reading("coverage", method, "", covers(ratio.lower, ratio.upper, truth))


@dataclass(frozen=True, kw_only=True)
class TiesAndFollowUp:
    """Two groups in 30 centres, in designs whose hazard ratio is known and does not change with time.

    With `competing` events the groups are alike, but the second is censored five times as fast. Otherwise the second
    has 1.5 times the hazard, and there is no frailty, which would pull the ratio over all centres towards 1.
    """

    times: str
    patients: int
    competing: bool

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        registry = Registry(centres=30, patients=self.patients, times=self.times, competing=self.competing)
        if self.competing:
            patients = as_patients(replace(registry, short_follow_up="last group").draw(generator))
            yield from _readings("fine-gray", _hazard_ratio(patients, LANDMARKS["early"], "fine-gray"), 1.0)
        else:
            patients = as_patients(replace(registry, frailty=0.0, last_group_ratio=RATIO).draw(generator))
            for ties in ("breslow", "efron"):
                yield from _readings(ties, _hazard_ratio(patients, 0, "cox", ties=ties), RATIO)


@dataclass(frozen=True, kw_only=True)
class UnequalCentres:
    """The comparison within centres. The frailty multiplies the hazard, so the ratio is the same in every centre."""

    layout: str

    def draw(self, generator: np.random.Generator, ratio: float) -> Simulated:
        counts = np.array([groups for centres, groups in _LAYOUTS[self.layout] for _ in range(centres)])
        cluster, group = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), 2)
        registry = Registry(centres=len(counts), patients=len(group), last_group_ratio=ratio)
        return registry.follow(generator, group, cluster, counts.sum(axis=1) / len(group))

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        for rate, ratio in (("size", 1.0), ("power", RATIO)):
            drawn = self.draw(generator, ratio)
            columns = drawn.time, drawn.status, drawn.group
            test = compare_risks(
                *columns, cluster=drawn.cluster, landmark=0, horizon=HORIZON, inference="within-centres"
            )
            yield Reading(rate, "test of risks", "", rejects(test.p_value))
        if np.bincount(drawn.cluster).max() <= _SMALL:
            yield from _readings("hazard ratio", _hazard_ratio(as_patients(drawn), 0, "cox", "within-centres"), RATIO)
