"""Models of risk factors in unequal centres, where the hazard ratios over all centres are known exactly.

A frailty would pull those ratios towards 1. So the patients of a centre are joined by a normal copula, which leaves
each patient's own distribution as the model states it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from qrlife.methods.cox.model_fits import fit_model
from qrlife.methods.cox.model_results import Ratios
from qrlife.stats.arrays import Floats, Ints
from qrlife.stats.design import Covariate, EventDuringFollowUp
from qrlife.stats.hazards.cells import count_cells
from qrlife.stats.hazards.model_terms import Hypothesis, levels_present, model_terms
from qrlife.stats.hazards.risk_factor_model import ModelPlan
from qrlife.stats.patients import Patients, everyone
from qrlife.validation.generators.centres import (
    CENSORING_FRAILTY,
    FIRST_CAUSE,
    MEAN_FOLLOW_UP,
    SCALE,
    gamma_frailty,
    unequal_centres,
)
from qrlife.validation.trials.base import Reading, covers, rejects

_LANDMARK, _CUT = 3.0, 12.0
# Kendall's tau is then 0.09, as with the gamma frailty of the other tables.
_CORRELATION = 0.14
_AGE_RATIO, _SWITCH_RATIO, _EARLY_RATIO, _SUBDISTRIBUTION_RATIO = 1.3, 2.0, 2.0, 1.5
_NO_YES = ("No", "Yes")


@dataclass(frozen=True, kw_only=True)
class RiskFactors:
    centres: int
    patients: int = 800

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        cluster = unequal_centres(generator, self.centres, self.patients)
        mix = generator.dirichlet(np.ones(3), self.centres).cumsum(axis=1)[cluster, :-1]
        arm = Covariate("arm", (generator.random((self.patients, 1)) > mix).sum(axis=1), ("A", "B", "C"))
        risk = Covariate("risk", generator.integers(2, size=self.patients), _NO_YES)
        yield from self._cox(generator, cluster, arm, risk)
        yield from self._fine_gray(generator, cluster, arm, risk)

    def _cox(self, generator: np.random.Generator, cluster: Ints, arm: Covariate, risk: Covariate) -> Iterator[Reading]:
        age = generator.normal(generator.normal(0, 0.5, self.centres)[cluster])
        onset = generator.exponential(SCALE / gamma_frailty(generator, 0.2, self.centres)[cluster])
        time, status = self._censored(generator, cluster, self._lives(generator, cluster, age, risk, onset), 1)
        switch = EventDuringFollowUp(
            "switch", 0 * cluster, _NO_YES, time=np.minimum(onset, time), status=(onset < time).astype(np.int64)
        )
        covariates = (arm, risk, Covariate("age", age), switch, Covariate("kind", cluster % 2, _NO_YES))
        ratios = _fitted(Patients(time, status, everyone(len(time)), cluster, covariates), "cox", [("switch", "age")])
        tested = {"three levels": ("arm",), "between centres": ("kind",), "interaction": ("switch", "age")}
        for method, variables in tested.items():
            yield Reading("size", method, "", rejects(ratios.tests[Hypothesis(variables)].p_value))
        yield _coverage("number", ratios, "age", None, _AGE_RATIO)
        yield _coverage("after", ratios, "switch: Yes", None, _SWITCH_RATIO)
        yield _coverage("first period", ratios, "risk: Yes", 0.0, _EARLY_RATIO)
        yield _coverage("second period", ratios, "risk: Yes", _CUT, 1.0)

    def _fine_gray(
        self, generator: np.random.Generator, cluster: Ints, arm: Covariate, risk: Covariate
    ) -> Iterator[Reading]:
        """From the landmark, the incidence is 1 - (1 - p (1 - exp(-t / SCALE)))^ratio, as in Fine and Gray (1999)."""
        baseline = 1 - self._uniform(generator, cluster) ** (1 / _SUBDISTRIBUTION_RATIO**risk.values)
        is_first = baseline < FIRST_CAUSE
        share = np.where(is_first, baseline / FIRST_CAUSE, generator.random(self.patients))
        time, status = self._censored(generator, cluster, _LANDMARK - SCALE * np.log1p(-share), 2 - is_first)
        ratios = _fitted(Patients(time, status, everyone(len(time)), cluster, (arm, risk)), "fine-gray", [])
        yield Reading("size", "fine-gray", "", rejects(ratios.tests[Hypothesis(("arm",))].p_value))
        same_in_periods = ratios.tests[Hypothesis(("risk",), same_in_periods=True)]
        yield Reading("size", "same in periods", "", rejects(same_in_periods.p_value))
        yield _coverage("fine-gray", ratios, "risk: Yes", _CUT, _SUBDISTRIBUTION_RATIO)

    def _lives(
        self, generator: np.random.Generator, cluster: Ints, age: Floats, risk: Covariate, onset: Floats
    ) -> Floats:
        """Each life ends when its cumulative hazard, whose slope changes at the cut and the onset, reaches -log(u)."""
        remaining, life = -np.log(self._uniform(generator, cluster)), np.zeros(self.patients)
        cut = _LANDMARK + _CUT
        edges = [
            np.zeros(self.patients),
            np.minimum(onset, cut),
            np.maximum(onset, cut),
            np.full(self.patients, np.inf),
        ]
        for start, end in pairwise(edges):
            ratio = _AGE_RATIO**age * _SWITCH_RATIO ** (start >= onset) * _EARLY_RATIO ** (risk.values * (start < cut))
            hazard = ratio / (2 * SCALE)
            spent = np.clip(remaining / hazard, 0, end - start)
            life, remaining = life + spent, remaining - spent * hazard
        return life

    def _uniform(self, generator: np.random.Generator, cluster: Ints) -> Floats:
        shared = np.sqrt(_CORRELATION) * generator.normal(size=self.centres)[cluster]
        return np.asarray(ndtr(generator.normal(shared, np.sqrt(1 - _CORRELATION))))

    def _censored(
        self, generator: np.random.Generator, cluster: Ints, life: Floats, cause: Ints | int
    ) -> tuple[Floats, Ints]:
        loss = generator.exponential(
            MEAN_FOLLOW_UP / gamma_frailty(generator, CENSORING_FRAILTY, self.centres)[cluster]
        )
        return np.minimum(life, loss), np.where(life <= loss, cause, 0)


def _fitted(patients: Patients, model: str, interactions: list[tuple[str, str]]) -> Ratios:
    at_risk = patients.restarted(_LANDMARK)
    levels = levels_present(at_risk.covariates)
    terms = model_terms(levels, {"risk": [_CUT]}, interactions)
    cells = count_cells(at_risk, _LANDMARK, terms)
    return Ratios.of([fit_model(at_risk, ModelPlan(_LANDMARK, terms, model), cells, list(levels), check=False)], 0.95)


def _coverage(method: str, ratios: Ratios, name: str, start: float | None, truth: float) -> Reading:
    (ratio,) = (ratio for term, ratio in ratios.by_term.items() if (str(term), term.as_row()["from"]) == (name, start))
    return Reading("coverage", method, "", covers(ratio.lower, ratio.upper, truth))
