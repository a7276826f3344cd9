"""From patients to the regression at every landmark and quantile."""

from qrlife.methods.common.quantile_regressions import Regressions, fit_regressions
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.regression.settings import QuantileRegression
from qrlife.stats.patients import Patients


def analyse(patients: Patients, settings: QuantileRegression, options: StudyOptions) -> Regressions:
    return fit_regressions(patients, settings, options.confidence)
