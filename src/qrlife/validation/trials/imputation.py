"""Multiple imputation in unequal centres, with competing events and a late landmark.

The patients of a centre are joined by a normal copula, so the cause-specific hazard ratios are known exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import exp, log, nan
from typing import Any

import numpy as np
from scipy.special import ndtr

from qrlife.methods.common.pooling.analyse_imputed import analyse_imputed
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.compare.settings import Compare
from qrlife.methods.cox.settings import Cox
from qrlife.results.rows import Row, Tables
from qrlife.results.tabulation import tabulate
from qrlife.stats.design import Covariate, Design
from qrlife.stats.hazards.hazard_model import fit_hazards
from qrlife.stats.patients import Patients, everyone
from qrlife.validation.generators.centres import MEAN_FOLLOW_UP, SCALE, unequal_centres
from qrlife.validation.trials.base import Reading, covers, rejects

_LATE, _HORIZON, _QUANTILE = 18.0, 24.0, 0.25
_CORRELATION, _MARKER_EFFECT = 0.14, 0.5
_OPTIONS = StudyOptions(time_unit="months", causes=("other",))


@dataclass(frozen=True, kw_only=True)
class Imputation:
    """`effect` is the log hazard ratio of the second arm. `method: compare` is run only where it is 0."""

    method: str
    effect: float
    centres: int = 30
    patients: int = 800
    datasets: int = 5

    def run(self, generator: np.random.Generator, replicate: int) -> Iterator[Reading]:
        # This imports statsmodels, which the other trials do not need.
        from qrlife.stats.imputation.chained_equations import impute

        whole = self._draw(generator)
        arm, marker, stage = whole.covariates
        # Values go missing more often after an event in the second arm.
        exposed = (whole.status == 1) & (arm.codes == 1)
        no_marker, no_stage = (generator.random(len(whole)) < 0.2 + rise * exposed for rise in (0.4, 0.2))
        marker = replace(marker, values=np.where(no_marker, nan, marker.values))
        stage = replace(stage, values=np.where(no_stage, -1, stage.values))
        settings: Cox | Compare
        if self.method == "cox":
            patients = replace(whole, covariates=(arm, marker, stage))
            settings = Cox.model_construct(landmarks=(_LATE,), covariates=("arm", "marker", "stage"))
        else:
            patients = replace(whole, group=arm, covariates=(), standardised=(marker, stage))
            asked: dict[str, Any] = {"quantiles": (_QUANTILE,), "horizons": (_HORIZON,), "restart": True}
            settings = Compare.model_construct(landmarks=(_LATE,), standardise=("marker", "stage"), **asked)
        imputed = impute(patients, settings.landmarks, self.datasets, int(generator.integers(2**31)))
        tables = tabulate("", analyse_imputed(imputed, settings, _OPTIONS))

        ratio = _row(tables, "landmark_models", model="cox", variable="arm")
        yield Reading("estimate", "nothing missing", "", _log_ratio(whole), self.effect)
        yield Reading("estimate", "complete cases", "", _log_ratio(whole.subset(~no_marker & ~no_stage)), self.effect)
        yield Reading("estimate", "imputed", "", log(ratio["estimate"] or nan), self.effect)
        yield _coverage("ratio of the arms", ratio, exp(self.effect))
        of_marker = _row(tables, "landmark_models", model="cox", variable="marker")
        yield _coverage("ratio of the number", of_marker, exp(_MARKER_EFFECT))
        if self.method == "cox":
            test = _row(tables, "variable_tests", model="cox", variable="stage", test="adjusted")
            yield Reading("size", "three levels", "", rejects(test["p_value"]))
            return
        yield Reading("size", "test of quantiles", "", rejects(_row(tables, "tests", primary=True)["p_value"]))
        for measure in ("risk", "quantile"):
            yield _coverage(f"{measure} difference", _row(tables, "effects", measure=measure, scale="difference"), 0.0)

    def _draw(self, generator: np.random.Generator) -> Patients:
        """The marker confounds the arms, and differs between centres. The stage follows it, and has no effect."""
        size, cluster = self.patients, unequal_centres(generator, self.centres, self.patients)
        arm = (generator.random(size) < generator.uniform(0.25, 0.75, self.centres)[cluster]).astype(np.int64)
        marker = generator.normal(0.6 * arm - 0.3 + generator.normal(0, 0.4, self.centres)[cluster])
        stage = np.digitize(0.5 * marker + generator.normal(size=size), [-0.5, 0.5])
        shared = np.sqrt(_CORRELATION) * generator.normal(size=self.centres)[cluster]
        exposure = -np.log(ndtr(shared + np.sqrt(1 - _CORRELATION) * generator.normal(size=size)))
        event = 1.5 * SCALE * exposure / np.exp(self.effect * arm + _MARKER_EFFECT * marker)
        competing = generator.exponential(4 * SCALE / np.exp(0.3 * marker))
        ends = np.array([generator.exponential(MEAN_FOLLOW_UP, size), event, competing])
        covariates = (
            Covariate("arm", arm, ("A", "B")),
            Covariate("marker", marker),
            Covariate("stage", stage, (1, 2, 3)),
        )
        return Patients(ends.min(axis=0), ends.argmin(axis=0), everyone(size), cluster, covariates)


def _log_ratio(patients: Patients) -> float:
    """The cause-specific log hazard ratio of the arms from the landmark, among patients with no missing value."""
    at_risk = patients.at(_LATE)
    timeline = at_risk.timeline.with_events(at_risk.status == 1)
    return float(fit_hazards(timeline, Design.of(at_risk.covariates, len(at_risk))).coefficients[0])


def _row(tables: Tables, name: str, **keys: Any) -> Row:
    return next(row for row in tables[name] if keys.items() <= row.items())


def _coverage(method: str, row: Row, truth: float) -> Reading:
    return Reading("coverage", method, "", covers(row["lower"], row["upper"], truth))
