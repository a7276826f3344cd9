"""The Python peers, called like peers.R: python peers_python.py PEER COHORT.csv OUT."""

import sys
import time
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

COVARIATES = ["x1", "x2", "x3", "x4", "x5"]


def lifelines(library: Any, cohort: pd.DataFrame) -> Any:
    data = cohort[[*COVARIATES, "time", "centre"]].assign(event=cohort.status > 0)
    fit = library.CoxPHFitter().fit(data, "time", "event", cluster_col="centre")
    return [*fit.params_, *fit.standard_errors_]


def statsmodels(library: Any, cohort: pd.DataFrame) -> Any:
    design = np.column_stack([np.ones(len(cohort)), cohort.group == 1, cohort.group == 2, cohort[COVARIATES]])
    fit = library.GEE(cohort.y.to_numpy(), design, groups=cohort.centre.to_numpy()).fit()
    return [fit.wald_test(np.eye(8)[1:3], scalar=True).statistic]


def mnlogit(_: Any, cohort: pd.DataFrame) -> Any:
    """With its import, which a job would pay."""
    from statsmodels.discrete.discrete_model import MNLogit

    at_risk = cohort[cohort.time > 365]
    design = np.column_stack([np.ones(len(at_risk)), at_risk[COVARIATES]])
    return MNLogit((at_risk.group > 0).to_numpy(dtype=int), design).fit(disp=0).params.ravel()


if __name__ == "__main__":
    peer, source, out = sys.argv[1:]
    try:
        module = import_module(
            {"lifelines": "lifelines", "statsmodels": "statsmodels.api", "mnlogit": "statsmodels"}[peer]
        )
    except ImportError:
        sys.exit(4)
    frame = pd.read_csv(source)
    start = time.process_time()
    answer = {"lifelines": lifelines, "statsmodels": statsmodels, "mnlogit": mnlogit}[peer](module, frame)
    np.savetxt(out, [time.process_time() - start, *answer])
