"""From patients to the regression at every landmark and quantile."""

from qrlife.methods.common.quantile_regressions import add_regressions
from qrlife.methods.common.study_options import StudyOptions, Tabulation
from qrlife.methods.regression.settings import QuantileRegression
from qrlife.stats.patients import Patients


def analyse(patients: Patients, settings: QuantileRegression, options: StudyOptions) -> Tabulation:
    add_regressions(found := Tabulation(), patients, settings, options)
    return found
