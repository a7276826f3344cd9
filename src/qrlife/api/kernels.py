"""The Python functions for pseudo-values and for the centre test, which belong to no one method."""

from numbers import Integral
from typing import Any

import numpy as np

from qrlife.api.arguments import as_patients
from qrlife.api.array_likes import as_times
from qrlife.errors import InputError
from qrlife.stats.arrays import Floats
from qrlife.stats.curves.pseudo_values import PseudoValues
from qrlife.stats.hazards.homogeneity import Homogeneity, centre_test


def pseudo_values(time: Any, status: Any, at: Any, *, cause: int | None = None, strata: Any = None) -> Floats:
    """Exact pseudo-values n est(t) - (n - 1) est_without_i(t), of shape (patients, len(at)).

    `est` is the Kaplan-Meier curve of freedom from any event or, with `cause`, that cause's Aalen-Johansen incidence.
    With `strata`, they are computed within each. Beyond the last time a curve keeps its last value.

    >>> pseudo_values([1, 2, 3], [1, 0, 1], at=[2]).round(9).ravel().tolist()
    [0.0, 1.0, 1.0]
    """
    patients, _ = as_patients({"time": time, "status": status}, strata=strata)
    if cause is not None:
        if isinstance(cause, bool) or not isinstance(cause, Integral) or int(cause) < 1:
            raise InputError(f"cause is {cause!r}, but must be a status code of 1 or more.")
        patients = patients.with_event(cause)
    moments = as_times([at] if np.ndim(at) == 0 else at, "at")
    values = PseudoValues(patients.timeline, patients.stratum, incidence=cause is not None)
    return np.array([values.at(moment) for moment in moments]).T


def homogeneity_test(time: Any, status: Any, cluster: Any, *, covariates: Any = None) -> Homogeneity:
    """The score test of Commenges and Andersen (1995) for a centre effect on the event's hazard, corrected for ties.

    Competing events count as censored. To test the censoring times, pass `status == 0` as the status.
    """
    patients, _ = as_patients({"time": time, "status": status}, cluster=cluster, covariates=covariates)
    if patients.cluster is None:
        raise InputError("cluster is None, but the test needs each patient's centre.")
    return centre_test(patients.timeline, patients.design, patients.cluster)
