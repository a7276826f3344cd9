"""From patients to the regression at every landmark and quantile."""

from qrlife.methods.regressing import add_regressions
from qrlife.methods.regression.settings import QuantileRegression
from qrlife.methods.tabulation import StudyOptions, Tabulation
from qrlife.stats.patients import Patients


def analyse(patients: Patients, settings: QuantileRegression, options: StudyOptions) -> Tabulation:
    add_regressions(found := Tabulation(), patients, settings, options)
    return found
