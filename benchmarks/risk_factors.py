"""`method: cox` with a covariate that switches on at relapse, five others, and 150 centres."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.cohort import COVARIATES, generate
from benchmarks.kernels import _against
from benchmarks.measure import Line, fastest, kind, seconds
from benchmarks.peers import run_peer
from benchmarks.reports import _report
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.cox.analyse import analyse
from qrlife.methods.cox.model_fits import fit_model
from qrlife.methods.cox.model_results import Ratios
from qrlife.methods.cox.settings import Cox
from qrlife.stats.arrays import Floats
from qrlife.stats.design import Covariate, EventDuringFollowUp
from qrlife.stats.hazards.cells import count_cells
from qrlife.stats.hazards.model_terms import levels_present, model_terms
from qrlife.stats.hazards.risk_factor_model import ModelPlan
from qrlife.stats.patients import Patients, everyone

_NAMES = ("relapsed", *COVARIATES)
_LARGE = """
  factors:
    {method: cox, endpoint: death, covariates: [relapsed, group, x1, x2, x3, x4, x5], periods: {group: [24]},
     landmarks: [6]}
"""


def cox(whole_days: bool) -> Iterator[Line]:
    """R takes over a minute for the variance over centres, so it is also timed without that. Ours always has it."""
    cohort = generate(100_000, whole_days=whole_days)
    adjusted, whole = fastest(lambda: _adjusted_model(cohort)), fastest(lambda: _whole_analysis(cohort))
    work = "Cox with `after` and centres, 100,000"
    yield _against(work, whole_days, adjusted, run_peer("survival::tmerge", cohort), 5, 1e-6)
    whole_work = "The same, with each covariate alone and the checks"
    yield _against(whole_work, whole_days, whole, run_peer("survival::tmerge+cox.zph", cohort), 5, 1e-6)
    yield _against(work, whole_days, adjusted, run_peer("survival::tmerge+cluster", cohort), 5, 1e-6)


def cox_in_a_report(whole_days: bool) -> Iterator[Line]:
    taken, megabytes = _report(1_000_000, whole_days, True, _LARGE).steps["analyse factors"]
    work = "Cox with `after`, periods and 500 centres, 1,000,000: peak GB"
    yield Line(work, kind(whole_days), seconds(taken), megabytes / 1024, 2)


def _patients(cohort: pd.DataFrame) -> Patients:
    size, status = len(cohort), (cohort.status == 1).to_numpy(dtype=np.int64)
    relapsed = EventDuringFollowUp("relapsed", 0 * status, ("No", "Yes"), time=cohort.time.to_numpy(), status=status)
    covariates = (relapsed, *(Covariate(name, cohort[name].to_numpy()) for name in COVARIATES))
    time, died, centre = (cohort[name].to_numpy() for name in ("followed", "died", "centre"))
    return Patients(time, died, everyone(size), centre, covariates)


def _adjusted_model(cohort: pd.DataFrame) -> Floats:
    at_risk = _patients(cohort).restarted(0.0)
    terms = model_terms(levels_present(at_risk.covariates), {}, ())
    fits = fit_model(at_risk, ModelPlan(0.0, terms), count_cells(at_risk, 0.0, terms), _NAMES, check=False)
    return _answer(Ratios.of([fits], 0.95))


def _whole_analysis(cohort: pd.DataFrame) -> Floats:
    settings = Cox(endpoint="death", covariates=_NAMES, landmarks=(0.0,))
    (model,) = analyse(_patients(cohort), settings, StudyOptions()).models
    return np.append(_answer(model.adjusted), _answer(model.unadjusted))


def _answer(ratios: Ratios) -> Floats:
    return np.log([ratio.estimate for ratio in ratios.by_term.values()])
